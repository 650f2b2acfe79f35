#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/time_axis.hpp"
#include "expr/graph.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::solve {

using expr::Graph;
using expr::Node;
using expr::Nodes;
using expr::NodeSpan;
using expr::Op;
using linalg::Matrix;
using linalg::Vector;

/// An event, as the integrators see it. See model::Event.
struct EventEquations {
  std::string name;
  Nodes times;
  std::optional<Node> period;
  std::optional<Node> condition;
  bool at_start = false;

  std::vector<std::size_t> states;  ///< Those that it changes.
  Nodes values;                     ///< Their new values, in the state just before.

  std::vector<std::optional<std::size_t>> sources;  ///< These three are for each move.
  Nodes asked;
  Nodes moved;
};

/// An initial value problem, as the integrators see it. The states are the compartments, the
/// parameters that events set, then the ordinary integrals that outputs need; a Caputo order
/// applies to the compartments alone.
///
/// With sensitivities, a solution has states.size() * (1 + parameters.size()) components: the
/// states, then their derivatives with respect to each parameter in turn.
struct Equations {
  Graph graph;
  Node time;
  Node order = expr::one;  ///< An expression in the parameters.
  Nodes states;
  Nodes rates;
  Nodes initial;  ///< Expressions in the parameters.
  std::size_t compartments = 0;
  Nodes parameters;  ///< Given anew for each run.
  Nodes driven;      ///< Given for each run as functions of time, by an InputSignal.
  bool sensitivities = false;
  std::vector<EventEquations> events;
  Node event_origin = expr::zero;  ///< See model::Model.

  TimeAxis axis;                   ///< Messages name times by this.
  std::vector<std::string> names;  ///< Messages call the states by these.
  std::vector<bool> can_regrow;  ///< Whether a tiny value of each state may matter later, as for I.
  std::vector<std::size_t> emptying;  ///< See ode/powers.hpp, and for the next too.
  Nodes refilled;
  bool counts_individuals = false;     ///< The quantities of a plain system may have either sign.
  std::map<Node, std::string> labels;  ///< For messages: the flow that has each rate.

  /// Each event's condition; 0 if it has none.
  [[nodiscard]] Nodes conditions() const {
    return expr::nodes_of(
        events, [](const EventEquations& each) { return each.condition.value_or(expr::zero); });
  }
};

inline Nodes joined(std::initializer_list<NodeSpan> parts) {
  Nodes all;
  for (const NodeSpan part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

/// Which kinds of input each node of some expressions uses.
class Dependence {
 public:
  struct Uses {
    bool time = false;
    bool parameters = false;
    bool variables = false;
  };

  Dependence(const Graph& graph, NodeSpan roots, Node time, NodeSpan parameters,
             NodeSpan variables);

  /// What the roots use, without the inputs; operands come before their users.
  [[nodiscard]] const Nodes& nodes() const { return nodes_; }
  Uses operator[](Node node) const { return uses_[node.id]; }

 private:
  Nodes nodes_;
  std::vector<Uses> uses_;
};

}  // namespace episteer::solve
