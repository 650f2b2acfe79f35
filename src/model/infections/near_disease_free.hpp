#pragma once

#include "model/model.hpp"

namespace episteer::model {

/// Tries expressions on a population with very few infected, to tell what they mean.
class NearDiseaseFreeState {
 public:
  using Indices = std::vector<std::size_t>;
  enum class Uninfected { present, absent };

  /// `graph` is a copy of the model's, and may still grow.
  NearDiseaseFreeState(const Model& model, const Graph& graph);

  /// With a few in each of the `infected` compartments, and no one in the other infected ones.
  [[nodiscard]] double value(Node node, const Indices& infected,
                             Uninfected uninfected = Uninfected::present) const;
  /// Whether the node is proportional to the infected while they are few, and not to their square.
  [[nodiscard]] bool is_first_order(Node node) const;

  /// Ascending.
  [[nodiscard]] Indices compartments_in(Node node) const;
  /// The parameters and controls, ascending.
  [[nodiscard]] Nodes rates_in(Node node) const;

 private:
  [[nodiscard]] std::vector<double> point(const Indices& infected, double each,
                                          Uninfected uninfected) const;

  const Model& model_;
  const Graph& graph_;
  Nodes inputs_;      ///< The compartments, the controls, then time.
  Nodes rates_;       ///< Ascending.
  double least_ = 1;  ///< One person, or the least initial value above 0 if that is less.
};

}  // namespace episteer::model
