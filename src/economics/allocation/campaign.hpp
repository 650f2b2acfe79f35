#pragma once

#include "economics/allocation/rules.hpp"
#include "expr/term.hpp"

namespace episteer::economics {

/// The file's [allocation]: doses to share between groups, under a supply and a cap on coverage.
struct Campaign {
  struct Group {
    std::size_t control;        ///< Index in the model.
    expr::Node doses_per_unit;  ///< Doses a day for each unit of the control.
    expr::Node eligible;        ///< Doses that would empty a compartment that they are taken from.
    expr::Node remaining;       ///< Doses that the cap on coverage still allows.
    expr::Node doses;           ///< Each day.
  };
  /// Each is read on the last day.
  struct Outcomes {
    expr::Nodes compared;  ///< See OutcomeMeasure::totals.
    expr::Node objective;
    expr::Node doses;
    expr::Node cases;
    expr::Node peak;
    std::optional<expr::Node> deaths;
  };

  /// With a count of each group's doses as further compartments, and with the supply and the caps
  /// as its only constraints. Its other controls stay at their baselines.
  model::Model model;
  std::vector<Group> groups;
  expr::Node supply;
  expr::Node tracked;  ///< The quantity whose peak is reported.
  Outcomes outcomes;
  std::string tracked_name;
  std::vector<Rule> rules;
};

Campaign read_campaign(const model::Model& model);

/// It is added to a divisor that may be 0, and is too small to change any other.
constexpr double division_guard = 1e-100;

inline expr::Term at_least_zero(expr::Term x) { return x.apply(expr::Op::max, expr::zero); }

}  // namespace episteer::economics
