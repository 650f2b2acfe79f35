#pragma once

#include "model/model.hpp"

/// A policy that begins at `Model::policy_start`, after t = 0. The optimiser sees the model as
/// restarted there. Any other run goes from t = 0, so that other parameters lead to another state.
namespace episteer::model {

class Scope;

/// Reads the override `keys::policy_start`, once all names are known.
void read_policy_start(Scope& scope);

/// The compartments, then the parameters that events set.
Nodes full_state(const Model& model);

/// The model with its clock set to 0 at the start of the policy, where `full_state` has these
/// values. Schedules and events keep their dates.
Model restarted(const Model& model, std::span<const double> state);

/// Holds the controls at their baselines until the policy starts, and leaves all that comes before
/// out of the outputs' integrals and peaks.
void wait_for_policy(Model& model, Nodes& outputs);

}  // namespace episteer::model
