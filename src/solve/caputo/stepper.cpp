#include "solve/caputo/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/progress.hpp"

namespace episteer::solve::caputo {
namespace {

constexpr std::size_t middle_stage = stage_count / 2;

const Kernel& ordinary_kernel() {
  static const Kernel one{.rates = {0}, .weights = {1}};
  return one;
}

}  // namespace

Stepper::Stepper(System& system, double horizon, double tolerance, std::size_t newton_delay)
    : system_(&system),
      kernel_(power_kernel(system.order(), horizon, tolerance)),
      scales_(system, tolerance),
      state_(system.initial().begin(), system.initial().end()),
      past_(state_.size()),
      stages_(state_.size()),
      rates_(state_.size()),
      residuals_(state_.size()),
      errors_(state_.size()),
      point_(state_.size()),
      point_rates_(state_.size()),
      newton_delay_(newton_delay) {
  if (system.order_varies()) kernel_slope_ = power_kernel_slope(system.order(), horizon, tolerance);
  for (std::size_t i = 0; i < state_.size(); ++i) modes_.push_back(first_modes(i));
}

// The initial value lives in the mode that never decays. Were it added apart, a state far below
// it would be lost to cancellation, though near order 1 such a state can still start an epidemic.
Vector Stepper::first_modes(std::size_t component) const {
  const Kernel& kernel = system_->has_memory(component) ? kernel_ : ordinary_kernel();
  double value = state_[component];
  if (const double slope = system_->order_slope(component); slope != 0) {
    value -= slope * kernel_slope_->weights[0] * modes_[component % system_->states()][0];
  }
  Vector modes(kernel.rates.size());
  modes[0] = value / kernel.weights[0];
  return modes;
}

Stepper::Weights Stepper::weights(double step) const {
  Weights result{Convolution(kernel_, step), Convolution(ordinary_kernel(), step)};
  if (kernel_slope_) result.order_slope.emplace(*kernel_slope_, step);
  return result;
}

bool Stepper::attempt(double time, const Weights& weights, double tolerance) {
  checkpoint();
  const Stages times = stage_times(time, weights.step());
  integrate_history(weights);
  if (weights.step() < stiff_step_ || newton_delay_ > 0 || is_costly_to_factor(system_->states())) {
    if (iterate(Iteration::fixed_point, times, weights, tolerance)) return true;
    stiff_step_ = weights.step() / 2;
    if (newton_delay_ > 0 && --newton_delay_ > 0) return false;
  }
  return iterate(Iteration::newton, times, weights, tolerance);
}

void Stepper::accept(const Weights& weights) {
  for (std::size_t i = 0; i < state_.size(); ++i) {
    state_[i] = stages_[i].back();
    weights.of(system_->has_memory(i)).advance(modes_[i], rates_[i]);
  }
  scales_.record(state_);
}

double Stepper::estimate_error() {
  const double chebyshev = std::ldexp(2.0, -2 * static_cast<int>(stage_count));
  for (std::size_t i = 0; i < state_.size(); ++i) {
    errors_[i] = chebyshev * dot(radau().monomials.back(), less(stages_[i], state_[i]));
  }
  worst_ = scales_.worst(errors_, stages_);
  return worst_.ratio;
}

std::string Stepper::failure_cause() const {
  for (std::size_t i = 0; i < point_rates_.size(); ++i) {
    if (!std::isfinite(point_rates_[i]))
      return "the rate of " + system_->name(i) + " is not a finite number";
  }
  return worst_component() + " changes too abruptly, or grows without bound";
}

std::string Stepper::worst_component() const { return system_->name(worst_.component); }

// A sensitivity to the order also holds the state's past under the derivative of the kernel.
void Stepper::integrate_history(const Weights& weights) {
  for (std::size_t i = 0; i < state_.size(); ++i) {
    past_[i] = weights.of(system_->has_memory(i)).past(modes_[i]);
    if (const double slope = system_->order_slope(i); slope != 0) {
      add_scaled(past_[i], slope, weights.order_slope->past(modes_[i % system_->states()]));
    }
  }
}

bool Stepper::iterate(Iteration kind, const Stages& times, const Weights& weights,
                      double tolerance) {
  const int most_iterations =
      kind == Iteration::fixed_point && is_costly_to_factor(system_->states()) ? 60 : 20;
  solver_.reset();
  std::ranges::transform(state_, stages_.begin(), filled);
  double change = INFINITY;
  for (int iteration = 0; evaluate_rates(times); ++iteration) {
    if (change <= tolerance) return true;
    if (is_costly_to_factor(system_->states())) checkpoint();
    // The first Jacobian is that of the step's start: renew it once there is a better guess.
    if (kind == Iteration::newton && (iteration == 0 || (iteration == 2 && change > 1e-3))) {
      solver_.emplace(weights.fractional,
                      system_->jacobian(times[middle_stage], stage(middle_stage)));
    }
    find_residuals(weights);
    const double previous = std::exchange(change, correct());
    if (iteration == most_iterations || (iteration > 4 && change > previous)) break;
  }
  return false;
}

/// Whether all are finite.
bool Stepper::evaluate_rates(const Stages& times) {
  for (std::size_t k = 0; k < stage_count; ++k) {
    system_->rates(times[k], stage(k), point_rates_);
    for (std::size_t i = 0; i < rates_.size(); ++i) {
      if (!std::isfinite(point_rates_[i])) return false;
      rates_[i][k] = point_rates_[i];
    }
  }
  return true;
}

std::span<const double> Stepper::stage(std::size_t index) {
  for (std::size_t i = 0; i < point_.size(); ++i) point_[i] = stages_[i][index];
  return point_;
}

void Stepper::find_residuals(const Weights& weights) {
  for (std::size_t i = 0; i < state_.size(); ++i) {
    Stages residual = past_[i];
    add_scaled(residual, -1, stages_[i]);
    add_scaled(residual, 1, weights.of(system_->has_memory(i)).present(rates_[i]));
    if (const double slope = system_->order_slope(i); slope != 0) {
      add_scaled(residual, slope, weights.order_slope->present(rates_[i % system_->states()]));
    }
    residuals_[i] = residual;
  }
}

/// Returns the largest relative change. Sensitivities obey the linearised equations, so the
/// compartments' Newton matrix serves for each block of them.
double Stepper::correct() {
  for (std::size_t first = 0; solver_ && first < state_.size(); first += system_->states()) {
    solver_->solve(std::span(residuals_).subspan(first));
  }
  for (std::size_t i = 0; i < stages_.size(); ++i) {
    add_scaled(stages_[i], 1, residuals_[i]);
    errors_[i] = largest_magnitude(residuals_[i]);
  }
  worst_ = scales_.worst(errors_, stages_);
  return worst_.ratio;
}

}  // namespace episteer::solve::caputo
