#include "economics/compare.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "control/mesh.hpp"
#include "economics/allocation/campaign.hpp"
#include "model/strategies.hpp"
#include "table/records.hpp"

namespace episteer::economics {
namespace {

std::string why_left_out(const SolvedStrategy& strategy) {
  return fmt::format("The strategy {} is left out. {}", strategy.name(), strategy.result.failure);
}

void sort_out_failures(Comparison& comparison, std::vector<SolvedStrategy> all) {
  for (SolvedStrategy& strategy : all) {
    const control::Result& result = strategy.result;
    const bool is_sound = result.converged && result.feasible;
    if (result.free.empty() && !is_sound) {
      comparison.warnings.push_back(
          strategy.name() == "none"
              ? "Without controls the constraints are not met: 'none' is only the reference for "
                "the effects."
              : fmt::format(
                    "The fixed policy {} breaks the constraints, so it is never the best choice.",
                    strategy.name()));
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

/// Enough to draw, with every time at which a control changes its course.
linalg::Vector course_times(const control::Result& result) {
  linalg::Vector times = result.controls.times;
  const linalg::Vector even = linalg::linspace(0, times.back(), 201);
  control::merge_in(times, result.curves.times, 0);
  control::merge_in(times, even, 0.25 * even[1]);
  return times;
}

double accuracy_of(const control::Result& result) {
  constexpr double at_best = 1e-7;
  const control::Evidence& evidence = result.evidence;
  if (result.free.empty()) return 0;
  return std::fmax(at_best, std::fmax(evidence.mesh_change, evidence.integration_error));
}

/// Runs the strategy, and keeps its course.
Score score_of(const model::Model& model, const OutcomeMeasure& measure, SolvedStrategy& solved) {
  const control::Result& result = solved.result;
  const auto set_up = [&model, &measure, &solved] {
    expr::Nodes outputs = measure.totals();
    for (const model::Control& control : model.controls) outputs.push_back(control.node);
    return control::simulation_of(model::with_fixed_controls(model, solved.strategy), measure.graph,
                                  outputs, solved.result);
  };
  const solve::Solution solution = set_up().solution();
  const linalg::Vector times = course_times(result);
  const linalg::Matrix values = solution.outputs(times).values;
  const std::size_t harms = measure.harms.size();
  solved.course = {times, solution.compartments(times),
                   values.columns_from(1 + harms, model.controls.size())};

  const std::span<const double> totals = values.row(times.size() - 1).first(1 + harms);
  for (std::size_t k = 0; k < harms; ++k) {
    if (std::isfinite(totals[1 + k])) continue;
    throw ComputeError(fmt::format("{} is not finite under the strategy {}", measure.harms[k].name,
                                   solved.name()));
  }
  return {.name = solved.name(),
          .set_up = set_up,
          .cost = measure.discount > 0        ? totals[0]
                  : measure.cost_is_objective ? result.objective
                                              : result.cost,
          .harms = {totals.begin() + 1, totals.end()},
          .objective = result.objective,
          .accuracy = accuracy_of(result),
          .feasible = result.feasible};
}

void warn_of_different_ends(Comparison& comparison, const TimeAxis& axis) {
  std::vector<std::string> ends;
  bool differ = false;
  for (const SolvedStrategy& solved : comparison.solved) {
    ends.push_back(fmt::format("{} {}", solved.name(), axis.at(rounded(solved.result.end, 4))));
    differ = differ || std::abs(solved.result.end / comparison.solved[0].result.end - 1) > 1e-6;
  }
  if (!differ) return;
  comparison.warnings.push_back(fmt::format(
      "Each strategy ends when that suits it best: {}. Costs and effects count only until then, so "
      "an early end looks like harm averted.",
      list_in_words(ends)));
}

std::vector<Score> score_strategies(Comparison& comparison, const model::Model& model,
                                    const OutcomeMeasure& measure, const Options& options) {
  sort_out_failures(comparison, solve_strategies(model, {.hold = options.hold}));
  warn_of_different_ends(comparison, model.axis);
  std::vector<Score> scores;
  scores.reserve(comparison.solved.size());
  for (SolvedStrategy& solved : comparison.solved)
    scores.push_back(score_of(model, measure, solved));
  return scores;
}

std::vector<Score> score_plans(Comparison& comparison, const model::Model& model,
                               const Options& options) {
  const Allocation& allocation = comparison.allocation.emplace(
      options.rules_only ? compare_rules(model) : allocate(model, {.hold = options.hold}));
  add_distinct(comparison.notes, allocation.notes);
  add_distinct(comparison.warnings, allocation.warnings);
  std::vector<Score> scores = mapped(allocation.plans(), [](const Plan* plan) {
    return Score{plan->name, plan->set_up, plan->cost, plan->harms, plan->objective};
  });
  if (allocation.optimal) scores.back().accuracy = accuracy_of(*allocation.optimum);
  return scores;
}

void note_same_plans(Comparison& comparison, std::span<const Score> scores) {
  std::vector<std::string> pairs;
  for (const Score& score : scores) {
    if (score.same_as) pairs.push_back(score.name + " from " + scores[*score.same_as].name);
  }
  if (pairs.empty()) return;
  comparison.notes.push_back(fmt::format(
      "Within its accuracy, the solver cannot tell {}. {} one plan, with no ICER between the two.",
      join(pairs, ", nor "), pairs.size() == 1 ? "They are" : "Each pair is"));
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
  if (allocation) return allocation->optimum ? allocation->optimum->failure : "";
  for (const SolvedStrategy& strategy : left_out) {
    if (strategy.result.feasible) return why_left_out(strategy);
  }
  return {};
}

const SolvedStrategy* Comparison::find(std::string_view strategy) const {
  const auto found = std::ranges::find(solved, strategy, &SolvedStrategy::name);
  return found != solved.end() ? &*found : nullptr;
}

const control::Result* Comparison::result_of(std::string_view strategy) const {
  const SolvedStrategy* found = find(strategy);
  return found != nullptr ? &found->result : nullptr;
}

Comparison compare(const model::Model& model, const Options& options) {
  if (model.controls.empty()) {
    reject(
        fmt::format("{} has no [controls], so there are no strategies to compare",
                    model.file->name),
        "add one, such as v = { range = [0, 0.05], cost = \"1e7 * v^2\" }, and use it in a flow");
  }
  const OutcomeMeasure measure = read_measure(model);
  Comparison comparison{.willingness_to_pay = options.willingness_to_pay,
                        .harm_name = measure.harms[0].name,
                        .cost_is_objective = measure.cost_is_objective,
                        .discount = measure.discount,
                        .model = model,
                        .notes = measure.notes};
  std::vector<Score> scores = approach_of(model) == Approach::allocation
                                  ? score_plans(comparison, model, options)
                                  : score_strategies(comparison, model, measure, options);
  merge_within_accuracy(scores);
  note_same_plans(comparison, scores);
  rank_alternatives(comparison, alternatives_of(scores, 0));
  for (std::size_t k = 0; measure.are_named && k < measure.harms.size(); ++k)
    comparison.effects.push_back({measure.harms[k].name, rank(alternatives_of(scores, k))});
  if (options.sampling.samples > 0) {
    comparison.acceptability =
        sample_acceptability(model, measure, scores, comparison.ranking, comparison.feasible,
                             options.willingness_to_pay, options.sampling);
    add_distinct(comparison.warnings, comparison.acceptability->warnings);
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
