#include "control/caputo/lagrangian.hpp"

#include "control/pontryagin/hamiltonian.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::control::caputo {
namespace {

Node sum_of_magnitudes(expr::Graph& graph, Node sum) {
  Nodes magnitudes;
  for (const expr::SignedTerm& term : expr::terms(graph, sum)) {
    magnitudes.push_back(graph.make(expr::Op::abs, term.node));
  }
  return graph.sum(magnitudes);
}

}  // namespace

Lagrangian::Lagrangian(const Problem& problem)
    : states_(problem.states.size()), controls_(problem.controls.size()) {
  expr::Graph graph = problem.graph;
  Nodes arguments = hamiltonian_arguments(problem);
  Nodes point_terms = problem.excesses();
  point_terms.push_back(problem.final_cost);

  Node lagrangian = problem.hamiltonian;
  for (std::size_t k = 0; k < point_terms.size(); ++k) {
    arguments.push_back(graph.symbol("multiplier " + std::to_string(k)));
    lagrangian = graph(lagrangian) + graph(arguments.back()) * point_terms[k];
  }

  Nodes values{problem.running, sum_of_magnitudes(graph, problem.running)};
  values.insert(values.end(), point_terms.begin(), point_terms.end());
  const Nodes by_states = expr::gradient(graph, lagrangian, problem.states);
  Nodes by_controls = expr::gradient(graph, lagrangian, problem.control_nodes);
  for (std::size_t j = 0; j < controls_; ++j) {
    const Node curvature = expr::derivative(graph, by_controls[j], problem.control_nodes[j]);
    const Node terms = sum_of_magnitudes(graph, by_controls[j]);
    by_controls.push_back(graph(curvature).apply(expr::Op::abs) +
                          graph(terms) / problem.controls[j].range());
  }
  values_.emplace(graph, kernel::Signature{{}, problem.time, arguments, values});
  by_states_.emplace(graph, kernel::Signature{{}, problem.time, arguments, by_states});
  by_controls_.emplace(graph, kernel::Signature{{}, problem.time, arguments, by_controls});
  arguments_.resize(arguments.size());
}

Lagrangian::Values Lagrangian::values(double time) {
  const auto results = call(*values_, time, 2 + multipliers().size());
  return {results[0], results[1], results.subspan(2)};
}

std::span<const double> Lagrangian::by_states(double time) {
  return call(*by_states_, time, states_);
}

Lagrangian::Slopes Lagrangian::by_controls(double time) {
  const auto results = call(*by_controls_, time, 2 * controls_);
  return {results.first(controls_), results.last(controls_)};
}

std::span<const double> Lagrangian::call(kernel::Function& function, double time,
                                         std::size_t count) {
  results_.resize(count);
  function(time, arguments_, results_);
  return results_;
}

}  // namespace episteer::control::caputo
