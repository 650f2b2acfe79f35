#include "analysis/threshold.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "analysis/root.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

Knob make_knob(const model::Model& model, const std::string& name, Node node, double day) {
  Knob knob{name, node, expr::evaluate(model.graph, node, {&model.time, 1}, {&day, 1})};
  const auto control = std::ranges::find(model.controls, node, &model::Control::node);
  if (control != model.controls.end()) {
    knob.limits = {std::min(control->range.low, knob.value),
                   std::max(control->range.high, knob.value)};
  }
  if (expr::depends_on(model.graph, model.order, {&node, 1}) && knob.value == model.order_value()) {
    knob.limits = {std::min(0.01, knob.value), 1};
  }
  return knob;
}

}  // namespace

Knob knob_named(const model::Model& model, const model::Entry& name, double day) {
  const auto schedule = std::ranges::find(model.schedules, name.as_text(), &model::Schedule::name);
  if (schedule != model.schedules.end()) return make_knob(model, name.text, schedule->node, day);
  const std::vector<model::Constant> constants = model.constants(name);
  if (constants.size() != 1) {
    reject(
        name.place, fmt::format("{} stands for {} numbers", name.text, constants.size()),
        fmt::format("name one, such as {}, or multiply them all by a new parameter and name that",
                    constants.front().name));
  }
  return make_knob(model, name.text, constants.front().node, day);
}

std::vector<Knob> independent_knobs(const model::Model& model, double day) {
  std::vector<Knob> knobs;
  const auto add = [&](const std::string& name, Node node) {
    if (name.find_first_of("[@") != std::string::npos) return;
    knobs.push_back(make_knob(model, name, node, day));
  };
  for (const model::Constant& parameter : model.parameters) {
    if (!parameter.derived) add(parameter.name, parameter.node);
  }
  for (const model::Schedule& schedule : model.schedules) add(schedule.name, schedule.node);
  for (const model::Control& control : model.controls) {
    if (model.graph.number(model.graph.operands(control.node)[0])) add(control.name, control.node);
  }
  return knobs;
}

R0Curve::R0Curve(const Invasion& invasion, const std::vector<Knob>& knobs, std::size_t varied)
    : invasion_(invasion), knob_(knobs[varied]), varied_(varied) {
  for (const Knob& knob : knobs) values_.push_back(knob.value);
  at_equilibrium_ = invasion.at(values_).disease_free.origin == Origin::equilibrium;
}

std::optional<double> R0Curve::operator()(double value) const {
  if (value < knob_.limits.low || value > knob_.limits.high) return {};
  Vector values = values_;
  values[varied_] = value;
  try {
    const Invasion::Point point = invasion_.at(values);
    const Vector& state = point.disease_free.state;
    if (at_equilibrium_ && point.disease_free.origin != Origin::equilibrium) return {};
    if (std::ranges::any_of(state, [](double x) { return x < 0; })) return {};
    return has_valid_signs(point.matrices) ? std::optional(point.r0) : std::nullopt;
  } catch (const ComputeError&) {
    return {};
  }
}

double R0Curve::furthest(double valid, double wanted) const {
  wanted = std::clamp(wanted, knob_.limits.low, knob_.limits.high);
  if ((*this)(wanted)) return wanted;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (valid + wanted) / 2;
    ((*this)(middle) ? valid : wanted) = middle;
  }
  return valid;
}

std::optional<double> R0Curve::threshold() const {
  if (!(*this)(knob_.value)) return {};
  const auto excess = [&](double value) { return (*this)(value).value_or(NAN) - 1; };
  const double origin = knob_.value != 0 ? knob_.value : 1e-6;
  std::array<std::optional<double>, 2> reached{knob_.value, knob_.value};
  // Out to a factor of about 1e15 either way, in widening strides.
  for (int stride = 0; stride < 15; ++stride) {
    const double factor = std::exp(0.12 * std::pow(1.5, stride));
    for (const bool up : {false, true}) {
      std::optional<double>& last = reached[up];
      if (!last) continue;
      const double wanted = up ? origin * factor : knob_.value / factor;
      const double next = furthest(*last, wanted);
      if (const auto root = root_between(excess, *last, next, 4e-16)) return root;
      last = next == wanted ? std::optional(next) : std::nullopt;
    }
  }
  return {};
}

std::vector<Threshold> all_thresholds(const model::Model& model, double day) {
  const std::vector<Knob> knobs = independent_knobs(model, day);
  Nodes nodes;
  for (const Knob& knob : knobs) nodes.push_back(knob.node);
  const Invasion invasion(model, nodes, day);
  const Nodes used = invasion.ingredients();
  std::vector<Threshold> thresholds;
  for (std::size_t k = 0; k < knobs.size(); ++k) {
    if (!std::ranges::binary_search(used, nodes[k])) continue;
    thresholds.push_back({knobs[k].name, knobs[k].value, R0Curve(invasion, knobs, k).threshold()});
  }
  return thresholds;
}

Threshold threshold_of(const model::Model& model, const model::Entry& name, double day) {
  const Knob knob = knob_named(model, name, day);
  const Invasion invasion(model, {knob.node}, day);
  return {knob.name, knob.value, R0Curve(invasion, {knob}, 0).threshold()};
}

}  // namespace episteer::analysis
