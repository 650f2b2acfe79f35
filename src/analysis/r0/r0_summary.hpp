#pragma once

#include "analysis/r0/threshold.hpp"
#include "expr/print/formula.hpp"

namespace episteer::analysis {

/// R0 on one day, and what it owes to each part of the model.
struct R0Summary {
  struct Infection {
    std::string name;
    std::string target;
    std::optional<Formula> rate;  ///< Nothing if it is too long to read.
  };

  struct Group {
    std::string name;
    double share;       ///< It is R0's elasticity to all transmission by this group.
    double infections;  ///< Its share of new infections, generation after generation.
  };

  struct Strain {
    std::vector<std::string> compartments;
    double r0;
  };

  /// A parameter from which others are defined, so that its elasticity includes theirs.
  struct Carried {
    std::string name;
    std::vector<std::string> derived;
    double direct;  ///< Its elasticity with those held.
  };

  double value;
  Origin origin;
  std::vector<Infection> new_infections;
  bool chosen_in_file;
  std::vector<std::string> infected;  ///< The rows and columns of F and V.
  Linearisation matrices;
  /// d log R0 / d log p; none if R0 is 0. A parameter by group has one for each group, after one
  /// for scaling them all.
  std::vector<NamedValue> elasticities;
  std::vector<Carried> carried;
  std::vector<NamedValue> shares;  ///< Each infectious compartment has one, over all groups.
  std::vector<Group> groups;
  std::vector<Strain> strains;  ///< Empty unless there are several.
};

/// `evaluator` has no free nodes.
R0Summary summarise(const Model& model, const R0Evaluator& evaluator,
                    const R0Evaluator::Point& point);

/// The parameters that R0 depends on. Those that scale transmission most purely come first: they
/// are in F and not in V, with an elasticity near 1. Among equals, the first to be written in a
/// term of new infections comes first, and never the first in the file.
std::vector<FreeParameter> transmission_parameters(const Model& model, const R0Evaluator& evaluator,
                                                   const R0Summary& r0);

}  // namespace episteer::analysis
