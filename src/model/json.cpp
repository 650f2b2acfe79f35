#include "model/json.hpp"

#include <nlohmann/json.hpp>

#include "expr/print/print.hpp"
#include "expr/walk.hpp"

namespace episteer::model {
namespace {

Json event_json(const Model& model, const Event& event) {
  const expr::Graph& graph = model.graph;
  const auto name = [&](std::optional<std::size_t> end) {
    return end ? Json(model.compartments[*end].name) : Json();
  };
  Json json{{"at", expr::evaluate(graph, event.times)},
            {"every", event.period ? Json(expr::evaluate(graph, *event.period)) : Json()},
            {"when", event.condition ? Json(expr::to_text(graph, *event.condition)) : Json()},
            {"at_start", event.at_start},
            {"move", Json::array()},
            {"set", Json::object()}};
  for (const Move& move : event.moves) {
    json["move"].push_back({{"from", name(move.from)},
                            {"to", name(move.to)},
                            {"amount", expr::to_text(graph, move.amount)}});
  }
  for (const EventAssignment& each : event.assignments)
    json["set"][each.name] = expr::to_text(graph, each.value);
  return json;
}

void add_units_and_sources(const Model& model, Json& json) {
  const auto add = [&](const auto& quantity) {
    if (!quantity.unit.empty()) json["units"][quantity.name] = quantity.unit;
    if (!quantity.source.empty()) json["sources"][quantity.name] = quantity.source;
  };
  for (const Compartment& compartment : model.compartments) add(compartment.initial);
  for (const Constant& parameter : model.parameters) add(parameter);
  for (const Schedule& schedule : model.schedules) add(schedule);
}

}  // namespace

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
        text(each.quantity) + " " + each.relation() + " " + text(each.limit);
  }
  for (const Event& event : model.events) json["events"][event.name] = event_json(model, event);
  add_units_and_sources(model, json);
  return json;
}

}  // namespace episteer::model
