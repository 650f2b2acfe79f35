#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solve/equations.hpp"

namespace episteer::solve {

/// The whole number that jumps when a staircase does: floor(a / b) for mod(a, b), else itself.
Node step_of(Graph& graph, Node staircase);

/// The times strictly between 0 and `end`, ascending. Two that differ by rounding count as one.
std::vector<double> distinct_times(std::vector<double> times, double end);

/// The times at which expressions jump or have a kink, as far as time and parameters alone decide
/// them: changing parameters, step(t - 30), if(sin(t) > 0, a, b), mod(t, 365) and so on.
class Breakpoints {
 public:
  /// `parameters` get their values in `find`. Whatever uses one of `variables` (the states, and
  /// driven nodes) cannot be known before a run, and is passed over, but a staircase of one is
  /// refused. Any nodes may be either.
  Breakpoints(const Graph& graph, NodeSpan roots, Node time, NodeSpan parameters,
              NodeSpan variables);
  explicit Breakpoints(const Equations& of)
      : Breakpoints(of.graph, joined({of.rates, of.conditions()}), of.time, of.parameters,
                    joined({of.states, of.driven})) {}

  /// Ascending, distinct, and strictly between 0 and `end`. Safe on any number of threads.
  [[nodiscard]] std::vector<double> find(double end, std::span<const double> parameters = {}) const;

  /// Adds to `find` the extrema and inflections of smooth functions of time: the top of a
  /// bell, the middle of a sigmoid, the crests of a wave. Steps that end there miss no narrow bump.
  [[nodiscard]] std::vector<double> find_with_critical_points(
      double end, std::span<const double> parameters) const;

  /// Whether other values of the parameters can give other times.
  [[nodiscard]] bool depend_on_parameters() const;

 private:
  struct Guards;
  std::shared_ptr<const Guards> guards_;
};

}  // namespace episteer::solve
