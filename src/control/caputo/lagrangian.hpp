#pragma once

#include "control/problem.hpp"
#include "kernel/function.hpp"

namespace episteer::control::caputo {

/// L = running + Σ costate · rate + Σ multiplier · point term at one instant, where the point terms
/// are the constraints' excesses and then the final cost. A copy shares the code: give each thread
/// its own.
class Lagrangian {
 public:
  explicit Lagrangian(const Problem& problem);

  /// The arguments, to be filled in before a call.
  std::span<double> states() { return part(0, states_); }
  std::span<double> controls() { return part(states_, controls_); }
  std::span<double> costates() { return part(states_ + controls_, states_); }
  std::span<double> multipliers() { return std::span(arguments_).subspan(2 * states_ + controls_); }

  /// Each result lasts until the next call.
  struct Values {
    double running;
    double running_size;  ///< Σ |terms|.
    std::span<const double> point_terms;
  };
  struct Slopes {
    std::span<const double> slopes;  ///< ∂L/∂u.
    std::span<const double> scales;  ///< As in MeshSolution::gradient_scales.
  };
  Values values(double time);
  std::span<const double> by_states(double time);
  Slopes by_controls(double time);

 private:
  std::span<double> part(std::size_t first, std::size_t count) {
    return std::span(arguments_).subspan(first, count);
  }
  std::span<const double> call(kernel::Function& function, double time, std::size_t count);

  std::size_t states_;
  std::size_t controls_;
  std::optional<kernel::Function> values_;
  std::optional<kernel::Function> by_states_;
  std::optional<kernel::Function> by_controls_;
  Vector arguments_;
  Vector results_;
};

}  // namespace episteer::control::caputo
