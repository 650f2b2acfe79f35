#pragma once

#include "control/shooting/transcription.hpp"

namespace episteer::control {

/// The exact first derivatives of J + Σ multiplier · excess along a course, as it was integrated.
struct Adjoint {
  linalg::Matrix costates;      ///< At each sample.
  linalg::Matrix rate_weights;  ///< The derivative by the rates at each node of each step.
  linalg::Matrix gradient;      ///< By each value of each control.
  linalg::Matrix terms;         ///< Like `gradient`, with each of its terms counted as positive.
};

/// `multipliers` has one for each check; that of the final cost is 1.
Adjoint solve_adjoint(const Transcription& chain, Functions& functions, const Course& course,
                      std::span<const double> multipliers);

/// The multipliers of some checks at one place, spread over the outputs of Functions::checks.
linalg::Vector output_weights(const Transcription& chain, Transcription::Indices checks,
                              std::span<const double> multipliers);

}  // namespace episteer::control
