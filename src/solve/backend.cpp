#include "solve/backend.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace episteer::solve {
namespace {

/// In order of preference.
const std::vector<Backend>& backends() {
  using enum Capability;
  using enum model::Feature;
  static const std::vector<Backend> table{
      {Method::runge_kutta,
       "Dormand-Prince",
       {switches},
       {trajectories, sensitivities, batches, equilibria, optimal_control, forward_backward_sweep,
        vector_lanes}},
      {Method::runge_kutta,
       "Dormand-Prince",
       {switches, timed_events},
       {trajectories, sensitivities, batches, equilibria, optimal_control, vector_lanes}},
      {Method::runge_kutta,
       "Dormand-Prince",
       {switches, timed_events, conditional_events},
       {trajectories, sensitivities, batches, equilibria, vector_lanes}},
      {Method::stiff,
       "CVODES",
       {switches, timed_events, conditional_events},
       {trajectories, sensitivities, batches}},
      {Method::radau,
       "Radau collocation with a sum-of-exponentials memory",
       {switches, fractional_order},
       {trajectories, sensitivities, batches, equilibria, optimal_control}},
      {Method::adams,
       "fractional Adams predictor-corrector",
       {switches, fractional_order},
       {trajectories, batches}}};
  return table;
}

}  // namespace

bool Backend::offers(Capability capability) const {
  return std::ranges::count(capabilities, capability) > 0;
}

const Backend& backend_of(Method method) {
  const auto found = std::ranges::find(backends(), method, &Backend::method);
  return found != backends().end() ? *found : backends().front();
}

const Backend& choose_backend(const model::Features& features, Capability capability,
                              std::string_view who, Method method) {
  const Backend& named = backend_of(method);
  if (method != Method::automatic && features.is_within(named.features)) {
    if (named.offers(capability)) return named;
    reject(fmt::format("{} cannot use the {} method", who, named.name), "use the default method");
  }
  if (method == Method::adams && features.is_ode()) {
    reject(
        fmt::format("the {} method cannot handle a model with {}", named.name, features.in_words()),
        "use the default method");
  }
  for (const Backend& backend : backends()) {
    if (features.is_within(backend.features) && backend.offers(capability)) return backend;
  }
  reject(fmt::format("{} cannot handle a model with {}", who, features.in_words()));
}

void refuse_events(const model::Model& model, std::string_view who) {
  if (model.events.empty()) return;
  reject(fmt::format("{} cannot handle a model with the event '{}'", who, model.events[0].name));
}

void require(const model::Model& model, Capability capability, std::string_view who) {
  choose_backend(model.features(), capability, who);
}

}  // namespace episteer::solve
