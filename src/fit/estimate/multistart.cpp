#include "fit/estimate/multistart.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"

namespace episteer::fit {
namespace {

// These are our own choices. A cost is a negative log-likelihood, on which 2 is just significant.
constexpr std::size_t enough_agreeing = 3;  ///< The search ends once so many starts agree.
constexpr int candidates_per_start = 6;     ///< A candidate costs one run, and a local fit dozens.
constexpr double equal_cost = 1e-3;         ///< Rough fits of one optimum can differ by this much.
constexpr double agreeing_cost = 0.1;       ///< No inference would change over this difference.
constexpr double rival_cost = 10;           ///< Beyond this difference a fit lies in no interval.

/// Residuals on a scale that is logarithmic down to each series' smallest values. The plain sum of
/// squares is flat where the epidemic is much too small or too late, but this one has a gradient.
class LogScale {
 public:
  explicit LogScale(const Observations& observations) {
    for (std::size_t k = 0; k < observations.names.size(); ++k) {
      double least = HUGE_VAL;
      double most = 0;
      for (const double value : observations.column(k)) {
        if (std::abs(value) > 0) least = std::min(least, std::abs(value));
        most = std::max(most, std::abs(value));
      }
      units_.push_back(most > 0 ? std::max(least, 1e-4 * most) : 1);
    }
  }

  Residual operator()(const DataPoint& point, double expected) const {
    const double unit = units_[point.series];
    return {std::asinh(expected / unit) - std::asinh(point.value / unit),
            1 / std::hypot(unit, expected)};
  }

 private:
  Vector units_;
};

/// Draws within a factor of 10 of the centre or, if `wide`, anywhere in the range.
double draw_coordinate(const Unknown& unknown, double centre, bool wide, Random& random) {
  const auto [low, high] = unknown.range;
  const bool is_bounded = std::isfinite(unknown.limits().upper - unknown.limits().lower);
  if (wide && is_bounded && random.uniform() < 0.5) {
    return unknown.coordinate(random.uniform(low, high));
  }
  // Next to 0, a factor of 10 leads nowhere.
  if (low >= 0 && centre < 0.1) centre = unknown.coordinate(unknown.typical);
  const double reach = !wide ? std::log(10) : is_bounded ? HUGE_VAL : std::log(1000);
  return random.uniform(std::max(centre - reach, unknown.coordinate(low)),
                        std::min(centre + reach, unknown.coordinate(high)));
}

class Multistart {
 public:
  Multistart(const Problem& problem, const Options& options)
      : problem_(problem),
        options_(options),
        box_(problem.unknowns.box()),
        log_scale_(problem.observations) {}

  MultistartResult run() {
    const bool slow = problem_.predictor.is_slow();
    const std::size_t asked = problem_.unknowns.size() == 0 ? 1 : options_.starts;
    const std::size_t round = asked > 0 ? asked : slow ? 4 : 12;
    const std::size_t most = asked > 0 ? asked : round * (slow ? 2 : 4);
    Progress progress("Fitting", most);
    while (starts_ < most && agreeing() < enough_agreeing) run_round(round, progress);
    MultistartResult result{polish(), starts_, agreeing(), {}};
    for (const Optimum& end : optima_) {
      if (end.cost < result.best.cost + rival_cost) result.rivals.push_back(end.point);
    }
    return result;
  }

 private:
  void run_round(std::size_t count, Progress& progress) {
    std::vector<std::optional<Optimum>> optima(count);
    parallel_for(count, [&](std::size_t k) {
      optima[k] = local_fit(problem_, problem_.likelihood, box_, starting_point(starts_ + k),
                            Accuracy::rough);
      progress.advance();
    });
    starts_ += count;
    for (std::optional<Optimum>& end : optima) {
      if (end) optima_.push_back(std::move(*end));
    }
  }

  /// Starts take turns at three preliminary fits: one on the logarithmic scale; none; and one to
  /// ever more of the rows, which gets the first wave right before it looks at the second.
  [[nodiscard]] Vector starting_point(std::size_t start) const {
    Vector point = start < 3 ? problem_.unknowns.guess() : best_candidate(start);
    if (start % 3 == 2) point = fit_on_log_scale(fit_on_log_scale(point, 0.25), 0.5);
    return start % 3 == 1 ? point : fit_on_log_scale(point, 1);
  }

  [[nodiscard]] Vector best_candidate(std::size_t start) const {
    Random random(options_.seed, start);
    const Unknowns& unknowns = problem_.unknowns;
    // If the guess is far off, the best fit of the earlier rounds is a better place to look.
    const Vector centre =
        start % 4 == 1 && !optima_.empty() ? optima_[best_index()].point : unknowns.guess();
    Vector best = centre;
    double least = HUGE_VAL;
    for (int k = 0; k < candidates_per_start; ++k) {
      Vector point(centre.size());
      for (std::size_t j = 0; j < point.size(); ++j) {
        point[j] = draw_coordinate(unknowns[j], centre[j], start % 2 == 0, random);
      }
      if (const double loss = log_scale_loss(problem_, point); loss < least) {
        least = loss;
        best = point;
      }
    }
    return best;
  }

  [[nodiscard]] Vector fit_on_log_scale(const Vector& start, double share_of_rows) const {
    const Vector& times = problem_.observations.timeline.times;
    const auto last_row = static_cast<std::size_t>(share_of_rows * (times.size() - 1.0));
    const Observations early = problem_.observations.until(times[last_row]);
    const optim::Residuals residuals =
        residuals_of(problem_.predictor, early, early.points, log_scale_, Accuracy::rough);
    const optim::SolverOptions solver{.evaluations = share_of_rows < 1 ? 12 : 25,
                                      .tolerance = 1e-2};
    const std::optional<optim::Minimum> minimum =
        optim::levenberg_marquardt(residuals, box_, start, solver);
    return minimum ? minimum->point : start;
  }

  /// The first of equally good optima wins, so that what the data leave open stays near its guess.
  [[nodiscard]] std::size_t best_index() const {
    const double least = std::ranges::min_element(optima_, {}, &Optimum::cost)->cost;
    const auto is_best = [&](const Optimum& end) { return end.cost <= least + equal_cost; };
    return std::ranges::find_if(optima_, is_best) - optima_.begin();
  }

  /// Where the fit is exact, the costs differ by the solver's error, but the curves are the same.
  [[nodiscard]] std::size_t agreeing() const {
    if (optima_.empty()) return 0;
    const Optimum& best = optima_[best_index()];
    const double size = linalg::norm(best.expected.values());
    return std::ranges::count_if(optima_, [&](const Optimum& end) {
      return end.cost < best.cost + agreeing_cost ||
             linalg::norm((end.expected - best.expected).values()) < 1e-3 * size;
    });
  }

  Optimum polish() {
    while (!optima_.empty()) {
      const auto rough = optima_.begin() + best_index();
      auto fine = local_fit(problem_, rough->likelihood, box_, rough->point, Accuracy::fine);
      if (fine) return std::move(*fine);
      optima_.erase(rough);
    }
    fail();
  }

  [[noreturn]] void fail() const {
    const Timeline& timeline = problem_.observations.timeline;
    std::string cause = "a series or its derivative is not a finite number";
    try {
      std::ignore = problem_.predictor.solved(problem_.unknowns.guess(), timeline);
    } catch (const ComputeError& error) {
      cause = error.what();
    }
    throw ComputeError(
        fmt::format("the fit found no values at which the model can be solved, in {}. "
                    "At the file's values, {}",
                    counted(starts_, "start"), cause));
  }

  const Problem& problem_;
  const Options& options_;
  optim::Box box_;
  LogScale log_scale_;
  std::size_t starts_ = 0;
  std::vector<Optimum> optima_;
};

}  // namespace

double log_scale_loss(const Problem& problem, const Vector& point) {
  const Observations& data = problem.observations;
  const auto expected = problem.predictor.expected(point, data.timeline, Accuracy::rough);
  if (!expected) return HUGE_VAL;
  const LogScale log_scale(data);
  double sum = 0;
  for (const DataPoint& at : data.points) {
    sum += std::pow(log_scale(at, (*expected)(at.row, at.series)).value, 2);
  }
  return std::isnan(sum) ? HUGE_VAL : sum;
}

MultistartResult multistart(const Problem& problem, const Options& options) {
  return Multistart(problem, options).run();
}

}  // namespace episteer::fit
