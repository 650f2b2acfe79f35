#pragma once

#include "control/shooting/transcription.hpp"

namespace episteer::control {

/// The exact first derivatives of J + Σ multiplier · excess along a course, as it was integrated.
struct Adjoint {
  Matrix costates;      ///< At each sample.
  Matrix rate_weights;  ///< The derivative by the rates at each node of each step.
  Matrix gradient;      ///< By each value of each control.
  Matrix terms;         ///< Like `gradient`, with each of its terms counted as positive.
};

/// `multipliers` has one for each check; that of the final cost is 1.
Adjoint solve_adjoint(const Transcription& nlp, Functions& functions,
                      const DiscreteTrajectory& trajectory, std::span<const double> multipliers);

/// The multipliers of some checks at one place, spread over the outputs of Functions::point_terms.
Vector output_weights(const Transcription& nlp, Transcription::Indices point_terms,
                      std::span<const double> multipliers);

}  // namespace episteer::control
