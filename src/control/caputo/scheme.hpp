#pragma once

#include <map>
#include <memory>

#include "control/mesh.hpp"
#include "solve/caputo/stepper.hpp"

namespace episteer::control::caputo {

using solve::caputo::stage_count;
using solve::caputo::Stages;

/// A quantity for each state at each stage of each step: [step][state][stage].
using StagePath = std::vector<std::vector<Stages>>;

/// The problem's states as equations, driven by its controls.
solve::caputo::System system_of(const Problem& problem);

/// Solves the Caputo equation of order α in its integral form,
///
///   x(t) = x(0) + ∫_0^t (t - s)^(α - 1) f(x(s), u(s)) ds / Γ(α),
///
/// with the stepper of solve/caputo: the kernel is a sum of exponentials (its "modes"), and a step
/// is Radau IIA collocation. Here the steps stay fixed while the controls change, so that J is a
/// smooth function of the controls, and has an exact adjoint. A "stage" is a Runge-Kutta stage.
class Scheme {
 public:
  struct Step {
    double time;
    double until;
    std::size_t interval;  ///< The mesh's interval in which it lies.
    std::shared_ptr<const solve::caputo::Stepper::Weights> weights;

    [[nodiscard]] Stages times() const { return solve::caputo::stage_times(time, until - time); }
    /// The quadrature weight h b_i of a stage.
    [[nodiscard]] double days(std::size_t stage) const {
      return (until - time) * solve::caputo::radau().matrix.back()[stage];
    }
  };

  Scheme(solve::caputo::System system, const Problem& problem, const Mesh& mesh);

  /// Splits the steps that are too long under these controls, and says whether there were any.
  /// Throws a ComputeError if no steps will do.
  bool refine(const Matrix& controls, double error_factor = 1);

  /// The states, or nothing if the steps cannot be taken under these controls.
  std::optional<StagePath> run(const Matrix& controls);

  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
  [[nodiscard]] bool has_memory(std::size_t state) const { return system_.has_memory(state); }
  /// The compartments' Jacobian in the middle of a step, under the controls of the last run.
  Matrix jacobian(const Step& step, std::span<const Stages> states);

 private:
  solve::caputo::Stepper start(const Matrix& controls);
  void assign_weights(Step& step, const solve::caputo::Stepper& stepper);

  solve::caputo::System system_;
  solve::InputSignal drive_;
  std::vector<Step> steps_;
  /// The key is the rounded logarithm of a step's length, so that equal steps share theirs.
  std::map<long long, std::shared_ptr<const solve::caputo::Stepper::Weights>> weights_;
};

}  // namespace episteer::control::caputo
