#include "control/ranges.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "control/problem.hpp"
#include "control/verification/strategy_simulation.hpp"
#include "expr/term.hpp"

namespace episteer::control {
namespace {

// These values are our own choices.
constexpr int most_widenings = 14, most_narrowings = 3;
constexpr double widening = 10, narrowing = 30;
constexpr double near_bound = 0.9, little_used = 0.05;  ///< As shares of the radius.
/// J has reached its limit once a wider range changes it by less than this share.
constexpr double settled_change = 1e-3;
constexpr double least_start = 0.01;  ///< The optimiser's starts use this much of a range at least.
constexpr double divergence = 1e6;  ///< A J that falls by this factor in one widening has no floor.

/// The values of a control's range that lie within `radius` of `centre`.
struct WorkingRange {
  std::size_t control;
  model::Range whole;
  double centre;
  double radius;

  [[nodiscard]] model::Range range() const {
    if (centre - radius <= whole.low + 1e-9 * radius &&
        centre + radius >= whole.high - 1e-9 * radius)
      return whole;
    return {std::max(whole.low, centre - radius), std::min(whole.high, centre + radius)};
  }

  [[nodiscard]] double used(const solve::InputSignal& controls) const {
    const auto [least, most] = std::ranges::minmax(controls.values.column(control));
    return std::max(most - centre, centre - least);
  }

  [[nodiscard]] bool confines(const Result& result) const {
    const auto [least, most] = std::ranges::minmax(result.controls.values.column(control));
    const auto [low, high] = range();
    return (low > whole.low && least < centre - near_bound * radius) ||
           (high < whole.high && most > centre + near_bound * radius);
  }
};

class RangeSearch {
 public:
  RangeSearch(const model::Model& model, const Options& options)
      : model_(model), options_(options) {
    for (const std::size_t i : free_controls(model, options)) {
      const model::Range whole = model.controls[i].range;
      const double off = value_at(model, model.controls[i].off, 0, model.initial_values());
      const double centre = std::clamp(off, whole.low, whole.high);
      WorkingRange working{i, whole, centre, whole.high - whole.low};
      if (std::isinf(working.radius)) {
        working.radius = std::max(1.0, std::abs(centre));
        for (const auto& guess : options.guesses)
          working.radius = std::max(working.radius, 2 * working.used(guess));
      }
      if (working.radius > 0) ranges_.push_back(working);
    }
  }

  Result run(const ModelSolver& solve) {
    if (options_.method == Method::newton && model_.features().is_ode()) add_modest_guess(solve);
    std::optional<Result> unbounded;  // What to say if no wider range can be solved.
    while (true) {
      Result result;
      try {
        result = attempt(solve);
      } catch (const ComputeError&) {
        if (unbounded) return *std::move(unbounded);
        if (ranges_.empty() || ++narrowings_ > most_narrowings) throw;
        for (WorkingRange& each : ranges_) each.radius /= narrowing;
        continue;
      }
      const auto confined = std::ranges::find_if(
          ranges_, [&](const WorkingRange& each) { return each.confines(result); });
      if (confined == ranges_.end()) {
        if (result.failure.empty() || !narrow(result)) return result;
        continue;
      }
      const bool is_last = !is_worth_widening(result);
      unbounded = without_optimum(*confined, result);
      if (is_last) return *std::move(unbounded);
      widen(result);
    }
  }

 private:
  /// If a hundredth of the ranges does all that they can do, such as to vaccinate everyone, then
  /// all starts lie on a plateau of J. The optimum within narrower ranges is then a further start.
  void add_modest_guess(const ModelSolver& solve) {
    if (ranges_.empty() || options_.coarse) return;
    const std::vector<WorkingRange> wide = ranges_;
    try {
      const double share = unsaturated_share();
      for (WorkingRange& each : ranges_) each.radius *= share;
      if (share < 1) options_.guesses.insert(options_.guesses.begin(), attempt(solve).controls);
    } catch (const ComputeError&) {
      // The ranges as they are may still do.
    }
    ranges_ = wide;
  }

  /// A share of the radii, a hundredth of which does not yet give the J that half of it gives.
  [[nodiscard]] double unsaturated_share() const {
    expr::Graph graph = model_.graph;
    const Node running = graph(model_.burden.value_or(expr::zero)) +
                         graph.sum(expr::nodes_of(model_.controls, &model::Control::cost));
    const Nodes objective{graph(running).apply(expr::Op::cumulative) + model_.final_cost};
    std::vector<std::size_t> driven;
    for (const WorkingRange& each : ranges_) driven.push_back(each.control);
    const StrategySimulation setup = driven_simulation(model_, graph, objective, driven);
    const solve::Simulator simulator(setup.model, setup.model.graph, setup.request);
    const auto objective_at = [&](double share) {
      solve::RunOptions run{
          .end = model_.duration, .rtol = 1e-4, .forcing = {{0}, Matrix(1, driven.size())}};
      for (std::size_t j = 0; j < driven.size(); ++j) {
        const auto& [control, whole, centre, radius] = ranges_[j];
        const double step =
            whole.high - centre >= centre - whole.low ? share * radius : -share * radius;
        run.forcing.values(0, j) = std::clamp(centre + step, whole.low, whole.high);
      }
      return simulator.run(run).outputs({&run.end, 1}).values(0, 0);
    };
    const double off = objective_at(0);
    double share = 1;
    for (int narrowed = 0; narrowed < most_narrowings; ++narrowed, share *= least_start) {
      const double slight = objective_at(least_start * share);
      const auto is_as_slight = [&](double part) {
        return std::abs(objective_at(part * share) - slight) < 0.02 * std::abs(slight);
      };
      if (!(slight < off - 0.1 * std::abs(off) && is_as_slight(0.5) && is_as_slight(0.1))) break;
    }
    return share;
  }

  Result attempt(const ModelSolver& solve) {
    std::optional<model::Model> bounded;
    for (const WorkingRange& each : ranges_) {
      const model::Range range = each.range();
      if (range.low == each.whole.low && range.high == each.whole.high) continue;
      if (!bounded) bounded = model_;
      bounded->controls[each.control].range = range;
    }
    return solve(bounded ? *bounded : model_, options_);
  }

  bool narrow(const Result& result) {
    if (++narrowings_ > most_narrowings) return false;
    bool narrowed = false;
    for (WorkingRange& each : ranges_) {
      const double used = each.used(result.controls);
      if (!(used > 0 && used < little_used * each.radius) || !result.feasible) continue;
      each.radius = 3 * used;
      narrowed = true;
    }
    return narrowed;
  }

  bool is_worth_widening(const Result& result) {
    const double value = result.feasible ? result.objective : result.evidence.constraint_excess;
    const double change = std::abs(value - last_value_);
    const bool diverges = last_value_ < 0 && value < divergence * last_value_;
    has_limit_ = change < settled_change * std::abs(value) && change < last_change_ / 2;
    last_value_ = value;
    last_change_ = change;
    return widenings_ < most_widenings && !((has_limit_ || diverges) && is_infinite(result));
  }

  void widen(const Result& result) {
    // The usual starts lie ever further out, where they may all miss this optimum.
    if (widenings_++ > 0) options_.guesses.pop_back();
    options_.guesses.push_back(result.controls);
    for (WorkingRange& each : ranges_) {
      if (each.confines(result)) each.radius *= widening;
    }
  }

  [[nodiscard]] bool is_infinite(const Result& result) const {
    return std::ranges::any_of(ranges_, [&](const WorkingRange& each) {
      return each.confines(result) && std::isinf(each.whole.high - each.whole.low);
    });
  }

  [[nodiscard]] Result without_optimum(const WorkingRange& confined, Result result) const {
    if (!result.feasible) return result;
    result.converged = false;
    result.notes.clear();
    result.failure = fmt::format(
        "No optimum was found: {} keeps growing, past {}, and J {}. Give it a tighter range, or a "
        "cost that grows faster, such as a square.",
        model_.controls[confined.control].name, rounded(near_bound * confined.radius, 2),
        has_limit_ ? fmt::format("only approaches {}, as it does if an impulse is best",
                                 rounded(result.objective, 4))
                   : "keeps falling");
    return result;
  }

  const model::Model& model_;
  Options options_;
  std::vector<WorkingRange> ranges_;
  int widenings_ = 0;
  int narrowings_ = 0;
  double last_value_ = NAN;  ///< J at the last widening, or the excess if that was not feasible.
  double last_change_ = NAN;
  bool has_limit_ = false;
};

}  // namespace

Result within_working_ranges(const model::Model& model, const Options& options,
                             const ModelSolver& solve) {
  return RangeSearch(model, options).run(solve);
}

}  // namespace episteer::control
