#pragma once

#include "control/caputo/adjoint.hpp"

namespace episteer::control::caputo {

/// The terms that the method of multipliers adds to J for the constraints g_i ≤ 0 (Nocedal and
/// Wright, section 17.4). With multipliers z_i and a penalty parameter ρ, they are
///
///   Σ_i (ẑ_i² - z_i²) / (2 ρ),   where   ẑ_i = max(z_i + ρ g_i, 0)   is the next z_i.
///
/// For an equality, ẑ_i may be negative. A path constraint is imposed at every stage of every step,
/// each with its share of ρ, and with a small margin added to g_i.
class AugmentedLagrangian {
 public:
  AugmentedLagrangian(const Problem& problem, const Scheme& scheme, double objective_scale);

  struct Terms {
    double value = 0;
    /// The ẑ_i, with a row for each stage of each step and a column for each constraint.
    Matrix multipliers;
    double excess = 0;           ///< The most by which a limit is passed.
    double complementarity = 0;  ///< Σ ẑ_i |g_i|, as a share of J's scale.
  };
  [[nodiscard]] Terms terms(const Run& run) const;

  /// Adopts the multipliers of a minimum, and raises ρ if progress was slow.
  void update(const Run& run);
  /// Whether ρ so outweighs J that only the violation has been minimised.
  [[nodiscard]] bool exhausted() const { return penalty_ > most_penalty; }
  [[nodiscard]] double objective_scale() const { return objective_scale_; }

 private:
  static constexpr double first_penalty = 50, most_penalty = 1e8;  ///< They are relative to J.

  void choose_margins();

  const Problem& problem_;
  Vector margins_;
  Matrix shares_;  ///< Each stage's share of ρ; 0 where the constraint does not apply.
  Matrix multipliers_;
  double objective_scale_;
  double penalty_ = first_penalty;
  double last_error_ = INFINITY;
};

}  // namespace episteer::control::caputo
