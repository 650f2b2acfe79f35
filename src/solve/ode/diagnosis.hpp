#pragma once

#include <string>

#include "solve/ode/dynamics.hpp"
#include "solve/options.hpp"

namespace episteer::solve {

/// The last good point of a run that could not be continued.
struct FailurePoint {
  Dynamics& dynamics;
  const RunOptions& options;
  std::span<const double> parameters;
  std::span<const double> absolute_scales;
  double time;
  std::span<const double> state;
};

/// Why no step was small enough, in the user's names.
std::string explain_stall(const FailurePoint& where);
std::string explain_step_limit(const FailurePoint& where, std::size_t limit);

/// Throws if the run is held on a threshold that the model also writes in another way, as rounding
/// alone would then decide the second.
void refuse_duplicate_surfaces(Dynamics& dynamics, double t, std::span<const double> y);

/// The values of expressions at one point of a run. `state` may go on with sensitivities.
std::vector<double> evaluate_at(const Equations& equations, NodeSpan nodes,
                                std::span<const double> parameters, const InputSignal& forcing,
                                double t, std::span<const double> state);

/// An expression as the user wrote it, or nothing if that would be long.
std::string brief_text(const Graph& graph, Node node);

}  // namespace episteer::solve
