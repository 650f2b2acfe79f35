#include "solve/events/switching_times.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "expr/interval.hpp"

namespace episteer::solve {
namespace {

using expr::Interval;

constexpr int halvings = 40;

/// Bounds never settle a condition such as min(t, 5) < t, so the search needs an end.
constexpr std::size_t most_stretches = 1 << 16;

class Condition {
 public:
  Condition(const kernel::Tape& tape, std::span<const double> parameters)
      : tape_(tape), slots_(tape.size) {
    const auto point = [](double x) { return Interval{x, x}; };
    std::ranges::transform(parameters, slots_.begin() + tape.parameters, point);
    std::ranges::transform(tape.numbers, slots_.begin() + tape.constants, point);
    run(tape.setup);
  }

  Interval over(Interval time) {
    slots_[tape_.time] = time;
    run(tape_.body);
    return slots_[tape_.outputs];
  }

  bool at(double t) { return over({t, t}).low != 0; }

 private:
  void run(std::span<const kernel::Instruction> code) {
    for (const auto& [op, result, operands] : code) {
      const auto [a, b, c] = operands;
      slots_[result] = enclose(op, slots_[a], slots_[b], slots_[c]);
    }
  }

  const kernel::Tape& tape_;
  std::vector<Interval> slots_;
};

std::vector<Interval> unsettled_stretches(Condition& condition, double end) {
  std::vector<Interval> stretches{{0, end}};
  for (int level = 0; level < halvings && stretches.size() < most_stretches; ++level) {
    std::vector<Interval> halves;
    for (const Interval stretch : stretches) {
      if (condition.over(stretch).is_point()) continue;
      const double middle = std::midpoint(stretch.low, stretch.high);
      halves.insert(halves.end(), {{stretch.low, middle}, {middle, stretch.high}});
    }
    stretches = std::move(halves);
  }
  return stretches;
}

double bisect(Condition& condition, Interval stretch) {
  const bool before = condition.at(stretch.low);
  for (int level = 0; level < halvings; ++level) {
    const double middle = std::midpoint(stretch.low, stretch.high);
    if (middle == stretch.low || middle == stretch.high) break;
    (condition.at(middle) == before ? stretch.low : stretch.high) = middle;
  }
  return stretch.high;
}

}  // namespace

std::vector<double> truth_changes(const kernel::Tape& condition, std::span<const double> parameters,
                                  double end) {
  Condition test(condition, parameters);
  const std::vector<Interval> stretches = unsettled_stretches(test, end);
  std::vector<double> changes;
  for (const Interval stretch : stretches) {
    if (test.at(stretch.low) != test.at(stretch.high)) changes.push_back(bisect(test, stretch));
  }
  if (stretches.size() >= most_stretches && changes.size() > most_stretches / 16) {
    throw ComputeError("a condition on t changes too often for all its changes to be found");
  }
  return changes;
}

}  // namespace episteer::solve
