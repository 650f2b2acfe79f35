#pragma once

#include <map>
#include <string>
#include <vector>

#include "expr/graph.hpp"

namespace episteer::solve {

/// An initial value problem, as the integrators see it. The states are the compartments, then the
/// ordinary integrals that outputs need; a Caputo order applies to the compartments alone.
///
/// With sensitivities, a solution has states.size() * (1 + parameters.size()) components: the
/// states, then their derivatives with respect to each parameter in turn.
struct Equations {
  expr::Graph graph;
  expr::Node time;
  expr::Node order = expr::one;  ///< An expression in the parameters.
  expr::Nodes states;
  expr::Nodes rates;
  expr::Nodes initial;  ///< Expressions in the parameters.
  std::size_t compartments = 0;
  expr::Nodes parameters;  ///< Given anew for each run.
  expr::Nodes driven;      ///< Given for each run as functions of time, by a InputSignal.
  bool sensitivities = false;

  std::vector<std::string> names;  ///< Of the states, for messages.
  std::vector<bool> can_regrow;    ///< Of the states: a tiny value may matter later, as for I.
  std::map<expr::Node, std::string> labels;  ///< For messages: the flow that has each rate.
};

}  // namespace episteer::solve
