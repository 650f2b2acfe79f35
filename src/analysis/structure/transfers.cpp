#include "analysis/structure/transfers.hpp"

#include <algorithm>

#include "analysis/symbolic/algebra.hpp"
#include "expr/walk.hpp"
#include "model/infections/inflow_classification.hpp"

namespace episteer::analysis {
namespace {

/// Who moves where: element (to, from) is 1 where people do, among all the model's compartments.
Matrix moves_of_flows(const model::Model& model) {
  Matrix moves(model.compartments.size(), model.compartments.size());
  for (const model::Flow& flow : model.flows) {
    if (flow.from && flow.to) moves(*flow.to, *flow.from) = 1;
  }
  return moves;
}

/// For each monomial of the equations, its coefficient in each equation that has it. A term too
/// large to multiply out counts as it stands.
std::map<Monomial, std::map<std::size_t, double>> coefficients_by_monomial(
    const model::Model& model, expr::Graph& graph, const System& system) {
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

/// A share of a loss, as p*sigma*E is of sigma*E, has no monomial to match it.
Matrix moves_between_infected(const model::Model& model, expr::Graph& graph) {
  Matrix moves(model.compartments.size(), model.compartments.size());
  for (const model::Inflow& inflow : model::classify_inflows(model, graph)) {
    if (inflow.kind != model::Inflow::Kind::transfer) continue;
    for (const std::size_t source : inflow.sources) moves(inflow.target, source) = 1;
  }
  return moves;
}

Matrix moves_of_equations(const model::Model& model, expr::Graph& graph, const System& system) {
  const Indices& kept = system.compartments;
  Matrix moves = submatrix(moves_between_infected(model, graph), kept, kept);
  for (const auto& [monomial, in_equation] : coefficients_by_monomial(model, graph, system)) {
    for (const auto& [from, loss] : in_equation) {
      const auto power = monomial.find(system.states[from]);
      if (power == monomial.end() || power->second < 0) continue;
      for (const auto& [to, inflow] : in_equation) {
        if (loss * inflow < 0 && std::abs(inflow) <= std::abs(loss) * (1 + 1e-12))
          moves(to, from) = 1;
      }
    }
  }
  return moves;
}

}  // namespace

Transfers find_transfers(const model::Model& model, expr::Graph& graph, const System& system) {
  const Indices& kept = system.compartments;
  const Matrix moves = model.flows.empty() ? moves_of_equations(model, graph, system)
                                           : submatrix(moves_of_flows(model), kept, kept);
  Transfers transfers{irreducible_blocks(moves + transpose(moves)),
                      std::vector<bool>(system.size())};
  for (const std::size_t from : system.uninfected) {
    transfers.is_susceptible[from] =
        std::ranges::any_of(system.infected, [&](std::size_t to) { return moves(to, from) != 0; });
  }
  return transfers;
}

}  // namespace episteer::analysis
