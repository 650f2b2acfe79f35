#pragma once

#include <functional>

#include "control/optimize.hpp"
#include "solve/simulator.hpp"

namespace episteer::control {

/// A model set up for the adaptive solver under a strategy. Its free controls are driven, and the
/// others follow their `off` expressions, which may read the time, the state and the parameters.
/// The run begins at t = 0, but controls act and outputs count only from `Model::policy_start`.
struct StrategySimulation {
  model::Model model;
  solve::Request request;
  solve::RunOptions run;

  /// Replaces nodes in the model and in the outputs.
  void substitute(expr::NodeSpan from, expr::NodeSpan to);

  [[nodiscard]] solve::Solution solution() const {
    return solve::Simulator(model, model.graph, request).run(run);
  }
};

/// Makes a simulation when it is needed, since each holds a copy of the model.
using SetUp = std::function<StrategySimulation()>;

/// `graph` is the model's, or a copy that holds the outputs. The caller gives the drive.
StrategySimulation driven_simulation(const model::Model& model, const expr::Graph& graph,
                                     expr::NodeSpan outputs, std::span<const std::size_t> free);

/// Driven by the result's controls.
StrategySimulation simulation_of(const model::Model& model, const expr::Graph& graph,
                                 expr::NodeSpan outputs, const Result& result);

}  // namespace episteer::control
