#include "model/infections/near_disease_free.hpp"

#include <algorithm>

#include "expr/walk.hpp"

namespace episteer::model {
namespace {

// As shares of `least_`. With no one at all, S/N would be undefined.
constexpr double few = 1e-6;
constexpr double next_to_none = 1e-18;

}  // namespace

NearDiseaseFreeState::NearDiseaseFreeState(const Model& model, const Graph& graph)
    : model_(model), graph_(graph), inputs_(model.states()) {
  for (const Constant& parameter : model.parameters) rates_.push_back(parameter.node);
  for (const Control& control : model.controls) {
    inputs_.push_back(control.node);
    rates_.push_back(control.node);
  }
  inputs_.push_back(model.time);
  std::ranges::sort(rates_);
  for (const double value : model.initial_values()) {
    if (value > 0) least_ = std::min(least_, value);
  }
}

double NearDiseaseFreeState::value(Node node, const Indices& infected,
                                   Uninfected uninfected) const {
  return expr::evaluate(graph_, node, inputs_, point(infected, few, uninfected));
}

bool NearDiseaseFreeState::is_first_order(Node node) const {
  const auto with = [&](double each) {
    const std::vector<double> values = point(model_.infected(), each, Uninfected::present);
    return std::abs(expr::evaluate(graph_, node, inputs_, values));
  };
  return with(few / 100) > with(few) / 1000;
}

NearDiseaseFreeState::Indices NearDiseaseFreeState::compartments_in(Node node) const {
  const Nodes used = expr::reachable(graph_, {&node, 1});
  Indices found;
  for (std::size_t i = 0; i < model_.compartments.size(); ++i) {
    if (std::ranges::binary_search(used, model_.compartments[i].symbol)) found.push_back(i);
  }
  return found;
}

Nodes NearDiseaseFreeState::rates_in(Node node) const {
  Nodes found = expr::reachable(graph_, {&node, 1});
  std::erase_if(found, [&](Node used) { return !std::ranges::binary_search(rates_, used); });
  return found;
}

/// Each control is inside its range, so that no term vanishes for want of it.
std::vector<double> NearDiseaseFreeState::point(const Indices& infected, double each,
                                                Uninfected uninfected) const {
  std::vector<double> values;
  for (const Compartment& compartment : model_.compartments) {
    const double size = uninfected == Uninfected::present
                            ? std::max(compartment.initial.value, least_)
                            : next_to_none * least_;
    values.push_back(compartment.infected ? 0 : size);
  }
  for (const std::size_t i : infected) values[i] = each * least_;
  for (const Control& control : model_.controls) {
    const auto [low, high] = control.range.finite_part();
    values.push_back(std::lerp(low, high, 0.25));
  }
  values.push_back(0);
  return values;
}

}  // namespace episteer::model
