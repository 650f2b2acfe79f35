#include "solve/events/switching_times.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "base/progress.hpp"
#include "expr/interval.hpp"
#include "numerics/optim/roots.hpp"

namespace episteer::solve {
namespace {

using expr::Interval;

constexpr int halvings = 40;

/// Bounds never settle a condition such as min(t, 5) < t, so the search needs an end.
constexpr std::size_t most_intervals = 1 << 16;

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
    checkpoint();
    slots_[tape_.time] = time;
    run(tape_.body);
    return slots_[tape_.outputs];
  }

  double at(double t) { return over({t, t}).low; }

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

std::vector<Interval> undecided_intervals(Condition& condition, double end) {
  std::vector<Interval> intervals{{0, end}};
  for (int level = 0; level < halvings && intervals.size() < most_intervals; ++level) {
    std::vector<Interval> halves;
    for (const Interval interval : intervals) {
      if (condition.over(interval).is_point()) continue;
      const double middle = std::midpoint(interval.low, interval.high);
      halves.insert(halves.end(), {{interval.low, middle}, {middle, interval.high}});
    }
    intervals = std::move(halves);
  }
  return intervals;
}

}  // namespace

std::vector<double> switching_times(const kernel::Tape& condition,
                                    std::span<const double> parameters, double end) {
  Condition test(condition, parameters);
  const std::vector<Interval> intervals = undecided_intervals(test, end);
  std::vector<double> changes;
  for (const Interval interval : intervals) {
    const double before = test.at(interval.low);
    const auto has_changed = [&](double t) { return test.at(t) != before; };
    if (!has_changed(interval.high)) continue;
    changes.push_back(optim::bisect(interval.low, interval.high, halvings, has_changed).second);
  }
  if (intervals.size() >= most_intervals && changes.size() > most_intervals / 16) {
    throw ComputeError("a condition on t changes too often for all its changes to be found");
  }
  return changes;
}

}  // namespace episteer::solve
