#include "control/caputo/lagrangian.hpp"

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

struct Lagrangian::Signatures {
  explicit Signatures(const Problem& problem);

  expr::Graph graph;
  kernel::Signature values;
  kernel::Signature by_states;
  kernel::Signature by_controls;
};

Lagrangian::Signatures::Signatures(const Problem& problem) : graph(problem.graph) {
  Nodes arguments = problem.variables();
  arguments.insert(arguments.end(), problem.costates.begin(), problem.costates.end());
  Nodes point_terms;
  for (const Constraint& constraint : problem.constraints) point_terms.push_back(constraint.excess);
  point_terms.push_back(problem.final_cost);

  Node lagrangian = problem.hamiltonian;
  for (std::size_t k = 0; k < point_terms.size(); ++k) {
    arguments.push_back(graph.symbol("price " + std::to_string(k)));
    lagrangian = graph(lagrangian) + graph(arguments.back()) * point_terms[k];
  }

  values = {
      {}, problem.time, arguments, {problem.running, sum_of_magnitudes(graph, problem.running)}};
  values.outputs.insert(values.outputs.end(), point_terms.begin(), point_terms.end());
  by_states = {{}, problem.time, arguments, expr::gradient(graph, lagrangian, problem.states)};
  by_controls = {
      {}, problem.time, arguments, expr::gradient(graph, lagrangian, problem.control_nodes)};
  for (std::size_t j = 0; j < problem.controls.size(); ++j) {
    const Node slope = by_controls.outputs[j];
    const Node curvature = expr::derivative(graph, slope, problem.control_nodes[j]);
    const Node terms = sum_of_magnitudes(graph, slope);
    by_controls.outputs.push_back(graph(curvature).apply(expr::Op::abs) +
                                  graph(terms) / problem.controls[j].range());
  }
}

Lagrangian::Lagrangian(const Problem& problem) : Lagrangian(problem, Signatures(problem)) {}

Lagrangian::Lagrangian(const Problem& problem, const Signatures& signatures)
    : states_(problem.states.size()),
      controls_(problem.controls.size()),
      values_(signatures.graph, signatures.values),
      by_states_(signatures.graph, signatures.by_states),
      by_controls_(signatures.graph, signatures.by_controls),
      arguments_(signatures.values.variables.size()) {}

Lagrangian::Values Lagrangian::values(double time) {
  const auto results = call(values_, time, 2 + multipliers().size());
  return {results[0], results[1], results.subspan(2)};
}

std::span<const double> Lagrangian::by_states(double time) {
  return call(by_states_, time, states_);
}

Lagrangian::Slopes Lagrangian::by_controls(double time) {
  const auto results = call(by_controls_, time, 2 * controls_);
  return {results.first(controls_), results.last(controls_)};
}

std::span<const double> Lagrangian::call(kernel::Function& function, double time,
                                         std::size_t count) {
  results_.resize(count);
  function(time, arguments_, results_);
  return results_;
}

}  // namespace episteer::control::caputo
