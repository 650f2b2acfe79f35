#include "fit/forecast/backtest.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "fit/estimate/search.hpp"
#include "fit/forecast/scores.hpp"
#include "fit/uncertainty/uncertainty.hpp"

namespace episteer::fit {
namespace {

Skill skill_of(const Holdout::Score& series, const Matrix& quantiles, const NaiveForecast& naive,
               const Vector& times) {
  std::vector<Skill> rows;
  const Band& band = series.predicted;
  for (std::size_t i = 0; i < times.size(); ++i) {
    checkpoint();
    const double observed = series.observed[i];
    if (std::isnan(observed)) continue;
    Skill& row = rows.emplace_back(
        Skill{.count = 1,
              .error = std::abs(observed - band.expected[i]),
              .naive_error = std::abs(observed - naive.value()),
              .wis = weighted_interval_score(quantiles.row(i), observed),
              .naive_wis = weighted_interval_score(naive.quantiles(times[i]), observed)});
    if (!band.lower.empty())
      row.coverage = band.lower[i] <= observed && observed <= band.upper[i] ? 1 : 0;
  }
  return pooled(rows);
}

/// Fits to the rows that were `seen`, and scores its forecast of the others up to the time `end`.
std::optional<Holdout> tested_forecast(const Settings& settings, const Observations& all,
                                       const Observations& seen, double end,
                                       const Options& options) {
  Problem problem = make_problem(settings, seen);
  const Optimum optimum = search(settings, problem, options).best;
  if (!optimum.converged) return {};

  const std::size_t first = seen.timeline.times.size();
  const std::size_t rows = all.timeline.rows_until(end);
  const Timeline unseen = all.timeline.with_rows(first, rows);
  const Bands bands = predict(problem, optimum, FisherInformation(problem, optimum), {}, unseen,
                              options, scored_probabilities());
  Holdout holdout{.origin = seen.timeline.times.back(), .times = unseen.times};
  for (std::size_t k = 0; k < seen.names.size(); ++k) {
    const NaiveForecast naive(seen, k);
    const Vector observed = all.column(k);
    Holdout::Score& score = holdout.series.emplace_back();
    score.name = seen.names[k];
    score.observed.assign(observed.begin() + first, observed.begin() + rows);
    score.predicted = bands.future[k];
    score.last_value = naive.value();
    static_cast<Skill&>(score) = skill_of(score, bands.quantiles[k], naive, unseen.times);
  }
  return holdout;
}

/// The first row by which every series has begun.
std::size_t first_full_row(const Observations& data) {
  std::size_t row = 0;
  for (std::size_t k = 0; k < data.names.size(); ++k)
    row = std::max(row, std::ranges::find(data.points, k, &DataPoint::series)->row);
  return row;
}

/// The scale on which a series' errors are alike: the logarithm, unless it has negative values.
class ErrorScale {
 public:
  explicit ErrorScale(const Vector& observed) {
    for (const double value : observed) {
      if (value > 0) offset_ = std::min(offset_, value / 2);
      is_linear_ = is_linear_ || value < 0;
    }
  }

  [[nodiscard]] double of(double value) const {
    return is_linear_ ? value : std::log(std::max(value, 0.0) + offset_);
  }
  [[nodiscard]] double inverse(double scaled) const {
    constexpr double largest = 100;
    return is_linear_ ? scaled : std::max(std::exp(std::min(scaled, largest)) - offset_, 0.0);
  }

 private:
  double offset_ = 1;
  bool is_linear_ = false;
};

}  // namespace

std::optional<Holdout> hold_out(const Settings& settings, const Observations& observations,
                                const Options& options) {
  const double end = observations.timeline.times.back();
  const Observations seen = observations.until(end - options.holdout);
  for (std::size_t k = 0; k < seen.names.size(); ++k) {
    if (std::ranges::count(seen.points, k, &DataPoint::series) > 0) continue;
    reject(fmt::format("holding out {} leaves nothing of '{}' to fit",
                       settings.model.axis.span(rounded(options.holdout)), seen.names[k]));
  }
  std::optional<Holdout> holdout = tested_forecast(settings, observations, seen, end, options);
  if (holdout) holdout->span = options.holdout;
  return holdout;
}

Vector rolling_origins(const Observations& observations, const Options& options,
                       const TimeAxis& axis) {
  const Timeline& timeline = observations.timeline;
  const std::size_t rows = timeline.times.size();
  const std::size_t first = std::max((rows - 1) / 3, first_full_row(observations));
  const std::size_t end =
      std::min(timeline.rows_until(timeline.times.back() - options.forecast), rows - 1);
  const std::size_t room = end > first ? end - first : 0;
  if (room < options.backtest) {
    reject(fmt::format("the data have room for {} of {} to be tested, and not for {}",
                       room == 0 ? "no forecast" : counted(room, "forecast"),
                       axis.span(rounded(options.forecast)), options.backtest),
           "each needs a third of the rows, and some of every series, before it; ask for fewer "
           "origins, or a shorter forecast");
  }
  const std::size_t steps = options.backtest - 1;
  const std::size_t reach = std::min(steps * (rows - end), room - 1);
  Vector origins;
  for (std::size_t k = 0; k < steps; ++k)
    origins.push_back(timeline.times[end - 1 - reach * (steps - k) / steps]);
  origins.push_back(timeline.times[end - 1]);
  return origins;
}

std::optional<Backtest> backtest(const Settings& settings, const Observations& observations,
                                 const Vector& origins, const Options& options,
                                 std::vector<std::string>& warnings) {
  Backtest result{.span = options.forecast};
  const Vector& times = observations.timeline.times;
  Progress progress("Backtest", origins.size());
  for (const double origin : origins) {
    // Like the forecast itself, a test has at least one row.
    const double end =
        std::max(origin + result.span, times[observations.timeline.rows_until(origin)]);
    std::optional<Holdout> forecast;
    std::string cause = "its fit did not converge";
    try {
      forecast = tested_forecast(settings, observations, observations.until(origin), end, options);
    } catch (const Error& error) {
      cause = error.diagnostic().message;
    }
    if (forecast) {
      result.forecasts.emplace_back(*std::move(forecast)).span = result.span;
    } else {
      warnings.push_back(fmt::format("The backtest leaves out the forecast from {}: {}.",
                                     settings.model.axis.text(origin), cause));
    }
    progress.advance();
  }
  if (result.forecasts.empty()) return {};
  for (std::size_t k = 0; k < observations.names.size(); ++k) {
    result.series.push_back(pooled(
        mapped(result.forecasts, [k](const Holdout& each) -> Skill { return each.series[k]; })));
  }
  return result;
}

/// The variance of the errors is taken to grow with the lead time, as in a random walk. Those of
/// one forecast move together, so each forecast gives Student's t only one degree of freedom.
Band calibrated_band(const Result& result, std::size_t series) {
  const ErrorScale scale(result.series[series].observed);
  Vector rates;
  for (const Holdout& forecast : result.backtest->forecasts) {
    const Holdout::Score& score = forecast.series[series];
    double sum = 0;
    for (std::size_t i = 0; i < forecast.times.size(); ++i) {
      if (std::isnan(score.observed[i])) continue;
      const double error = scale.of(score.observed[i]) - scale.of(score.predicted.expected[i]);
      sum += error * error / (forecast.times[i] - forecast.origin);
    }
    if (score.count > 0) rates.push_back(sum / score.count);
  }
  Band band = result.series[series].forecast;
  if (rates.size() < fewest_calibrating_forecasts || band.lower.empty()) return {};
  const double multiplier = stats::student_quantile((1 + result.level) / 2, rates.size());
  for (std::size_t i = 0; i < band.expected.size(); ++i) {
    if (std::isnan(band.expected[i])) continue;
    const double lead = result.forecast_times[i] - result.times.back();
    const double reach = multiplier * std::sqrt(stats::mean(rates) * lead);
    const double centre = scale.of(band.expected[i]);
    band.lower[i] = std::min(band.lower[i], scale.inverse(centre - reach));
    band.upper[i] = std::max(band.upper[i], scale.inverse(centre + reach));
  }
  return band;
}

}  // namespace episteer::fit
