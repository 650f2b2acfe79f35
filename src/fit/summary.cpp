#include "fit/summary.hpp"

#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "fit/uncertainty/fisher_information.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

/// Plain sums of squares, whatever the loss and the weights.
struct Squares {
  double about_fit = 0;
  double about_mean = 0;
  std::size_t count = 0;

  [[nodiscard]] double rmse() const { return std::sqrt(about_fit / count); }
  [[nodiscard]] double r_squared() const {
    return about_mean > 0 ? 1 - about_fit / about_mean : NAN;
  }
};

Squares squares_of(const Optimum& optimum, std::size_t series) {
  Squares squares;
  Vector observed;
  for (const DataPoint& point : optimum.likelihood.points()) {
    if (point.series != series) continue;
    squares.about_fit += std::pow(point.value - optimum.expected(point.row, series), 2);
    observed.push_back(point.value);
  }
  squares.count = observed.size();
  if (squares.count > 1) squares.about_mean = stats::variance(observed) * (squares.count - 1.0);
  return squares;
}

Squares all_squares(const Optimum& optimum) {
  Squares all;
  for (std::size_t k = 0; k < optimum.expected.columns(); ++k) {
    const Squares own = squares_of(optimum, k);
    all = {all.about_fit + own.about_fit, all.about_mean + own.about_mean, all.count + own.count};
  }
  return all;
}

double loss_of(const Optimum& optimum) {
  const Likelihood& likelihood = optimum.likelihood;
  return is_squares(likelihood.loss()) ? likelihood.sum_of_squares(optimum.expected) : optimum.cost;
}

double aic_of(const Optimum& optimum, std::size_t unknowns) {
  return 2 * optimum.cost + 2.0 * (unknowns + optimum.likelihood.noise_parameters());
}

Estimate estimate_of(const Unknown& unknown, double coordinate) {
  Estimate estimate{.name = unknown.constant.name,
                    .about = unknown.constant.about,
                    .value = unknown.value(coordinate),
                    .guess = unknown.constant.value};
  if (estimate.value == unknown.range.low) estimate.at_bound = Bound::lower;
  if (estimate.value == unknown.range.high) estimate.at_bound = Bound::upper;
  return estimate;
}

void add_dispersion(const Optimum& optimum, std::size_t index, double level, FittedSeries& series) {
  if (series.loss != Loss::negative_binomial) return;
  const double k = optimum.likelihood.dispersion(index);
  const double error = k * optimum.likelihood.log_dispersion_error(index, optimum.expected);
  series.dispersion = k;
  series.dispersion_interval =
      wald_interval(k, error, stats::normal_quantile((1 + level) / 2), {0, HUGE_VAL}, true);
}

FittedSeries series_of(const SeriesSetting& setting, const Problem& problem, const Optimum& optimum,
                       std::size_t index) {
  const Squares squares = squares_of(optimum, index);
  const Vector residuals = optimum.residuals(index);
  const Entry& expression = setting.expression;
  FittedSeries series{.name = setting.name,
                      .expression = expression.kind == Entry::Kind::text
                                        ? expression.text
                                        : rounded(expression.number),
                      .data = problem.observations.reporting[index].file,
                      .loss = setting.loss,
                      .observed = problem.observations.column(index),
                      .fitted = {optimum.expected.column(index)},
                      .count = squares.count,
                      .rmse = squares.rmse(),
                      .r_squared = squares.r_squared(),
                      .autocorrelation = stats::autocorrelation(residuals)};
  const double sd = optimum.residual_sds(problem)[index];
  auto residual = residuals.begin();
  for (const double observed : series.observed) {
    series.residuals.push_back(std::isnan(observed) ? NAN : *residual++ / std::max(sd, 1e-300));
  }
  for (std::size_t row = 0; row < series.observed.size(); ++row) {
    if (!problem.observations.timeline.has_row(row, index)) series.fitted.expected[row] = NAN;
  }
  return series;
}

}  // namespace

Result summarise(const Settings& settings, const Problem& problem, const MultistartResult& found,
                 double level) {
  const Optimum& optimum = found.best;
  const Squares squares = all_squares(optimum);
  Result result{.name = settings.name,
                .title = settings.title,
                .model = problem.model.file->name,
                .data = problem.observations.reporting.front().file,
                .scenario = settings.scenario,
                .axis = problem.model.axis,
                .level = level,
                .converged = optimum.converged,
                .starts = found.starts,
                .starts_agreeing = found.agreeing,
                .loss_kind = optimum.likelihood.loss(),
                .loss = loss_of(optimum),
                .aic = aic_of(optimum, problem.unknowns.size()),
                .parameters = problem.unknowns.size() + optimum.likelihood.noise_parameters(),
                .rmse = squares.rmse(),
                .r_squared = squares.r_squared(),
                .observations = squares.count,
                .times = problem.observations.timeline.times,
                .warnings = problem.observations.warnings,
                .notes = problem.observations.notes};
  if (!result.axis.counts_days() && problem.observations.counts_units)
    result.row_period = problem.observations.counted_period;
  for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
    result.estimates.push_back(estimate_of(problem.unknowns[j], optimum.point[j]));
  }
  // The times of changes count from the written start.
  Vector values = problem.unknowns.values(optimum.point);
  if (problem.unknowns.start) values[*problem.unknowns.start] = 0;
  for (const Change& change : problem.changes) {
    result.changes.push_back(evaluated(change, problem.model, problem.unknowns.nodes(), values));
  }
  for (std::size_t k = 0; k < settings.series.size(); ++k) {
    checkpoint();
    result.series.push_back(series_of(settings.series[k], problem, optimum, k));
    add_dispersion(optimum, k, level, result.series.back());
  }
  return result;
}

OrdinaryFit compare(const OrderOneOptimum& ordinary, const Problem& problem,
                    const Optimum& optimum) {
  const double aic = aic_of(ordinary.optimum, ordinary.unknowns);
  return {.order = expr::evaluate(problem.model.graph, problem.model.order,
                                  problem.unknowns.nodes(), problem.unknowns.values(optimum.point)),
          .loss = loss_of(ordinary.optimum),
          .rmse = all_squares(ordinary.optimum).rmse(),
          .aic = aic,
          .preferred = aic <= aic_of(optimum, problem.unknowns.size())};
}

}  // namespace episteer::fit
