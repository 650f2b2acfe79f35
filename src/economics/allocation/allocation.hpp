#pragma once

#include "base/json.hpp"
#include "control/verification/strategy_simulation.hpp"

/// Whom to vaccinate first: priority rules against no vaccination, and against the optimum.
namespace episteer::economics {

struct Plan {
  std::string name;
  double deaths = NAN;  ///< NaN if the file does not say what they are.
  double cases = 0;
  double peak = 0;
  double objective = 0;
  double total_doses = 0;
  linalg::Vector harms;  ///< These and the cost are as [compare] counts them.
  double cost = 0;

  linalg::Matrix doses;    ///< Doses a day, with a row for each time and a column for each group.
  linalg::Vector tracked;  ///< The quantity whose peak is `peak`, at each time.
  solve::InputSignal controls;  ///< They serve as a warm start for the optimiser.
  control::SetUp set_up;  ///< For other parameters. Its outputs begin with the cost and the harms.
};

struct Allocation {
  model::Model model;  ///< The one that `optimum` is a result for.
  linalg::Vector times;
  std::string tracked_name;
  Plan none;
  std::vector<Plan> rules;
  std::optional<Plan> optimal;  ///< If it was asked for, and found.
  std::optional<control::Result> optimum;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  /// `none`, the rules, then `optimal`.
  [[nodiscard]] std::vector<const Plan*> plans() const;
  /// The rule with the least of this outcome.
  [[nodiscard]] const Plan& best_rule(double Plan::*outcome) const;
  [[nodiscard]] double percent_averted(const Plan& plan, double Plan::*outcome) const {
    return 100 * (1 - plan.*outcome / none.*outcome);
  }
};

/// Runs the rules of the file's [allocation].
Allocation compare_rules(const model::Model& model);

/// Runs the rules, and finds the optimal allocation.
Allocation allocate(const model::Model& model, control::Options options);

/// Lists each plan's totals, without its time series.
Json outcomes_json(const Allocation& allocation);

}  // namespace episteer::economics
