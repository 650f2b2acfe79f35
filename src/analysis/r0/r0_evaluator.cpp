#include "analysis/r0/r0_evaluator.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/r0/reproduction.hpp"
#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/reverse_ad.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/infections/terms.hpp"
#include "numerics/linalg/factor.hpp"
#include "solve/backend.hpp"

namespace episteer::analysis {
namespace {

/// Why an infected compartment fills when no one is infected, and what to do about it.
std::string explain_import(const Graph& graph, const System& system, std::size_t infected,
                           Node inflow) {
  std::vector<std::string> sources;
  for (const std::size_t i : system.uninfected) {
    if (expr::depends_on(graph, inflow, system.states[i])) sources.push_back(system.names[i]);
  }
  const std::string cause = fmt::format(
      "R0 is not defined: {} gains cases even when no one is infected, so there is no "
      "disease-free state. ",
      system.names[infected]);
  if (sources.empty()) return cause + "Set the importation to 0 to get R0 for local spread.";
  return cause + fmt::format(
                     "They come from {}. If that is relapse, list the compartment that relapses "
                     "in `infected`; if it is importation or spillover, set its rate to 0.",
                     list_in_words(sources));
}

model::NewInfections checked_infections(const Model& model, Graph& graph, const System& system) {
  solve::require(model, solve::Capability::equilibria, "the next-generation method");
  if (model.infected().empty()) return model::new_infections(model, graph);
  if (system.infected.empty()) {
    throw UndefinedR0("R0 is not defined: no rate depends on an infected compartment.");
  }
  const Nodes inflows = without_infection(graph, system, pick(system.rates, system.infected));
  const Vector values = values_at(graph, system, inflows, generic_state(system, 0));
  for (std::size_t k = 0; k < inflows.size(); ++k) {
    if (values[k] == 0 || std::isnan(values[k])) continue;
    throw UndefinedR0(explain_import(graph, system, system.infected[k], inflows[k]));
  }
  return model::new_infections(model, graph);
}

/// The terms, with their signs turned, apart from `new_cases`. Striking out the terms that match
/// keeps V free of transmission, and so exact and sparse.
Node net_loss(Graph& graph, model::Terms terms, Node new_cases) {
  for (const expr::SignedTerm& gain : expr::terms(graph, new_cases)) {
    const auto match = std::ranges::find(terms, gain.node, &expr::SignedTerm::node);
    if (match != terms.end() && match->added == gain.added) {
      terms.erase(match);
    } else {
      terms.push_back({gain.node, !gain.added});
    }
  }
  Term loss = graph(expr::zero);
  for (const auto& [term, added] : terms) loss = added ? loss - term : loss + term;
  return loss;
}

Nodes net_losses(const Model& model, Graph& graph, const System& system,
                 const model::NewInfections& infections) {
  const std::vector<model::Terms> equations = model::signed_terms(model, graph);
  Nodes losses;
  for (const std::size_t i : pick(system.compartments, system.infected)) {
    losses.push_back(net_loss(graph, equations[i], infections.by_compartment[i]));
  }
  return losses;
}

/// The weight of each element of `matrix` in factor · leftᵀ matrix right.
Vector element_weights(const SparseNodes& matrix, const DominantMode& mode, double factor) {
  Vector weights;
  for (const std::size_t place : matrix.places) {
    weights.push_back(factor * mode.left[place / matrix.columns] *
                      mode.right[place % matrix.columns]);
  }
  return weights;
}

}  // namespace

R0Evaluator::R0Evaluator(const Model& model, Nodes free, double day, WhenClosed when_closed)
    : graph_(model.graph),
      free_(std::move(free)),
      system_(live_system(model, day)),
      infections_(checked_infections(model, graph_, system_)),
      losses_(net_losses(model, graph_, system_, infections_)),
      imports_(compile_imports()),
      transfers_(find_transfers(model, graph_, system_)),
      disease_free_(model, graph_, system_, transfers_, free_, when_closed),
      next_generation_(linearise()) {}

Nodes R0Evaluator::new_cases() const {
  return pick(infections_.by_compartment, pick(system_.compartments, system_.infected));
}

kernel::Signature R0Evaluator::signature() const {
  return {.parameters = free_,
          .time = system_.time,
          .variables = pick(system_.states, system_.uninfected)};
}

std::optional<kernel::Function> R0Evaluator::compile_imports() {
  kernel::Signature imports = signature();
  imports.outputs = without_infection(graph_, system_, pick(system_.rates, system_.infected));
  std::erase(imports.outputs, expr::zero);
  if (imports.outputs.empty()) return {};
  return kernel::Function(graph_, imports);
}

NextGeneration R0Evaluator::linearise() {
  const Nodes infected = pick(system_.states, system_.infected);
  const auto slopes = [&](const Nodes& rates) {
    return without_infection(graph_, system_, expr::jacobian(graph_, rates, infected));
  };
  return {graph_, slopes(new_cases()), slopes(losses_), signature()};
}

R0Evaluator::Point R0Evaluator::at(std::span<const double> free_values, double day) const {
  DiseaseFreeSolver::Solution solution = disease_free_.solve(free_values, day);
  if (imports_) {
    kernel::Function imports = *imports_;
    imports.set_parameters(free_values);
    if (linalg::max_abs(imports(day, solution.state)) > 0) {
      throw ComputeError("R0 is not defined: cases arise even when no one is infected");
    }
  }
  Linearisation matrices = next_generation_.at(free_values, day, solution.state);
  const double r0 = spectral_radius(matrices);
  return {Vector(free_values.begin(), free_values.end()), day, std::move(solution),
          std::move(matrices), r0};
}

Vector R0Evaluator::derivatives(const Point& point) const {
  const Nodes states = pick(system_.states, system_.uninfected);
  const Nodes inputs = joined(joined(states, {system_.time}), free_);
  const Vector values = joined(joined(point.disease_free.state, {point.day}), point.free_values);
  const DominantMode mode = dominant_mode(point.matrices, point.r0);
  const SparseNodes& f = next_generation_.f();
  const SparseNodes& v = next_generation_.v();
  Vector direct = expr::reverse_ad(
      graph_, joined(f.nodes, v.nodes),
      joined(element_weights(f, mode, 1), element_weights(v, mode, -point.r0)), inputs, values);

  // The state moves too. If it solves E(x, p) = 0, then dx = -Eₓ⁻¹ dE.
  Vector weights;
  for (const Node state : states) weights.push_back(direct[state.id]);
  Nodes roots = disease_free_.start();
  if (point.disease_free.equations != nullptr) {
    EquilibriumEquations equations = *point.disease_free.equations;
    equations.set(point.free_values, point.day);
    const Matrix jacobian = equations.at(point.disease_free.state).jacobian;
    weights = linalg::Lu(-1.0 * transpose(jacobian)).solve(weights);
    roots = equations.symbolic().residuals;
  }
  linalg::add_scaled(direct, 1, expr::reverse_ad(graph_, roots, weights, inputs, values));
  return direct;
}

Vector R0Evaluator::full_state(const Point& point) const {
  return spread(point.disease_free.state, system_.uninfected, system_.size());
}

Nodes R0Evaluator::dependencies() const {
  Nodes roots = joined(next_generation_.f().nodes, next_generation_.v().nodes);
  Nodes direct = expr::reachable(graph_, roots, free_);
  const bool reads_state = std::ranges::any_of(
      system_.states, [&](Node state) { return std::ranges::binary_search(direct, state); });
  if (!reads_state) return direct;
  return expr::reachable(graph_, joined(roots, disease_free_.expressions()), free_);
}

struct Reproduction::Compiled {
  R0Evaluator evaluator;
  Nodes free;
  Nodes dependencies;
};

Reproduction::Reproduction(const Model& model, const Nodes& free, double time) {
  R0Evaluator evaluator(model, free, time);
  Nodes dependencies = evaluator.dependencies();
  compiled_ = std::make_shared<const Compiled>(
      Compiled{std::move(evaluator), free, std::move(dependencies)});
}

double Reproduction::operator()(std::span<const double> free_values) const {
  return compiled_->evaluator.at(free_values).r0;
}

Reproduction::Slope Reproduction::with_gradient(std::span<const double> free_values) const {
  const R0Evaluator::Point point = compiled_->evaluator.at(free_values);
  const Vector derivatives = compiled_->evaluator.derivatives(point);
  Slope slope{point.r0, {}};
  for (const Node node : compiled_->free) slope.gradient.push_back(derivatives[node.id]);
  return slope;
}

bool Reproduction::uses(std::size_t free_index) const {
  return std::ranges::binary_search(compiled_->dependencies, compiled_->free[free_index]);
}

}  // namespace episteer::analysis
