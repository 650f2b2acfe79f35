#pragma once

#include "fit/fit.hpp"

/// Rival models, fitted to the same observations.
namespace episteer::fit {

struct Candidate {
  const model::Model& model;
  Options options;
};

struct Rival {
  std::shared_ptr<const Result> fit;
  std::vector<std::size_t> series;  ///< Which of its own is each series of the first model.
  double delta_aic = NAN;           ///< These are NaN if its fit did not converge.
  double weight = NAN;
  /// Its weighted interval score over the naive forecast's, as a geometric mean over the series.
  /// These two are NaN if no forecast was tested.
  double relative_wis = NAN;
  double coverage = NAN;
};

struct Comparison {
  std::vector<Rival> models;         ///< In the order given.
  std::size_t tested_forecasts = 0;  ///< From the origins at which every model has one.
  std::vector<std::string> warnings;
};

/// Fits each model to the observations that all of them have. Rejects models whose series or values
/// differ. `first` may be a fit of the first model to all its rows, which is used if none is lost.
Comparison compare_rivals(const std::vector<Candidate>& candidates,
                          const std::shared_ptr<const Result>& first = nullptr);

/// Weighs fits that were made to the same observations.
Comparison weighed(const std::vector<std::shared_ptr<const Result>>& fits);

/// Adds the comparison to the JSON of the first model's fit.
Json with_rivals(Json fit, const Comparison& comparison);

}  // namespace episteer::fit
