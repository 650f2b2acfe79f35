#include "control/shooting/differentiable.hpp"

#include <algorithm>
#include <cmath>

#include "base/progress.hpp"
#include "control/shooting/smoothing.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"

namespace episteer::control {

Differentiable::Differentiable(expr::Graph graph, Node time, const Nodes& variables,
                               const Nodes& outputs)
    : arguments_(variables.size() + outputs.size()) {
  const std::size_t size = variables.size();
  const Node smoothing = graph.symbol("smoothing of kinks");
  const Nodes values = smoothed(graph, outputs, variables, smoothing);
  has_kinks_ = values != outputs;
  const Nodes jacobian = expr::jacobian(graph, values, variables);
  Nodes arguments = variables;
  Nodes gradient(size, expr::zero);
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    checkpoint();
    arguments.push_back(graph.symbol("weight " + std::to_string(i)));
    for (std::size_t j = 0; j < size; ++j) {
      gradient[j] = graph(gradient[j]) + graph(arguments.back()) * jacobian[i * size + j];
    }
  }
  Nodes hessian = expr::jacobian(graph, gradient, variables);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < i; ++j) hessian[j * size + i] = hessian[i * size + j];
  }
  values_.emplace(graph, kernel::Signature{{smoothing}, time, variables, values});
  jacobian_.compile(graph, {{smoothing}, time, variables, jacobian}, size);
  hessian_.compile(graph, {{smoothing}, time, arguments, hessian}, size);
  set_smoothing(0);
}

void Differentiable::Derivative::compile(const expr::Graph& graph, kernel::Signature signature,
                                         std::size_t columns) {
  for (std::size_t k = 0; k < signature.outputs.size(); ++k) {
    if (signature.outputs[k] != expr::zero) matrix.columns.push_back(k % columns);
    if (k % columns < columns - 1) continue;
    if (matrix.columns.size() > matrix.row_starts.back()) matrix.filled_rows.push_back(k / columns);
    matrix.row_starts.push_back(matrix.columns.size());
  }
  std::erase(signature.outputs, expr::zero);
  matrix.values.resize(matrix.columns.size());
  entries.emplace(graph, signature);
}

void Differentiable::set_smoothing(double smoothing) {
  for (auto* function : {&values_, &jacobian_.entries, &hessian_.entries})
    (*function)->set_parameters({&smoothing, 1});
}

const SparseMatrix& Differentiable::Derivative::at(double time, std::span<const double> arguments) {
  (*entries)(time, arguments, matrix.values);
  for (double& value : matrix.values) {
    if (!std::isfinite(value)) value = 0;
  }
  return matrix;
}

const SparseMatrix& Differentiable::jacobian(double time, std::span<const double> point) {
  return jacobian_.at(time, point);
}

const SparseMatrix& Differentiable::hessian(double time, std::span<const double> point,
                                            std::span<const double> weights) {
  std::ranges::copy(weights, std::ranges::copy(point, arguments_.begin()).out);
  return hessian_.at(time, arguments_);
}

}  // namespace episteer::control
