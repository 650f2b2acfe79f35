// The scale of the search comes from the guesses, which may be off by many orders of magnitude, as
// when beta is guessed for beta S I / N and used in beta S I. The loss is then flat all around. So
// unless the first fit is good and near the guess, the search begins again on other scales: those
// at which every rate acts within the span of the data, and those that a scan by decades finds.

#include "fit/estimate/search.hpp"

#include <algorithm>
#include <array>

#include "base/lists.hpp"
#include "base/parallel.hpp"
#include "base/progress.hpp"

namespace episteer::fit {
namespace {

// These are our own choices.
constexpr double good_r_squared = 0.9;
constexpr double near_factor = 30;    ///< The starts of one search reach this far with ease.
constexpr double e_foldings = 10;     ///< A natural rate has so many within the span of the data.
constexpr double absurd_speed = 1e4;  ///< In natural rates.
constexpr std::array decades{0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 9.0};

bool is_near(double a, double b, double factor) { return a <= factor * b && b <= factor * a; }

Vector typical_sizes(const Unknowns& unknowns) { return mapped(unknowns.items, &Unknown::typical); }

bool explains(const Optimum& optimum, double share) {
  for (std::size_t k = 0; k < optimum.expected.columns(); ++k) {
    if (optimum.share_explained(k) < share) return false;
  }
  return optimum.converged;
}

bool is_good(const Problem& problem, const Optimum& optimum) {
  for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
    const Unknown& unknown = problem.unknowns[j];
    const double value = unknown.value(optimum.point[j]);
    if (unknown.is_scale() && !is_near(value, unknown.typical, near_factor)) return false;
  }
  return explains(optimum, good_r_squared);
}

/// Where the fit is exact, the costs differ by the solver's error, but the curves are the same.
bool is_better(const Optimum& optimum, const Optimum& other) {
  constexpr double margin = 0.1;
  if (optimum.converged != other.converged) {
    return optimum.cost < other.cost + (optimum.converged ? margin : -margin);
  }
  return optimum.cost < other.cost - margin &&
         linalg::norm((optimum.expected - other.expected).values()) >
             1e-6 * linalg::norm(other.expected.values());
}

/// The problem with a search that is centred on these values.
Problem centred_on(const Settings& settings, Problem problem, const Vector& values) {
  for (std::size_t j = 0; j < values.size(); ++j) {
    Unknown& unknown = problem.unknowns.items[j];
    if (unknown.is_scale() && values[j] > 0) unknown = unknown.centred_on(values[j]);
  }
  const Observations& data = problem.observations;
  problem.predictor = Predictor(problem.model, settings.series, problem.unknowns,
                                data.timeline.times.back(), data.counted_period.has_value());
  return problem;
}

/// How fast each unknown makes the model change at first, in units of a natural rate. It is the
/// largest rate per head, with the empty compartments as small as the least other one.
class Speeds {
 public:
  explicit Speeds(const Problem& problem)
      : model_(problem.model),
        unknowns_(problem.unknowns),
        guess_(unknowns_.values(unknowns_.guess())),
        end_(problem.observations.timeline.times.back()),
        state_(model_.initial_values()),
        rates_(model_.graph,
               {.parameters = unknowns_.nodes(),
                .time = model_.time,
                .variables = model_.states(),
                .outputs = model_.rates()},
               kernel::Backend::interpreter) {
    double seed = HUGE_VAL;
    for (const double value : state_) seed = value > 0 ? std::min(seed, value) : seed;
    std::ranges::replace(state_, 0.0, std::isinf(seed) ? 1 : seed);
  }

  /// Whether the guesses make an epidemic that is over in an instant. Its runs are very stiff.
  bool is_absurd() {
    for (std::size_t j = 0; j < unknowns_.size(); ++j) {
      if (unknowns_[j].is_scale() && speed(j, unknowns_[j].typical) > absurd_speed) return true;
    }
    return false;
  }

  /// The values at which each speed is 1. An unknown that is no rate or duration keeps its size.
  Vector natural_values() {
    Vector values = typical_sizes(unknowns_);
    for (std::size_t j = 0; j < values.size(); ++j) {
      if (!unknowns_[j].is_scale()) continue;
      const double now = speed(j, values[j]);
      const double power = std::log2(speed(j, 2 * values[j]) / now);
      const double value = values[j] * std::pow(now, -1 / power);
      const auto [lowest, highest] = unknowns_[j].limits();
      if (std::abs(power) > 0.5 && std::isnormal(value))
        values[j] = std::clamp(value, lowest, highest);
    }
    return values;
  }

 private:
  double speed(std::size_t unknown, double value) {
    checkpoint();
    const auto rates_at = [&](double time, double own) {
      Vector values = guess_;
      values[unknown] = own;
      rates_.set_parameters(values);
      return rates_(time, state_);
    };
    const bool has_infection = !model_.infected().empty();
    double fastest = 0;
    for (const double time : linalg::linspace(0, end_, 20)) {
      const Vector before = rates_at(time, value);
      const Vector after = rates_at(time, 2 * value);
      for (std::size_t i = 0; i < state_.size(); ++i) {
        // An uninfected compartment that merely fills, as the vaccinated do, sets no time scale.
        if (has_infection && !model_.compartments[i].infected && before[i] > 0) continue;
        fastest = std::max(fastest, std::abs((after[i] - before[i]) / state_[i]));
      }
    }
    return fastest * end_ / e_foldings;
  }

  const model::Model& model_;
  const Unknowns& unknowns_;
  Vector guess_;
  double end_;
  Vector state_;
  kernel::Function rates_;
};

/// Moves one unknown at a time by whole and half decades, for as long as that helps much.
Vector scanned(const Problem& problem) {
  constexpr double much = 0.9;
  Vector point = problem.unknowns.guess();
  const optim::Box box = problem.unknowns.box();
  double least = log_scale_loss(problem, point);
  for (int sweep = 0; sweep < 4; ++sweep) {
    const double before = least;
    for (std::size_t j = 0; j < point.size(); ++j) {
      const Unknown& unknown = problem.unknowns[j];
      if (!unknown.is_scale()) continue;
      const double value = point[j] > 0 ? unknown.value(point[j]) : unknown.typical;
      std::vector<Vector> trials(2 * decades.size(), point);
      Vector losses(trials.size());
      parallel_for(trials.size(), [&](std::size_t k) {
        const double factor = std::pow(10, k % 2 == 0 ? -decades[k / 2] : decades[k / 2]);
        trials[k][j] = std::clamp(unknown.coordinate(factor * value), box.lower[j], box.upper[j]);
        losses[k] = log_scale_loss(problem, trials[k]);
      });
      // A longer move must do much better than a shorter one, so that nothing drifts on a plateau.
      for (std::size_t k = 0; k < trials.size(); ++k) {
        if (losses[k] < much * least) std::tie(point, least) = std::pair(trials[k], losses[k]);
      }
    }
    if (least == before) break;
  }
  return problem.unknowns.values(point);
}

class Search {
 public:
  Search(const Settings& settings, Problem& problem, const Options& options)
      : settings_(settings), options_(options), written_(problem), problem_(problem) {}

  MultistartResult run() && {
    Speeds speeds(written_);
    const bool is_absurd = speeds.is_absurd();
    if (!is_absurd) attempt(written_);
    if (!is_settled()) {
      const Problem natural = centred_on(settings_, written_, speeds.natural_values());
      attempt_near(scanned(natural));
      if (!is_settled()) attempt_near(typical_sizes(natural.unknowns));
    }
    if (!is_settled()) attempt_near(scanned(written_));
    if (is_absurd && !(best_ && explains(best_->best, 0.5))) attempt(written_);
    if (!best_) std::rethrow_exception(failure_);
    resolve_small_estimates();
    if (tried_.size() > 1) gather_rivals();
    return std::move(*best_);
  }

 private:
  [[nodiscard]] bool is_settled() const { return best_ && is_good(problem_, best_->best); }

  void attempt(const Problem& problem, bool wins_ties = false) {
    tried_.push_back(typical_sizes(problem.unknowns));
    try {
      MultistartResult found = multistart(problem, options_);
      for (const Vector& end : found.rivals) ends_.push_back(problem.unknowns.values(end));
      if (best_ &&
          (wins_ties ? is_better(best_->best, found.best) : !is_better(found.best, best_->best))) {
        return;
      }
      best_ = std::move(found);
      problem_ = problem;
    } catch (const ComputeError&) {
      if (!failure_) failure_ = std::current_exception();
    }
  }

  void attempt_near(const Vector& values) {
    const auto is_same = [&](const Vector& sizes) {
      for (std::size_t j = 0; j < sizes.size(); ++j) {
        const bool moves = written_.unknowns[j].is_scale() && values[j] > 0;
        if (moves && !is_near(values[j], sizes[j], near_factor)) return false;
      }
      return true;
    };
    if (std::ranges::none_of(tried_, is_same)) attempt(centred_on(settings_, written_, values));
  }

  /// Below its unit a coordinate is no logarithm, and is too coarse for an estimate that is not 0.
  void resolve_small_estimates() {
    Vector sizes = typical_sizes(problem_.unknowns);
    const Vector before = sizes;
    for (std::size_t j = 0; j < sizes.size(); ++j) {
      const Unknown& unknown = problem_.unknowns[j];
      const double value = unknown.value(best_->best.point[j]);
      if (!unknown.is_scale() || value <= unknown.range.low || value >= unknown.unit) continue;
      Vector halved = best_->best.point;
      halved[j] = unknown.coordinate(value / 2);
      const auto expected =
          problem_.predictor.expected(halved, problem_.observations.timeline, Accuracy::normal);
      if (expected && best_->best.likelihood.cost(*expected) > best_->best.cost + 2)
        sizes[j] = value;
    }
    if (sizes != before) attempt(centred_on(settings_, written_, sizes), true);
  }

  /// What was found on another scale may fit nearly as well.
  void gather_rivals() {
    const Unknowns& unknowns = problem_.unknowns;
    best_->rivals.clear();
    for (Vector end : ends_) {
      for (std::size_t j = 0; j < end.size(); ++j) end[j] = unknowns[j].coordinate(end[j]);
      best_->rivals.push_back(unknowns.box().clamped(std::move(end)));
    }
  }

  const Settings& settings_;
  const Options& options_;
  Problem written_;   ///< With the scales of the file's guesses.
  Problem& problem_;  ///< With the scales of the best fit so far.
  std::optional<MultistartResult> best_;
  std::exception_ptr failure_;
  std::vector<Vector> tried_;  ///< The typical sizes of each attempt.
  std::vector<Vector> ends_;   ///< The values at the better optima of each.
};

}  // namespace

MultistartResult search(const Settings& settings, Problem& problem, const Options& options) {
  if (options.starts == 1 || std::ranges::none_of(problem.unknowns.items, &Unknown::is_scale)) {
    return multistart(problem, options);
  }
  return Search(settings, problem, options).run();
}

}  // namespace episteer::fit
