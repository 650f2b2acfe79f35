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
double averted(double unchecked_harm, double harm) {
  const double effect = unchecked_harm - harm;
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

std::vector<Contender> rank_strategies(Comparison& comparison, const model::Model& model,
                                       const Measure& measure, const control::Options& options) {
  sort_out_failures(comparison, solve_strategies(model, options));
  std::vector<Contender> contenders;
  std::vector<Alternative> alternatives;
  std::optional<double> unchecked_harm;
  for (const auto& [name, result] : comparison.solved) {
    control::Rerun rerun =
        control::rerun_of(model, measure.graph, expr::Nodes{measure.harm, measure.cost}, result);
    const double harm = rerun.solution().outputs(std::array{model.days}).values(0, 0);
    if (!std::isfinite(harm)) {
      throw ComputeError(
          fmt::format("{} is not finite under the strategy {}", measure.harm_name, name));
    }
    if (!unchecked_harm) unchecked_harm = harm;
    alternatives.push_back({name, measure.cost_is_objective ? result.objective : result.cost,
                            averted(*unchecked_harm, harm), result.feasible});
    contenders.push_back({name, std::move(rerun), result.feasible});
  }
  comparison.ranking = rank(std::move(alternatives));
  return contenders;
}

std::vector<Contender> rank_plans(Comparison& comparison, const model::Model& model,
                                  const control::Options& options) {
  const Allocation& allocation = comparison.allocation.emplace(allocate(model, options));
  append(comparison.notes, allocation.notes);
  append(comparison.warnings, allocation.warnings);
  std::vector<Contender> contenders;
  std::vector<Alternative> alternatives;
  for (const Plan* plan : allocation.plans()) {
    alternatives.push_back({plan->name, plan->cost, averted(allocation.none.harm, plan->harm)});
    contenders.push_back({plan->name, plan->rerun});
  }
  comparison.ranking = rank(std::move(alternatives));
  return contenders;
}

}  // namespace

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
  Measure measure = read_measure(model);
  if (options.willingness_to_pay) measure.willingness_to_pay = options.willingness_to_pay;
  control::Options solving = control::read_options(model);
  solving.hold = options.hold.value_or(solving.hold);

  Comparison comparison{
      {}, measure.willingness_to_pay, measure.harm_name, measure.cost_is_objective};
  comparison.notes = measure.notes;
  comparison.warnings = measure.warnings;
  const std::vector<Contender> contenders =
      model.section("allocation") != nullptr ? rank_plans(comparison, model, solving)
                                             : rank_strategies(comparison, model, measure, solving);
  if (options.sampling.samples > 0) {
    comparison.acceptability =
        sample_acceptability(model, measure, contenders, comparison.ranking, options.sampling);
    append(comparison.warnings, comparison.acceptability->warnings);
  }
  return comparison;
}

Comparison compare_table(const std::string& path, const table::Format& format,
                         std::optional<double> willingness_to_pay) {
  table::Records records =
      table::read_records(table::Input::file(path), {format, {"strategy"}, {"cost", "effect"}});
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
  return {.ranking = rank(std::move(alternatives)),
          .willingness_to_pay = willingness_to_pay,
          .notes = std::move(records.notes)};
}

void check_settings(const model::Model& model) {
  if (model.section("compare") != nullptr) read_measure(model);
  if (model.section("allocation") != nullptr) read_campaign(model);
}

}  // namespace episteer::economics
