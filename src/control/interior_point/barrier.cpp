#include "control/interior_point/barrier.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

constexpr double crossing_tolerance = 3e-6;
/// Weaker barriers on the limits would cost the recursion most of its digits.
constexpr double least_limit_share = 1e-8;
/// In one step a multiplier falls to no less than this part of itself.
constexpr double least_kept = 0.01;

/// The split excess = overrun - slack that minimises price · overrun - strength · log(both).
struct Elastic {
  Elastic(double excess, double strength, double price) {
    const double width = strength / price;
    const double sum = std::abs(excess) + std::hypot(excess, 2 * width);
    slack = width + sum / 2;
    overrun = width + 2 * width * width / sum;
    if (excess > 0) std::swap(slack, overrun);
  }

  double slack;
  double overrun;
};

}  // namespace

Barrier::Barrier(const Transcription& chain, const Course& course)
    : chain_(chain),
      ranges_(chain.stages() * chain.controls),
      strengths_(chain.checks.size()),
      multipliers_(chain.checks.size()),
      objective_scale_(course.objective_scale > 0 ? course.objective_scale : 1),
      largest_objective_scale_(objective_scale_),
      merit_scale_(objective_scale_) {
  prices_.assign(chain.problem.limits.size(), objective_scale_);
  multipliers_.back() = 1;
}

/// If the least J is 0, J cannot be its own yardstick.
double Barrier::least_objective_scale(const Matrix& scales) const {
  double least = INFINITY;
  for (std::size_t j = 0; j < chain_.controls; ++j) {
    const double range = chain_.problem.decisions[j].range();
    double effect = 0;
    for (std::size_t k = 0; k < chain_.stages(); ++k) {
      effect += scales(k, j) * range * range * chain_.mesh.weight(k);
    }
    if (effect > 0) least = std::min(least, effect);
  }
  return std::isfinite(least) ? 1e-14 * least : 1;
}

void Barrier::set_strength(double share, const Course& course, const Matrix& scales) {
  if (course.objective_scale > 0) {
    objective_scale_ = std::max(course.objective_scale, least_objective_scale(scales));
  }
  largest_objective_scale_ = std::max(largest_objective_scale_, objective_scale_);
  merit_scale_ = objective_scale_;
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    merit_scale_ += price(i) * std::max(course.checks[i], 0.0);
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    const auto& check = chain_.checks[i];
    // A curved limit that many controls share jams the iterates unless it keeps them well away.
    const Limit& limit = chain_.problem.limits[check.output];
    const double weight = limit.mixed && !limit.at_end ? 3 : 1.0 / prices_.size();
    strengths_[i] = std::max(share, least_limit_share) * merit_scale_ * check.share * weight;
  }
  const double daily = merit_scale_ / chain_.problem.days / chain_.controls;
  for (std::size_t k = 0; k < chain_.stages(); ++k) {
    for (std::size_t j = 0; j < chain_.controls; ++j) {
      const double range = chain_.problem.decisions[j].range();
      const double local = std::clamp(scales(k, j) * range * range, 1e-30 * daily, daily);
      ranges_[k * chain_.controls + j].strength = share * local * chain_.mesh.weight(k);
    }
  }
}

void Barrier::centre_multipliers(const Course& course) {
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const Decision& decision = chain_.problem.decisions[i % chain_.controls];
    const double value = course.controls.values()[i];
    ranges_[i].lower = ranges_[i].strength / (value - decision.low);
    ranges_[i].upper = ranges_[i].strength / (decision.high - value);
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    const Elastic elastic(course.checks[i], strengths_[i], price(i));
    multipliers_[i] =
        std::min(strengths_[i] / elastic.slack, price(i) * chain_.checks[i].share / 2);
  }
}

void Barrier::update_multipliers(const Course& course, const NewtonStep& step) {
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const Decision& decision = chain_.problem.decisions[i % chain_.controls];
    const double value = course.controls.values()[i];
    const double change = step.controls.values()[i];
    Range& range = ranges_[i];
    range.lower = std::max((range.strength - range.lower * change) / (value - decision.low),
                           least_kept * range.lower);
    range.upper = std::max((range.strength + range.upper * change) / (decision.high - value),
                           least_kept * range.upper);
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    const Parabola term = check_term(i, course.checks[i]);
    const double most =
        price(i) - std::max(least_kept * (price(i) - multipliers_[i]), 1e-12 * price(i));
    multipliers_[i] = std::min(
        std::max(term.slope + term.curvature * step.checks[i], least_kept * multipliers_[i]), most);
  }
}

void Barrier::adjust_prices(const Course& course) {
  // A high price would make the line search shun every step that a curved limit bends.
  Vector wanted(prices_.size(),
                0.01 * (course.objective_scale > 0 ? course.objective_scale : objective_scale_));
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    double& least = wanted[chain_.checks[i].output];
    const bool too_cheap = course.checks[i] > crossing_tolerance && multipliers_[i] > price(i) / 2;
    least = std::max(least, too_cheap ? 10 * price(i) : 3 * multipliers_[i]);
  }
  prices_ = wanted;
}

double Barrier::merit(const Course& course) const {
  double total = 0;
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const Decision& decision = chain_.problem.decisions[i % chain_.controls];
    const double value = course.controls.values()[i];
    const double room = (value - decision.low) * (decision.high - value);
    total -= ranges_[i].strength * std::log(room / (decision.range() * decision.range()));
    total += idleness(i / chain_.controls, i % chain_.controls, value).slope *
             (value - decision.idle) / 2;
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    const Elastic elastic(course.checks[i], strengths_[i], price(i));
    total += price(i) * elastic.overrun - strengths_[i] * std::log(elastic.slack * elastic.overrun);
  }
  return course.objective + total;
}

Parabola Barrier::idleness(std::size_t stage, std::size_t control, double value) const {
  const Decision& decision = chain_.problem.decisions[control];
  const double share = chain_.mesh.weight(stage) / chain_.problem.days / chain_.controls;
  const double curvature = (decision.costless ? 1e-6 : 1e-20) * objective_scale_ * share /
                           (decision.range() * decision.range());
  return {curvature * (value - decision.idle), curvature};
}

Parabola Barrier::check_term(std::size_t check, double excess) const {
  const Elastic elastic(excess, strengths_[check], price(check));
  const double multiplier = multipliers_[check];
  return {strengths_[check] / elastic.slack,
          1 / (elastic.slack / multiplier + elastic.overrun / (price(check) - multiplier))};
}

MeritTerms Barrier::terms(const Course& course) const {
  MeritTerms terms;
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const Decision& decision = chain_.problem.decisions[i % chain_.controls];
    const double value = course.controls.values()[i];
    const double below = value - decision.low;
    const double above = decision.high - value;
    Parabola term = idleness(i / chain_.controls, i % chain_.controls, value);
    term.slope += ranges_[i].strength * (1 / above - 1 / below);
    term.curvature += ranges_[i].lower / below + ranges_[i].upper / above;
    terms.controls.push_back(term);
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    terms.checks.push_back(check_term(i, course.checks[i]));
  }
  terms.checks.push_back({.slope = 1});
  return terms;
}

bool Barrier::crossed(const Course& course) const {
  return std::ranges::any_of(std::span(course.checks).first(limit_checks()),
                             [](double excess) { return excess > crossing_tolerance; });
}

bool Barrier::prices_exhausted() const {
  return linalg::max_abs(prices_) > 1e7 * largest_objective_scale_;
}

}  // namespace episteer::control
