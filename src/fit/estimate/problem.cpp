#include "fit/estimate/problem.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/memory.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "fit/limits.hpp"

namespace episteer::fit {
namespace {

optim::Linearisation linearise(const solve::Samples& samples, const std::vector<DataPoint>& points,
                               const ResidualRule& rule, double error) {
  optim::Linearisation at{Vector(points.size()), Matrix(points.size(), samples.gradients.size())};
  for (std::size_t i = 0; i < points.size(); ++i) {
    const DataPoint& point = points[i];
    const double expected = samples.values(point.row, point.series);
    const Residual residual = rule(point, expected);
    at.residuals[i] = residual.value;
    at.noise += std::pow(residual.slope * expected * error, 2);
    for (std::size_t j = 0; j < samples.gradients.size(); ++j) {
      at.jacobian(i, j) = residual.slope * samples.gradients[j](point.row, point.series);
    }
  }
  return at;
}

/// Each tolerance is near the solver's error at that accuracy. Only rough fits start far away.
optim::SolverOptions solver_options(Accuracy accuracy, bool slow) {
  if (accuracy == Accuracy::rough) return {.evaluations = slow ? 40 : 80, .tolerance = 1e-5};
  if (accuracy == Accuracy::normal) return {.evaluations = 300, .tolerance = 1e-7, .damping = 1e-7};
  return {.evaluations = 2000, .tolerance = slow ? 1e-8 : 1e-10, .damping = 1e-9};
}

struct Descent {
  Accuracy accuracy;
  optim::SolverOptions solver;
  int rounds;
  double least_gain;  ///< Another round follows if new dispersions lower the cost by more.
  Penalty penalty;
};

optim::Residuals with_penalty(optim::Residuals residuals, const Penalty& penalty) {
  if (!penalty) return residuals;
  return [&penalty, plain = std::move(residuals)](auto point) {
    std::optional<optim::Linearisation> at = plain(point);
    if (!at) return at;
    const auto [residual, gradient] = penalty(point);
    Vector rows(at->jacobian.values().begin(), at->jacobian.values().end());
    rows.insert(rows.end(), gradient.begin(), gradient.end());
    at->residuals.push_back(residual);
    at->jacobian = Matrix(at->residuals.size(), gradient.size(), std::move(rows));
    return at;
  };
}

/// The mean and the dispersion of a negative binomial are orthogonal, so estimating them in turn
/// takes only a few rounds. So are those of a normal distribution, where losses differ.
std::optional<Optimum> descend(const Problem& problem, Optimum now, const optim::Box& box,
                               const Descent& descent) {
  const Predictor& predictor = problem.predictor;
  const Observations& data = problem.observations;
  const auto rule = [&](const DataPoint& point, double expected) {
    return now.likelihood.residual(point, expected);
  };
  const optim::Residuals residuals =
      with_penalty(residuals_of(predictor, data, now.likelihood.points(), rule, descent.accuracy),
                   descent.penalty);

  for (int round = 0; round < descent.rounds; ++round) {
    const std::optional<optim::Minimum> minimum =
        optim::levenberg_marquardt(residuals, box, now.point, descent.solver);
    if (!minimum) return {};
    auto expected = predictor.expected(minimum->point, data.timeline, descent.accuracy);
    if (!expected) return {};
    now.point = minimum->point;
    now.expected = std::move(*expected);
    const double before = now.likelihood.cost(now.expected);
    now.likelihood.estimate_dispersions(now.expected);
    const double rescaling = now.likelihood.estimate_variances(now.expected);
    now.cost = now.likelihood.cost(now.expected);
    if (!std::isfinite(now.cost)) return {};
    if (before - now.cost + rescaling < descent.least_gain) {
      now.converged = minimum->converged;
      break;
    }
  }
  return now;
}

void check_size(const SourceLocation& place, std::size_t observations, std::size_t estimates) {
  const std::string observed = counted(observations, "observation");
  const std::string estimated = counted(estimates, "estimate");
  if (observations > limits::observations || estimates > limits::estimates ||
      observations * estimates > limits::derivatives) {
    reject(place, fmt::format("a fit of {} to {} is too large", estimated, observed),
           fmt::format("the limits are {} estimates, {} observations, and {} for their product",
                       limits::estimates, limits::observations, limits::derivatives));
  }
  // Each thread follows a start, with a few copies of the derivatives.
  require_memory(
      5.0 * sizeof(double) * static_cast<double>(observations * (estimates + 2)) * thread_count(),
      "this fit", "use fewer --threads");
  if (observations <= estimates) {
    reject(place, fmt::format("{} cannot determine {}", observed, estimated),
           "a fit needs more observations than estimates");
  }
}

/// How many of the unknowns move each series, at the guess.
std::vector<std::size_t> unknowns_behind(const Predictor& predictor, const Unknowns& unknowns,
                                         const Observations& data) {
  const auto samples = predictor.with_gradients(unknowns.guess(), data.timeline, Accuracy::rough);
  std::vector<std::size_t> counts(data.names.size(), unknowns.size());
  for (std::size_t k = 0; samples && k < counts.size(); ++k) {
    for (const Matrix& gradient : samples->gradients) {
      if (linalg::max_abs(gradient.column(k)) == 0) --counts[k];
    }
  }
  return counts;
}

/// Among different losses, a series under squares that the estimates could meet exactly would make
/// the likelihood infinite. Its weights must then give its variance.
Likelihood likelihood_of(const Settings& settings, const Predictor& predictor,
                         const Unknowns& unknowns, Observations& data) {
  const std::vector<Loss> losses = mapped(settings.series, &SeriesSetting::loss);
  if (common_loss(losses) != Loss::mixed) return {losses, data.points};
  const std::vector<std::size_t> estimates = unknowns_behind(predictor, unknowns, data);
  std::vector<std::size_t> known;
  for (std::size_t k = 0; k < losses.size(); ++k) {
    const SeriesSetting& series = settings.series[k];
    const std::size_t count = std::ranges::count(data.points, k, &DataPoint::series);
    if (!is_squares(series.loss) || count > estimates[k]) continue;
    const std::string cause =
        fmt::format("'{}' has {} and depends on {}, so its noise cannot be estimated", series.name,
                    counted(count, "value"), counted(estimates[k], "estimate"));
    if (!series.weight) {
      reject(series.place, cause,
             "give it a weight of 1 / variance, such as weight = \"1 / [sd]^2\", or a loss for "
             "counts");
    }
    add_once(data.notes, cause + ". The variance of each value is taken as 1 / weight.");
    known.push_back(k);
  }
  return {losses, data.points, known};
}

}  // namespace

double Problem::degrees_of_freedom() const {
  if (!is_squares(likelihood.loss())) return HUGE_VAL;
  return static_cast<double>(observations.points.size() - unknowns.size());
}

Vector Optimum::residuals(std::size_t series) const {
  Vector all;
  for (const DataPoint& at : likelihood.points()) {
    if (at.series == series)
      all.push_back(-likelihood.residual(at, expected(at.row, series)).value);
  }
  return all;
}

double Optimum::share_explained(std::size_t series) const {
  const double constant = likelihood.best_constant(series);
  double about_fit = 0;
  double about_constant = 0;
  for (const DataPoint& at : likelihood.points()) {
    if (at.series != series) continue;
    about_fit += std::pow(likelihood.residual(at, expected(at.row, series)).value, 2);
    about_constant += std::pow(likelihood.residual(at, constant).value, 2);
  }
  return 1 - about_fit / about_constant;
}

std::optional<double> Optimum::uneven_scatter(std::size_t series) const {
  constexpr double most_ratio = 16;
  constexpr std::size_t fewest_in_a_third = 6;
  if (is_for_counts(likelihood.loss(series)) || share_explained(series) > 1 - 1e-9) return {};
  std::vector<std::pair<double, double>> by_size;
  for (const DataPoint& at : likelihood.points()) {
    if (at.series != series) continue;
    const double fitted = expected(at.row, series);
    by_size.emplace_back(fitted, std::pow(likelihood.residual(at, fitted).value, 2));
  }
  const std::size_t third = by_size.size() / 3;
  if (third < fewest_in_a_third) return {};
  std::ranges::sort(by_size, {}, &std::pair<double, double>::first);
  double low = 0;
  double high = 0;
  for (std::size_t k = 0; k < third; ++k) {
    low += by_size[k].second;
    high += by_size[by_size.size() - 1 - k].second;
  }
  if (!(std::max(low, high) > most_ratio * std::min(low, high))) return {};
  return high / low;
}

Vector Optimum::residual_sds(const Problem& problem) const {
  Vector all(expected.columns(), 1);
  if (!is_squares(likelihood.loss())) return all;
  const double freedom = problem.degrees_of_freedom();
  for (std::size_t k = 0; k < all.size(); ++k) {
    const Vector own = residuals(k);
    const double own_freedom = freedom * own.size() / likelihood.points().size();
    // A series of a few points can be met exactly, which says nothing of its noise.
    all[k] = own_freedom >= 4 ? linalg::norm(own) / std::sqrt(own_freedom)
                              : std::sqrt(likelihood.sum_of_squares(expected) / freedom);
  }
  return all;
}

Problem make_problem(const Settings& settings, Observations observations) {
  const double last_time = observations.timeline.times.back();
  std::vector<Change> changes = plan_changes(settings, last_time, observations.notes);
  model::Model model = with_changes(settings.model, changes);
  Unknowns unknowns = find_unknowns(settings, model, observations);
  if (unknowns.start && model.features(unknowns.nodes()).is_fractional()) {
    reject(settings.place, "the start of a model of fractional order cannot be estimated",
           "estimate its initial values instead");
  }
  check_size(settings.place, observations.points.size(), unknowns.size());
  Predictor predictor(model, settings.series, unknowns, observations);
  Likelihood likelihood = likelihood_of(settings, predictor, unknowns, observations);
  return {std::move(model),    std::move(changes),    std::move(observations),
          std::move(unknowns), std::move(likelihood), std::move(predictor)};
}

optim::Residuals residuals_of(const Predictor& predictor, const Observations& observations,
                              const std::vector<DataPoint>& points, ResidualRule rule,
                              Accuracy accuracy) {
  return [&, accuracy, rule = std::move(rule)](auto point) -> std::optional<optim::Linearisation> {
    const auto samples = predictor.with_gradients(point, observations.timeline, accuracy);
    if (!samples) return {};
    return linearise(*samples, points, rule, predictor.error(accuracy));
  };
}

std::optional<Optimum> local_fit(const Problem& problem, Likelihood likelihood,
                                 const optim::Box& box, Vector start, Accuracy accuracy) {
  return descend(problem, {std::move(start), std::move(likelihood)}, box,
                 {accuracy,
                  solver_options(accuracy, problem.predictor.is_slow()),
                  accuracy == Accuracy::rough ? 3 : 30,
                  1e-5,
                  {}});
}

std::optional<Optimum> nearby_fit(const Problem& problem, Likelihood likelihood,
                                  const optim::Box& box, Vector start, double tolerance,
                                  const Penalty& penalty) {
  const optim::SolverOptions solver{.evaluations = problem.predictor.is_slow() ? 40 : 150,
                                    .tolerance = tolerance,
                                    .damping = 1e-9};
  return descend(problem, {std::move(start), std::move(likelihood)}, box,
                 {Accuracy::normal, solver, 10, 0.02, penalty});
}

}  // namespace episteer::fit
