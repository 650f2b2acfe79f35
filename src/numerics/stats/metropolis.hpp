#pragma once

#include <cstdint>
#include <functional>

#include "numerics/linalg/matrix.hpp"

namespace episteer::stats {

/// It may lack a constant, is minus infinity where the density is 0, and is called on any thread.
using LogDensity = std::function<double(std::span<const double> point)>;

/// A normal approximation to the target, with covariance factor · factorᵀ.
struct Proposal {
  linalg::Vector centre;
  linalg::Matrix factor;
};

/// Returns each chain with a row for each draw. As many draws of warm-up come before those.
std::vector<linalg::Matrix> sample_chains(const LogDensity& density, Proposal proposal,
                                          std::size_t chains, std::size_t draws,
                                          std::uint64_t seed);

struct ChainDiagnostics {
  double r_hat;  ///< It is the worse of those for the location and for the spread.
  double effective_size;
};

/// Uses split, rank-normalised chains (Vehtari et al. 2021). Each row is a chain of one quantity.
ChainDiagnostics diagnose_chains(const linalg::Matrix& chains);

}  // namespace episteer::stats
