#pragma once

#include "fit/estimate/problem.hpp"

namespace episteer::fit {

/// Plausible values of everything that the fit estimates.
struct Draw {
  Vector point;
  Vector dispersions;
};

struct Bootstrap {
  std::vector<Draw> draws;  ///< Without the replicates that did not converge.
  std::size_t block = 1;    ///< Neighbouring residuals that were kept together.
};

/// Fits data that are simulated from the fit. Counts are drawn from their distribution. Under
/// squares it is the wild bootstrap: each residual keeps its size and its row, as noise usually
/// grows with the epidemic, and takes a random sign, in blocks where residuals are correlated.
Bootstrap bootstrap(const Problem& problem, const Optimum& optimum, std::size_t replicates,
                    std::uint64_t seed);

}  // namespace episteer::fit
