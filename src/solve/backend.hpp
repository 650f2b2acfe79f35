#pragma once

#include <string_view>
#include <vector>

#include "model/model.hpp"
#include "solve/options.hpp"

namespace episteer::solve {

/// What a command can need of a solver.
enum class Capability {
  trajectories,
  sensitivities,
  batches,     ///< Many runs, in an Ensemble.
  equilibria,  ///< With their stability, and R0.
  optimal_control,
  forward_backward_sweep,
  vector_lanes,  ///< A batch runs several members at once. This affects only its speed.
};

/// A solver, with the models that it can solve and what can be built on it.
struct Backend {
  Method method;
  std::string_view name;
  model::Features features;
  std::vector<Capability> capabilities;

  [[nodiscard]] bool offers(Capability capability) const;
};

const Backend& backend_of(Method method);

/// The first back end that supports the features and offers the capability. A `method` that
/// supports the features is binding; one that does not means the default. If there is no such back
/// end, this throws an InputError of one sentence, whose subject is `who`.
const Backend& choose_backend(const model::Features& features, Capability capability,
                              std::string_view who, Method method = Method::automatic);

/// Refuses a model, at its present values, for which no back end offers the capability.
void require(const model::Model& model, Capability capability, std::string_view who);
/// For work that has no back end of its own, and knows of no jump in the state.
void refuse_events(const model::Model& model, std::string_view who);

}  // namespace episteer::solve
