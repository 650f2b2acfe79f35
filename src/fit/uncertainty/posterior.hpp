#pragma once

#include "fit/uncertainty/bootstrap.hpp"
#include "fit/uncertainty/fisher_information.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {

/// What is believed of one unknown before the data. Its range cuts the distribution short.
using Prior = stats::Distribution;

/// One for each unknown, from [fit.priors]. The default is uniform over the range, or where there
/// is none, lognormal and within a factor of 100 of the guess.
std::vector<Prior> read_priors(const Entry& table, const model::Model& model,
                               const Unknowns& unknowns);

struct Sampled {
  Posterior posterior;
  std::vector<Draw> draws;
};

/// Under squares, the variance of the noise is integrated out, with the prior 1/σ. A dispersion k
/// is sampled, with 1/√k half-normal.
Sampled sample_posterior(const Problem& problem, const Optimum& optimum,
                         const FisherInformation& fisher, const std::vector<Prior>& priors,
                         const Options& options);

}  // namespace episteer::fit
