#include "analysis/r0/threshold.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/r0/strains.hpp"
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

Threshold threshold_along(const R0Curve& curve, const Knob& knob) {
  const std::optional<double> value = curve.threshold();
  return {knob.name, knob.value, value, value ? std::nullopt : curve.untouched_strain()};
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

Invasion::Point R0Curve::point_at(double value) const {
  Vector values = values_;
  values[varied_] = value;
  return invasion_.at(values);
}

std::optional<double> R0Curve::operator()(double value) const {
  if (value < knob_.limits.low || value > knob_.limits.high) return {};
  try {
    const Invasion::Point point = point_at(value);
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

std::optional<std::size_t> R0Curve::untouched_strain() const {
  const Linearisation now = point_at(knob_.value).matrices;
  const std::vector<Indices> strains = find_strains(now);
  if (strains.size() < 2 || !(*this)(knob_.value)) return {};
  const Linearisation less = point_at(furthest(knob_.value, knob_.value / 10)).matrices;
  const Linearisation more = point_at(furthest(knob_.value, 10 * knob_.value + 1)).matrices;
  std::optional<std::size_t> untouched;
  bool moves_any = false;
  for (std::size_t k = 0; k < strains.size(); ++k) {
    const double r0 = strain_r0(now, strains[k]);
    const auto [least, most] =
        std::minmax({r0, strain_r0(less, strains[k]), strain_r0(more, strains[k])});
    const bool moves = most - least > 1e-9 * r0;
    moves_any |= moves;
    if (!moves && r0 > 1 && !untouched) untouched = k;
  }
  return moves_any ? untouched : std::nullopt;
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
    thresholds.push_back(threshold_along(R0Curve(invasion, knobs, k), knobs[k]));
  }
  return thresholds;
}

Threshold threshold_of(const model::Model& model, const model::Entry& name, double day) {
  const Knob knob = knob_named(model, name, day);
  const Invasion invasion(model, {knob.node}, day);
  return threshold_along(R0Curve(invasion, {knob}, 0), knob);
}

}  // namespace episteer::analysis
