#pragma once

#include <optional>

#include "solve/caputo/scales.hpp"
#include "solve/caputo/stage_solver.hpp"
#include "solve/caputo/system.hpp"

namespace episteer::solve::caputo {

/// Solves the Caputo equation D^α y = f(t, y) of order α in its integral form,
///   y(t) = y(0) + ∫ (t - s)^(α - 1) / Γ(α) · f(s, y(s)) ds, over s from 0 to t.
/// The Kernel is a sum of exponentials Σ w_j exp(-r_j t), so y = Σ w_j z_j for the modes
/// z_j' = -r_j z_j + f. Radau IIA collocation of the modes (Guglielmi and Hairer 2025) leaves the
/// equations Y = past(z) + present(f(Y)) for the stages Y: see Convolution.
///
/// It takes steps of the lengths that it is given, and remembers those that are accepted.
class Stepper {
 public:
  /// What depends on a step's length alone.
  struct Weights {
    Convolution fractional;
    Convolution ordinary;
    std::optional<Convolution> order_slope;

    [[nodiscard]] double step() const { return ordinary.step(); }
    [[nodiscard]] const Convolution& of(bool has_memory) const {
      return has_memory ? fractional : ordinary;
    }
  };

  /// `tolerance` is that of the kernel. Newton's method is held back until fixed-point iteration
  /// has failed `newton_delay` times. The system must outlive the stepper.
  Stepper(System& system, double horizon, double tolerance, std::size_t newton_delay = 0);

  [[nodiscard]] Weights weights(double step) const;

  /// Solves for the stages of the step from `time`, to a relative tolerance. False if the iteration
  /// fails: then try a shorter step.
  bool attempt(double time, const Weights& weights, double tolerance);
  void accept(const Weights& weights);

  /// At the end of the last accepted step.
  [[nodiscard]] const Vector& state() const { return state_; }

  /// These describe the last attempt.
  [[nodiscard]] const std::vector<Stages>& stages() const { return stages_; }
  /// The relative size of the highest Chebyshev term of its polynomials.
  double estimate_error();
  /// In words, what it found hardest.
  [[nodiscard]] std::string failure_cause() const;
  /// The name of the component with the largest error.
  [[nodiscard]] std::string worst_component() const;

 private:
  enum class Iteration { fixed_point, newton };

  [[nodiscard]] Vector first_modes(std::size_t component) const;
  void integrate_history(const Weights& weights);
  bool iterate(Iteration kind, const Stages& times, const Weights& weights, double tolerance);
  bool evaluate_rates(const Stages& times);
  std::span<const double> stage(std::size_t index);
  void find_residuals(const Weights& weights);
  double correct();

  System* system_;
  Kernel kernel_;
  std::optional<Kernel> kernel_slope_;
  Scales scales_;
  std::vector<Vector> modes_;  ///< For each component, as are the next six.
  Vector state_;
  std::vector<Stages> past_;
  std::vector<Stages> stages_;
  std::vector<Stages> rates_;
  std::vector<Stages> residuals_;
  Vector errors_;
  Vector point_;
  Vector point_rates_;
  std::size_t newton_delay_;
  std::optional<StageSolver> solver_;
  Scales::Worst worst_;
  double stiff_step_ = INFINITY;  ///< From this length on, fixed-point iteration is not tried.
};

}  // namespace episteer::solve::caputo
