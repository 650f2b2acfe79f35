#pragma once

#include "control/optimize.hpp"
#include "solve/simulator.hpp"

namespace episteer::economics {

/// A strategy's optimised controls, set up to be run again, perhaps with other parameters. The
/// controls outside the strategy follow their `off` expressions, which may use those parameters.
struct Replay {
  model::Model model;
  solve::Request request;
  solve::RunOptions run;

  /// In the rates and the outputs.
  void substitute(expr::NodeSpan from, expr::NodeSpan to);

  [[nodiscard]] solve::Solution solution() const {
    return solve::Simulator(model, model.graph, request).run(run);
  }
};

/// `graph` is the model's, or a copy that holds the outputs.
Replay replay_of(const model::Model& model, const expr::Graph& graph, expr::NodeSpan outputs,
                 const control::Result& result);

}  // namespace episteer::economics
