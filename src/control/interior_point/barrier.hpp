#pragma once

#include "control/interior_point/riccati.hpp"

namespace episteer::control {

/// The inequalities of a problem as smooth terms of a merit function, with their multipliers.
///
/// A control's range is a logarithmic barrier. A limit is an elastic barrier, which may be crossed
/// at a price (Gould, Orban and Toint 2003): any guess will do as a start, and a limit that is
/// crossed at any price cannot be met. Curvatures are primal-dual.
class Barrier {
 public:
  Barrier(const Transcription& nlp, const DiscreteTrajectory& trajectory);

  /// Sets the barriers' strength to a share of J. `scales` holds MeshSolution::gradient_scales:
  /// where J is flat in a control, its barrier is weaker in proportion.
  void set_strength(double share, const DiscreteTrajectory& trajectory, const Matrix& scales);
  /// Puts the multipliers on the central path.
  void centre_multipliers(const DiscreteTrajectory& trajectory);
  void update_multipliers(const DiscreteTrajectory& trajectory, const NewtonStep& step);
  /// Raises the price of each limit that is crossed, and lowers those that are needlessly high.
  void adjust_prices(const DiscreteTrajectory& trajectory);

  [[nodiscard]] double merit(const DiscreteTrajectory& trajectory) const;
  [[nodiscard]] MeritTerms terms(const DiscreteTrajectory& trajectory) const;
  /// The controls' preference for being idle, which decides where J does not.
  [[nodiscard]] QuadraticTerm proximal_term(std::size_t stage, std::size_t control,
                                            double value) const;

  /// One for each check.
  [[nodiscard]] const Vector& multipliers() const { return multipliers_; }
  /// What a change in J is small against.
  [[nodiscard]] double objective_scale() const { return objective_scale_; }
  /// The same for the merit function.
  [[nodiscard]] double merit_scale() const { return merit_scale_; }
  [[nodiscard]] bool crossed(const DiscreteTrajectory& trajectory) const;
  /// Whether a limit has a price that no gain in J could outweigh.
  [[nodiscard]] bool prices_exhausted() const;

 private:
  struct Range {
    double strength = 0;
    double lower = 0;  ///< The multipliers of the two bounds.
    double upper = 0;
  };

  [[nodiscard]] std::size_t limit_checks() const { return multipliers_.size() - 1; }
  [[nodiscard]] double price(std::size_t term) const {
    return prices_[nlp_.point_terms[term].output];
  }
  [[nodiscard]] QuadraticTerm check_term(std::size_t term, double excess) const;
  [[nodiscard]] double least_objective_scale(const Matrix& scales) const;

  const Transcription& nlp_;
  std::vector<Range> ranges_;  ///< For each value of each control.
  Vector strengths_;           ///< For each check.
  Vector multipliers_;
  Vector prices_;  ///< For each limit.
  double objective_scale_;
  double largest_objective_scale_;
  double merit_scale_;
};

}  // namespace episteer::control
