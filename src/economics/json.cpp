#include "sensitivity/json.hpp"

#include <nlohmann/json.hpp>

#include "economics/compare.hpp"

namespace episteer::economics {
namespace {

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json strategy_json(const Comparison& comparison, const Ranked& strategy) {
  constexpr const char* names[] = {"frontier", "dominated", "extended_dominated"};
  Json json{{"name", strategy.name},
            {"cost", strategy.cost},
            {"effect", strategy.effect},
            {"icer", or_null(strategy.icer)},
            {"status", names[static_cast<int>(strategy.dominance)]},
            {"acer", or_null(strategy.acer)}};
  if (const auto threshold = comparison.willingness_to_pay)
    json["net_benefit"] = net_benefit(strategy, *threshold);
  if (const control::Result* result = comparison.result_of(strategy.name)) {
    json["objective"] = result->objective;
    json["infections"] = result->infections;
    json["host_infections"] = result->host_infections;
    json["feasible"] = result->feasible;
  }
  return json;
}

Json elimination_json(const Ranking& ranking) {
  const auto name = [&](std::size_t i) { return Json(ranking.strategies[i].name); };
  Json steps = Json::array();
  for (const PairwiseStep& step : ranking.steps) {
    steps.push_back({{"candidate", name(step.candidate)},
                     {"incumbent", name(step.incumbent)},
                     {"icer", or_null(step.icer)},
                     {"eliminated", step.eliminated ? name(*step.eliminated) : Json()}});
  }
  return steps;
}

Json acceptability_json(const Acceptability& acceptability) {
  Json json{{"samples", acceptability.samples},
            {"ranges", sensitivity::to_json(acceptability.factors)},
            {"willingness_to_pay", acceptability.thresholds},
            {"notes", acceptability.notes}};
  for (const Acceptability::Curve& curve : acceptability.curves) {
    json["strategies"][curve.name] = {{"probability", curve.probability},
                                      {"cost", {curve.cost.low, curve.cost.high}},
                                      {"effect", {curve.effect.low, curve.effect.high}}};
  }
  return json;
}

Json allocation_json(const Allocation& allocation) {
  Json plans = outcomes_json(allocation);
  for (std::size_t i = 0; i < plans.size(); ++i) {
    plans[i]["tracked"] = allocation.plans()[i]->tracked;
    for (std::size_t group = 0; group < allocation.model.groups.size(); ++group) {
      plans[i]["daily_doses"][allocation.model.groups[group]] =
          allocation.plans()[i]->doses.column(group);
    }
  }
  return {{"time", allocation.times}, {"plans", plans}, {"tracked", allocation.tracked_name}};
}

}  // namespace

Json to_json(const Comparison& comparison) {
  Json json{{"strategies", Json::array()}};
  for (const Ranked& strategy : comparison.ranking.strategies) {
    json["strategies"].push_back(strategy_json(comparison, strategy));
  }
  json["elimination"] = elimination_json(comparison.ranking);
  Json& frontier = json["feasible_frontier"] = Json::array();
  for (const Ranked& strategy : comparison.feasible.strategies) {
    if (strategy.dominance == Dominance::frontier)
      frontier.push_back({{"name", strategy.name}, {"icer", or_null(strategy.icer)}});
  }
  if (const auto threshold = comparison.willingness_to_pay) {
    const Ranked* best = best_choice(comparison.ranking, *threshold);
    json["willingness_to_pay"] = *threshold;
    json["best"] = best != nullptr ? Json(best->name) : Json();
  }
  if (!comparison.harm_name.empty()) {
    json["averted"] = comparison.harm_name;
    json["converged"] = comparison.converged();
    json["left_out"] = Json::array();
    for (const auto& [name, result] : comparison.left_out) {
      json["left_out"].push_back({{"name", name}, {"cause", result.failure}});
    }
  }
  if (comparison.allocation) json["allocation"] = allocation_json(*comparison.allocation);
  if (comparison.acceptability)
    json["acceptability"] = acceptability_json(*comparison.acceptability);
  json["notes"] = comparison.notes;
  json["warnings"] = comparison.warnings;
  return json;
}

Json outcomes_json(const Allocation& allocation) {
  Json plans = Json::array();
  for (const Plan* plan : allocation.plans()) {
    plans.push_back({{"name", plan->name},
                     {"deaths", plan->deaths},
                     {"cases", plan->cases},
                     {"peak", plan->peak},
                     {"objective", plan->objective},
                     {"doses", plan->total_doses},
                     {"percent_averted",
                      {{"deaths", allocation.percent_averted(*plan, &Plan::deaths)},
                       {"cases", allocation.percent_averted(*plan, &Plan::cases)},
                       {"peak", allocation.percent_averted(*plan, &Plan::peak)}}}});
  }
  return plans;
}

}  // namespace episteer::economics
