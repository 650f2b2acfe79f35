#include "control/shooting/adjoint.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "base/progress.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::control {
namespace {

/// Runs through a trajectory backwards, transposing each operation that made it.
class BackwardPass {
 public:
  BackwardPass(Transcription& nlp, const DiscreteTrajectory& trajectory,
               std::span<const double> multipliers)
      : nlp_(nlp), trajectory_(trajectory), multipliers_(multipliers) {}

  Adjoint run() {
    costate_[nlp_.states - 1] = 1;
    for (stage_ = nlp_.stages(); stage_-- > 0;) {
      const auto cells = nlp_.cells_of(stage_);
      for (cell_ = cells.end; cell_-- > cells.begin;) reverse_cell();
    }
    std::copy_n(costate_.begin(), nlp_.states, adjoint_.costates.row(0).begin());
    return std::move(adjoint_);
  }

 private:
  void reverse_cell() {
    reverse_point_terms(true);
    std::copy_n(costate_.begin(), nlp_.states, adjoint_.costates.row(cell_ + 1).begin());
    for (auto step = trajectory_.first_step[cell_ + 1]; step-- > trajectory_.first_step[cell_];) {
      reverse_step(step);
    }
    reverse_point_terms(false);
    reverse_impulses();
  }

  /// Across x⁺ = x⁻ + Δ(x⁻), the costate jumps back to λ⁻ = λ⁺ + (∂Δ/∂x)ᵀ λ⁺.
  void reverse_impulses() {
    const auto firings = nlp_.firings_at(cell_);
    for (auto k = firings.end; k-- > firings.begin;) {
      const auto [time, impulse] = nlp_.problem.firings[k];
      const auto after = adjoint_.firing_costates.row(k);
      std::copy_n(costate_.begin(), nlp_.states, after.begin());
      add_transposed(
          nlp_.functions.impulses[impulse].jacobian(time, trajectory_.before_firings.row(k)), after,
          time, costate_);
    }
  }

  void reverse_point_terms(bool at_end) {
    const auto point_terms = nlp_.terms_at(cell_, at_end);
    if (point_terms.begin == point_terms.end) return;
    const double time = nlp_.edge(cell_, at_end);
    const Vector point = point_of(nlp_, trajectory_, stage_, nlp_.point_terms[point_terms.begin]);
    add_transposed(nlp_.functions.point_terms.jacobian(time, point),
                   output_weights(nlp_, point_terms, multipliers_), time, costate_);
  }

  void reverse_step(std::size_t step) {
    checkpoint();
    const double length = trajectory_.length(step);
    std::ranges::fill(node_adjoints_.values(), 0);
    std::ranges::copy(costate_, node_adjoints_.row(method_.nodes - 1).begin());
    for (std::size_t node = method_.rates_used(); node-- > 0;) {
      Tableau::Row h_a_column{};
      h_a_column[node] = length * method_.diagonal;
      for (auto later = node + 1; later < method_.nodes; ++later) {
        h_a_column[later] = length * method_.a[later][node];
      }
      const auto weights = adjoint_.rate_adjoints.row(step * method_.nodes + node);
      add_rows(weights, std::span(h_a_column).first(method_.nodes), node_adjoints_);

      const double time = nlp_.inside(cell_, trajectory_.time(step, node));
      const SparseMatrix& jacobian =
          nlp_.functions.rates.jacobian(time, trajectory_.point(step, node));
      if (method_.implicit()) {
        const linalg::Lu factors(transpose(implicit_matrix(jacobian, h_a_column[node])));
        std::ranges::copy(factors.solve(weights.first(nlp_.states)), weights.begin());
      }
      add_transposed(jacobian, weights, time, node_adjoints_.row(node));
    }
    constexpr Tableau::Row all{1, 1, 1, 1, 1, 1, 1};
    std::ranges::fill(costate_, 0);
    add_rows(costate_, std::span(all).first(method_.nodes), node_adjoints_);
  }

  /// Adds jacobianᵀ weights: the states' part to `by_state`, the controls' to the gradient.
  void add_transposed(const SparseMatrix& jacobian, std::span<const double> weights, double time,
                      std::span<double> by_state) {
    const double share = nlp_.blend(stage_, time);
    const std::size_t states = nlp_.states;
    jacobian.for_each([&](std::size_t i, std::size_t j, double value) {
      const double term = weights[i] * value;
      if (j < states) {
        by_state[j] += term;
        return;
      }
      add_term(stage_, j - states, share * term);
      if (nlp_.mesh.linear) add_term(stage_ - 1, j - states, (1 - share) * term);
    });
  }

  void add_term(std::size_t stage, std::size_t control, double term) {
    adjoint_.gradient(stage, control) += term;
    adjoint_.gradient_magnitudes(stage, control) += std::abs(term);
  }

  Transcription& nlp_;
  const DiscreteTrajectory& trajectory_;
  const Tableau& method_ = *trajectory_.method;
  std::span<const double> multipliers_;

  Adjoint adjoint_{.costates{nlp_.cells() + 1, nlp_.states},
                   .rate_adjoints{trajectory_.steps() * method_.nodes, linalg::padded(nlp_.states)},
                   .gradient{nlp_.stages(), nlp_.controls},
                   .gradient_magnitudes{nlp_.stages(), nlp_.controls},
                   .firing_costates{nlp_.problem.firings.size(), nlp_.states}};
  std::size_t stage_ = 0;
  std::size_t cell_ = 0;
  Vector costate_ = Vector(linalg::padded(nlp_.states));
  Matrix node_adjoints_{method_.nodes, costate_.size()};  ///< Ȳ.
};

}  // namespace

Adjoint solve_adjoint(Transcription& nlp, const DiscreteTrajectory& trajectory,
                      std::span<const double> multipliers) {
  assert(multipliers.size() == nlp.point_terms.size());
  return BackwardPass(nlp, trajectory, multipliers).run();
}

void record_path(const Transcription& nlp, const DiscreteTrajectory& trajectory,
                 const Adjoint& adjoint, MeshSolution& solution) {
  solution.controls = solution.gradients = solution.gradient_scales = trajectory.controls;
  solution.objective = trajectory.objective;
  solution.states = trajectory.states;
  solution.costates = adjoint.costates;
  for (std::size_t cell = 0; cell < nlp.cells(); ++cell) {
    const auto [first, end] = nlp.firings_at(cell);
    if (first == end) continue;
    std::ranges::copy(trajectory.after_firings.row(end - 1), solution.states.row(cell).begin());
    std::ranges::copy(adjoint.firing_costates.row(end - 1), solution.costates.row(cell).begin());
  }
}

Vector output_weights(const Transcription& nlp, Transcription::Indices point_terms,
                      std::span<const double> multipliers) {
  Vector weights(nlp.problem.constraints.size() + 1);
  for (auto i = point_terms.begin; i < point_terms.end; ++i)
    weights[nlp.point_terms[i].output] = multipliers[i];
  return weights;
}

}  // namespace episteer::control
