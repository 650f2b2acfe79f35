#pragma once

#include "analysis/symbolic/prover.hpp"

/// Where a model's equations have a meaning. Shares add up to at most 1, and a compartment that was
/// eliminated, as S is from beta*(N - I)*I, cannot be negative any more than the others can.
namespace episteer::analysis {

/// Beyond this many compartments, the domain is taken to be all non-negative states.
constexpr std::size_t most_bounded_compartments = 60;

/// The states at which constant + weights · state is not negative. Either a sum has a ceiling, or
/// the constant is 0 and one compartment contains others, as a total N contains I.
struct Bound {
  double constant;
  Vector weights;

  /// True also where it fails only by rounding.
  [[nodiscard]] bool holds(std::span<const double> state) const;
  /// "S + I <= 1", or "I <= N".
  [[nodiscard]] std::string text(const std::vector<std::string>& names) const;
};

/// The non-negative states of a system that keep to some bounds.
class Domain {
 public:
  /// Variables in which the domain is the non-negative orthant, so that signs can be proved on it.
  /// A compartment that contains others stands for the difference. Those under a ceiling stand for
  /// proportions, beside one more variable for the room that is left.
  struct Coordinates {
    Nodes states;  ///< Each compartment, in the variables.
    Nodes slacks;  ///< For each bound, the variable that is 0 on its face.
  };

  Domain() = default;
  /// Takes the widest of the candidates that such coordinates can express together.
  explicit Domain(std::vector<Bound> candidates);

  [[nodiscard]] const std::vector<Bound>& bounds() const { return bounds_; }
  [[nodiscard]] bool contains(std::span<const double> state) const;
  /// Whether the compartment contains others, and so is not negative unless they are.
  [[nodiscard]] bool is_total(std::size_t compartment) const;
  /// The most that these compartments can add up to.
  [[nodiscard]] std::optional<double> limit(const Indices& members) const;
  [[nodiscard]] Coordinates coordinates(Graph& graph, const System& system) const;
  /// Whether the node is proved not to be negative in the domain, or where `vanishing` is 0 in it.
  /// That is a compartment's symbol or one of the slacks.
  [[nodiscard]] bool is_non_negative(Prover& prover, Graph& graph, const System& system, Node node,
                                     std::optional<Node> vanishing = {}) const;
  [[nodiscard]] std::string text(const std::vector<std::string>& names) const;

 private:
  void add_total(const Bound& bound);
  void add_ceiling(const Bound& bound);

  std::vector<Bound> bounds_;    ///< The totals, and then the ceilings.
  Indices totals_;               ///< The compartment that contains the others, in each.
  Matrix from_differences_;      ///< It gives the state from one with each total less its parts.
  std::vector<Bound> ceilings_;  ///< On such a state. No two share a compartment.
};

/// The bounds that the equations suggest: brackets such as 1 - E - I, shares that add up to at most
/// 1, and totals that would fall when empty. Each holds at the initial state, and at `disease_free`
/// unless that is empty. None has been shown to be invariant.
std::vector<Bound> suggested_bounds(const Model& model, const System& system,
                                    const Vector& disease_free);
/// Likewise: that each population is at most its initial or its disease-free size.
std::vector<Bound> population_ceilings(const Model& model, const System& system,
                                       const Vector& disease_free);

/// Those of the suggested bounds that the equations spell out, as 1 - E - I does.
std::vector<Bound> bracket_ceilings(const Model& model, const System& system);

/// A parameter that takes any value in a range.
struct Variation {
  Node parameter;
  model::Range range;
};

/// The candidates that no non-negative solution can cross, by Nagumo's condition: on the face of
/// each, and within the others, the rates do not point outwards.
Domain invariant_domain(const Model& model, const System& system, std::vector<Bound> candidates,
                        const std::optional<Variation>& variation = {});

/// Takes out the states that an invariant bound separates from the initial one. Returns the domain
/// if it took any out.
std::optional<Domain> keep_reachable(std::vector<Vector>& states, const Model& model,
                                     const System& system, const std::vector<Bound>& candidates,
                                     const std::optional<Variation>& variation = {});

}  // namespace episteer::analysis
