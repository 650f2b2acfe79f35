#include "control/interior_point/barrier.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::control {
namespace {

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

Barrier::Barrier(const Transcription& nlp, const DiscreteTrajectory& trajectory)
    : nlp_(nlp),
      ranges_(nlp.stages() * nlp.controls),
      strengths_(nlp.point_terms.size()),
      multipliers_(nlp.point_terms.size()),
      objective_scale_(trajectory.objective_scale > 0 ? trajectory.objective_scale : 1),
      largest_objective_scale_(objective_scale_),
      merit_scale_(objective_scale_) {
  prices_.assign(nlp.problem.constraints.size(), objective_scale_);
  multipliers_.back() = 1;
}

/// If the least J is 0, J cannot be its own yardstick.
double Barrier::least_objective_scale(const Matrix& scales) const {
  double least = INFINITY;
  for (std::size_t j = 0; j < nlp_.controls; ++j) {
    const double range = nlp_.problem.controls[j].range();
    double effect = 0;
    for (std::size_t k = 0; k < nlp_.stages(); ++k) {
      effect += scales(k, j) * range * range * nlp_.mesh.weight(k);
    }
    if (effect > 0) least = std::min(least, effect);
  }
  return std::isfinite(least) ? 1e-14 * least : 1;
}

void Barrier::set_strength(double share, const DiscreteTrajectory& trajectory,
                           const Matrix& scales) {
  if (trajectory.objective_scale > 0) {
    objective_scale_ = std::max(trajectory.objective_scale, least_objective_scale(scales));
  }
  largest_objective_scale_ = std::max(largest_objective_scale_, objective_scale_);
  merit_scale_ = objective_scale_;
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    merit_scale_ += price(i) * std::max(trajectory.point_terms[i], 0.0);
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    const auto& term = nlp_.point_terms[i];
    // A curved limit that many controls share jams the iterates unless it keeps them well away.
    const Constraint& constraint = nlp_.problem.constraints[term.output];
    const double weight = constraint.mixed && !constraint.terminal ? 3 : 1.0 / prices_.size();
    strengths_[i] = std::max(share, least_limit_share) * merit_scale_ * term.share * weight;
  }
  const double daily = merit_scale_ / nlp_.problem.days / nlp_.controls;
  for (std::size_t k = 0; k < nlp_.stages(); ++k) {
    for (std::size_t j = 0; j < nlp_.controls; ++j) {
      const double range = nlp_.problem.controls[j].range();
      const double local = std::clamp(scales(k, j) * range * range, 1e-30 * daily, daily);
      ranges_[k * nlp_.controls + j].strength = share * local * nlp_.mesh.weight(k);
    }
  }
}

void Barrier::centre_multipliers(const DiscreteTrajectory& trajectory) {
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const ControlVariable& variable = nlp_.problem.controls[i % nlp_.controls];
    const double value = trajectory.controls.values()[i];
    ranges_[i].lower = ranges_[i].strength / (value - variable.low);
    ranges_[i].upper = ranges_[i].strength / (variable.high - value);
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    const Elastic elastic(trajectory.point_terms[i], strengths_[i], price(i));
    multipliers_[i] =
        std::min(strengths_[i] / elastic.slack, price(i) * nlp_.point_terms[i].share / 2);
  }
}

void Barrier::update_multipliers(const DiscreteTrajectory& trajectory, const NewtonStep& step) {
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const ControlVariable& variable = nlp_.problem.controls[i % nlp_.controls];
    const double value = trajectory.controls.values()[i];
    const double change = step.controls.values()[i];
    Range& range = ranges_[i];
    range.lower = std::max((range.strength - range.lower * change) / (value - variable.low),
                           least_kept * range.lower);
    range.upper = std::max((range.strength + range.upper * change) / (variable.high - value),
                           least_kept * range.upper);
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    const QuadraticTerm term = check_term(i, trajectory.point_terms[i]);
    const double most =
        price(i) - std::max(least_kept * (price(i) - multipliers_[i]), 1e-12 * price(i));
    multipliers_[i] = std::min(
        std::max(term.slope + term.curvature * step.point_terms[i], least_kept * multipliers_[i]),
        most);
  }
}

void Barrier::adjust_prices(const DiscreteTrajectory& trajectory) {
  // A high price would make the line search shun every step that a curved limit bends.
  Vector wanted(prices_.size(), 0.01 * (trajectory.objective_scale > 0 ? trajectory.objective_scale
                                                                       : objective_scale_));
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    double& least = wanted[nlp_.point_terms[i].output];
    const bool too_cheap =
        trajectory.point_terms[i] > crossing_tolerance && multipliers_[i] > price(i) / 2;
    least = std::max(least, too_cheap ? 10 * price(i) : 3 * multipliers_[i]);
  }
  prices_ = wanted;
}

double Barrier::merit(const DiscreteTrajectory& trajectory) const {
  double total = 0;
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const ControlVariable& variable = nlp_.problem.controls[i % nlp_.controls];
    const double value = trajectory.controls.values()[i];
    const double room = (value - variable.low) * (variable.high - value);
    total -= ranges_[i].strength * std::log(room / (variable.range() * variable.range()));
    total += proximal_term(i / nlp_.controls, i % nlp_.controls, value).slope *
             (value - variable.off) / 2;
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    const Elastic elastic(trajectory.point_terms[i], strengths_[i], price(i));
    total += price(i) * elastic.overrun - strengths_[i] * std::log(elastic.slack * elastic.overrun);
  }
  return trajectory.objective + total;
}

QuadraticTerm Barrier::proximal_term(std::size_t stage, std::size_t control, double value) const {
  const ControlVariable& variable = nlp_.problem.controls[control];
  const double share = nlp_.mesh.weight(stage) / nlp_.problem.days / nlp_.controls;
  const double curvature = (variable.costless ? 1e-6 : 1e-20) * objective_scale_ * share /
                           (variable.range() * variable.range());
  return {curvature * (value - variable.off), curvature};
}

QuadraticTerm Barrier::check_term(std::size_t term, double excess) const {
  const Elastic elastic(excess, strengths_[term], price(term));
  const double multiplier = multipliers_[term];
  return {strengths_[term] / elastic.slack,
          1 / (elastic.slack / multiplier + elastic.overrun / (price(term) - multiplier))};
}

MeritTerms Barrier::terms(const DiscreteTrajectory& trajectory) const {
  MeritTerms terms;
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const ControlVariable& variable = nlp_.problem.controls[i % nlp_.controls];
    const double value = trajectory.controls.values()[i];
    const double below = value - variable.low;
    const double above = variable.high - value;
    QuadraticTerm term = proximal_term(i / nlp_.controls, i % nlp_.controls, value);
    term.slope += ranges_[i].strength * (1 / above - 1 / below);
    term.curvature += ranges_[i].lower / below + ranges_[i].upper / above;
    terms.controls.push_back(term);
  }
  for (std::size_t i = 0; i < limit_checks(); ++i) {
    terms.point_terms.push_back(check_term(i, trajectory.point_terms[i]));
  }
  terms.point_terms.push_back({.slope = 1});
  return terms;
}

bool Barrier::crossed(const DiscreteTrajectory& trajectory) const {
  return std::ranges::any_of(std::span(trajectory.point_terms).first(limit_checks()),
                             [](double excess) { return excess > crossing_tolerance; });
}

bool Barrier::prices_exhausted() const {
  return linalg::max_abs(prices_) > 1e7 * largest_objective_scale_;
}

}  // namespace episteer::control
