#pragma once

#include <optional>

#include "analysis/verdict.hpp"
#include "numerics/linalg/spectrum.hpp"

namespace episteer::analysis {

enum class Stability {
  stable,
  unstable,
  neutral,  ///< An eigenvalue is on the boundary, so the linear terms do not decide.
};

struct Spectrum {
  linalg::ComplexVector eigenvalues;  ///< Largest real part first.
  int unstable_count = 0;             ///< How many are unstable.
  Stability stability = Stability::stable;
};

/// An eigenvalue is stable if |arg λ| > order · π/2 (Matignon 1996); for order 1, if Re λ < 0.
Spectrum spectrum(const linalg::Matrix& jacobian, double order);

/// The order below which these eigenvalues are stable, if it is between 0 and 1.
std::optional<double> critical_order(const linalg::ComplexVector& eigenvalues);

/// Whether every root of λⁿ + a1 λⁿ⁻¹ + ... + an has a negative real part.
struct RouthHurwitz {
  linalg::Vector coefficients;  ///< a1 to an.
  /// Hurwitz's, which must all be positive; up to the first in doubt.
  linalg::Vector determinants;
  Verdict verdict;  ///< A sign counts only if it is clear of the rounding errors.
};

/// Nothing for a matrix of more than twelve rows.
std::optional<RouthHurwitz> routh_hurwitz(const linalg::Matrix& jacobian);

struct Equilibrium {
  linalg::Vector state;
  Spectrum spectrum;
  std::optional<RouthHurwitz> criterion;
  std::optional<double> critical_order;  ///< Stability changes at this Caputo order.
  std::optional<double> r0;              ///< At a state without infection, if it is defined there.
};

}  // namespace episteer::analysis
