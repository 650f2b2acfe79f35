#pragma once

#include <cstdint>
#include <functional>

#include "fit/result.hpp"

namespace episteer::fit {

/// Up to a constant; minus infinity where the density is 0. Called from any thread.
using LogDensity = std::function<double(std::span<const double> point)>;

/// A first idea of a distribution: normal, with covariance factor · factorᵀ.
struct Shape {
  Vector centre;
  Matrix factor;
};

/// Metropolis–Hastings. Each draw is a random-walk step, which goes anywhere, then an independent
/// proposal from a Student distribution, which mixes at once where the shape is nearly right. The
/// shape is learnt in a warm-up and then held. Returns each chain with a row for each draw.
std::vector<Matrix> sample_chains(const LogDensity& density, Shape shape, std::size_t chains,
                                  std::size_t draws, std::uint64_t seed);

struct Mixing {
  double r_hat;
  double effective_size;
};

/// From split, rank-normalised chains of one quantity (Vehtari et al. 2021). R-hat is the worse of
/// those for the location and the spread.
Mixing assess_mixing(const std::vector<Vector>& chains);

}  // namespace episteer::fit
