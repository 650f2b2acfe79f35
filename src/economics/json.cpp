#include "sensitivity/json.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "economics/compare.hpp"

namespace episteer::economics {
namespace {

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json course_json(const model::Model& model, const Course& course) {
  Json json{{"time", course.times}};
  for (std::size_t j = 0; j < model.controls.size(); ++j)
    json["controls"][model.controls[j].name] = course.controls.column(j);
  for (std::size_t i = 0; i < model.compartments.size(); ++i)
    json["compartments"][model.compartments[i].name] = course.states.column(i);
  return json;
}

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
    json["end"] = result->end;
  }
  if (!strategy.same_as.empty()) json["same_as"] = strategy.same_as;
  for (const auto& [effect, ranking] : comparison.effects) {
    const Ranked& own = *std::ranges::find(ranking.strategies, strategy.name, &Ranked::name);
    json["effects"][effect] = own.effect;
    json["icers"][effect] = or_null(own.icer);
  }
  if (const SolvedStrategy* solved = comparison.find(strategy.name))
    json["paths"] = course_json(*comparison.model, solved->course);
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

Json acceptability_json(const Acceptability& acceptability,
                        std::span<const EffectRanking> effects) {
  Json json{{"samples", acceptability.samples},
            {"ranges", sensitivity::to_json(acceptability.factors)},
            {"willingness_to_pay", acceptability.thresholds},
            {"evpi", acceptability.evpi},
            {"choices", Json::array()},
            {"notes", acceptability.notes}};
  const auto ends = [](model::Range range) { return Json{range.low, range.high}; };
  for (const Acceptability::Curve& curve : acceptability.curves) {
    Json& own = json["strategies"][curve.name];
    own = {{"probability", curve.probability},
           {"cost", ends(curve.cost)},
           {"effect", ends(curve.effects[0])}};
    for (std::size_t k = 0; k < effects.size(); ++k)
      own["effects"][effects[k].name] = ends(curve.effects[k]);
  }
  for (const Acceptability::Choice& choice : acceptability.choices) {
    json["choices"].push_back({{"willingness_to_pay", choice.threshold},
                               {"recommended", choice.recommended},
                               {"probability", choice.probability},
                               {"best_on_average", choice.best_on_average},
                               {"evpi", choice.evpi}});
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
    for (const SolvedStrategy& each : comparison.left_out)
      json["left_out"].push_back({{"name", each.name()}, {"cause", each.result.failure}});
    json["from"] = comparison.model->policy_start;
    json["discount"] = comparison.discount;
    json["start"] = start_json(comparison.model->axis);
    json["time_unit"] = comparison.model->axis.word();
  }
  if (comparison.allocation) json["allocation"] = allocation_json(*comparison.allocation);
  if (comparison.acceptability)
    json["acceptability"] = acceptability_json(*comparison.acceptability, comparison.effects);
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
