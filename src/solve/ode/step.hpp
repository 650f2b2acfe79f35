#pragma once

#include <span>
#include <vector>

namespace episteer::solve {

/// One accepted step, from any method.
struct Step {
  double from = 0;
  double until = 0;
  std::vector<double> coefficients;  ///< As a Trajectory takes them.
  std::vector<double> end_state;
};

/// Advances a solution under a right-hand side that is smooth until the next `restart`.
class Stepper {
 public:
  virtual ~Stepper() = default;

  virtual void restart(double t, std::span<const double> y) = 0;
  /// Takes a step that ends no later than `stop`. Returns false if no step is small enough.
  virtual bool advance(double stop, Step& step) = 0;
  /// Whether the stiff solver would be much faster over what is left of the run.
  [[nodiscard]] virtual bool finds_stiffness() const { return false; }
};

}  // namespace episteer::solve
