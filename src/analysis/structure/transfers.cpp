#include "analysis/structure/transfers.hpp"

#include <algorithm>

#include "analysis/symbolic/algebra.hpp"
#include "expr/walk.hpp"
#include "model/infections/inflow_classification.hpp"

namespace episteer::analysis {
namespace {

/// Pairs (from, to) of the model's compartments between which people move.
using Moves = std::vector<std::pair<std::size_t, std::size_t>>;

/// For each monomial of the equations, its coefficient in each equation that has it. A term too
/// large to multiply out counts as it stands.
std::map<Monomial, std::map<std::size_t, double>> coefficients_by_monomial(const Model& model,
                                                                           Graph& graph,
                                                                           const System& system) {
  const Nodes rates = expr::expand(graph, system.rates, basic_parameters(model));
  Algebra algebra(graph);
  std::map<Monomial, std::map<std::size_t, double>> coefficients;
  for (std::size_t i = 0; i < system.size(); ++i) {
    for (const auto& [term, added] : expr::terms(graph, rates[i])) {
      const Product product = algebra.read(term);
      const Polynomial whole{{product.factors, product.coefficient}};
      for (const auto& [monomial, coefficient] : algebra.expanded(product).value_or(whole)) {
        coefficients[monomial][i] += added ? coefficient : -coefficient;
      }
    }
  }
  return coefficients;
}

Moves moves_of_equations(const Model& model, Graph& graph, const System& system) {
  Moves moves;
  // A share of a loss, as p*sigma*E is of sigma*E, has no monomial to match it.
  for (const model::Inflow& inflow : model::classify_inflows(model, graph)) {
    if (inflow.kind != model::Inflow::Kind::transfer) continue;
    for (const std::size_t source : inflow.sources) moves.emplace_back(source, inflow.target);
  }
  for (const auto& [monomial, in_equation] : coefficients_by_monomial(model, graph, system)) {
    for (const auto& [from, loss] : in_equation) {
      const auto power = monomial.find(system.states[from]);
      if (power == monomial.end() || power->second < 0) continue;
      for (const auto& [to, inflow] : in_equation) {
        if (loss * inflow < 0 && std::abs(inflow) <= std::abs(loss) * (1 + 1e-12)) {
          moves.emplace_back(system.compartments[from], system.compartments[to]);
        }
      }
    }
  }
  return moves;
}

}  // namespace

Transfers find_transfers(const Model& model, Graph& graph, const System& system) {
  Moves moves = model.flows.empty() ? moves_of_equations(model, graph, system) : Moves();
  for (const model::Flow& flow : model.flows) {
    if (flow.from && flow.to) moves.emplace_back(*flow.from, *flow.to);
  }
  std::vector<std::optional<std::size_t>> place(model.compartments.size());
  for (std::size_t i = 0; i < system.size(); ++i) place[system.compartments[i]] = i;

  // The populations are the connected components, found by union-find.
  Transfers transfers{{}, std::vector<bool>(system.size())};
  Indices parent = first_indices(system.size());
  const auto root = [&](std::size_t i) {
    while (parent[i] != i) i = parent[i] = parent[parent[i]];
    return i;
  };
  for (const auto& [from, to] : moves) {
    if (!place[from] || !place[to]) continue;
    const auto [first, second] = std::minmax({root(*place[from]), root(*place[to])});
    parent[second] = first;
    if (!model.compartments[from].infected && model.compartments[to].infected)
      transfers.is_susceptible[*place[from]] = true;
  }
  transfers.populations.resize(system.size());
  for (std::size_t i = 0; i < system.size(); ++i) transfers.populations[root(i)].push_back(i);
  std::erase(transfers.populations, Indices());
  return transfers;
}

}  // namespace episteer::analysis
