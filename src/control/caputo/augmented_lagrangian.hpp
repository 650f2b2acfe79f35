#pragma once

#include "control/caputo/adjoint.hpp"

namespace episteer::control::caputo {

/// The augmented Lagrangian's terms for the limits (Nocedal and Wright, section 17.4). A limit on
/// the path is imposed at every stage of every step.
class AugmentedLagrangian {
 public:
  AugmentedLagrangian(const Problem& problem, const Scheme& scheme, double objective_scale);

  struct Terms {
    double value = 0;
    /// Its derivatives: a row for each stage of each step, a column for each limit.
    Matrix multipliers;
    double excess = 0;  ///< The most by which a limit is passed.
    double complementarity =
        0;  ///< Σ multiplier · |excess|, as a share of J's scale: 0 at the optimum.
  };
  [[nodiscard]] Terms terms(const Run& run) const;

  /// Adopts the multipliers of a minimum, and stiffens the penalty if progress was slow.
  void update(const Run& run);
  /// Whether the penalty so outweighs J that the limits alone have been minimised.
  [[nodiscard]] bool exhausted() const { return penalty_ > 1e8; }
  [[nodiscard]] double objective_scale() const { return objective_scale_; }

 private:
  void choose_margins();

  const Problem* problem_;
  Vector margins_;
  Matrix shares_;  ///< Of each stage in its limit; 0 where the limit does not apply.
  Matrix multipliers_;
  double objective_scale_;
  double penalty_ = 50;
  double last_error_ = INFINITY;
};

}  // namespace episteer::control::caputo
