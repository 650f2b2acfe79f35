#include "model/json.hpp"

#include <nlohmann/json.hpp>

#include "expr/print/print.hpp"

namespace episteer::model {

Json to_json(const Model& model) {
  Json json{{"title", model.title},           {"start", start_json(model.axis)},
            {"time_unit", model.axis.word()}, {"days", model.duration},
            {"order", model.order_value()},   {"groups", model.groups}};
  for (const char* key : {"compartments", "parameters", "definitions", "equations"}) {
    json[key] = Json::object();
  }
  for (const Compartment& compartment : model.compartments) {
    json["compartments"][compartment.name] = compartment.initial.value;
    json["equations"][compartment.name] = expr::to_text(model.graph, compartment.rate);
  }
  for (const Constant& parameter : model.parameters)
    json["parameters"][parameter.name] = parameter.value;
  const auto define = [&](const std::string& name, Node node) {
    json["definitions"][name] = expr::to_text(model.graph, model.graph.operands(node)[0]);
  };
  for (const Schedule& schedule : model.schedules) define(schedule.name, schedule.node);
  for (const Output& definition : model.definitions) define(definition.name, definition.node);
  const auto text = [&](Node node) { return expr::to_text(model.graph, node); };
  for (const Schedule& schedule : model.schedules) {
    json["periods"][schedule.name] = schedule.times;
    if (schedule.repeat) json["repeat"][schedule.name] = *schedule.repeat;
    if (schedule.file.empty()) continue;
    json["tables"][schedule.name] = {{"file", schedule.file},
                                     {"values", schedule.values},
                                     {"shape", schedule.linear ? "linear" : "step"}};
  }
  for (const Control& control : model.controls) {
    json["controls"][control.name] = {{"range", {control.range.low, control.range.high}},
                                      {"baseline", text(model.graph.operands(control.node)[0])},
                                      {"off", text(control.off)},
                                      {"cost", text(control.cost)}};
  }
  if (model.burden)
    json["objective"] = {{"burden", text(*model.burden)}, {"final", text(model.final_cost)}};
  for (const Constraint& each : model.constraints) {
    json["constraints"][each.name] =
        text(each.quantity) + (each.at_most ? " <= " : " >= ") + text(each.limit);
  }
  return json;
}

}  // namespace episteer::model
