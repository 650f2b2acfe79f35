#include "analysis/find_equilibria.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "analysis/bifurcation/centre_manifold.hpp"
#include "analysis/equilibria/recombination.hpp"
#include "analysis/equilibria/without_infection.hpp"
#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

Equilibrium examine(const Model& model, EquilibriumEquations& equations, Signs signs,
                    Vector state) {
  const Matrix jacobian = equations.reduced_jacobian(state);
  if (!linalg::all_finite(jacobian.values())) {
    return {std::move(state), {.stability = Stability::neutral}};
  }
  Equilibrium found{std::move(state), spectrum(jacobian, model.order_value())};
  if (model.features().is_ode()) found.criterion = routh_hurwitz(jacobian);
  if (model.order != expr::one) {
    found.critical_order = order_of_change(model, equations.system(), signs, found);
  }
  return found;
}

/// It is 0 where the Jacobian is not defined.
int count_unstable(const Model& model, const Matrix& jacobian) {
  return linalg::all_finite(jacobian.values())
             ? spectrum(jacobian, model.order_value()).unstable_count
             : 0;
}

/// The number of unstable directions among the empty compartments: the infection's, and those of a
/// species that is absent.
int invaders(const Model& model, EquilibriumEquations& equations, const Vector& state) {
  Indices empty = first_indices(state.size());
  std::erase_if(empty,
                [&](std::size_t i) { return state[i] != 0 || equations.symbolic().is_pivot[i]; });
  return count_unstable(model, submatrix(equations.at(state).jacobian, empty, empty));
}

/// `equations` is null for a model too large for its eigenvalues.
DiseaseFree examine_disease_free(const Model& model, const R0Evaluator& evaluator,
                                 EquilibriumEquations* equations) {
  const R0Evaluator::Point point = evaluator.at();
  DiseaseFree found{{evaluator.full_state(point)}};
  found.is_equilibrium = equations == nullptr || is_equilibrium(*equations, found.state);
  if (equations == nullptr) {
    found.is_isolated = point.disease_free.equations != nullptr;
  } else if (found.is_equilibrium) {
    found.is_isolated = is_isolated_without_infection(*equations, found.state);
    static_cast<Equilibrium&>(found) = examine(model, *equations, Signs::non_negative, found.state);
    found.attracts = found.spectrum.unstable_count <= invaders(model, *equations, found.state);
  } else {
    found.spectrum = spectrum(point.matrices.f - point.matrices.v, model.order_value());
  }
  if (!found.is_isolated) found.criterion.reset();
  found.r0 = point.r0;
  found.stable = point.r0 < 1 && found.spectrum.unstable_count == 0;
  return found;
}

/// Where a population is extinct, its share S / N, and so R0, may not be defined. The state can
/// still be seen to be unstable without infection.
Equilibrium examine_without_infection(const Model& model, const R0Evaluator& evaluator,
                                      EquilibriumEquations& equations,
                                      EquilibriumEquations& infection_free, const Vector& state) {
  Equilibrium found = examine(model, equations, Signs::non_negative, state);
  if (found.spectrum.eigenvalues.empty() &&
      count_unstable(model, infection_free.reduced_jacobian(state)) > 0)
    found.spectrum.stability = Stability::unstable;
  const System& system = equations.system();
  try {
    found.r0 = spectral_radius(
        evaluator.next_generation().at({}, system.day, pick(state, system.uninfected)));
  } catch (const ComputeError&) {
    found.r0.reset();
  }
  return found;
}

std::string describe_total(Graph& graph, const System& system, const ConservedQuantity& total) {
  const double value = expr::evaluate(graph, level_of(graph, total, system));
  return fmt::format("{} = {}", expr::to_text(graph, weighted_sum(graph, total, system.states)),
                     rounded(value, 10));
}

std::string describe_method(const System& system, const EquilibriaRequest& request) {
  std::string method = "Equilibria were sought ";
  if (request.followed != nullptr) {
    method += fmt::format("by following the endemic branch from R0 = 1 as {} varies, and ",
                          request.followed->parameter);
  }
  method +=
      fmt::format("by Newton's method from {} seeded random states", Multistart::starts(system));
  if (request.multistart.strains.size() > 1) method += ", also with each strain alone";
  if (request.multistart.signs == Signs::any) method += " of either sign";
  return method +
         ". Only isolated equilibria are listed, and a search cannot prove that there are no more.";
}

std::vector<Vector> distinct_states(const System& system, EquilibriumEquations& equations,
                                    const EquilibriaRequest& request, std::vector<Vector> states) {
  if (request.followed != nullptr) {
    for (const Vector& state : request.followed->states) {
      const auto is_same = [&](const Vector& other) { return same_state(system, state, other); };
      if (std::ranges::none_of(states, is_same)) states.push_back(state);
    }
  }
  request.multistart.extend(states, equations);
  return states;
}

void sort_by_infection(const System& system, std::vector<Vector>& states) {
  std::ranges::sort(states, {}, [&](const Vector& state) {
    return std::tuple(total_infected(system, state),
                      system.infected.empty() ? 0 : linalg::norm(state), state);
  });
}

}  // namespace

std::vector<Vector> possible_hosts(const Model& model, const System& system) {
  if (system.size() > most_searched_compartments) return {};
  Graph graph = model.graph;
  EquilibriumEquations equations =
      equations_without_infection(graph, system, conserved_quantities(graph, system));
  if (equations.symbolic().is_linear) return {};
  std::vector<Vector> states = equilibria_without_infection(equations);
  std::erase(states, Vector(system.size()));
  return states;
}

Equilibria find_equilibria(const Model& model, const System& system,
                           const EquilibriaRequest& request) {
  Equilibria found;
  if (system.size() > most_searched_compartments) {
    if (request.evaluator != nullptr) {
      found.disease_free = examine_disease_free(model, *request.evaluator, nullptr);
    }
    found.method = fmt::format(
        "With {} compartments the model is too large for eigenvalues and for a search for "
        "equilibria, which stop at {}.",
        system.size(), most_searched_compartments);
    return found;
  }
  Graph graph = model.graph;
  EquilibriumEquations equations(graph, system, conserved_quantities(graph, system));
  for (const ConservedQuantity& total : equations.symbolic().totals) {
    found.totals.push_back(describe_total(graph, system, total));
  }
  std::optional<EquilibriumEquations> infection_free;
  std::vector<Vector> states;
  if (request.evaluator != nullptr) {
    found.disease_free = examine_disease_free(model, *request.evaluator, &equations);
    infection_free = equations_without_infection(graph, system, equations.symbolic().totals);
    states = equilibria_without_infection(*infection_free);
  }
  states = distinct_states(system, equations, request, std::move(states));
  found.method = describe_method(system, request);
  if (states.size() > 1 && !add_recombinations(states, equations, parts_of(model, equations),
                                               request.multistart.signs)) {
    found.method += " Parts of this model can rest in many combinations, and not all were tried.";
  }
  sort_by_infection(system, states);
  // On a line of states without infection, rounding can make the one where R0 is 1 seem isolated.
  std::erase_if(states, [&](const Vector& state) {
    return infection_free && !is_endemic(system, state) &&
           !is_isolated(infection_free->at(state).jacobian);
  });
  found.searched = true;
  if (const auto domain = keep_reachable(states, model, system, request.bounds)) {
    found.method += fmt::format(
        " Those outside {} are left out: the initial state lies within, and no solution leaves.",
        domain->text(system.names));
  }
  for (const Vector& state : states) {
    if (found.disease_free && same_state(system, state, found.disease_free->state)) continue;
    if (is_endemic(system, state)) {
      found.endemic.push_back(examine(model, equations, request.multistart.signs, state));
    } else if (infection_free) {
      found.others.push_back(
          examine_without_infection(model, *request.evaluator, equations, *infection_free, state));
    } else {
      found.others.push_back(examine(model, equations, request.multistart.signs, state));
    }
  }
  return found;
}

}  // namespace episteer::analysis
