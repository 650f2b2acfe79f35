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
      {Method::stiff, "CVODES", {switches}, {trajectories, sensitivities, batches}},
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

const Backend& choose_backend(model::Features features, Capability capability, std::string_view who,
                              Method method) {
  const Backend& named = backend_of(method);
  if (method != Method::automatic && features.is_within(named.features)) {
    if (named.offers(capability)) return named;
    reject(fmt::format("{} cannot use the {} method", who, named.name), "use the default method");
  }
  for (const Backend& backend : backends()) {
    if (features.is_within(backend.features) && backend.offers(capability)) return backend;
  }
  reject(fmt::format("{} cannot handle a model with {}", who, features.in_words()));
}

void require(const model::Model& model, Capability capability, std::string_view who) {
  choose_backend(model.features(), capability, who);
}

}  // namespace episteer::solve
