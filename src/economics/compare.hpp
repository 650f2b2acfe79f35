#pragma once

#include "base/json.hpp"
#include "economics/allocation/allocation.hpp"
#include "economics/cost_effectiveness/acceptability.hpp"
#include "economics/cost_effectiveness/frontier.hpp"
#include "economics/cost_effectiveness/strategies.hpp"
#include "table/format.hpp"

namespace episteer::economics {

struct Options {
  double hold = 0;  ///< As in control::Options.
  std::optional<double> willingness_to_pay;
  SamplingOptions sampling;
  bool rules_only = false;  ///< Leaves out the optimum of an [allocation].
};

/// What a model offers to compare.
enum class Approach {
  none,        ///< It lacks controls or an objective.
  strategies,  ///< Subsets of its controls, each optimised.
  allocation,  ///< The priority rules of its [allocation], and their optimum.
};

Approach approach_of(const model::Model& model);

/// The ranking by one of the file's named effects.
struct EffectRanking {
  std::string name;
  Ranking ranking;
};

struct Comparison {
  Ranking ranking;
  std::optional<double> willingness_to_pay;
  std::string harm_name;  ///< What the effect counts as averted; empty for a table.
  bool cost_is_objective = false;
  double discount = 0;
  std::vector<EffectRanking> effects;  ///< The first is `ranking`. Empty unless they are named.
  std::optional<model::Model> model;   ///< A table has none.

  std::vector<SolvedStrategy> solved;    ///< `none` is first. A table has none of them.
  std::vector<SolvedStrategy> left_out;  ///< They did not converge, or cannot meet the constraints.
  std::optional<Allocation> allocation;  ///< It replaces both if the file has [allocation].
  std::optional<Acceptability> acceptability;
  Ranking feasible;  ///< The ranking of only those that meet the constraints.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  /// Why a strategy is missing, for another reason than the constraints; empty if none is.
  [[nodiscard]] std::string failure() const;
  [[nodiscard]] bool converged() const { return failure().empty(); }
  /// Both are null for a table, and for the plans of an allocation.
  [[nodiscard]] const SolvedStrategy* find(std::string_view strategy) const;
  [[nodiscard]] const control::Result* result_of(std::string_view strategy) const;
};

/// Optimises each of the model's strategies, or makes the plans of its [allocation], and ranks them
/// with `none`.
Comparison compare(const model::Model& model, const Options& options = {});

struct TableOptions {
  table::Format format;
  std::string cost_column;  ///< Found by its heading if empty, as is the next.
  std::string effect_column;
};

/// Ranks the rows of a table with columns for the strategy, its cost and its effect.
Comparison compare_table(const std::string& path, const TableOptions& options,
                         std::optional<double> willingness_to_pay);

/// Rejects a mistake in [compare] or [allocation].
void check_settings(const model::Model& model);

Json to_json(const Comparison& comparison);

}  // namespace episteer::economics
