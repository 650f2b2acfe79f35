#pragma once

#include <span>
#include <vector>

#include "solve/caputo/kernel.hpp"
#include "solve/caputo/radau.hpp"

namespace episteer::solve::caputo {

/// One Radau step of a kernel's modes. The modes are linear, so they are solved for in closed form
/// (as in Guglielmi and Hairer 2025): the fractional integral of f at the stages is
/// past(modes) + present(f), and `advance` takes the modes to the end of the step.
class Convolution {
 public:
  Convolution(const Kernel& kernel, double step);

  [[nodiscard]] double step() const { return step_; }
  [[nodiscard]] std::size_t mode_count() const { return modes_.size(); }
  [[nodiscard]] Stages past(std::span<const double> modes) const;
  [[nodiscard]] Stages present(const Stages& rates) const { return times(present_, rates); }
  void advance(std::span<double> modes, const Stages& rates) const;

  /// The eigenvalue of `present` on eigenmode k of the method: (step · value)^order.
  [[nodiscard]] std::complex<double> eigenvalue(std::size_t k) const { return eigenvalues_[k]; }

  /// Transposes, for adjoints. Each takes derivatives with respect to what a step produces (the
  /// modes at its end, the integral at its stages) back to its rates, or to the modes at its start.
  [[nodiscard]] Stages advance_transposed(std::span<const double> by_modes) const;
  [[nodiscard]] Stages present_transposed(const Stages& by_stages) const;
  void past_transposed(std::span<double> by_modes, const Stages& by_stages) const;

 private:
  struct Mode {
    Stages output_weights;  ///< What a unit of the mode adds to the integral at each stage.
    Stages input_weights;   ///< What a unit of the rate at each stage adds to the mode.
    double decay;
  };

  double step_;
  std::vector<Mode> modes_;
  std::array<std::complex<double>, stage_count / 2> eigenvalues_;
  StageMatrix present_{};
};

}  // namespace episteer::solve::caputo
