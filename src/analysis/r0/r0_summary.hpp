#pragma once

#include "analysis/r0/threshold.hpp"
#include "expr/print/formula.hpp"

namespace episteer::analysis {

struct NamedValue {
  std::string name;
  double value;
};

/// R0 on one day, and what it owes to each part of the model.
struct R0Summary {
  struct Infection {
    std::string name;
    std::string target;
    std::optional<expr::Formula> rate;  ///< Nothing if it is too long to read.
  };

  struct Group {
    std::string name;
    double share;       ///< Of R0: its elasticity to all transmission by this group.
    double infections;  ///< Its share of new infections, generation after generation.
  };

  struct Strain {
    std::vector<std::string> compartments;
    double r0;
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
  std::vector<NamedValue> shares;  ///< Of each infectious compartment, all groups together.
  std::vector<Group> groups;
  std::vector<Strain> strains;  ///< Empty unless there are several; see strains.hpp.
};

/// `evaluator` has no free nodes.
R0Summary summarise(const model::Model& model, const R0Evaluator& evaluator,
                    const R0Evaluator::Point& point);

/// The knobs that R0 depends on, those that scale transmission most purely first: of F and not of
/// V, with an elasticity near 1.
std::vector<FreeParameter> transmission_parameters(const model::Model& model,
                                                   const R0Evaluator& evaluator,
                                                   const R0Summary& r0);

}  // namespace episteer::analysis
