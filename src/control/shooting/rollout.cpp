#include "control/shooting/rollout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/progress.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::control {
namespace {

// These values are our own choices.
constexpr std::size_t most_stored_numbers = 30'000'000;  ///< 240 MB for one trajectory.
constexpr double shortest_step = 1e-10;                  ///< As a share of the horizon.
/// An implicit node is solved nearly to rounding, since the adjoint takes its equation as exact.
constexpr double node_tolerance = 1e-12;
constexpr int most_node_iterations = 12, iterations_per_jacobian = 4;
constexpr double parameter_margin = 1e-3;

class Rollout {
 public:
  Rollout(Transcription& nlp, const DiscreteTrajectory& reference, double tolerance,
          std::size_t most_steps)
      : nlp_(nlp),
        reference_(reference),
        tolerance_(tolerance),
        most_steps_(std::min(most_steps, most_stored_numbers / method_.nodes / nlp.point_size())) {
    state_.resize(sum_.size());
    trajectory_ = {.method = &method_,
                   .controls = Matrix(nlp.stages(), nlp.controls),
                   .stage_states = Matrix(nlp.stages(), nlp.stage_state_size),
                   .states = Matrix(nlp.cells() + 1, nlp.states),
                   .before_firings = Matrix(nlp.problem.firings.size(), nlp.point_size()),
                   .after_firings = Matrix(nlp.problem.firings.size(), nlp.states),
                   .point_terms = Vector(nlp.point_terms.size()),
                   .peaks = Vector(nlp.states)};
    trajectory_.points.reserve(reference.points.size());
  }

  std::optional<DiscreteTrajectory> run(const Policy& policy, std::span<const double> parameters) {
    trajectory_.parameters.assign(parameters.begin(), parameters.end());
    for (std::size_t p = 0; p < parameters.size(); ++p)
      state_[nlp_.parameters[p].state] = parameters[p];
    record_state(0);
    for (stage_ = 0; stage_ < nlp_.stages(); ++stage_) {
      choose_controls(policy);
      const auto cells = nlp_.cells_of(stage_);
      for (cell_ = cells.begin; cell_ < cells.end; ++cell_) {
        if (!cross_cell()) return {};
      }
    }
    trajectory_.objective = state_[nlp_.states - 1] + trajectory_.point_terms.back();
    trajectory_.objective_scale += std::abs(trajectory_.point_terms.back());
    if (!linalg::all_finite(trajectory_.point_terms)) return {};
    return std::move(trajectory_);
  }

 private:
  void choose_controls(const Policy& policy) {
    const auto stage_state = trajectory_.stage_states.row(stage_);
    std::copy_n(state_.begin(), nlp_.states, stage_state.begin());
    if (nlp_.mesh.linear && stage_ > 0) {
      std::ranges::copy(trajectory_.controls.row(stage_ - 1), stage_state.begin() + nlp_.states);
    }
    policy(stage_, stage_state, trajectory_.controls.row(stage_));
  }

  void apply_impulses() {
    const auto firings = nlp_.firings_at(cell_);
    for (auto k = firings.begin; k < firings.end; ++k) {
      const auto [time, impulse] = nlp_.problem.firings[k];
      const auto point = trajectory_.before_firings.row(k);
      const auto state = std::span(state_).first(nlp_.states);
      std::ranges::copy(state, point.begin());
      Vector increments(nlp_.states);
      nlp_.functions.impulses[impulse].values(time, point, increments);
      linalg::add_scaled(state, 1, increments);
      trajectory_.objective_scale += std::abs(increments.back());
      std::ranges::copy(state, trajectory_.after_firings.row(k).begin());
    }
  }

  bool cross_cell() {
    apply_impulses();
    evaluate_point_terms(false);
    for (auto step = reference_.first_step[cell_]; step < reference_.first_step[cell_ + 1];
         ++step) {
      if (!advance_to(reference_.times[step + 1])) return false;
    }
    trajectory_.first_step.push_back(trajectory_.steps());
    record_state(cell_ + 1);
    evaluate_point_terms(true);
    return true;
  }

  void record_state(std::size_t sample) {
    std::copy_n(state_.begin(), nlp_.states, trajectory_.states.row(sample).begin());
  }

  void evaluate_point_terms(bool at_end) {
    const auto point_terms = nlp_.terms_at(cell_, at_end);
    if (point_terms.begin == point_terms.end) return;
    Vector outputs(nlp_.problem.constraints.size() + 1);
    nlp_.functions.point_terms.values(
        nlp_.edge(cell_, at_end),
        point_of(nlp_, trajectory_, stage_, nlp_.point_terms[point_terms.begin]), outputs);
    for (auto i = point_terms.begin; i < point_terms.end; ++i) {
      trajectory_.point_terms[i] = outputs[nlp_.point_terms[i].output];
    }
  }

  bool advance_to(double end) {
    checkpoint();
    if (trajectory_.steps() >= most_steps_) return false;
    const double start = trajectory_.times.back();
    const double error = try_step(start, end - start);
    // No step is accurate across a jump in the state's own rate, but a very short one is harmless.
    const bool shortest = end - start < shortest_step * nlp_.mesh.end();
    if (error <= tolerance_ || (shortest && std::isfinite(error))) {
      accept_step(end, shortest ? 0 : error);
      return true;
    }
    if (shortest) return false;
    const double wanted = 1.1 * std::pow(error / tolerance_, 1.0 / method_.error_order);
    const int pieces = wanted > 2 && wanted <= 3 ? 3 : 2;  // The recursion splits further.
    for (int piece = 1; piece < pieces; ++piece) {
      if (!advance_to(start + (end - start) * piece / pieces)) return false;
    }
    return advance_to(end);
  }

  void accept_step(double end, double error) {
    const auto result = points_.row(method_.nodes - 1);
    const std::size_t cost = nlp_.states - 1;
    trajectory_.objective_scale += std::abs(result[cost] - state_[cost]);
    for (std::size_t i = 0; i < nlp_.states; ++i) {
      trajectory_.peaks[i] =
          std::max({trajectory_.peaks[i], std::abs(state_[i]), std::abs(result[i])});
      state_[i] = result[i];
    }
    trajectory_.times.push_back(end);
    trajectory_.points.insert(trajectory_.points.end(), points_.values().begin(),
                              points_.values().end());
    trajectory_.worst_error = std::max(trajectory_.worst_error, error);
  }

  /// Fills `points_`, and returns the relative error, which is NaN if the step failed.
  double try_step(double start, double length) {
    factors_.reset();
    for (std::size_t node = 0; node < method_.nodes; ++node) {
      const double time = nlp_.inside(cell_, start + method_.times[node] * length);
      const auto point = points_.row(node);
      combine_rates(std::span(method_.a[node]).first(node));
      for (std::size_t i = 0; i < nlp_.states; ++i) point[i] = state_[i] + length * sum_[i];
      nlp_.set_controls(trajectory_.controls, stage_, time, point);
      if (!method_.implicit()) {
        nlp_.functions.rates.values(time, point, rate(node));
      } else if (!solve_node(node, time, length * method_.diagonal)) {
        return NAN;
      }
    }
    combine_rates(std::span(method_.error).first(method_.nodes));
    const auto estimate = std::span(sum_).first(nlp_.states);
    const auto result = points_.row(method_.nodes - 1);
    // Shampine's filter leaves out the error of components that the method damps anyway.
    return length * (factors_ ? relative_size(factors_->solve(estimate), result)
                              : relative_size(estimate, result));
  }

  std::span<double> rate(std::size_t node) { return rates_.row(node).first(nlp_.states); }

  void combine_rates(std::span<const double> weights) {
    std::ranges::fill(sum_, 0);
    add_rows(sum_, weights, rates_);
  }

  /// Solves point = known + factor · rates(point) by Newton's method; `known` is in the point.
  bool solve_node(std::size_t node, double time, double factor) {
    const auto point = points_.row(node);
    const Vector known(point.begin(), point.begin() + nlp_.states);
    std::copy_n(node == 0 ? state_.data() : points_.row(node - 1).data(), known.size(),
                point.begin());
    Vector residual(known.size());
    double size = INFINITY;
    for (int iteration = 0; iteration < most_node_iterations && !(size < node_tolerance);
         ++iteration) {
      if (!factors_ || (iteration + 1) % iterations_per_jacobian == 0) {
        factors_.emplace(implicit_matrix(nlp_.functions.rates.jacobian(time, point), factor));
      }
      nlp_.functions.rates.values(time, point, residual);
      for (std::size_t i = 0; i < known.size(); ++i) {
        residual[i] = known[i] + factor * residual[i] - point[i];
      }
      const Vector change = factors_->solve(residual);
      linalg::add_scaled(point.first(known.size()), 1, change);
      size = relative_size(change, point);
    }
    for (std::size_t i = 0; i < known.size(); ++i) rate(node)[i] = (point[i] - known[i]) / factor;
    return size < 1e-3 * tolerance_;
  }

  /// An infected state is measured against itself, however small, as it may grow back. Any other is
  /// measured against at least a thousandth of its peak.
  [[nodiscard]] double relative_size(std::span<const double> change,
                                     std::span<const double> point) const {
    double largest = 0;
    for (std::size_t i = 0; i < change.size(); ++i) {
      const bool regrows = i + 1 < nlp_.states && nlp_.problem.infected[i] && state_[i] != 0;
      const double floor = (regrows ? 1e-30 : 1e-3) * reference_.peaks[i] + 1e-300;
      const double size =
          std::abs(change[i]) / (std::max(std::abs(state_[i]), std::abs(point[i])) + floor);
      if (std::isnan(size) || !std::isfinite(point[i])) return NAN;
      largest = std::max(largest, size);
    }
    return largest;
  }

  Transcription& nlp_;
  const DiscreteTrajectory& reference_;
  const Tableau& method_ = *reference_.method;
  double tolerance_;
  std::size_t most_steps_;

  DiscreteTrajectory trajectory_;
  std::size_t stage_ = 0;
  std::size_t cell_ = 0;
  Vector state_ = nlp_.problem.initial;
  Matrix points_{method_.nodes, nlp_.point_size()};
  Matrix rates_{method_.nodes, linalg::padded(nlp_.states)};
  Vector sum_ = Vector(rates_.columns());
  std::optional<linalg::Lu> factors_;
};

/// Roughly, in explicit steps. In a large model, the dense factorisation is most of it.
std::size_t implicit_step_cost(const Transcription& nlp) {
  return std::max<std::size_t>(5, nlp.states * nlp.states / 320);
}

/// One step a cell, and a guess at the peaks.
DiscreteTrajectory initial_steps(const Transcription& nlp, const Tableau& method) {
  DiscreteTrajectory trajectory{.method = &method, .times = nlp.mesh.samples};
  trajectory.first_step.resize(trajectory.times.size());
  std::iota(trajectory.first_step.begin(), trajectory.first_step.end(), 0);
  const double largest = linalg::max_abs(nlp.problem.initial);
  trajectory.peaks.assign(nlp.problem.compartments.size(), largest > 0 ? largest : 1);
  trajectory.peaks.resize(nlp.states, INFINITY);
  for (const auto& [state, low, high, constraint] : nlp.parameters) {
    const double margin = parameter_margin * std::min(high - low, 1.0);
    trajectory.parameters.push_back(constraint ? 0 : std::clamp(1.0, low + margin, high - margin));
  }
  return trajectory;
}

}  // namespace

Policy open_loop(const Matrix& controls) {
  return [&controls](std::size_t stage, std::span<const double>, std::span<double> chosen) {
    std::ranges::copy(controls.row(stage), chosen.begin());
  };
}

std::optional<DiscreteTrajectory> roll_out(Transcription& nlp, const Policy& policy,
                                           const DiscreteTrajectory& reference, double tolerance,
                                           std::span<const double> parameters) {
  // A trial that needs ten times the steps has strayed too far to be worth finishing.
  return Rollout(nlp, reference, tolerance, 10 * reference.steps() + 2000)
      .run(policy, parameters.empty() ? reference.parameters : parameters);
}

std::optional<DiscreteTrajectory> first_trajectory(Transcription& nlp, const Matrix& controls,
                                                   double tolerance) {
  const Policy policy = open_loop(controls);
  const auto attempt = [&](const Tableau& method, std::size_t most_steps) {
    const DiscreteTrajectory start = initial_steps(nlp, method);
    return Rollout(nlp, start, tolerance, most_steps).run(policy, start.parameters);
  };
  auto trajectory = attempt(dormand_prince, 2 * implicit_step_cost(nlp) * nlp.cells() + 1000);
  if (!trajectory) {
    auto stiff = attempt(stiff_sdirk, SIZE_MAX);
    trajectory =
        attempt(dormand_prince, stiff ? implicit_step_cost(nlp) * stiff->steps() : SIZE_MAX);
    if (!trajectory) trajectory = std::move(stiff);
  }
  if (!trajectory) return {};
  Vector parameters = trajectory->parameters;
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    if (!nlp.parameters[p].constraint) continue;
    const auto [least, peak] = extremes(nlp, *trajectory, p);
    parameters[p] = peak + parameter_margin * std::max(peak, -least);
  }
  // Errors now count against the true sizes of the states.
  return roll_out(nlp, policy, *trajectory, tolerance, parameters);
}

}  // namespace episteer::control
