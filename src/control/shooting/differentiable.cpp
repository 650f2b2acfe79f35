#include "control/shooting/differentiable.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "base/progress.hpp"
#include "control/shooting/smoothing.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"

namespace episteer::control {

/// The expressions of a Differentiable, before they are compiled.
struct Differentiable::Nodes {
  Nodes(expr::Graph copy, expr::Node t, const expr::Nodes& variables, const expr::Nodes& outputs)
      : graph(std::move(copy)),
        smoothing(graph.symbol("smoothing of kinks")),
        values{{smoothing}, t, variables, smoothed(graph, outputs, variables, smoothing)},
        has_kinks(values.outputs != outputs),
        jacobian(expr::jacobian(graph, values.outputs, variables)),
        weighted_variables(variables) {
    const std::size_t size = variables.size();
    expr::Nodes gradient(size, expr::zero);
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      checkpoint();
      const expr::Node weight = graph.symbol("weight " + std::to_string(i));
      weighted_variables.push_back(weight);
      for (std::size_t j = 0; j < size; ++j) {
        gradient[j] = graph(gradient[j]) + graph(weight) * jacobian[i * size + j];
      }
    }
    hessian = expr::jacobian(graph, gradient, variables);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < i; ++j) hessian[j * size + i] = hessian[i * size + j];
    }
  }

  [[nodiscard]] Derivative compile(const expr::Nodes& dense, const expr::Nodes& arguments) const {
    const std::size_t size = values.variables.size();
    SparseMatrix matrix;
    kernel::Signature signature{values.parameters, values.time, arguments};
    for (std::size_t k = 0; k < dense.size(); ++k) {
      if (dense[k] != expr::zero) {
        matrix.columns.push_back(k % size);
        signature.outputs.push_back(dense[k]);
      }
      if (k % size < size - 1) continue;
      if (matrix.columns.size() > matrix.row_starts.back()) matrix.filled_rows.push_back(k / size);
      matrix.row_starts.push_back(matrix.columns.size());
    }
    matrix.values.resize(matrix.columns.size());
    return {std::move(matrix), kernel::Function(graph, signature)};
  }

  expr::Graph graph;
  expr::Node smoothing;
  kernel::Signature values;
  bool has_kinks;
  expr::Nodes jacobian;
  expr::Nodes weighted_variables;
  expr::Nodes hessian;
};

Differentiable::Differentiable(expr::Graph graph, expr::Node time, const expr::Nodes& variables,
                               const expr::Nodes& outputs)
    : Differentiable(Nodes(std::move(graph), time, variables, outputs)) {}

Differentiable::Differentiable(const Nodes& nodes)
    : values_(nodes.graph, nodes.values),
      jacobian_(nodes.compile(nodes.jacobian, nodes.values.variables)),
      hessian_(nodes.compile(nodes.hessian, nodes.weighted_variables)),
      arguments_(nodes.weighted_variables.size()),
      has_kinks_(nodes.has_kinks) {
  set_smoothing(0);
}

void Differentiable::set_smoothing(double smoothing) {
  for (kernel::Function* function : {&values_, &jacobian_.entries, &hessian_.entries}) {
    function->set_parameters({&smoothing, 1});
  }
}

const SparseMatrix& Differentiable::Derivative::at(double time, std::span<const double> arguments) {
  entries(time, arguments, matrix.values);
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
