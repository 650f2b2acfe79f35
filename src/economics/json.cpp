#include "sensitivity/json.hpp"

#include <nlohmann/json.hpp>

#include "economics/compare.hpp"

namespace episteer::economics {
namespace {

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json strategy_json(const Comparison& comparison, const Ranked& strategy) {
  constexpr const char* standings[] = {"frontier", "dominated", "extended_dominated"};
  Json json{{"name", strategy.name},
            {"cost", strategy.cost},
            {"effect", strategy.effect},
            {"icer", or_null(strategy.icer)},
            {"status", standings[static_cast<int>(strategy.standing)]},
            {"acer", or_null(strategy.acer)}};
  if (const auto price = comparison.willingness_to_pay)
    json["net_benefit"] = net_benefit(strategy, *price);
  if (const control::Result* result = comparison.result_of(strategy.name)) {
    json["objective"] = result->objective;
    json["infections"] = result->infections;
    json["feasible"] = result->feasible;
  }
  return json;
}

Json acceptability_json(const Acceptability& acceptability) {
  Json json{{"samples", acceptability.samples},
            {"ranges", sensitivity::to_json(acceptability.factors)},
            {"willingness_to_pay", acceptability.prices}};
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
    for (std::size_t group = 0; group < allocation.model.groups.size(); ++group) {
      plans[i]["daily_doses"][allocation.model.groups[group]] =
          allocation.plans()[i]->doses.column(group);
    }
  }
  return {{"time", allocation.times}, {"plans", plans}};
}

}  // namespace

Json to_json(const Comparison& comparison) {
  Json json{{"strategies", Json::array()}};
  for (const Ranked& strategy : comparison.ranking.strategies) {
    json["strategies"].push_back(strategy_json(comparison, strategy));
  }
  if (const auto price = comparison.willingness_to_pay) {
    const Ranked* best = best_choice(comparison.ranking, *price);
    json["willingness_to_pay"] = *price;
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
                     {"doses", plan->total_doses}});
  }
  return plans;
}

}  // namespace episteer::economics
