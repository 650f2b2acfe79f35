#pragma once

#include "analysis/r0/r0_evaluator.hpp"

namespace episteer::analysis {

struct Curve {
  Vector times;
  Vector values;  ///< NaN where the number is not defined.
};

/// R0 with the rates of each day held for ever.
struct ChangingR0 {
  Curve periods;  ///< From each day on which a changing parameter has a new value.
  /// Over the run; empty if R0 is constant within each period.
  Curve daily;
  double mean = NAN;  ///< Of `daily`, over time.
};

/// Nothing if R0 is the same on every day. `evaluator` has no free nodes.
std::optional<ChangingR0> changing_r0(const Model& model, const R0Evaluator& evaluator);

/// R(t) along the model's run: the cases that one case would cause if the state and the rates
/// stayed as they are. It is 1 at an endemic equilibrium.
Curve effective_reproduction(const Model& model, const R0Evaluator& evaluator);

}  // namespace episteer::analysis
