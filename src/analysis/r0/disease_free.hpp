#pragma once

#include "analysis/equilibria/equilibrium_equations.hpp"
#include "analysis/structure/transfers.hpp"

namespace episteer::analysis {

enum class Origin {
  equilibrium,    ///< The one equilibrium without infection.
  on_totals,      ///< The one such equilibrium that has the initial totals.
  initial_state,  ///< With the infected returned to the susceptible.
  file,           ///< As [disease_free] gives it.
};

/// The state to take for a population without births or deaths. R0 refers to the initial one. Where
/// immunity wanes, or people travel, the population moves on from that, and endemic states branch
/// off from where it settles.
enum class WhenClosed { initial_state, settled_state };

/// The state of [disease_free], for each of the model's compartments; nothing without that table.
std::optional<Nodes> given_state(const Model& model, Graph& graph);

/// Finds the disease-free state for any values of the free nodes. Safe on any number of threads.
/// Its states hold the uninfected compartments alone.
class DiseaseFreeSolver {
 public:
  struct Solution {
    Vector state;
    Origin origin;
    const EquilibriumEquations*
        equations;  ///< The equations that it solves; null if it is the start.
  };

  DiseaseFreeSolver(const Model& model, Graph& graph, const System& system,
                    const Transfers& transfers, const Nodes& free, WhenClosed when_closed);

  [[nodiscard]] Solution solve(std::span<const double> free_values, double day) const;
  /// The state that the file gives, or else the initial one with the infected returned.
  [[nodiscard]] const Nodes& start() const { return system_.initial; }
  /// All that the state can depend on.
  [[nodiscard]] Nodes expressions() const;

 private:
  /// Returns what `start_` must work out to choose between them.
  Nodes add_candidates(Graph& graph, const Nodes& free, WhenClosed when_closed);
  [[nodiscard]] bool is_absorbing(const EquilibriumEquations& equations, const Vector& start,
                                  const Vector& end) const;
  [[nodiscard]] bool is_reached(EquilibriumEquations& equations, const Vector& start,
                                const Vector& end) const;

  System system_;
  bool given_;
  bool keeps_start_ = false;  ///< The population is closed, at least at the model's own values.
  std::vector<bool> is_susceptible_;
  std::vector<Indices> populations_;
  /// The susceptible have no compartment, being what the others leave, as in beta*(1 - I - R)*I.
  bool has_implicit_susceptibles_ = false;
  Matrix feeds_;  ///< Whether the rate of row i reads compartment j.
  /// The last holds for any values. One before it has totals that hold only by coincidence, as
  /// when a birth rate equals a death rate.
  std::vector<EquilibriumEquations> candidates_;
  /// The start; then, if there is such a coincidence, how far it is from holding.
  std::optional<kernel::Function> start_;
};

}  // namespace episteer::analysis
