#include "solve/caputo/solver.hpp"

#include <algorithm>

#include "episteer/error.hpp"
#include "expr/walk.hpp"
#include "solve/caputo/methods.hpp"
#include "solve/events/breakpoints.hpp"

namespace episteer::solve {
namespace {

constexpr double difference_tolerance = 1e-9;  ///< A difference loses four digits of it.

constexpr const char* threshold_hint =
    ". A fractional model cannot be held on a threshold: if a rule such as if(I > 300, ...) "
    "switches back and forth, smooth it, as in (1 + tanh((I - 300) / 3)) / 2";

/// Whether the rates hold a jump that reads one of the inputs.
bool compares(const Equations& equations, NodeSpan inputs) {
  const std::vector<bool> reads = expr::dependents(equations.graph, inputs);
  return std::ranges::any_of(
      expr::reachable(equations.graph, equations.rates, equations.states),
      [&](Node node) { return can_jump(equations.graph.op(node)) && reads[node.id]; });
}

/// The times at which the signal jumps or bends.
Vector changes(const InputSignal& forcing) {
  Vector times;
  for (std::size_t k = 1; k < forcing.times.size(); ++k) {
    const auto same_as = [&](std::size_t other) {
      return other == forcing.times.size() ||
             std::ranges::equal(forcing.values.row(k), forcing.values.row(other));
    };
    if (!same_as(k - 1) || (forcing.linear && !same_as(k + 1))) times.push_back(forcing.times[k]);
  }
  return times;
}

/// Ascending, up to exactly the end.
Vector stops(Vector times, const RunOptions& options) {
  const Vector driven = changes(options.forcing);
  times.insert(times.end(), driven.begin(), driven.end());
  times = distinct_times(std::move(times), options.end);
  times.push_back(options.end);
  return times;
}

}  // namespace

struct CaputoSolver::Compiled {
  explicit Compiled(const Equations& equations)
      : has_thresholds(compares(equations, equations.states)),
        by_differences(equations.sensitivities &&
                       (has_thresholds || compares(equations, equations.parameters))),
        system(equations, equations.sensitivities && !by_differences),
        breakpoints(equations) {}

  [[nodiscard]] Trajectory run(std::span<const double> parameters,
                               const RunOptions& options) const {
    caputo::System own = system;
    own.set_parameters(parameters);
    own.set_forcing(options.forcing);
    if (options.end == 0) {
      Trajectory start(own.components());
      start.append(0, own.initial());
      return start;
    }
    const Vector times =
        stops(breakpoints.find_with_critical_points(options.end, parameters), options);
    try {
      return options.method == Method::adams ? caputo::integrate_by_adams(own, times, options)
                                             : caputo::integrate_adaptively(own, times, options);
    } catch (const ComputeError& error) {
      if (!has_thresholds) throw;
      throw ComputeError(std::string(error.what()) + threshold_hint);
    }
  }

  bool has_thresholds;
  /// Where a parameter moves a jump, sensitivities have a pole that their equations do not show.
  bool by_differences;
  caputo::System system;
  Breakpoints breakpoints;
};

CaputoSolver::CaputoSolver(const Equations& equations)
    : compiled_(std::make_shared<Compiled>(equations)) {}

Trajectory CaputoSolver::run(std::span<const double> parameters, const RunOptions& options) const {
  if (!compiled_->by_differences) return compiled_->run(parameters, options);
  RunOptions tight = options;
  tight.rtol =
      options.rtol > 0 ? std::min(options.rtol, difference_tolerance) : difference_tolerance;
  return caputo::with_differences(
      [&](std::span<const double> values) { return compiled_->run(values, tight); }, parameters);
}

}  // namespace episteer::solve
