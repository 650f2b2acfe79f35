#pragma once

#include "analysis/structure/domain.hpp"
#include "analysis/verdict.hpp"
#include "expr/print/formula.hpp"

namespace episteer::analysis {

/// Compartments between which people move, and how large their sum can grow.
struct Population {
  Indices members;  ///< They index the model's compartments.
  std::string name;
  /// Its sum, the rate of change of that, and the invariant region if one was found.
  std::vector<Formula> formulas;
  /// The sum never rises above this or its initial value, and tends to at most this.
  std::optional<double> limit;
  bool is_constant = false;
};

/// Where solutions stay, for any controls within their ranges.
struct Region {
  Claim positivity;
  Claim boundedness;
  std::vector<Population> populations;
  std::vector<std::string> names;  ///< It names all the compartments, as in a witness.
  Domain domain;  ///< Of the live system. It has bounds only where a proof needed them.
};

/// `disease_free` has a value for each of the model's compartments, or is empty. Bounds are sought
/// for at most 250 compartments.
Region find_region(const Model& model, const Vector& disease_free);

/// No compartment can go negative if none falls while it is empty, within an invariant domain of
/// the live system. A state at which one does must keep to the `presumed` bounds too.
Claim check_positivity(const Model& model, const Domain& domain = {},
                       const std::vector<Bound>& presumed = {});

}  // namespace episteer::analysis
