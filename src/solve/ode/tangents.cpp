#include "solve/ode/tangents.hpp"

#include <fmt/format.h>

#include "expr/derivative.hpp"

namespace episteer::solve {

Tangents::Tangents(expr::Graph& graph, expr::NodeSpan parameters)
    : graph_(graph), directions_(parameters.size()) {
  hold_fixed(parameters);
  for (std::size_t j = 0; j < parameters.size(); ++j) directions_[j][j] = expr::one;
}

expr::Nodes Tangents::of_inputs(expr::NodeSpan inputs) {
  inputs_.insert(inputs_.end(), inputs.begin(), inputs.end());
  expr::Nodes extended(inputs.begin(), inputs.end());
  for (std::size_t j = 0; j < directions_.size(); ++j) {
    for (const expr::Node input : inputs) {
      extended.push_back(graph_.symbol(fmt::format("d#{}/dp#{}", input.id, j)));
      directions_[j].push_back(extended.back());
    }
  }
  return extended;
}

void Tangents::hold_fixed(expr::NodeSpan inputs) {
  inputs_.insert(inputs_.end(), inputs.begin(), inputs.end());
  for (expr::Nodes& direction : directions_) direction.resize(inputs_.size(), expr::zero);
}

expr::Nodes Tangents::of_outputs(expr::NodeSpan outputs) {
  expr::Nodes extended(outputs.begin(), outputs.end());
  for (const expr::Nodes& direction : directions_) {
    const expr::Nodes slopes = expr::directional_derivative(graph_, outputs, inputs_, direction);
    extended.insert(extended.end(), slopes.begin(), slopes.end());
  }
  return extended;
}

}  // namespace episteer::solve
