#pragma once

#include "fit/uncertainty/bootstrap.hpp"
#include "fit/uncertainty/fisher_information.hpp"

namespace episteer::fit {

/// For each series, over the fitted rows and over later ones.
struct Bands {
  std::vector<Band> past;
  std::vector<Band> future;
};

/// Prediction bands: they hold the uncertainty of the estimates and the noise of the observations.
/// Without `draws`, the estimates vary as the Hessian says. Where the data refute that, as in a
/// curved valley, a forecast falls back on a bootstrap, and the past alone goes without a band.
Bands predict(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
              const std::vector<Draw>& draws, const Timeline& future, const Options& options);

/// At most `count` of the draws, evenly spaced.
std::vector<Draw> thinned(const std::vector<Draw>& draws, std::size_t count);

}  // namespace episteer::fit
