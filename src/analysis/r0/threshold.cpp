#include "analysis/r0/threshold.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/r0/next_generation.hpp"
#include "base/progress.hpp"
#include "expr/walk.hpp"
#include "numerics/optim/roots.hpp"

namespace episteer::analysis {
namespace {

FreeParameter make_parameter(const Model& model, const std::string& name, Node node, double day) {
  FreeParameter parameter{name, node,
                          expr::evaluate(model.graph, node, {&model.time, 1}, {&day, 1})};
  const auto control = std::ranges::find(model.controls, node, &model::Control::node);
  if (control != model.controls.end()) {
    parameter.limits = {std::min(control->range.low, parameter.value),
                        std::max(control->range.high, parameter.value)};
  }
  if (expr::depends_on(model.graph, model.order, node) && parameter.value == model.order_value()) {
    parameter.limits = {std::min(0.01, parameter.value), 1};
  }
  return parameter;
}

Threshold threshold_along(const R0Curve& curve, const FreeParameter& parameter) {
  const std::optional<double> value = curve.threshold();
  return {parameter.name, parameter.value, value, value ? std::nullopt : curve.unaffected_strain()};
}

}  // namespace

FreeParameter free_parameter(const Model& model, const model::Entry& name, double day) {
  const auto schedule = std::ranges::find(model.schedules, name.as_text(), &model::Schedule::name);
  if (schedule != model.schedules.end())
    return make_parameter(model, name.text, schedule->node, day);
  const std::vector<model::Constant> constants = model.constants(name);
  if (constants.size() != 1) {
    reject(
        name.place, fmt::format("{} stands for {} numbers", name.text, constants.size()),
        fmt::format("name one, such as {}, or multiply them all by a new parameter and name that",
                    constants.front().name));
  }
  return make_parameter(model, name.text, constants.front().node, day);
}

std::vector<FreeParameter> independent_parameters(const Model& model, double day) {
  std::vector<FreeParameter> parameters;
  const auto add = [&](const std::string& name, Node node) {
    if (name.find_first_of("[@") != std::string::npos) return;
    parameters.push_back(make_parameter(model, name, node, day));
  };
  for (const model::Constant& parameter : model.parameters) {
    if (!parameter.derived) add(parameter.name, parameter.node);
  }
  for (const model::Schedule& schedule : model.schedules) add(schedule.name, schedule.node);
  for (const model::Control& control : model.controls) {
    if (model.graph.number(model.graph.operands(control.node)[0])) add(control.name, control.node);
  }
  return parameters;
}

R0Curve::R0Curve(const R0Evaluator& evaluator, const std::vector<FreeParameter>& parameters,
                 std::size_t varied)
    : evaluator_(evaluator), parameter_(parameters[varied]), varied_(varied) {
  for (const FreeParameter& parameter : parameters) values_.push_back(parameter.value);
  at_equilibrium_ = evaluator.at(values_).disease_free.origin == Origin::equilibrium;
}

R0Evaluator::Point R0Curve::point_at(double value) const {
  Vector values = values_;
  values[varied_] = value;
  return evaluator_.at(values);
}

std::optional<double> R0Curve::operator()(double value) const {
  if (value < parameter_.limits.low || value > parameter_.limits.high) return {};
  try {
    const R0Evaluator::Point point = point_at(value);
    const Vector& state = point.disease_free.state;
    if (at_equilibrium_ && point.disease_free.origin != Origin::equilibrium) return {};
    if (std::ranges::any_of(state, [](double x) { return x < 0; })) return {};
    return has_valid_signs(point.matrices) ? std::optional(point.r0) : std::nullopt;
  } catch (const ComputeError&) {
    return {};
  }
}

double R0Curve::furthest(double valid, double wanted) const {
  wanted = std::clamp(wanted, parameter_.limits.low, parameter_.limits.high);
  if ((*this)(wanted)) return wanted;
  return optim::bisect(valid, wanted, 40, [&](double value) { return !(*this)(value); }).first;
}

std::optional<double> R0Curve::threshold() const {
  if (!(*this)(parameter_.value)) return {};
  const auto excess = [&](double value) { return (*this)(value).value_or(NAN) - 1; };
  const double origin = parameter_.value != 0 ? parameter_.value : 1e-6;
  std::array<std::optional<double>, 2> reached{parameter_.value, parameter_.value};
  // Out to a factor of about 1e15 either way, in widening strides.
  for (int stride = 0; stride < 15; ++stride) {
    const double factor = std::exp(0.12 * std::pow(1.5, stride));
    for (const bool up : {false, true}) {
      std::optional<double>& last = reached[up];
      if (!last) continue;
      const double wanted = up ? origin * factor : parameter_.value / factor;
      const double next = furthest(*last, wanted);
      if (const auto root = optim::root_between(excess, *last, next, 4e-16)) return root;
      last = next == wanted ? std::optional(next) : std::nullopt;
    }
  }
  return {};
}

std::optional<std::size_t> R0Curve::unaffected_strain() const {
  const Linearisation now = point_at(parameter_.value).matrices;
  const std::vector<Indices> strains = find_strains(now);
  if (strains.size() < 2 || !(*this)(parameter_.value)) return {};
  const Linearisation less = point_at(furthest(parameter_.value, parameter_.value / 10)).matrices;
  const Linearisation more =
      point_at(furthest(parameter_.value, 10 * parameter_.value + 1)).matrices;
  std::optional<std::size_t> unaffected;
  bool moves_any = false;
  for (std::size_t k = 0; k < strains.size(); ++k) {
    const double r0 = strain_r0(now, strains[k]);
    const auto [least, most] =
        std::minmax({r0, strain_r0(less, strains[k]), strain_r0(more, strains[k])});
    const bool moves = most - least > 1e-9 * r0;
    moves_any |= moves;
    if (!moves && r0 > 1 && !unaffected) unaffected = k;
  }
  return moves_any ? unaffected : std::nullopt;
}

std::vector<Threshold> all_thresholds(const Model& model, double day) {
  const std::vector<FreeParameter> parameters = independent_parameters(model, day);
  const Nodes nodes = expr::nodes_of(parameters, &FreeParameter::node);
  const R0Evaluator evaluator(model, nodes, day);
  const Nodes used = evaluator.dependencies();
  std::vector<Threshold> thresholds;
  Progress progress("Thresholds", parameters.size());
  for (std::size_t k = 0; k < parameters.size(); ++k, progress.advance()) {
    if (!std::ranges::binary_search(used, nodes[k])) continue;
    thresholds.push_back(threshold_along(R0Curve(evaluator, parameters, k), parameters[k]));
  }
  return thresholds;
}

Threshold threshold_of(const Model& model, const model::Entry& name, double day) {
  const FreeParameter parameter = free_parameter(model, name, day);
  const R0Evaluator evaluator(model, {parameter.node}, day);
  return threshold_along(R0Curve(evaluator, {parameter}, 0), parameter);
}

}  // namespace episteer::analysis
