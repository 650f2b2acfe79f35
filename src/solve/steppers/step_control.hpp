#pragma once

#include "solve/steppers/dop853.hpp"

namespace episteer::solve {

/// The estimates that an attempted step gives.
struct StepEstimates {
  double error;      ///< In units of the tolerance.
  double growth;     ///< The factor on the step's size that would bring that just below 1.
  double stiffness;  ///< Above 1 if a stiff solver could take much longer steps.
};

/// It has no branches, so that a loop over lanes becomes vector code.
inline StepEstimates estimate_step(double h, double rtol, const dop853::Norms& norms) {
  // The pair's own estimate is of the step's end, and lets errors within the step reach hundreds
  // of times the tolerance. This share of the dense output's last term holds them to about one.
  constexpr double dense_share = 1e-3;
  constexpr double tiny = 1e-150;
  constexpr double safety = 0.9;  // This is the default of Hairer's DOP853.
  // Hairer's estimate of order 8, from those of orders 5 and 3.
  const double square = norms.fifth_order * norms.fifth_order;
  const double at_end =
      square / std::sqrt(square + 0.01 * norms.third_order * norms.third_order + tiny);
  const double error = h / rtol * dop853::larger(dense_share * norms.highest_term, at_end);
  // The step is set by stability if h |λ| is above 1.5 for the largest eigenvalue λ. The stiff
  // solver gains by that only if no component changes by more than 2% in the step.
  const double eigenvalue = norms.slope_change / (norms.state_change + tiny);
  const double slowness = 0.02 / (h * norms.slope + tiny);
  return {error, safety / std::sqrt(std::sqrt(std::sqrt(error))),
          slowness > 1 ? h * eigenvalue / 1.5 : 0};
}

/// Chooses the sizes of one solution's Runge–Kutta steps, and watches for stiffness.
class StepControl {
 public:
  StepControl(double end, double longest, std::size_t states)
      : end_(end),
        longest_(longest),
        // The stiff solver's time goes in factorising, which grows faster than a step's work does.
        break_even_steps_(2000 + 0.1 * states * states),
        proposal_(1e-3 * end) {}

  /// Where the next attempt from t should end.
  [[nodiscard]] double target(double t, double stop) const {
    const double h = std::max(std::min(proposal_, longest_), shortest(t));
    return t + 1.05 * h >= stop ? stop : t + h;
  }

  /// Whether to accept an attempt of size h.
  bool accepts(double h, const StepEstimates& estimates) {
    const auto [error, growth, stiffness] = estimates;
    if (!(error <= 1)) {
      proposal_ = h * (std::isfinite(error) ? std::max(growth, least_growth) : least_growth);
      was_rejected_ = true;
      return false;
    }
    const double next = h * std::min(growth, was_rejected_ ? 1 : most_growth);
    // A step that was cut short at a stop says little against a longer one.
    proposal_ = h < 0.5 * proposal_ ? std::max(next, proposal_) : next;
    was_rejected_ = false;
    const bool is_limited = stiffness > 1;
    stiff_steps_ = std::clamp(stiff_steps_ + (is_limited ? 1 : -1), 0, 2 * stiff_steps_needed);
    return true;
  }

  /// Whether a rejected attempt leaves no shorter one to try.
  [[nodiscard]] bool is_exhausted(double t, double h) const { return h <= 2 * shortest(t); }

  [[nodiscard]] bool finds_stiffness(double t) const {
    return stiff_steps_ >= stiff_steps_needed && end_ - t > break_even_steps_ * proposal_;
  }

 private:
  static constexpr double least_growth = 0.2;  ///< It is our choice, and also follows a NaN.
  static constexpr double most_growth = 6;     ///< This and the next are those of Hairer's DOP853.
  static constexpr int stiff_steps_needed = 15;

  [[nodiscard]] double shortest(double t) const { return 0x1p-51 * t + 1e-40 * end_; }

  double end_;
  double longest_;
  double break_even_steps_;
  double proposal_;
  bool was_rejected_ = false;
  int stiff_steps_ = 0;
};

}  // namespace episteer::solve
