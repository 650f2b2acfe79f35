#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/json.hpp"
#include "base/time_axis.hpp"
#include "numerics/stats/sample.hpp"
#include "solve/outputs/sampling.hpp"

namespace episteer::fit {

using linalg::Matrix;
using linalg::Vector;
using stats::Interval;

/// A fit is `mixed` if its series differ in their losses.
enum class Loss { squares, log_squares, poisson, negative_binomial, mixed };
enum class IntervalMethod { hessian, profile, bootstrap, mcmc };
enum class Bound { none, lower, upper };
/// Which ends of an interval the data set: both, the lower, the upper or neither.
enum class Verdict { determined, at_least, at_most, undetermined };

/// As the model file and the JSON spell them.
const std::vector<std::string>& loss_names();
std::string_view name_of(Loss loss);
std::string_view name_of(IntervalMethod method);
std::string_view name_of(Verdict verdict);
/// Such as "the posterior".
std::string_view in_words(IntervalMethod method);

constexpr bool is_for_counts(Loss loss) {
  return loss == Loss::poisson || loss == Loss::negative_binomial;
}

constexpr bool is_squares(Loss loss) { return loss == Loss::squares || loss == Loss::log_squares; }
Loss common_loss(const std::vector<Loss>& losses);

struct Estimate {
  std::string name;  ///< As `--set` takes it: beta, beta@2, beta[old], I.
  std::string about;
  double value = NAN;
  double guess = NAN;
  Interval interval;  ///< From the last of `Result::intervals`, or widened to the profile's.
  double standard_error = NAN;
  Bound at_bound = Bound::none;
  bool identified = true;  ///< False if the data say nothing of it apart from other estimates.
  Verdict verdict = Verdict::determined;
};

/// A parameter that the fit lets change over time.
struct Change {
  std::string name;
  Vector times;                ///< The first is 0.
  std::vector<Vector> values;  ///< For each time: one value, or one for each group.
  bool linear = false;
};

/// What the model expects at some times, and where it expects observations to fall. Where series
/// differ in their rows, each has NaN in those of the others.
struct Band {
  Vector expected;
  Vector lower;  ///< Empty if no band could be made.
  Vector upper;
  solve::Curve between;  ///< The expected curve, where the rows are too few to show it.
};

struct FittedSeries {
  std::string name;        ///< By default the column, or the arithmetic on columns.
  std::string expression;  ///< What the model says it is.
  std::string data;        ///< The file.
  Loss loss = Loss::squares;
  Vector observed;  ///< At `Result::times`; NaN where a cell was left out.
  Band fitted;
  Vector residuals;  ///< Observed less fitted, in standard deviations of the noise.
  Band forecast;     ///< At `Result::forecast_times`.
  Band calibrated;   ///< The forecast, with its band widened by the errors of a backtest; or empty.

  std::size_t count = 0;
  double rmse = NAN;
  double r_squared = NAN;        ///< NaN if the observations do not vary.
  double autocorrelation = NAN;  ///< The lag-one autocorrelation of the residuals.
  double dispersion = NAN;       ///< k of a negative binomial, whose variance is μ + μ²/k.
  Interval dispersion_interval;
};

/// R0 with the parameters as they are at one time.
struct PeriodR0 {
  double time = 0;
  double value = NAN;
  Interval interval;
  Verdict verdict = Verdict::determined;
};

/// A constant that follows from the estimates, or the R0 of one strain or group.
struct DerivedValue {
  std::string name;
  double value = NAN;
  Interval interval;
  Verdict verdict = Verdict::determined;
};

struct Intervals {
  IntervalMethod method;
  std::vector<Interval> of_estimates;
};

/// How much worse the best fit gets as one estimate is held at other values.
struct Profile {
  Vector values;  ///< Ascending.
  Vector rises;   ///< Each is the rise in twice the negative log-likelihood.
  double threshold = 0;
};

struct Histogram {
  Vector edges;
  Vector shares;  ///< Each is the share of all draws between two edges.
};

/// The posterior distribution of one quantity, from several Markov chains.
struct Marginal {
  std::string name;
  std::string prior;  ///< The prior in words.
  double mean = NAN;
  double sd = NAN;
  double median = NAN;
  Interval interval;
  Histogram histogram;
  double r_hat = NAN;
  double effective_size = NAN;
};

struct Posterior {
  std::vector<Marginal> marginals;  ///< The estimates, then any dispersions.
  std::size_t chains = 0;
  std::size_t chain_length = 0;
  Matrix
      draws;  ///< A column for each marginal, chain after chain. It is empty if they are too many.
  bool converged = false;
};

/// Student's t distribution about the estimates, on the scale of the search: asinh(value / unit).
struct NormalApproximation {
  Vector units;
  std::vector<Interval> bounds;  ///< They cut the distribution short.
  Matrix covariance;
  double degrees_of_freedom = HUGE_VAL;
};

/// How the estimates vary together. `joint_draws` draws from it.
struct JointDistribution {
  IntervalMethod source = IntervalMethod::hessian;
  NormalApproximation normal;  ///< The Hessian gives this.
  Matrix sample;               ///< The other sources give this, with a row for each draw.
};

/// How forecasts of one series did, and how carrying the last value forward did. Each is a mean
/// over the observations, and NaN if there are none.
struct Skill {
  std::size_t count = 0;
  double error = NAN;  ///< The absolute error.
  double naive_error = NAN;
  double wis = NAN;  ///< The weighted interval score.
  double naive_wis = NAN;
  double coverage = NAN;  ///< The share of observations within the band.
};

/// "better than naive", "like naive" or "worse than naive"; empty if a score is NaN.
std::string_view against_naive(double score, double naive_score);

/// A forecast of rows that its fit did not see.
struct Holdout {
  struct Score : Skill {
    std::string name;
    Vector observed;
    Band predicted;
    double last_value = NAN;  ///< The last observation that the fit saw.
  };

  double span = 0;
  double origin = 0;  ///< The time of the last row that the fit saw.
  Vector times;
  std::vector<Score> series;
};

/// Forecasts from rolling origins.
struct Backtest {
  double span = 0;
  std::vector<Holdout> forecasts;  ///< Of the origins whose fits converged; at least one.
  std::vector<Skill> series;
};

/// The fit with the Caputo order held at 1, where the order was estimated.
struct OrdinaryFit {
  double order = NAN;  ///< The main fit's estimate.
  double loss = NAN;
  double rmse = NAN;
  double aic = NAN;
  bool preferred = false;  ///< Whether its AIC is no higher.
};

struct Result {
  std::string name;   ///< The fit's name, which is empty for [fit].
  std::string title;  ///< The fit's own, if it has one.
  std::string model;  ///< The model file's name.
  std::string data;
  std::string scenario;
  TimeAxis axis;  ///< All times are on it, and an estimate of the start does not move it.
  double level = 0.95;

  bool converged = false;  ///< If not, the values are no answer and have no intervals.
  std::size_t starts = 0;
  std::size_t starts_agreeing = 0;

  Loss loss_kind = Loss::squares;
  double loss = NAN;  ///< The sum of squares, or else the negative log-likelihood.
  double aic = NAN;
  std::size_t parameters = 0;  ///< AIC counts these: the estimates, and those of the noise.
  double rmse = NAN;           ///< All series count together.
  double r_squared = NAN;      ///< Each series is compared with its own mean.
  std::size_t observations = 0;
  bool beats_constant = true;  ///< False if a constant would explain each series about as well.

  std::vector<Estimate> estimates;
  std::vector<Change> changes;
  Matrix correlation;  ///< It is in the order of the estimates.
  std::vector<Intervals> intervals;
  std::vector<PeriodR0> r0;  ///< At t = 0 and at each change. Empty if the model has no R0.
  std::optional<PeriodR0> seasonal_r0;  ///< Over a whole cycle of the seasons and pulses.
  std::vector<DerivedValue> derived;

  Vector times;
  Vector forecast_times;
  /// Set where each row is shown as the week, month or year that it counts.
  std::optional<TimeUnit> row_period;
  std::vector<FittedSeries> series;

  std::vector<Profile> profiles;  ///< None, or one for each estimate.
  std::size_t replicates = 0;     ///< The bootstrap replicates that converged.
  std::optional<Posterior> posterior;
  std::optional<JointDistribution> joint;
  std::optional<Holdout> holdout;
  std::optional<Backtest> backtest;
  std::optional<OrdinaryFit> ordinary;

  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  std::shared_ptr<const Json> stored;  ///< What `read_stored` read it from.

  /// The estimate of the start, as a time on the axis; null if there is none.
  [[nodiscard]] const Estimate* start() const;
  /// When each of these rows is shown: at its time, or at the beginning of its `row_period`.
  [[nodiscard]] Vector shown_at(Vector row_times) const;
};

}  // namespace episteer::fit
