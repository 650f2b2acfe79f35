#include "economics/compare.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "economics/allocation/campaign.hpp"
#include "table/records.hpp"

namespace episteer::economics {
namespace {

/// The solver gives six digits, so a smaller difference between two runs is no effect.
double averted(double baseline_harm, double harm) {
  const double effect = baseline_harm - harm;
  return std::abs(effect) > 1e-7 * std::abs(harm) ? effect : 0;
}

void append(std::vector<std::string>& sentences, const std::vector<std::string>& further) {
  sentences.insert(sentences.end(), further.begin(), further.end());
}

std::string why_left_out(const SolvedStrategy& strategy) {
  return fmt::format("The strategy {} is left out. {}", strategy.name, strategy.result.failure);
}

void sort_out_failures(Comparison& comparison, std::vector<SolvedStrategy> all) {
  for (SolvedStrategy& strategy : all) {
    const control::Result& result = strategy.result;
    const bool is_sound = result.converged && result.feasible;
    if (result.free.empty() && !is_sound) {
      comparison.warnings.emplace_back(
          "Without controls the constraints are not met: 'none' is only the reference for the "
          "effects.");
    } else if (!is_sound) {
      comparison.warnings.push_back(why_left_out(strategy));
    }
    (is_sound || result.free.empty() ? comparison.solved : comparison.left_out)
        .push_back(std::move(strategy));
  }
}

void rank_alternatives(Comparison& comparison, std::vector<Alternative> alternatives) {
  comparison.ranking = rank(alternatives);
  std::erase_if(alternatives, [](const Alternative& each) { return !each.feasible; });
  comparison.feasible = rank(std::move(alternatives));
}

std::vector<StrategyRun> rank_strategies(Comparison& comparison, const model::Model& model,
                                         const OutcomeMeasure& measure,
                                         const control::Options& options) {
  sort_out_failures(comparison, solve_strategies(model, options));
  std::vector<StrategyRun> runs;
  std::vector<Alternative> alternatives;
  std::optional<double> baseline_harm;
  for (const SolvedStrategy& strategy : comparison.solved) {
    const auto& [name, result] = strategy;
    const auto set_up = [&model, &measure, &strategy] {
      return control::simulation_of(model, measure.graph, expr::Nodes{measure.harm, measure.cost},
                                    strategy.result);
    };
    const double harm = set_up().solution().outputs(std::array{model.duration}).values(0, 0);
    if (!std::isfinite(harm)) {
      throw ComputeError(
          fmt::format("{} is not finite under the strategy {}", measure.harm_name, name));
    }
    if (!baseline_harm) baseline_harm = harm;
    alternatives.push_back({name, measure.cost_is_objective ? result.objective : result.cost,
                            averted(*baseline_harm, harm), result.feasible});
    runs.push_back({name, set_up, result.feasible});
  }
  rank_alternatives(comparison, std::move(alternatives));
  return runs;
}

std::vector<StrategyRun> rank_plans(Comparison& comparison, const model::Model& model,
                                    const control::Options& options) {
  const Allocation& allocation = comparison.allocation.emplace(allocate(model, options));
  append(comparison.notes, allocation.notes);
  append(comparison.warnings, allocation.warnings);
  std::vector<StrategyRun> runs;
  std::vector<Alternative> alternatives;
  for (const Plan* plan : allocation.plans()) {
    alternatives.push_back({plan->name, plan->cost, averted(allocation.none.harm, plan->harm)});
    runs.push_back({plan->name, plan->set_up});
  }
  rank_alternatives(comparison, std::move(alternatives));
  return runs;
}

/// Papers head their tables in many ways. Ratios and increments are results, and no inputs.
table::RecordOptions columns_to_read(const TableOptions& options) {
  return {
      .format = options.format,
      .texts = {"strategy"},
      .numbers = {options.cost_column.empty() ? "cost" : options.cost_column,
                  options.effect_column.empty() ? "effect" : options.effect_column},
      .other_names = {{.name = "strategy",
                       .with = {"strategy", "strategies", "intervention", "interventions",
                                "scenario", "scenarios", "alternative", "option", "policy"},
                       .without = {"cost", "costs", "effect", "effects"}},
                      {.name = "cost",
                       .with = {"cost", "costs"},
                       .without = {"per", "ratio", "incremental", "change", "delta", "δ",
                                   "effectiveness", "averted", "saved", "unit", "net"},
                       .option = "cost_column"},
                      {.name = "effect",
                       .with = {"effect", "effects", "effectiveness", "averted", "prevented",
                                "gained", "qaly", "qalys"},
                       .without = {"per", "ratio", "incremental", "change", "delta", "δ", "cost",
                                   "costs", "lost", "loss", "side", "adverse", "icer", "acer"},
                       .option = "effect_column"}}};
}

}  // namespace

Approach approach_of(const model::Model& model) {
  if (model.section("allocation") != nullptr) return Approach::allocation;
  return model.burden && !model.controls.empty() ? Approach::strategies : Approach::none;
}

std::string Comparison::failure() const {
  if (allocation) return allocation->optimum->failure;
  for (const SolvedStrategy& strategy : left_out) {
    if (strategy.result.feasible) return why_left_out(strategy);
  }
  return {};
}

const control::Result* Comparison::result_of(std::string_view strategy) const {
  const auto found = std::ranges::find(solved, strategy, &SolvedStrategy::name);
  return found != solved.end() ? &found->result : nullptr;
}

Comparison compare(const model::Model& model, const Options& options) {
  if (model.controls.empty()) {
    reject(
        fmt::format("{} has no [controls], so there are no strategies to compare",
                    model.file->name),
        "add one, such as v = { range = [0, 0.05], cost = \"1e7 * v^2\" }, and use it in a flow");
  }
  OutcomeMeasure measure = read_measure(model);
  measure.willingness_to_pay = options.willingness_to_pay;
  const control::Options solving{.hold = options.hold};

  Comparison comparison{
      {}, measure.willingness_to_pay, measure.harm_name, measure.cost_is_objective};
  comparison.notes = measure.notes;
  const std::vector<StrategyRun> runs = approach_of(model) == Approach::allocation
                                            ? rank_plans(comparison, model, solving)
                                            : rank_strategies(comparison, model, measure, solving);
  if (options.sampling.samples > 0) {
    comparison.acceptability =
        sample_acceptability(model, measure, runs, comparison.ranking, options.sampling);
    append(comparison.warnings, comparison.acceptability->warnings);
  }
  return comparison;
}

Comparison compare_table(const std::string& path, const TableOptions& options,
                         std::optional<double> willingness_to_pay) {
  table::Records records = table::read_records(table::Input::file(path), columns_to_read(options));
  std::vector<Alternative> alternatives;
  std::set<std::string> names;
  for (const table::Record& row : records.rows) {
    if (!names.insert(row.texts[0]).second) {
      reject(SourceLocation::in_line(path, "", row.line, 1),
             fmt::format("the strategy '{}' is listed twice", row.texts[0]),
             "give each row a name of its own");
    }
    alternatives.push_back({row.texts[0], row.numbers[0], row.numbers[1]});
  }
  Comparison comparison{.willingness_to_pay = willingness_to_pay,
                        .notes = std::move(records.notes)};
  rank_alternatives(comparison, std::move(alternatives));
  return comparison;
}

void check_settings(const model::Model& model) {
  if (model.section("compare") != nullptr) read_measure(model);
  if (model.section("allocation") != nullptr) read_campaign(model);
}

}  // namespace episteer::economics
