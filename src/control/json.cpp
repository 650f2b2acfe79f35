#include <nlohmann/json.hpp>

#include "control/explain.hpp"

namespace episteer::control {
namespace {

Json by_name(const std::vector<std::string>& names, const linalg::Matrix& columns) {
  Json object = Json::object();
  for (std::size_t j = 0; j < columns.columns(); ++j) object[names[j]] = columns.column(j);
  return object;
}

Json evidence_json(const Evidence& evidence) {
  return {{"violation", evidence.violation},
          {"gap", evidence.gap},
          {"mesh_change", evidence.mesh_change},
          {"integration_error", evidence.integration_error},
          {"constraint_excess", evidence.constraint_excess},
          {"slackness", evidence.slackness},
          {"transversality", evidence.transversality},
          {"intervals", evidence.intervals},
          {"iterations", evidence.iterations},
          {"start_objectives", evidence.start_objectives}};
}

Json arcs_json(const model::Model& model, const std::vector<Arc>& arcs) {
  Json list = Json::array();
  for (const Arc& arc : arcs) {
    list.push_back(
        {{"control", model.controls[arc.control].name},
         {"kind", name_of(arc.kind)},
         {"from", arc.from},
         {"to", arc.to},
         {"first_value", arc.first_value},
         {"last_value", arc.last_value},
         {"legendre_clebsch", arc.legendre_clebsch ? Json(*arc.legendre_clebsch) : Json()}});
  }
  return list;
}

Json constraints_json(const std::vector<ConstraintOutcome>& constraints) {
  Json object = Json::object();
  for (const ConstraintOutcome& constraint : constraints) {
    object[constraint.name] = {
        {"limit", constraint.limit},     {"reached", constraint.reached},
        {"day", constraint.day},         {"met", constraint.met},
        {"binding", constraint.binding}, {"shadow_price", constraint.shadow_price}};
  }
  return object;
}

Json peaks_json(const std::vector<PeakOutcome>& peaks) {
  Json object = Json::object();
  for (const auto& [quantity, value] : peaks) object[quantity] = value;
  return object;
}

Json formula_json(const expr::Formula& formula) {
  return {{"text", formula.text}, {"latex", formula.latex}};
}

Json formulas_json(const std::vector<expr::Formula>& formulas) {
  Json list = Json::array();
  for (const expr::Formula& formula : formulas) list.push_back(formula_json(formula));
  return list;
}

Json totals_json(const Result& result) {
  return {{"objective", result.objective},
          {"burden", result.burden},
          {"cost", result.cost},
          {"infections", result.infections},
          {"host_infections", result.host_infections}};
}

Json by_compartment(const model::Model& model, const linalg::Matrix& columns) {
  std::vector<std::string> names;
  for (const auto& compartment : model.compartments) names.push_back(compartment.name);
  return by_name(names, columns);
}

}  // namespace

Json to_json(const Derivation& derivation) {
  Json controls = Json::object();
  for (const Characterisation& control : derivation.controls) {
    controls[control.control] = {{"conditions", formulas_json(control.conditions)},
                                 {"singular", formulas_json(control.singular)}};
  }
  return {{"objective", formula_json(derivation.objective)},
          {"hamiltonian", formula_json(derivation.hamiltonian)},
          {"definitions", formulas_json(derivation.definitions)},
          {"adjoint_equations", formulas_json(derivation.adjoint_equations)},
          {"transversality", formulas_json(derivation.transversality)},
          {"complementarity", formulas_json(derivation.complementarity)},
          {"peaks", formulas_json(derivation.peaks)},
          {"end", formulas_json(derivation.end)},
          {"controls", controls}};
}

Json to_json(const model::Model& model, const Result& result) {
  std::vector<std::string> controls;
  std::vector<std::string> free;
  for (const auto& control : model.controls) controls.push_back(control.name);
  for (const std::size_t i : result.free) free.push_back(controls[i]);
  const Paths& paths = result.paths;
  Json json = totals_json(result);
  json.update({{"converged", result.converged},
               {"feasible", result.feasible},
               {"failure", result.failure.empty() ? Json() : Json(result.failure)},
               {"method", result.method == Method::sweep ? "sweep" : "newton"},
               {"optimised", free},
               {"other_optima", result.other_optima},
               {"end", result.end},
               {"time", result.controls.times},
               {"controls", by_name(controls, result.controls.values)},
               {"hold", result.controls.linear ? "linear" : "constant"},
               {"hold_days", result.hold},
               {"evidence", evidence_json(result.evidence)},
               {"arcs", arcs_json(model, result.arcs)},
               {"constraints", constraints_json(result.constraints)},
               {"peaks", peaks_json(result.peaks)},
               {"paths",
                {{"time", paths.times},
                 {"compartments", by_compartment(model, paths.states)},
                 {"costates", by_compartment(model, paths.costates)},
                 {"hamiltonian", paths.hamiltonian},
                 {"switching", by_name(free, paths.switching)}}},
               {"curves",
                {{"time", result.curves.times},
                 {"compartments", by_compartment(model, result.curves.states)}}},
               {"warnings", result.warnings},
               {"notes", result.notes}});
  if (model.policy_start > 0) json["from"] = model.policy_start;
  return json;
}

Json to_json(const model::Model& model, const Explanation& explanation) {
  Json json = to_json(model, explanation.optimum);
  Json& uncontrolled = json["uncontrolled"];
  if (const auto& run = explanation.uncontrolled) {
    uncontrolled = totals_json(*run);
    uncontrolled["feasible"] = run->feasible;
    uncontrolled["peaks"] = peaks_json(run->peaks);
    uncontrolled["time"] = run->paths.times;
    uncontrolled["compartments"] = by_compartment(model, run->paths.states);
  }
  json["derivation"] = explanation.derivation ? to_json(*explanation.derivation) : Json();
  return json;
}

}  // namespace episteer::control
