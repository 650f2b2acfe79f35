#pragma once

#include "control/interior_point/riccati.hpp"

namespace episteer::control {

/// The merit function of the interior-point method, and the multipliers of its inequalities:
///
///   φ(u) = J(u) - Σ_j μ_j log((u_j - low)(high - u_j)) + Σ_j ε_j (u_j - off)² / 2
///               + Σ_i min { ρ_i e - μ_i log(s e) : e - s = g_i(u), s > 0, e > 0 }.
///
/// A constraint g_i ≤ 0 has a slack s and an elastic variable e with the penalty weight ρ, as in
/// the ℓ1 penalty method of Gould, Orban and Toint (2003). So a start need not be feasible, and a
/// constraint that is violated however high ρ rises cannot be met. Its multiplier lies in (0, ρ).
/// An equality g_i = 0 has the further term -ρ_i g_i / 2, which charges for e and s alike, and so
/// its multiplier lies in (-ρ / 2, ρ / 2). A parameter with bounds counts among the u_j.
/// μ_j and μ_i are the one barrier parameter μ, scaled to each term. Second derivatives are
/// primal-dual: z / s stands for μ / s², where z is the multiplier.
class Barrier {
 public:
  Barrier(const Transcription& nlp, const DiscreteTrajectory& trajectory);

  /// `mu` is relative to φ. `scales` is MeshSolution::gradient_scales: where J is flat in a
  /// control, its barrier is weaker in proportion.
  void set_barrier_parameter(double mu, const DiscreteTrajectory& trajectory, const Matrix& scales);
  /// Sets z = μ / s, as on the central path, but keeps a constraint's z well below its ρ.
  void centre_multipliers(const DiscreteTrajectory& trajectory);
  void update_multipliers(const DiscreteTrajectory& trajectory, const NewtonStep& step);
  /// Raises ρ for each constraint that is violated, and lowers it where it is needlessly high.
  void update_penalty_weights(const DiscreteTrajectory& trajectory);

  [[nodiscard]] double merit(const DiscreteTrajectory& trajectory) const;
  /// The derivatives of φ's terms, which the Riccati recursion adds to those of the running cost.
  [[nodiscard]] MeritTerms terms(const DiscreteTrajectory& trajectory) const;
  /// The term in ε, which takes a control to `off` where J is indifferent to it.
  [[nodiscard]] QuadraticTerm proximal_term(std::size_t stage, std::size_t control,
                                            double value) const;

  /// There is one for each point term; the last, of the final cost, is 1.
  [[nodiscard]] const Vector& multipliers() const { return multipliers_; }
  /// The sizes of J and of φ, to which their changes are relative.
  [[nodiscard]] double objective_scale() const { return objective_scale_; }
  [[nodiscard]] double merit_scale() const { return merit_scale_; }
  /// The size of a parameter, to which its changes are relative.
  [[nodiscard]] double parameter_scale(const DiscreteTrajectory& trajectory, std::size_t p) const;
  [[nodiscard]] bool is_violated(const DiscreteTrajectory& trajectory) const;
  /// Whether some ρ is so high that no gain in J could outweigh it.
  [[nodiscard]] bool penalty_exhausted() const;

 private:
  struct BoundPair {
    double low, high;
    double mu = 0;
    double z_low = 0, z_high = 0;  ///< The multipliers.
  };

  [[nodiscard]] std::size_t constraint_count() const { return multipliers_.size() - 1; }
  [[nodiscard]] double rho(std::size_t term) const {
    return penalty_weights_[nlp_.point_terms[term].output];
  }
  [[nodiscard]] bool is_equality(std::size_t term) const {
    return nlp_.problem.constraints[nlp_.point_terms[term].output].equality;
  }
  /// Added to a multiplier, it gives one that lies in (0, ρ).
  [[nodiscard]] double shift(std::size_t term) const {
    return is_equality(term) ? rho(term) / 2 : 0;
  }
  [[nodiscard]] bool is_violated(std::size_t term, double excess) const;
  void measure_peaks(const DiscreteTrajectory& trajectory);
  [[nodiscard]] QuadraticTerm constraint_term(std::size_t term, double excess) const;
  [[nodiscard]] double least_objective_scale(const Matrix& scales) const;

  const Transcription& nlp_;
  std::vector<BoundPair> bounds_;  ///< For each value of each control, then each parameter.
  Vector mu_;                      ///< For each point term.
  Vector multipliers_;
  Vector penalty_weights_;  ///< For each constraint of the problem.
  Vector units_;  ///< Likewise, the size of g. It is 1, but for a peak, whose size is not known
                  ///< before.
  double objective_scale_;
  double largest_objective_scale_;
  double merit_scale_;
};

}  // namespace episteer::control
