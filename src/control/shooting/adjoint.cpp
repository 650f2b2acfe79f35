#include "control/shooting/adjoint.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/linalg/factor.hpp"

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

/// Runs through a course backwards, transposing each operation that made it.
class BackwardPass {
 public:
  BackwardPass(const Transcription& chain, Functions& functions, const Course& course,
               std::span<const double> multipliers)
      : chain_(chain),
        functions_(functions),
        course_(course),
        method_(*course.method),
        multipliers_(multipliers),
        adjoint_{.costates = Matrix(chain.cells() + 1, chain.states),
                 .rate_weights = Matrix(course.steps() * method_.nodes, padded(chain.states)),
                 .gradient = Matrix(chain.stages(), chain.controls),
                 .terms = Matrix(chain.stages(), chain.controls)},
        costate_(padded(chain.states)),
        by_node_(method_.nodes, costate_.size()) {}

  Adjoint run() {
    costate_[chain_.states - 1] = 1;
    for (stage_ = chain_.stages(); stage_-- > 0;) {
      const auto cells = chain_.cells_of(stage_);
      for (cell_ = cells.end; cell_-- > cells.begin;) undo_cell();
    }
    std::copy_n(costate_.begin(), chain_.states, adjoint_.costates.row(0).begin());
    return std::move(adjoint_);
  }

 private:
  void undo_cell() {
    undo_checks(true);
    std::copy_n(costate_.begin(), chain_.states, adjoint_.costates.row(cell_ + 1).begin());
    for (auto step = course_.first_step[cell_ + 1]; step-- > course_.first_step[cell_];) {
      undo_step(step);
    }
    undo_checks(false);
  }

  void undo_checks(bool at_end) {
    const auto checks = chain_.checks_at(cell_, at_end);
    if (checks.begin == checks.end) return;
    const double time = chain_.edge(cell_, at_end);
    const Vector point = point_of(chain_, course_, stage_, chain_.checks[checks.begin]);
    pull_back(functions_.checks.jacobian(time, point), output_weights(chain_, checks, multipliers_),
              time, costate_);
  }

  void undo_step(std::size_t step) {
    const double length = course_.length(step);
    std::ranges::fill(by_node_.values(), 0);
    std::ranges::copy(costate_, by_node_.row(method_.nodes - 1).begin());
    for (std::size_t node = method_.rates_used(); node-- > 0;) {
      Tableau::Row uses{};
      uses[node] = length * method_.diagonal;
      for (auto later = node + 1; later < method_.nodes; ++later) {
        uses[later] = length * method_.below[later][node];
      }
      const auto weights = adjoint_.rate_weights.row(step * method_.nodes + node);
      add_rows(weights, std::span(uses).first(method_.nodes), by_node_);

      const double time = chain_.inside(cell_, course_.time(step, node));
      const Sparse& jacobian = functions_.rates.jacobian(time, course_.point(step, node));
      if (method_.implicit()) {
        const linalg::Lu factors(transpose(implicit_matrix(jacobian, uses[node])));
        std::ranges::copy(factors.solve(weights.first(chain_.states)), weights.begin());
      }
      pull_back(jacobian, weights, time, by_node_.row(node));
    }
    constexpr Tableau::Row all{1, 1, 1, 1, 1, 1, 1};
    std::ranges::fill(costate_, 0);
    add_rows(costate_, std::span(all).first(method_.nodes), by_node_);
  }

  /// Adds jacobianᵀ weights: the states' part to `by_state`, the controls' to the gradient.
  void pull_back(const Sparse& jacobian, std::span<const double> weights, double time,
                 std::span<double> by_state) {
    const double share = chain_.blend(stage_, time);
    const std::size_t states = chain_.states;
    jacobian.for_each([&](std::size_t i, std::size_t j, double value) {
      const double term = weights[i] * value;
      if (j < states) {
        by_state[j] += term;
        return;
      }
      add_term(stage_, j - states, share * term);
      if (chain_.mesh.linear) add_term(stage_ - 1, j - states, (1 - share) * term);
    });
  }

  void add_term(std::size_t stage, std::size_t control, double term) {
    adjoint_.gradient(stage, control) += term;
    adjoint_.terms(stage, control) += std::abs(term);
  }

  const Transcription& chain_;
  Functions& functions_;
  const Course& course_;
  const Tableau& method_;
  std::span<const double> multipliers_;

  Adjoint adjoint_;
  std::size_t stage_ = 0;
  std::size_t cell_ = 0;
  Vector costate_;
  Matrix by_node_;  ///< The derivative by the states at each node of the step.
};

}  // namespace

Adjoint solve_adjoint(const Transcription& chain, Functions& functions, const Course& course,
                      std::span<const double> multipliers) {
  return BackwardPass(chain, functions, course, multipliers).run();
}

Vector output_weights(const Transcription& chain, Transcription::Indices checks,
                      std::span<const double> multipliers) {
  Vector weights(chain.problem.limits.size() + 1);
  for (auto i = checks.begin; i < checks.end; ++i) weights[chain.checks[i].output] = multipliers[i];
  return weights;
}

}  // namespace episteer::control
