// Profile likelihood intervals (Venzon and Moolgavkar 1988; Raue et al. 2009). With C the negative
// log-likelihood, the profile deviance of a quantity g(θ), which the results call its rise, is
//
//   D(v) = 2 (min { C(θ) : g(θ) = v } - min C(θ)),
//
// and the interval is where D is below a threshold. Each branch steps away from the estimate by
// continuation in v. It works with √D, which is linear in v for a linear model (Bates and Watts
// 1988). An unknown is held by its bounds, and any other quantity by a quadratic penalty: whatever
// value of g the penalised fit has, it is the best fit with that value, and so lies on the profile.
//
// Every point with D below the threshold belongs to the interval of every quantity. So the branches
// share their points, and one that stopped short goes on from the farthest of them.

#include "fit/uncertainty/profile.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "base/parallel.hpp"
#include "base/progress.hpp"

namespace episteer::fit {
namespace {

/// How finely a branch is followed. These are our own choices, and each is an increase of √D as a
/// share of √threshold.
struct Pace {
  double wanted_gain;
  double most_gain;  ///< A step that gains more is tried again at a third the length.
  double miss;       ///< From a point this near the threshold, the end is found by the secant.
};
constexpr Pace for_curves{0.25, 0.6, 1e-3};
constexpr Pace for_ends{1, 1.6, 0.03};

constexpr double most_step = 1.5;      ///< On logarithms, this is a factor of 4.5.
constexpr double flat_change = 0.05;   ///< A profile whose D changes less in a step is flat.
constexpr double better_by = 0.2;      ///< A fit whose D is this far below 0 is a new optimum.
constexpr double refit_error = 1e-3;   ///< Of D.
constexpr double penalty_weight = 10;  ///< A refit falls short by about 1 / weight² of the way.

/// A fit with one quantity held.
struct Refit : Draw {
  double deviance = 0;

  [[nodiscard]] double root() const { return std::sqrt(std::max(deviance, 0.0)); }
};

/// Measures fits against the optimum.
class LikelihoodRatio {
 public:
  LikelihoodRatio(const Problem& problem, const Optimum& optimum, double level)
      : problem_(problem),
        optimum_(optimum),
        level_(level),
        count_(static_cast<double>(optimum.likelihood.points().size())),
        least_sum_(optimum.likelihood.sum_of_squares(optimum.expected)) {
    if (!is_squares(optimum.likelihood.loss())) return;
    for (const DataPoint& point : optimum.likelihood.points()) {
      const double expected = optimum.expected(point.row, point.series);
      const double error = problem.predictor.error(Accuracy::normal) * expected;
      floor_ +=
          100 * count_ * std::pow(optimum.likelihood.residual(point, expected).slope * error, 2);
    }
  }

  /// Poisson counts use the χ² quantile. Squares use the F test, which is exact for a linear model,
  /// and so does any other loss whose dispersions rest on few rows. Where rows differ in
  /// their noise, F is scaled by the `design_effect` (Rotnitzky and Jewell 1990).
  [[nodiscard]] double threshold(double design_effect) const {
    constexpr double rows_per_estimate = 6;  // With fewer, χ² covers less than 92% for 95%.
    const Loss loss = optimum_.likelihood.loss();
    const auto size = static_cast<double>(problem_.unknowns.size());
    const double all = size + static_cast<double>(optimum_.likelihood.noise_parameters());
    const double probability = (1 + level_) / 2;
    if (loss == Loss::poisson || (!is_squares(loss) && count_ >= rows_per_estimate * all)) {
      return std::pow(stats::normal_quantile(probability), 2);
    }
    const double f = std::pow(stats::student_quantile(probability, count_ - size), 2);
    return count_ * std::log1p(design_effect * f / (count_ - size));
  }

  /// How many standard errors lead to the threshold.
  [[nodiscard]] double multiplier() const {
    const double quantile =
        stats::student_quantile((1 + level_) / 2, problem_.degrees_of_freedom());
    return quantile * std::sqrt(1 + floor_ / std::max(least_sum_, 1e-300));
  }

  /// The change in the sum of squared residuals that changes D by 1.
  [[nodiscard]] double unit() const {
    return !is_squares(optimum_.likelihood.loss()) ? 1 : (least_sum_ + floor_) / count_;
  }

  /// With `afresh`, the dispersions are the best for the point, and not the draw's.
  [[nodiscard]] std::optional<Refit> at(const Draw& draw, bool afresh = false) const {
    const auto expected =
        problem_.predictor.expected(draw.point, problem_.observations.timeline, Accuracy::normal);
    if (!expected) return {};
    Likelihood likelihood = with_dispersions(draw);
    if (afresh) likelihood.estimate_dispersions(*expected);
    const double rise = deviance(likelihood, *expected);
    if (!std::isfinite(rise)) return {};
    return Refit{{draw.point, likelihood.dispersions()}, rise};
  }

  [[nodiscard]] std::optional<Refit> refit(const Draw& start, const optim::Box& box,
                                           const Penalty& penalty) const {
    const double tolerance = refit_error * unit() / std::max(least_sum_, count_ * unit());
    const auto end =
        nearby_fit(problem_, with_dispersions(start), box, start.point, tolerance, penalty);
    if (!end) return {};
    return Refit{{end->point, end->likelihood.dispersions()},
                 deviance(end->likelihood, end->expected)};
  }

 private:
  [[nodiscard]] Likelihood with_dispersions(const Draw& draw) const {
    Likelihood likelihood = optimum_.likelihood;
    likelihood.set_dispersions(draw.dispersions);
    return likelihood;
  }

  [[nodiscard]] double deviance(const Likelihood& likelihood, const Matrix& expected) const {
    if (!is_squares(likelihood.loss())) return 2 * (likelihood.cost(expected) - optimum_.cost);
    const double excess = likelihood.sum_of_squares(expected) - least_sum_;
    return excess == 0 ? 0 : count_ * std::log1p(excess / (least_sum_ + floor_));
  }

  const Problem& problem_;
  const Optimum& optimum_;
  double level_;
  double count_;
  double least_sum_;
  /// Data without noise count as having a little, so that the solver's error rules nothing out.
  double floor_ = 0;
};

/// What all branches share.
struct Landscape {
  const Problem& problem;
  const FisherInformation& fisher;
  LikelihoodRatio ratio;
  Refit best;
  Pace pace;
};

/// One side of one quantity's profile. A position is a coordinate of the quantity.
class Branch {
 public:
  Branch(const Landscape& landscape, const Quantity& quantity, std::size_t index, double direction)
      : landscape_(landscape),
        unknowns_(landscape.problem.unknowns),
        quantity_(quantity),
        index_(index),
        direction_(direction),
        gradient_(quantity.gradient(unknowns_, landscape.best.point)),
        threshold_(landscape.ratio.threshold(landscape.fisher.design_effect(gradient_) *
                                             landscape.fisher.widening(gradient_))),
        target_(std::sqrt(threshold_)),
        centre_(position(landscape.best)),
        bound_(quantity.scale.coordinate(direction < 0 ? quantity.scale.range.low
                                                       : quantity.scale.range.high)),
        reach_(landscape.ratio.multiplier() * std::sqrt(landscape.fisher.widening(gradient_)) *
               landscape.fisher.standard_error(gradient_) / quantity.scale.slope(centre_)),
        end_position_(centre_) {}

  /// Follows the branch from the estimate, or from the farthest of these points if that is beyond
  /// what is known of it.
  void extend(const std::vector<Refit>& others) {
    const Refit* farthest = nullptr;
    double record = has_end() ? 1.02 * distance(end_position_) : std::min(2 * reach_, most_step);
    for (const Refit& other : others) {
      if (other.deviance > threshold_) continue;
      if (const double own = distance(position(other)); own > record + 1e-12) {
        std::tie(farthest, record) = std::pair(&other, own);
      }
    }
    if (farthest != nullptr) {
      walk(*farthest, {}, 0.5 * record);
    } else if (!has_end()) {
      walk(landscape_.best, tangent(), landscape_.pace.wanted_gain * reach_);
    }
  }

  [[nodiscard]] double threshold() const { return threshold_; }

  ProfileEnd end;
  std::map<double, double> rises;  ///< The keys are the quantity's values.
  std::vector<Refit> found;        ///< The points within the threshold.

 private:
  [[nodiscard]] bool has_end() const { return !std::isnan(end.value); }
  [[nodiscard]] bool is_unknown() const { return quantity_.kind == Quantity::Kind::unknown; }
  [[nodiscard]] double distance(double to) const { return direction_ * (to - centre_); }
  [[nodiscard]] double limit() const {
    return direction_ < 0 ? quantity_.scale.limits().lower : quantity_.scale.limits().upper;
  }
  [[nodiscard]] double position(const Draw& at) const {
    if (is_unknown()) return at.point[index_];
    const auto [low, high] = quantity_.scale.range;
    return quantity_.scale.coordinate(std::clamp(quantity_.value(unknowns_, at.point), low, high));
  }

  /// How the Hessian expects the unknowns to move with the position.
  [[nodiscard]] Vector tangent() const {
    Vector along = landscape_.fisher.regression_on(gradient_);
    for (double& element : along) element *= quantity_.scale.slope(centre_);
    return along;
  }

  void finish(double at, bool is_open = false) {
    end_position_ = at;
    end = {quantity_.scale.value(at), is_open};
  }
  void finish_at_limit(bool gave_up = false) {
    end_position_ = bound_;
    end = {limit(), true, gave_up};
  }

  /// `slope` is how the unknowns move with the position, if that is known.
  void walk(const Refit& from, Vector slope, double step) {
    inside_ = from;
    here_ = position(from);
    slope_ = std::move(slope);
    flat_length_ = 0;
    if (&from == &landscape_.best && !(linalg::max_abs(gradient_) > 0)) return finish(centre_);
    const Pace& pace = landscape_.pace;
    step = std::min(step, pace.wanted_gain * most_step);
    double most_growth = 3;
    // So many steps can cross the widest range, which is about 30.
    for (int k = landscape_.problem.predictor.is_slow() ? 30 : 80; k > 0; --k) {
      if (here_ == bound_ || levels_off()) return finish_at_limit();
      const double room = std::abs(bound_ - here_);
      step = std::min(std::max(step, 1e-9), room);
      const auto next = held_at(step == room ? bound_ : here_ + direction_ * step);
      const double gain = next ? (next->root() - inside_.root()) / target_ : HUGE_VAL;
      // A large gain may come from a poor start for the other unknowns, so look closer.
      if (gain > pace.most_gain) {
        if (step <= std::max(1e-9, 1e-3 * distance(here_))) return finish_at_wall();
        step /= 3;
        most_growth = 1;
        continue;
      }
      if (next->root() > (1 - pace.miss) * target_) return locate_end(*next);
      const double before = here_;
      advance(*next);
      if (direction_ * (here_ - before) < 0.1 * step) return finish_at_wall();
      const double wanted = std::min(pace.wanted_gain, 1.1 - inside_.root() / target_);
      step =
          std::min(step * std::clamp(wanted / std::max(gain, 1e-9), 0.2, most_growth), most_step);
      most_growth = 3;
    }
    finish_at_limit(true);
  }

  [[nodiscard]] bool is_far() const {
    return std::isinf(limit()) &&
           direction_ * quantity_.scale.value(here_) > 100 * quantity_.scale.typical;
  }

  /// Far beyond its usual size, a quantity that no longer matters has no limit. To go on would only
  /// find the place where the solver's accuracy gives out.
  [[nodiscard]] bool levels_off() const { return is_far() && flat_length_ > 0.9 * most_step; }

  /// Whether the branch has all but reached 0, which it could pass only by a change of sign.
  [[nodiscard]] bool has_faded() const {
    return distance(0) > std::max(distance(here_), 0.0) &&
           std::abs(quantity_.scale.value(here_)) < 0.01 * quantity_.scale.typical;
  }

  /// Whether an unknown that the quantity follows is at an end of its range.
  [[nodiscard]] bool is_at_range() const {
    for (std::size_t j = 0; j < unknowns_.size(); ++j) {
      const double value = unknowns_[j].value(inside_.point[j]);
      const bool is_at_end =
          value == unknowns_[j].range.low || value == unknowns_[j].limits().upper;
      if (gradient_[j] != 0 && is_at_end) return true;
    }
    return false;
  }

  /// The quantity can go no further, though the data would allow it.
  void finish_at_wall() {
    if (is_far() || (has_faded() && limit() == 0)) return finish_at_limit();
    if (has_faded() && !is_unknown()) return finish(0, true);
    finish(here_, !is_unknown() && is_at_range());
  }

  void advance(const Refit& next) {
    const double there = position(next);
    found.push_back(next);
    if (!(distance(there) > distance(here_))) return;
    slope_.resize(next.point.size());
    for (std::size_t j = 0; j < slope_.size(); ++j) {
      slope_[j] = (next.point[j] - inside_.point[j]) / (there - here_);
    }
    const bool is_flat = std::abs(next.deviance - inside_.deviance) < flat_change;
    flat_length_ = is_flat ? flat_length_ + std::abs(there - here_) : 0;
    stride_ = there - here_;
    here_ = there;
    inside_ = next;
    rises[quantity_.scale.value(here_)] = next.deviance;
  }

  /// A valley where a product is fixed is straight in the coordinates, and one where a sum is fixed
  /// is straight in the values. So both are tried, and also no move at all.
  [[nodiscard]] std::optional<Refit> predicted(double goal, const optim::Box& box) const {
    std::vector<Vector> points{inside_.point};
    if (!slope_.empty()) {
      const double longest = std::abs(goal - here_) * linalg::max_abs(slope_);
      const double move = (goal - here_) * std::min(1.0, 2 * most_step / std::max(longest, 1e-300));
      const Unknown& scale = quantity_.scale;
      // A tangent is the limit of a secant with a short stride.
      const double back = stride_ != 0 ? stride_ : 1e-4 * move;
      const double share = (scale.value(here_ + move) - scale.value(here_)) /
                           (scale.value(here_) - scale.value(here_ - back));
      points.resize(std::isfinite(share) ? 3 : 2, inside_.point);
      linalg::add_scaled(points[1], move, slope_);
      for (std::size_t j = 0; j < slope_.size() && std::isfinite(share); ++j) {
        const double now = unknowns_[j].value(inside_.point[j]);
        const double before = unknowns_[j].value(inside_.point[j] - back * slope_[j]);
        points[2][j] = unknowns_[j].coordinate(now + share * (now - before));
      }
    }
    std::optional<Refit> best;
    double least = HUGE_VAL;
    for (Vector& point : points) {
      const auto tried = landscape_.ratio.at({box.clamped(std::move(point)), inside_.dispersions});
      if (!tried) continue;
      const double cost =
          tried->deviance + std::pow(stiffness(goal) * (position(*tried) - goal), 2);
      if (cost < least) std::tie(best, least) = std::pair(tried, cost);
    }
    return best;
  }

  /// The penalty is (stiffness · (position - goal))², in units of D.
  [[nodiscard]] double stiffness(double goal) const {
    return penalty_weight * target_ / std::clamp(distance(goal), 1e-9, most_step);
  }

  [[nodiscard]] Penalty penalty(double goal) const {
    const double weight = stiffness(goal) * std::sqrt(landscape_.ratio.unit());
    return [this, goal, weight](std::span<const double> point) {
      const double at = quantity_.scale.coordinate(quantity_.value(unknowns_, point));
      Vector row = quantity_.gradient(unknowns_, point);
      for (double& element : row) element *= weight / quantity_.scale.slope(at);
      return std::pair(weight * (at - goal), std::move(row));
    };
  }

  [[nodiscard]] std::optional<Refit> held_at(double goal) const {
    optim::Box box = unknowns_.box();
    if (is_unknown()) box.lower[index_] = box.upper[index_] = goal;
    std::optional<Refit> start = predicted(goal, box);
    if (!start || (is_unknown() && unknowns_.size() == 1 && start->dispersions.empty()))
      return start;
    // A point that is just where the Hessian said needs no refit, which a large model is spared.
    const bool is_as_predicted = stride_ == 0 &&
                                 std::abs(position(*start) - goal) < 0.01 * reach_ &&
                                 std::abs(start->root() / target_ - 1) < landscape_.pace.miss;
    if (is_as_predicted && landscape_.problem.predictor.is_slow()) return start;
    return landscape_.ratio.refit(*start, box, is_unknown() ? Penalty() : penalty(goal));
  }

  /// Uses regula falsi between the last point inside and one that is outside, or nearly so.
  void locate_end(Refit outer) {
    double there = position(outer);
    const auto crossing = [&] {
      const double share = (target_ - inside_.root()) / (outer.root() - inside_.root());
      return std::lerp(here_, there, share > 0 ? std::min(share, 1.2) : 1);
    };
    rises[quantity_.scale.value(there)] = outer.deviance;
    const double close = landscape_.pace.miss * target_;
    for (int k = 0; k < 8 && outer.root() - target_ > close; ++k) {
      const double goal = std::lerp(crossing(), std::midpoint(here_, there), k < 3 ? 0 : 0.5);
      const std::optional<Refit> between = held_at(goal);
      if (!between) break;
      if (between->root() < target_ - close) {
        advance(*between);
      } else {
        outer = *between;
        there = position(outer);
      }
    }
    if (outer.root() < target_ + close) found.push_back(outer);
    if (distance(crossing()) >= distance(bound_)) return finish_at_limit();
    finish(distance(crossing()) > distance(here_) ? crossing() : here_,
           !is_unknown() && has_faded() && is_at_range());
  }

  const Landscape& landscape_;
  const Unknowns& unknowns_;
  const Quantity& quantity_;
  std::size_t index_;
  double direction_;
  Vector gradient_;  ///< At the estimate.
  double threshold_;
  double target_;  ///< √threshold.
  double centre_;
  double bound_;
  double reach_;  ///< How far the Hessian expects the end to be.
  double end_position_;

  Refit inside_;  ///< The last point within the threshold.
  double here_ = 0;
  Vector slope_;
  double stride_ = 0;  ///< The step that gave `slope_`, or 0 if the Hessian did.
  double flat_length_ = 0;
};

ProfileInterval joined(const Branch& down, const Branch& up, double estimate) {
  std::map<double, double> rises = down.rises;
  rises.insert(up.rises.begin(), up.rises.end());
  rises[estimate] = 0;
  ProfileInterval interval{down.end, up.end, {.threshold = down.threshold()}};
  for (const auto& [value, deviance] : rises) {
    interval.curve.values.push_back(value);
    interval.curve.rises.push_back(deviance);
  }
  return interval;
}

/// The unknowns go first, as their points save the other quantities most of the way.
void follow(std::vector<Branch>& branches, std::size_t unknowns, std::vector<Refit>& points) {
  Progress progress("Profiling", 2 * unknowns + 2 * branches.size());
  for (int round = 0; round < 3; ++round) {
    const std::vector<Refit> known = round == 0 ? std::vector<Refit>() : points;
    parallel_for(round == 0 ? 2 * unknowns : branches.size(), [&](std::size_t k) {
      branches[k].extend(known);
      progress.advance();
    });
    for (Branch& branch : branches) {
      for (Refit& point : std::exchange(branch.found, {})) points.push_back(std::move(point));
    }
  }
}

}  // namespace

Profiles profile(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
                 const std::vector<Quantity>& quantities, const std::vector<Vector>& rivals,
                 const Options& options) {
  const Landscape landscape{problem,
                            fisher,
                            LikelihoodRatio(problem, optimum, options.level),
                            {{optimum.point, optimum.likelihood.dispersions()}},
                            options.profile ? for_curves : for_ends};
  std::vector<Refit> points;
  for (const Vector& rival : rivals) {
    if (auto point = landscape.ratio.at({rival, landscape.best.dispersions}, true))
      points.push_back(*point);
  }
  std::vector<Branch> branches;
  for (std::size_t k = 0; k < 2 * quantities.size(); ++k) {
    checkpoint();
    branches.emplace_back(landscape, quantities[k / 2], k / 2, k % 2 == 0 ? -1 : 1);
  }
  follow(branches, problem.unknowns.size(), points);

  Profiles profiles;
  for (std::size_t j = 0; j < quantities.size(); ++j) {
    profiles.intervals.push_back(joined(branches[2 * j], branches[2 * j + 1],
                                        quantities[j].value(problem.unknowns, optimum.point)));
  }
  const double threshold = landscape.ratio.threshold(1);
  double least = -better_by;
  for (const Refit& point : points) {
    if (point.deviance < threshold) profiles.plausible.push_back(point);
    if (point.deviance < least) std::tie(profiles.better, least) = std::pair(point, point.deviance);
  }
  return profiles;
}

}  // namespace episteer::fit
