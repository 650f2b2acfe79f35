#pragma once

#include "fit/uncertainty/fisher_information.hpp"
#include "numerics/stats/distributions.hpp"

/// Intervals and bands that go beyond the Fisher information. Each method has a source file.
namespace episteer::fit {

/// Plausible values of everything that the fit estimates.
struct Draw {
  Vector point;
  Vector dispersions;
};

/// A row for each draw: the values of the unknowns, and then any dispersions.
Matrix in_natural_units(const Unknowns& unknowns, const std::vector<Draw>& draws);

struct Bootstrap {
  std::vector<Draw> draws;  ///< Replicates that did not converge are left out.
  std::size_t block = 1;    ///< Neighbouring residuals that were kept together.
};

/// Fits data that are simulated from the fit. Counts are drawn from their distribution. Under
/// squares it is the wild bootstrap (Wu 1986): each residual keeps its size and its row, as noise
/// usually grows with the epidemic, and takes a random sign, in blocks if residuals are correlated.
/// A replicate stays where it starts along a direction that the data leave open, so each starts at
/// one of the `plausible` points, if any are given.
Bootstrap bootstrap(const Problem& problem, const Optimum& optimum, std::size_t replicates,
                    std::uint64_t seed, const std::vector<Draw>& plausible = {});

/// What is believed of one unknown before the data. Its range cuts the distribution short.
using Prior = stats::Distribution;

/// Each unknown gets one from [fit.priors]. The default is uniform over the range, or where there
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

/// Each series has a band over the fitted rows, and one over later rows.
struct Bands {
  std::vector<Band> past;
  std::vector<Band> future;
  std::vector<Matrix> quantiles;  ///< If they were asked for: a row for each later row.
};

/// Prediction bands: they hold the uncertainty of the estimates and the noise of the observations.
/// Without `draws`, the estimates vary as the Hessian says. Where the data refute that, as in a
/// curved valley, a forecast falls back on a bootstrap, and the past alone goes without a band.
Bands predict(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
              const std::vector<Draw>& draws, const Timeline& future, const Options& options,
              const Vector& probabilities = {});

/// Whether nearly all draws from the Hessian explain the data about as well as they should.
bool normal_draws_fit(const Problem& problem, const Optimum& optimum,
                      const FisherInformation& fisher, const Options& options);

/// Returns at most `count` of the draws, evenly spaced.
std::vector<Draw> thinned(const std::vector<Draw>& draws, std::size_t count);

/// Nothing unless the model has seasons or pulses. Its interval is by the delta method, and is
/// widened to hold its values at any `plausible` points.
std::optional<PeriodR0> estimate_seasonal_r0(const Problem& problem, const Optimum& optimum,
                                             const FisherInformation& fisher,
                                             const std::vector<Draw>& plausible, double level,
                                             std::vector<std::string>& notes);

}  // namespace episteer::fit
