#pragma once

#include "numerics/linalg/matrix.hpp"
#include "numerics/stats/latin_hypercube.hpp"
#include "sensitivity/indices/indices.hpp"

namespace episteer::sensitivity {

/// The fewest samples that leave a partial correlation some degrees of freedom.
constexpr std::size_t least_prcc_samples(std::size_t factors) { return factors + 5; }

/// Partial rank correlation coefficients (Marino, Hogue, Ray and Kirschner 2008) for each row of
/// `outputs`, which has a column for each point of the design. Columns of NaN are left out.
std::vector<Indices> partial_rank_correlations(const stats::LatinHypercube& design,
                                               linalg::Matrix outputs);

}  // namespace episteer::sensitivity
