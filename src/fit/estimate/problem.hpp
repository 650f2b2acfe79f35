#pragma once

#include "fit/estimate/likelihood.hpp"
#include "fit/estimate/predictor.hpp"
#include "numerics/optim/levenberg_marquardt.hpp"

namespace episteer::fit {

/// A model, its unknowns and the data that they must explain.
struct Problem {
  model::Model model;  ///< It has the changes.
  std::vector<Change> changes;
  Observations observations;
  Unknowns unknowns;
  Likelihood likelihood;
  Predictor predictor;

  /// The residual degrees of freedom are infinite for counts, whose variance is not estimated.
  [[nodiscard]] double degrees_of_freedom() const;
};

/// Rejects too few observations for the unknowns.
Problem make_problem(const Settings& settings, Observations observations);

/// A point, and how well it explains the data.
struct Optimum {
  Vector point;
  Likelihood likelihood;  ///< Its dispersions are the best for the point.
  Matrix expected;
  double cost = HUGE_VAL;  ///< The negative log-likelihood.
  bool converged = false;

  /// Observed less expected, on the loss's scale, in the order of the series' points.
  [[nodiscard]] Vector residuals(std::size_t series) const;
  /// By what share the series' loss is below that of the best constant. Under squares it is R².
  [[nodiscard]] double share_explained(std::size_t series) const;
  /// Under squares, the variance of the residuals at the highest third of the fit over that at the
  /// lowest (after Goldfeld and Quandt 1965). Nothing unless they are clearly and widely apart.
  [[nodiscard]] std::optional<double> uneven_scatter(std::size_t series) const;
  /// Each series has a residual standard deviation, which is 1 for the deviance residuals of
  /// counts.
  [[nodiscard]] Vector residual_sds(const Problem& problem) const;
};

using ResidualRule = std::function<Residual(const DataPoint&, double expected)>;

/// The points' residuals as a function of the unknowns. The arguments must outlive it.
optim::Residuals residuals_of(const Predictor& predictor, const Observations& observations,
                              const std::vector<DataPoint>& points, ResidualRule rule,
                              Accuracy accuracy);

/// The local optimum that `start` leads to, for the data in `likelihood`. Nothing if the model
/// cannot be solved at the start.
std::optional<Optimum> local_fit(const Problem& problem, Likelihood likelihood,
                                 const optim::Box& box, Vector start, Accuracy accuracy);

/// A further residual at a point, with its gradient.
using Penalty = std::function<std::pair<double, Vector>(std::span<const double> point)>;

/// The same from a start that is nearly right, until the sum of squared residuals can fall by no
/// more than the share `tolerance`. The cost leaves out the penalty.
std::optional<Optimum> nearby_fit(const Problem& problem, Likelihood likelihood,
                                  const optim::Box& box, Vector start, double tolerance,
                                  const Penalty& penalty = {});

}  // namespace episteer::fit
