#pragma once

#include "numerics/linalg/matrix.hpp"
#include "solve/ode/system.hpp"

namespace episteer::solve {

/// Where a solution is in relation to a surface.
enum class Mode : std::uint8_t {
  below,
  above,
  on_surface,            ///< Exactly on it, without having crossed.
  sliding,               ///< Held on it, as the rates on both sides push towards it.
  second_order_sliding,  ///< Held on it through a lag: the two sides push on the level's second
                         ///< derivative.
};

constexpr bool is_sliding(Mode mode) {
  return mode == Mode::sliding || mode == Mode::second_order_sliding;
}

/// The right-hand side during one run: a system's, in the present time segment and modes.
/// A solution that slides on a surface g(t, y) = 0 follows Filippov (Differential Equations with
/// Discontinuous Righthand Sides, 1988): y' = w f₊ + (1 - w) f₋, where f₊ and f₋ are the rates
/// above and below. g is the surface's level, and its weight w makes the residual dg/dt zero.
class Dynamics {
 public:
  Dynamics(const System& system, double end);

  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] std::span<const double> inputs() const { return inputs_; }
  void set_segment(std::span<const double> inputs);

  [[nodiscard]] const std::vector<Mode>& modes() const { return modes_; }
  void set_mode(std::size_t surface, Mode mode);
  [[nodiscard]] bool is_sliding() const { return !sliding_.empty(); }
  /// Oscillations about a surface that are shorter than this are replaced by their mean.
  [[nodiscard]] double chatter_period() const { return chatter_period_; }

  void rates(double t, std::span<const double> y, std::span<double> slopes) {
    if (is_sliding()) solve_weights(t, y);
    rates_(t, y, slopes);
  }

  /// ∂rates/∂states.
  Matrix jacobian(double t, std::span<const double> y);

  /// Finds the weights that hold the solution on its surfaces.
  void solve_weights(double t, std::span<const double> y);
  [[nodiscard]] double weight(std::size_t surface) const { return inputs_[weights_ + surface]; }

  void levels(double t, std::span<const double> y, std::span<double> values);
  /// What must be zero for a surface to hold the solution in this mode, if its weight were this.
  double residual(std::size_t surface, Mode mode, double weight, double t,
                  std::span<const double> y);
  /// The surface held last, and another that the solution cannot leave while held on it: the same
  /// threshold, written differently.
  std::optional<std::pair<std::size_t, std::size_t>> find_duplicates(double t,
                                                                     std::span<const double> y);
  /// How the time of a crossing changes with each parameter.
  Vector crossing_gradient(std::size_t surface, double t, std::span<const double> y);

 private:
  void apply_inputs();
  void evaluate_lie_derivatives(double t, std::span<const double> y);
  [[nodiscard]] double residual_of(std::size_t surface, Mode mode, std::size_t block) const;
  [[nodiscard]] Vector sliding_residuals(std::size_t block) const;
  Vector residuals_with(const Vector& weights, double t, std::span<const double> y);
  Matrix residual_jacobian(const Vector& weights, double t, std::span<const double> y);
  double& sliding_weight(std::size_t index, std::size_t block);
  Matrix jacobian_by_differences(double t, std::span<const double> y);

  const System& system_;
  double chatter_period_;
  std::size_t weights_;  ///< Where they begin among the inputs.
  std::vector<double> inputs_;
  std::vector<Mode> modes_;
  std::vector<std::size_t> sliding_;
  kernel::Function rates_;
  std::optional<kernel::Function> levels_;
  std::optional<kernel::Function> lie_derivatives_;
  std::vector<double> lie_values_;
};

}  // namespace episteer::solve
