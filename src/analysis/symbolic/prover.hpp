#pragma once

#include <map>

#include "analysis/symbolic/algebra.hpp"
#include "analysis/system.hpp"
#include "expr/interval.hpp"

namespace episteer::analysis {

/// Shows that expressions cannot be negative while no compartment is, at the model's parameter
/// values. It is sound but not complete: false means only that no proof was found.
class Prover {
 public:
  enum class Controls { at_baseline, in_range };

  /// Time is any from 0 on.
  Prover(const Model& model, Graph& graph, Controls controls);

  /// Narrows the values of a compartment.
  void assume(Node state, expr::Interval values) { assumed_[state] = values; }

  /// Treats one more symbol as it does a compartment.
  void add_variable(Node symbol);
  /// Lets a parameter, or an initial value, be any of these.
  void vary(Node parameter, expr::Interval values);

  /// Bounds the node by interval arithmetic.
  [[nodiscard]] expr::Interval range(Node node) const;
  /// True if its range says so, or if over one denominator no product of compartments has a
  /// negative coefficient.
  [[nodiscard]] bool is_non_negative(Node node);
  /// With definitions written out, and simplified.
  [[nodiscard]] Node written_out(Node node);

 private:
  [[nodiscard]] expr::Interval range(const Monomial& monomial) const;
  [[nodiscard]] bool has_non_negative_terms(const Polynomial& sum) const;

  Graph& graph_;
  Nodes states_;
  Nodes kept_;
  std::map<Node, expr::Interval> assumed_;
};

}  // namespace episteer::analysis
