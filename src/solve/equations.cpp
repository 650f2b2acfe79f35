#include "solve/equations.hpp"

#include "expr/walk.hpp"

namespace episteer::solve {

Dependence::Dependence(const Graph& graph, NodeSpan roots, Node time, NodeSpan parameters,
                       NodeSpan variables)
    : nodes_(expr::reachable(graph, roots, joined({parameters, variables}))), uses_(graph.size()) {
  uses_[time.id].time = time != expr::zero;
  for (const Node node : parameters) uses_[node.id].parameters = true;
  for (const Node node : variables) uses_[node.id].variables = true;
  std::erase_if(nodes_, [&](Node node) {
    return uses_[node.id].time || uses_[node.id].parameters || uses_[node.id].variables;
  });
  for (const Node node : nodes_) {
    Uses& uses = uses_[node.id];
    for (const Node operand : graph.operands(node)) {
      uses.time |= uses_[operand.id].time;
      uses.parameters |= uses_[operand.id].parameters;
      uses.variables |= uses_[operand.id].variables;
    }
  }
}

}  // namespace episteer::solve
