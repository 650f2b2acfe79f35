#include <nlohmann/json.hpp>

#include "analysis/analyze.hpp"
#include "base/lists.hpp"

namespace episteer::analysis {
namespace {

/// Larger matrices would swamp the rest.
constexpr std::size_t most_matrix_rows = 64;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

/// Appends without looking for the key, which would be slow for a contact matrix's elements.
Json by_name(const std::vector<NamedValue>& items) {
  Json::object_t object;
  for (const NamedValue& item : items) object.emplace_back(item.name, item.value);
  return object;
}

Json state_json(const std::vector<std::string>& names, std::span<const double> state) {
  std::vector<NamedValue> items;
  for (std::size_t i = 0; i < names.size(); ++i) items.push_back({names[i], state[i]});
  return by_name(items);
}

Json matrix_json(const Matrix& matrix) {
  Json rows = Json::array();
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    rows.push_back(Vector(matrix.row(i).begin(), matrix.row(i).end()));
  }
  return rows;
}

Json curve_json(const Curve& curve) { return {{"time", curve.times}, {"values", curve.values}}; }

Json equilibrium_json(const System& system, const Equilibrium& equilibrium) {
  Json json{{"state", state_json(system.names, equilibrium.state)},
            {"stable", equilibrium.spectrum.stability == Stability::stable},
            {"eigenvalues", Json::array()}};
  for (const auto value : equilibrium.spectrum.eigenvalues) {
    json["eigenvalues"].push_back({{"real", value.real()}, {"imaginary", value.imag()}});
  }
  if (const auto& criterion = equilibrium.criterion) {
    json["routh_hurwitz"] = {{"coefficients", criterion->coefficients},
                             {"determinants", criterion->determinants},
                             {"verdict", in_words(criterion->verdict)}};
  }
  if (!system.infected.empty() && !is_endemic(system, equilibrium.state))
    json["r0"] = or_null(equilibrium.r0);
  if (equilibrium.critical_order) json["critical_order"] = *equilibrium.critical_order;
  return json;
}

Json equilibria_json(const System& system, const std::vector<Equilibrium>& equilibria) {
  return mapped(equilibria,
                [&](const Equilibrium& each) { return equilibrium_json(system, each); });
}

Json disease_free_json(const Analysis& analysis) {
  const auto& state = analysis.equilibria.disease_free;
  if (!state || (analysis.is_forced && !state->is_equilibrium)) return {};
  constexpr std::array origins{"equilibrium", "equilibrium_on_totals", "initial_state", "file"};
  Json json = equilibrium_json(analysis.system, *state);
  json["stable"] = state->is_decided ? Json(state->stable) : Json();
  json["r0"] = analysis.r0->value;
  json["origin"] = origins.at(static_cast<std::size_t>(analysis.r0->origin));
  return json;
}

Json growth_json(const System& system, const Growth& growth) {
  const auto shares_json = [&](const SteadyShares& shares) {
    return Json{{"state", state_json(system.names, shares.state)},
                {"rate", shares.rate},
                {"stable", shares.stability == Stability::stable}};
  };
  return {{"population", pick(system.names, growth.population)},
          {"per_head", pick(system.names, growth.per_head)},
          {"threshold", or_null(growth.threshold)},
          {"disease_free", growth.disease_free ? shares_json(*growth.disease_free) : Json()},
          {"endemic", mapped(growth.endemic, shares_json)}};
}

Json special_json(const Analysis& analysis, Branch::Event kind) {
  Json list = Json::array();
  for (const Bifurcation::SpecialPoint& point : analysis.bifurcation->special) {
    if (point.kind != kind) continue;
    list.push_back({{"value", point.value},
                    {"r0", point.r0},
                    {"state", state_json(analysis.system.names, point.state)}});
    if (kind == Branch::Event::hopf && analysis.features.is_ode())
      list.back()["period"] = point.period;
  }
  return list;
}

Json branch_json(const System& system, const Branch& branch) {
  Json json;
  for (const Branch::Point& point : branch.points) {
    json["value"].push_back(point.parameter());
    json["stable"].push_back(point.unstable_count == 0);
    for (std::size_t i = 0; i < system.size(); ++i) {
      json["state"][system.names[i]].push_back(point.values[i]);
    }
  }
  return json;
}

Json bifurcation_json(const Analysis& analysis) {
  if (!analysis.bifurcation) return {};
  const Bifurcation& bifurcation = *analysis.bifurcation;
  Json json{{"parameter", bifurcation.parameter}, {"direction", nullptr}, {"threshold", nullptr}};
  if (const auto& threshold = bifurcation.threshold) {
    json["direction"] = threshold->backward ? "backward" : "forward";
    json["threshold"] = {{"value", threshold->value}, {"a", threshold->a}, {"b", threshold->b}};
  }
  json["value"] = bifurcation.value;
  json["critical_r0"] =
      bifurcation.subthreshold ? Json(bifurcation.subthreshold->least_r0) : Json();
  json["folds"] = special_json(analysis, Branch::Event::fold);
  json["hopf"] = special_json(analysis, Branch::Event::hopf);
  json["branch_points"] = special_json(analysis, Branch::Event::branch_point);
  if (!bifurcation.diagram) return json;
  json["range"] = {bifurcation.diagram->window.low, bifurcation.diagram->window.high};
  json["r0_curve"] = {{"value", bifurcation.diagram->values}, {"r0", bifurcation.diagram->r0}};
  json["branches"] = Json::array();
  for (const Branch& branch : bifurcation.diagram->branches) {
    json["branches"].push_back(branch_json(analysis.system, branch));
  }
  return json;
}

void add_next_generation(Json& json, const R0Summary& r0) {
  json["elasticities"] = by_name(r0.elasticities);
  for (const R0Summary::Carried& each : r0.carried) {
    json["elasticities_through"][each.name] = {{"derived", each.derived}, {"direct", each.direct}};
  }
  json["shares"] = by_name(r0.shares);
  for (const R0Summary::Group& group : r0.groups) {
    json["groups"][group.name] = {{"share", group.share}, {"infections", group.infections}};
  }
  for (const R0Summary::Strain& strain : r0.strains) {
    json["strains"].push_back({{"compartments", strain.compartments}, {"r0", strain.r0}});
  }
  json["new_infections"] = Json::array();
  for (const R0Summary::Infection& route : r0.new_infections) {
    json["new_infections"].push_back({{"name", route.name}, {"into", route.target}});
  }
  if (r0.infected.size() > most_matrix_rows) return;
  json["next_generation"] = {{"compartments", r0.infected},
                             {"F", matrix_json(r0.matrices.f)},
                             {"V", matrix_json(r0.matrices.v)}};
}

Json claim_json(const Claim& claim, const std::vector<std::string>& names) {
  Json json{{"verdict", in_words(claim.verdict)}, {"reason", claim.reason}};
  if (!claim.witness.empty()) json["state"] = state_json(names, claim.witness);
  return json;
}

void add_claims(Json& json, const Analysis& analysis) {
  const Region& region = analysis.region;
  json["positivity"] = claim_json(region.positivity, region.names);
  json["boundedness"] = claim_json(region.boundedness, region.names);
  json["boundedness"]["populations"] = Json::array();
  for (const Population& each : region.populations) {
    json["boundedness"]["populations"].push_back(
        {{"compartments", pick(region.names, each.members)}, {"limit", or_null(each.limit)}});
  }
  json["global_stability"] = nullptr;
  if (!analysis.global) return;
  const std::vector<std::string>& names = analysis.system.names;
  Json global = claim_json(analysis.global->overall, names);
  global["h1"] = claim_json(analysis.global->without_infection, names);
  global["h2"] = claim_json(analysis.global->below_linear, names);
  global["lyapunov"] = claim_json(analysis.global->lyapunov, names);
  global["lyapunov"]["weights"] = state_json(analysis.r0->infected, analysis.global->weights);
  json["global_stability"] = std::move(global);
}

void add_time(Json& json, const Analysis& analysis) {
  if (analysis.changing) {
    const auto& [periods, daily, mean] = *analysis.changing;
    for (std::size_t k = 0; periods.times.size() > 1 && k < periods.times.size(); ++k) {
      json["r0_periods"].push_back({{"from", periods.times[k]}, {"r0", periods.values[k]}});
    }
    if (!daily.times.empty()) {
      json["r0_over_time"] = curve_json(daily);
      json["r0_over_time"]["mean"] = mean;
    }
  }
  if (const auto& periodic = analysis.periodic) {
    json["r0_seasonal"] = {{"r0", periodic->value}, {"period", periodic->period}};
    for (const SeasonalEffect& each : analysis.seasonal_effects) {
      json["r0_seasonal"]["elasticities"][each.name] = each.elasticity;
      json["r0_seasonal"]["thresholds"][each.name] = or_null(each.threshold);
      json["r0_seasonal"]["present_values"][each.name] = each.present;
    }
    if (!periodic->cycle_mean.empty()) {
      json["disease_free_cycle"] = {{"start", by_name(periodic->cycle_start)},
                                    {"mean", by_name(periodic->cycle_mean)}};
    }
  }
  if (analysis.is_forced)
    json["forcing"] = {{"period", analysis.period ? Json(analysis.period->length) : Json()}};
  if (!analysis.effective.times.empty()) json["rt"] = curve_json(analysis.effective);
}

}  // namespace

Json to_json(const Analysis& analysis) {
  Json json{{"r0", analysis.r0 ? Json(analysis.r0->value) : Json()},
            {"r0_formula", or_null(analysis.formulas.r0_text)},
            {"at", analysis.day},
            {"elasticities", Json::object()}};
  if (analysis.r0) add_next_generation(json, *analysis.r0);
  json["thresholds"] = Json::object();
  for (const Threshold& each : analysis.thresholds) {
    json["thresholds"][each.name] = or_null(each.value);
    json["present_values"][each.name] = each.present;
  }
  const Equilibria& equilibria = analysis.equilibria;
  json["disease_free"] = disease_free_json(analysis);
  const bool is_listed = equilibria.searched || analysis.is_forced;
  json["endemic"] = is_listed ? equilibria_json(analysis.system, equilibria.endemic) : Json();
  json["other_equilibria"] =
      is_listed ? equilibria_json(analysis.system, equilibria.others) : Json();
  if (analysis.growth) json["growth"] = growth_json(analysis.system, *analysis.growth);
  json["search"] = equilibria.method;
  json["conserved"] = equilibria.totals;
  json["order"] = analysis.order;
  json["r0_parts"] = by_name(analysis.formulas.parts);
  for (const Indices& members : analysis.infected_populations) {
    json["infected_populations"].push_back(pick(analysis.region.names, members));
    for (Json& endemic : json["endemic"]) {
      double total = 0;
      for (const std::size_t i : members)
        total += endemic["state"].value(analysis.region.names[i], 0.0);
      endemic["infected"].push_back(total);
    }
  }
  json["bifurcation"] = bifurcation_json(analysis);
  add_claims(json, analysis);
  add_time(json, analysis);
  json["warnings"] = analysis.warnings;
  for (const Convention& each : analysis.conventions)
    json["r0_conventions"].push_back({{"r0", each.r0}, {"line", each.line}});
  json["notes"] = joined(mapped(analysis.conventions, &Convention::sentence), analysis.notes);
  return json;
}

}  // namespace episteer::analysis
