#include "control/interior_point/barrier.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::control {
namespace {

// These values are our own choices. Penalty weights are relative to the size of J.
constexpr double excess_tolerance = 3e-6;     ///< Well within `feasibility_tolerance`.
constexpr double least_constraint_mu = 1e-8;  ///< Less would cost the recursion most of its digits.
/// Iterates jam against a curved constraint that many controls share, unless kept well away.
constexpr double mixed_barrier_factor = 3;
constexpr double least_kept = 0.01;  ///< The fraction-to-the-boundary rule for the multipliers.
/// ρ stays near the multiplier, since a high one rejects any step along a curved constraint.
constexpr double least_rho = 0.01, rho_over_multiplier = 3, rho_growth = 10, most_rho = 1e7;
constexpr double first_equality_rho = 10, widest_miss = 0.01;
/// ε breaks ties for a control without a cost. For others it only keeps the Hessian regular.
constexpr double costless_epsilon = 1e-6, least_epsilon = 1e-20;

/// The s and e with e - s = excess and μ / s + μ / e = ρ, which minimise ρ e - μ log(s e).
struct ElasticSplit {
  ElasticSplit(double excess, double mu, double rho) {
    const double width = mu / rho;
    const double sum = std::abs(excess) + std::hypot(excess, 2 * width);
    slack = width + sum / 2;
    elastic = width + 2 * width * width / sum;
    if (excess > 0) std::swap(slack, elastic);
  }

  double slack;
  double elastic;
};

/// An element of the controls, followed by the parameters.
double element(const Matrix& controls, const Vector& parameters, std::size_t i) {
  const std::size_t count = controls.values().size();
  return i < count ? controls.values()[i] : parameters[i - count];
}

}  // namespace

Barrier::Barrier(const Transcription& nlp, const DiscreteTrajectory& trajectory)
    : nlp_(nlp),
      mu_(nlp.point_terms.size()),
      multipliers_(nlp.point_terms.size()),
      objective_scale_(trajectory.objective_scale > 0 ? trajectory.objective_scale : 1),
      largest_objective_scale_(objective_scale_),
      merit_scale_(objective_scale_) {
  units_.assign(nlp.problem.constraints.size(), 1);
  measure_peaks(trajectory);
  for (std::size_t c = 0; c < units_.size(); ++c) {
    const double share = nlp.problem.constraints[c].equality ? first_equality_rho : 1;
    penalty_weights_.push_back(share * objective_scale_ / units_[c]);
  }
  multipliers_.back() = 1;
  for (std::size_t k = 0; k < nlp.stages(); ++k) {
    for (const auto& control : nlp.problem.controls) bounds_.push_back({control.low, control.high});
  }
  for (const auto& parameter : nlp.parameters) bounds_.push_back({parameter.low, parameter.high});
}

void Barrier::measure_peaks(const DiscreteTrajectory& trajectory) {
  for (std::size_t p = 0; p < nlp_.parameters.size(); ++p) {
    const auto constraint = nlp_.parameters[p].constraint;
    if (!constraint) continue;
    const auto [least, peak] = extremes(nlp_, trajectory, p);
    if (least != 0 || peak != 0) units_[*constraint] = std::max(peak, -least);
  }
}

double Barrier::parameter_scale(const DiscreteTrajectory& trajectory, std::size_t p) const {
  const auto constraint = nlp_.parameters[p].constraint;
  return constraint ? units_[*constraint] : trajectory.parameters[p];
}

/// The optimal J may be 0, so its scale has a floor: rounding in the weakest control's effect.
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

void Barrier::set_barrier_parameter(double mu, const DiscreteTrajectory& trajectory,
                                    const Matrix& scales) {
  if (trajectory.objective_scale > 0) {
    objective_scale_ = std::max(trajectory.objective_scale, least_objective_scale(scales));
  }
  largest_objective_scale_ = std::max(largest_objective_scale_, objective_scale_);
  merit_scale_ = objective_scale_;
  for (std::size_t i = 0; i < constraint_count(); ++i) {
    const double excess = trajectory.point_terms[i];
    merit_scale_ += rho(i) * std::max(excess, 0.0) - shift(i) * excess;
  }
  for (std::size_t i = 0; i < constraint_count(); ++i) {
    const auto& term = nlp_.point_terms[i];
    const Constraint& constraint = nlp_.problem.constraints[term.output];
    const double weight = constraint.mixed && !constraint.terminal ? mixed_barrier_factor
                                                                   : 1.0 / penalty_weights_.size();
    mu_[i] = std::max(mu, least_constraint_mu) * merit_scale_ * term.share * weight;
  }
  const double daily = merit_scale_ / nlp_.mesh.end() / nlp_.controls;
  for (std::size_t k = 0; k < nlp_.stages(); ++k) {
    for (std::size_t j = 0; j < nlp_.controls; ++j) {
      const double range = nlp_.problem.controls[j].range();
      const double local = std::clamp(scales(k, j) * range * range, 1e-30 * daily, daily);
      bounds_[k * nlp_.controls + j].mu = mu * local * nlp_.mesh.weight(k);
    }
  }
  if (nlp_.problem.free_end)
    bounds_[nlp_.stages() * nlp_.controls].mu = mu * merit_scale_ / nlp_.stages();
}

void Barrier::centre_multipliers(const DiscreteTrajectory& trajectory) {
  for (std::size_t i = 0; i < bounds_.size(); ++i) {
    auto& [low, high, mu, z_low, z_high] = bounds_[i];
    const double value = element(trajectory.controls, trajectory.parameters, i);
    z_low = mu / (value - low);
    z_high = mu / (high - value);
  }
  for (std::size_t i = 0; i < constraint_count(); ++i) {
    const ElasticSplit split(trajectory.point_terms[i], mu_[i], rho(i));
    multipliers_[i] =
        is_equality(i) ? 0 : std::min(mu_[i] / split.slack, rho(i) * nlp_.point_terms[i].share / 2);
  }
}

void Barrier::update_multipliers(const DiscreteTrajectory& trajectory, const NewtonStep& step) {
  for (std::size_t i = 0; i < bounds_.size(); ++i) {
    auto& [low, high, mu, z_low, z_high] = bounds_[i];
    const double value = element(trajectory.controls, trajectory.parameters, i);
    const double change = element(step.controls, step.parameters, i);
    z_low = std::max((mu - z_low * change) / (value - low), least_kept * z_low);
    z_high = std::max((mu + z_high * change) / (high - value), least_kept * z_high);
  }
  for (std::size_t i = 0; i < constraint_count(); ++i) {
    const QuadraticTerm term = constraint_term(i, trajectory.point_terms[i]);
    const double newton = term.slope + term.curvature * step.point_terms[i] + shift(i);
    const double z = multipliers_[i] + shift(i);
    const double room = std::max(least_kept * (rho(i) - z), 1e-12 * rho(i));
    const double least = std::max(least_kept * z, 1e-12 * shift(i));
    multipliers_[i] = std::min(std::max(newton, least), rho(i) - room) - shift(i);
  }
}

void Barrier::update_penalty_weights(const DiscreteTrajectory& trajectory) {
  const double scale =
      trajectory.objective_scale > 0 ? trajectory.objective_scale : objective_scale_;
  measure_peaks(trajectory);
  Vector wanted;
  for (const double unit : units_) wanted.push_back(least_rho * scale / unit);
  for (std::size_t i = 0; i < constraint_count(); ++i) {
    double& least = wanted[nlp_.point_terms[i].output];
    const double size = (is_equality(i) ? 2 : 1) * std::abs(multipliers_[i]);
    const bool too_low =
        is_violated(i, trajectory.point_terms[i]) && (is_equality(i) || size > rho(i) / 2);
    least = std::max(least, too_low ? rho_growth * rho(i) : rho_over_multiplier * size);
  }
  penalty_weights_ = wanted;
}

double Barrier::merit(const DiscreteTrajectory& trajectory) const {
  double total = 0;
  for (std::size_t i = 0; i < bounds_.size(); ++i) {
    const auto& [low, high, mu, z_low, z_high] = bounds_[i];
    const double value = element(trajectory.controls, trajectory.parameters, i);
    if (std::isfinite(high))
      total -= mu * std::log((value - low) * (high - value) / ((high - low) * (high - low)));
    if (i >= trajectory.controls.values().size()) continue;
    total += proximal_term(i / nlp_.controls, i % nlp_.controls, value).slope *
             (value - nlp_.problem.controls[i % nlp_.controls].off) / 2;
  }
  for (std::size_t i = 0; i < constraint_count(); ++i) {
    const ElasticSplit split(trajectory.point_terms[i], mu_[i], rho(i));
    total += rho(i) * split.elastic - shift(i) * trajectory.point_terms[i] -
             mu_[i] * std::log(split.slack * split.elastic);
  }
  return trajectory.objective + total;
}

QuadraticTerm Barrier::proximal_term(std::size_t stage, std::size_t control, double value) const {
  const ControlVariable& variable = nlp_.problem.controls[control];
  const double share = nlp_.mesh.weight(stage) / nlp_.mesh.end() / nlp_.controls;
  const double curvature = (variable.costless ? costless_epsilon : least_epsilon) *
                           objective_scale_ * share / (variable.range() * variable.range());
  return {curvature * (value - variable.off), curvature};
}

QuadraticTerm Barrier::constraint_term(std::size_t term, double excess) const {
  const ElasticSplit split(excess, mu_[term], rho(term));
  const double multiplier = multipliers_[term] + shift(term);
  return {mu_[term] / split.slack - shift(term),
          1 / (split.slack / multiplier + split.elastic / (rho(term) - multiplier))};
}

MeritTerms Barrier::terms(const DiscreteTrajectory& trajectory) const {
  MeritTerms terms;
  for (std::size_t i = 0; i < bounds_.size(); ++i) {
    const auto& [low, high, mu, z_low, z_high] = bounds_[i];
    const double value = element(trajectory.controls, trajectory.parameters, i);
    QuadraticTerm term;
    if (i < trajectory.controls.values().size())
      term = proximal_term(i / nlp_.controls, i % nlp_.controls, value);
    term.slope += mu * (1 / (high - value) - 1 / (value - low));
    term.curvature += z_low / (value - low) + z_high / (high - value);
    terms.controls.push_back(term);
  }
  for (std::size_t i = 0; i < constraint_count(); ++i) {
    terms.point_terms.push_back(constraint_term(i, trajectory.point_terms[i]));
  }
  terms.point_terms.push_back({.slope = 1});
  return terms;
}

/// On the central path an equality is missed by up to 3 μ / ρ, though ρ is high enough.
bool Barrier::is_violated(std::size_t term, double excess) const {
  if (is_equality(term)) {
    const double miss = 3 * mu_[term] / std::max(rho(term), least_rho * merit_scale_);
    return std::abs(excess) > excess_tolerance + std::min(miss, widest_miss);
  }
  return excess > excess_tolerance * units_[nlp_.point_terms[term].output];
}

bool Barrier::is_violated(const DiscreteTrajectory& trajectory) const {
  for (std::size_t i = 0; i < constraint_count(); ++i) {
    if (is_violated(i, trajectory.point_terms[i])) return true;
  }
  return false;
}

bool Barrier::penalty_exhausted() const {
  for (std::size_t c = 0; c < units_.size(); ++c) {
    if (penalty_weights_[c] * units_[c] > most_rho * largest_objective_scale_) return true;
  }
  return false;
}

}  // namespace episteer::control
