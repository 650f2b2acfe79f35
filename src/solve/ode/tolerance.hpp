#pragma once

#include <cmath>

#include "solve/equations.hpp"
#include "solve/options.hpp"

namespace episteer::solve {

/// A component's error is held below rtol * (|value| + absolute_scale), so the absolute tolerance
/// is rtol * absolute_scale. The scale follows the solution, and so has no units of its own: a
/// model in people and one in shares take the same steps.
struct Accuracy {
  /// A coarse one gives up on the digits of tiny values, for when rounding noise swamps them.
  Accuracy(const Equations& equations, const RunOptions& options, bool is_coarse);

  /// The absolute scale of a component that has not yet left zero.
  [[nodiscard]] double floor(std::span<const double> initial) const;

  static double absolute_scale(double peak, double peak_share, double floor) {
    return peak < floor ? floor : peak_share * peak + underflow;
  }

  /// Whether a component is about to leave the range of doubles.
  static bool is_underflowing(double value, double peak, double floor) {
    return (std::abs(value) < underflow) & (value != 0) & (peak >= floor);  // Without branches.
  }

  /// Sets what is underflowing, and what goes with it, to exactly 0, as if it had never begun. Left
  /// alone it would turn to noise of either sign, which could grow again. `y` may go on with
  /// sensitivities.
  static void flush_underflow(std::span<double> y, std::span<double> peaks);

  /// Whether a compartment that has just emptied is below 0 by no more than the solver's error.
  [[nodiscard]] bool has_overshot(double value, double absolute_scale) const {
    return value < 0 && value > -100 * rtol * absolute_scale;
  }

  /// Whether a compartment's lowest value is further below 0 than the solver's error can explain.
  /// `size` is its greatest magnitude, and `largest` that of any compartment.
  static bool is_negative(double lowest, double size, double largest) {
    return lowest < -1e-6 * size - 1e-14 * largest;
  }

  static constexpr double underflow = 1e-290;            ///< CVODES divides by 1e-13 of it.
  static constexpr double cut_below = 1e30 * underflow;  ///< These go with one that underflows.

  double rtol;
  bool coarse;
  std::vector<double> peak_shares;  ///< Each state's scale, as a share of its peak so far.
  std::vector<std::size_t> emptying;
};

/// The absolute scales during one run.
class Tolerance {
 public:
  Tolerance(const Accuracy& accuracy, std::span<const double> parameters,
            std::span<const double> initial);

  /// Call with each new point of the solution.
  void follow(std::span<const double> y);
  /// Sets to 0 what has underflowed or overshot, and returns whether there was any.
  bool clear_residues(std::span<double> y);

  [[nodiscard]] double rtol() const { return accuracy_.rtol; }
  [[nodiscard]] std::span<const double> absolute_scales() const { return absolute_scales_; }

 private:
  const Accuracy& accuracy_;
  std::span<const double> parameters_;
  double floor_;
  std::vector<double> peaks_;
  std::vector<double> absolute_scales_;
};

}  // namespace episteer::solve
