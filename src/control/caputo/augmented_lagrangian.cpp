#include "control/caputo/augmented_lagrangian.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace episteer::control::caputo {
namespace {

/// ρ grows unless the error has fallen to a quarter, as Bertsekas advises in Constrained
/// Optimization and Lagrange Multiplier Methods (1982), section 2.2.5.
constexpr double wanted_reduction = 0.25, penalty_growth = 5;
/// A margin is at most the first share of its limit, and costs at most the second share of J.
constexpr double widest_margin = 5e-4, margin_cost = 4e-5;

}  // namespace

AugmentedLagrangian::AugmentedLagrangian(const Problem& problem, const Scheme& scheme,
                                         double objective_scale)
    : problem_(problem),
      margins_(problem.constraints.size()),
      shares_(scheme.steps().size() * stage_count, problem.constraints.size()),
      multipliers_(shares_),
      objective_scale_(objective_scale > 0 ? objective_scale : 1) {
  for (std::size_t row = 0; row < shares_.rows(); ++row) {
    const double at_end = row + 1 == shares_.rows() ? 1 : 0;
    for (std::size_t l = 0; l < shares_.columns(); ++l) {
      shares_(row, l) = problem.constraints[l].terminal ? at_end : 1.0 / shares_.rows();
    }
  }
}

AugmentedLagrangian::Terms AugmentedLagrangian::terms(const Run& run) const {
  Terms terms{.multipliers = Matrix(shares_.rows(), shares_.columns())};
  for (std::size_t row = 0; row < shares_.rows(); ++row) {
    for (std::size_t l = 0; l < shares_.columns(); ++l) {
      if (shares_(row, l) == 0) continue;
      const double weight = penalty_ * objective_scale_ * shares_(row, l);
      const double excess = run.point_terms(row, l);
      const double z = multipliers_(row, l);
      const bool equality = problem_.constraints[l].equality;
      const double next_z =
          std::max(z + weight * (excess + margins_[l]), equality ? -HUGE_VAL : 0.0);
      terms.value += (next_z - z) * (next_z + z) / (2 * weight);
      terms.multipliers(row, l) = next_z;
      terms.excess = std::max(terms.excess, equality ? std::abs(excess) : excess);
      terms.complementarity += std::abs(next_z * excess) / objective_scale_;
    }
  }
  return terms;
}

void AugmentedLagrangian::update(const Run& run) {
  Terms iterate = terms(run);
  const double error = std::max(iterate.excess, iterate.complementarity);
  if (error > wanted_reduction * last_error_) penalty_ *= penalty_growth;
  last_error_ = error;
  multipliers_ = std::move(iterate.multipliers);
  if (run.objective_scale > 0) objective_scale_ = run.objective_scale;
  choose_margins();
}

// On a path, the last digits of feasibility come very slowly, as neighbouring stages share one
// multiplier. Aiming a little inside the limit, at a negligible cost in J, makes them needless.
void AugmentedLagrangian::choose_margins() {
  for (std::size_t l = 0; l < margins_.size(); ++l) {
    if (problem_.constraints[l].terminal) continue;
    const Vector column = multipliers_.column(l);
    const double multiplier = std::reduce(column.begin(), column.end()) / objective_scale_;
    margins_[l] = std::min(widest_margin, margin_cost / margins_.size() / multiplier);
  }
}

}  // namespace episteer::control::caputo
