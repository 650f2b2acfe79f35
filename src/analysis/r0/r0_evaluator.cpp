#include "analysis/r0/r0_evaluator.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/pull_back.hpp"
#include "analysis/r0/reproduction.hpp"
#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/infections/terms.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::analysis {
namespace {

/// Why an infected compartment fills when no one is infected, and what to do about it.
std::string explain_leak(const expr::Graph& graph, const System& system, std::size_t infected,
                         Node leak) {
  std::vector<std::string> sources;
  for (const std::size_t i : system.uninfected) {
    if (expr::depends_on(graph, leak, {&system.states[i], 1})) sources.push_back(system.names[i]);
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

model::NewInfections checked_infections(const model::Model& model, expr::Graph& graph,
                                        const System& system) {
  if (model.infected().empty()) return model::new_infections(model, graph);
  if (system.infected.empty()) {
    throw UndefinedR0("R0 is not defined: no rate depends on an infected compartment.");
  }
  const Nodes leaks = without_infection(graph, system, pick(system.rates, system.infected));
  const Vector values = values_at(graph, system, leaks, generic_state(system, 0));
  for (std::size_t k = 0; k < leaks.size(); ++k) {
    if (values[k] == 0 || std::isnan(values[k])) continue;
    throw UndefinedR0(explain_leak(graph, system, system.infected[k], leaks[k]));
  }
  return model::new_infections(model, graph);
}

/// The terms, with their signs turned, apart from `gains`. Striking out the terms that match keeps
/// V free of transmission, and so exact and sparse.
Node net_loss(expr::Graph& graph, model::Terms terms, Node gains) {
  for (const expr::SignedTerm& gain : expr::terms(graph, gains)) {
    const auto match = std::ranges::find(terms, gain.node, &expr::SignedTerm::node);
    if (match != terms.end() && match->added == gain.added) {
      terms.erase(match);
    } else {
      terms.push_back({gain.node, !gain.added});
    }
  }
  expr::Term loss = graph(expr::zero);
  for (const auto& [term, added] : terms) loss = added ? loss - term : loss + term;
  return loss;
}

Nodes net_losses(const model::Model& model, expr::Graph& graph, const System& system,
                 const model::NewInfections& infections) {
  const std::vector<model::Terms> equations = model::gains_and_losses(model, graph);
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

Invasion::Invasion(const model::Model& model, Nodes free, double day, WhenClosed when_closed)
    : graph_(model.graph),
      free_(std::move(free)),
      system_(live_system(model, day)),
      infections_(checked_infections(model, graph_, system_)),
      losses_(net_losses(model, graph_, system_, infections_)),
      imports_(compile_imports()),
      transfers_(find_transfers(model, graph_, system_)),
      disease_free_(model, graph_, system_, transfers_, free_, when_closed),
      next_generation_(linearise()) {}

Nodes Invasion::gains() const {
  return pick(infections_.by_compartment, pick(system_.compartments, system_.infected));
}

kernel::Signature Invasion::signature() const {
  return {.parameters = free_,
          .time = system_.time,
          .variables = pick(system_.states, system_.uninfected)};
}

std::optional<kernel::Function> Invasion::compile_imports() {
  kernel::Signature imports = signature();
  imports.outputs = without_infection(graph_, system_, pick(system_.rates, system_.infected));
  std::erase(imports.outputs, expr::zero);
  if (imports.outputs.empty()) return {};
  return kernel::Function(graph_, imports);
}

NextGeneration Invasion::linearise() {
  const Nodes infected = pick(system_.states, system_.infected);
  const auto slopes = [&](const Nodes& rates) {
    return without_infection(graph_, system_, expr::jacobian(graph_, rates, infected));
  };
  return {graph_, slopes(gains()), slopes(losses_), signature()};
}

Invasion::Point Invasion::at(std::span<const double> free_values, double day) const {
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

Vector Invasion::derivatives(const Point& point) const {
  const Nodes states = pick(system_.states, system_.uninfected);
  const Nodes inputs = joined(joined(states, {system_.time}), free_);
  const Vector values = joined(joined(point.disease_free.state, {point.day}), point.free_values);
  const DominantMode mode = dominant_mode(point.matrices, point.r0);
  const SparseNodes& f = next_generation_.f();
  const SparseNodes& v = next_generation_.v();
  Vector direct = pull_back(
      graph_, joined(f.nodes, v.nodes),
      joined(element_weights(f, mode, 1), element_weights(v, mode, -point.r0)), inputs, values);

  // The state moves too. If it solves E(x, p) = 0, then dx = -Eₓ⁻¹ dE.
  Vector weights;
  for (const Node state : states) weights.push_back(direct[state.id]);
  Nodes roots = disease_free_.start();
  if (point.disease_free.balance != nullptr) {
    Balance balance = *point.disease_free.balance;
    balance.set(point.free_values, point.day);
    const Matrix jacobian = balance.at(point.disease_free.state).jacobian;
    weights = linalg::Lu(-1.0 * transpose(jacobian)).solve(weights);
    roots = balance.shape().equations;
  }
  linalg::add_scaled(direct, 1, pull_back(graph_, roots, weights, inputs, values));
  return direct;
}

Vector Invasion::full_state(const Point& point) const {
  return spread(point.disease_free.state, system_.uninfected, system_.size());
}

Nodes Invasion::ingredients() const {
  Nodes roots = joined(next_generation_.f().nodes, next_generation_.v().nodes);
  Nodes direct = expr::reachable(graph_, roots, free_);
  const bool reads_state = std::ranges::any_of(
      system_.states, [&](Node state) { return std::ranges::binary_search(direct, state); });
  if (!reads_state) return direct;
  return expr::reachable(graph_, joined(roots, disease_free_.expressions()), free_);
}

struct Reproduction::Compiled {
  Invasion invasion;
  Nodes free;
  Nodes ingredients;
};

Reproduction::Reproduction(const model::Model& model, const Nodes& free, double time) {
  Invasion invasion(model, free, time);
  Nodes ingredients = invasion.ingredients();
  compiled_ =
      std::make_shared<const Compiled>(Compiled{std::move(invasion), free, std::move(ingredients)});
}

double Reproduction::operator()(std::span<const double> free_values) const {
  return compiled_->invasion.at(free_values).r0;
}

Reproduction::Slope Reproduction::with_gradient(std::span<const double> free_values) const {
  const Invasion::Point point = compiled_->invasion.at(free_values);
  const Vector derivatives = compiled_->invasion.derivatives(point);
  Slope slope{point.r0, {}};
  for (const Node node : compiled_->free) slope.gradient.push_back(derivatives[node.id]);
  return slope;
}

bool Reproduction::uses(std::size_t free_index) const {
  return std::ranges::binary_search(compiled_->ingredients, compiled_->free[free_index]);
}

}  // namespace episteer::analysis
