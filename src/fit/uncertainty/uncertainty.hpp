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
Bootstrap bootstrap(const Problem& problem, const Optimum& optimum, std::size_t replicates,
                    std::uint64_t seed);

struct Profiles {
  std::vector<Profile> curves;
  std::vector<Interval> intervals;
  std::vector<std::string> warnings;
};

/// Holds each unknown in turn at other values and fits the rest, until the fit is significantly
/// worse. An end that is never reached is the unknown's limit.
Profiles profile(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
                 double level);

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
};

/// Prediction bands: they hold the uncertainty of the estimates and the noise of the observations.
/// Without `draws`, the estimates vary as the Hessian says. Where the data refute that, as in a
/// curved valley, a forecast falls back on a bootstrap, and the past alone goes without a band.
Bands predict(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
              const std::vector<Draw>& draws, const Timeline& future, const Options& options);

/// Returns at most `count` of the draws, evenly spaced.
std::vector<Draw> thinned(const std::vector<Draw>& draws, std::size_t count);

/// R0 at t = 0 and wherever a parameter changes within the data. Its interval is from `draws`, or
/// without them by the delta method. Adds to `notes` why a model with infections has no R0.
std::vector<PeriodR0> estimate_r0(const Problem& problem, const Optimum& optimum,
                                  const FisherInformation& fisher, const std::vector<Draw>& draws,
                                  double level, std::vector<std::string>& notes);

/// Nothing unless the model has seasons or pulses. Its interval is by the delta method.
std::optional<PeriodR0> estimate_seasonal_r0(const Problem& problem, const Optimum& optimum,
                                             const FisherInformation& fisher, double level,
                                             std::vector<std::string>& notes);

}  // namespace episteer::fit
