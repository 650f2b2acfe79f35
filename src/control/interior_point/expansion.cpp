#include "control/interior_point/expansion.hpp"

#include <algorithm>
#include <utility>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::control {
namespace {

void reset(Matrix& matrix, std::size_t rows, std::size_t columns) {
  if (matrix.rows() != rows) matrix = Matrix(rows, columns);
  std::ranges::fill(matrix.values(), 0);
}

/// Carries the tangent T = ∂point/∂(x_k, u_k) through a stage's steps.
class Expander {
 public:
  Expander(const Transcription& nlp, const DiscreteTrajectory& trajectory, const Adjoint& adjoint,
           std::span<const double> multipliers)
      : nlp_(nlp), trajectory_(trajectory), adjoint_(adjoint), multipliers_(multipliers) {}

  void expand(std::size_t stage, StageExpansion& expansion) {
    stage_ = stage;
    result_ = &expansion;
    const auto point_terms = nlp_.terms_of(stage);
    reset(expansion.transition, nlp_.stage_state_size, nlp_.width);
    reset(expansion.point_terms, point_terms.end - point_terms.begin, nlp_.width);
    reset(expansion.hessian, nlp_.width, nlp_.width);
    std::ranges::fill(tangent_.values(), 0);
    for (std::size_t i = 0; i < nlp_.states; ++i) tangent_(i, i) = 1;

    const auto cells = nlp_.cells_of(stage);
    for (cell_ = cells.begin; cell_ < cells.end; ++cell_) {
      expand_impulses();
      expand_point_terms(false);
      for (auto step = trajectory_.first_step[cell_]; step < trajectory_.first_step[cell_ + 1];
           ++step) {
        expand_step(step);
      }
      expand_point_terms(true);
    }
    std::ranges::copy(state_tangent(), expansion.transition.values().begin());
    for (auto i = nlp_.states; i < nlp_.stage_state_size; ++i) {
      expansion.transition(i, i + nlp_.controls) = 1;
    }
  }

 private:
  std::span<double> state_tangent() { return tangent_.values().first(at_start_.size()); }

  void set_control_tangent(double time) {
    const double share = nlp_.blend(stage_, time);
    for (std::size_t j = 0; j < nlp_.controls; ++j) {
      tangent_(nlp_.states + j, nlp_.states + j) = 1 - share;
      tangent_(nlp_.states + j, nlp_.stage_state_size + j) = share;
    }
  }

  void expand_impulses() {
    const auto firings = nlp_.firings_at(cell_);
    for (auto k = firings.begin; k < firings.end; ++k) {
      const auto [time, index] = nlp_.problem.firings[k];
      Differentiable& impulse = functions_.impulses[index];
      const auto point = trajectory_.before_firings.row(k);
      add_curvature(impulse.hessian(time, point, adjoint_.firing_costates.row(k)));
      Vector change(at_start_.size());
      add_product(change, impulse.jacobian(time, point), tangent_);
      linalg::add_scaled(state_tangent(), 1, change);
    }
  }

  void expand_point_terms(bool at_end) {
    const auto point_terms = nlp_.terms_at(cell_, at_end);
    if (point_terms.begin == point_terms.end) return;
    const double time = nlp_.edge(cell_, at_end);
    const Vector point = point_of(nlp_, trajectory_, stage_, nlp_.point_terms[point_terms.begin]);
    set_control_tangent(time);

    const SparseMatrix& jacobian = functions_.point_terms.jacobian(time, point);
    Matrix gradients(jacobian.rows(), nlp_.width);
    add_product(gradients.values(), jacobian, tangent_);
    const std::size_t first = nlp_.terms_of(stage_).begin;
    for (auto i = point_terms.begin; i < point_terms.end; ++i) {
      std::ranges::copy(gradients.row(nlp_.point_terms[i].output),
                        result_->point_terms.row(i - first).begin());
    }
    add_curvature(functions_.point_terms.hessian(time, point,
                                                 output_weights(nlp_, point_terms, multipliers_)));
  }

  void expand_step(std::size_t step) {
    checkpoint();
    const double length = trajectory_.length(step);
    std::ranges::copy(state_tangent(), at_start_.begin());
    for (std::size_t node = 0; node < method_.nodes; ++node) {
      Tableau::Row weights = method_.a[node];
      for (double& weight : weights) weight *= length;
      std::ranges::copy(at_start_, state_tangent().begin());
      add_rows(state_tangent(), std::span(weights).first(node), rate_tangents_);
      if (node < method_.rates_used()) expand_node(step, node);
    }
    if (nlp_.problem.coarse) add_curvature_at_middle(step);
  }

  void expand_node(std::size_t step, std::size_t node) {
    const double time = nlp_.inside(cell_, trajectory_.time(step, node));
    const auto point = trajectory_.point(step, node);
    set_control_tangent(time);
    const SparseMatrix& jacobian = functions_.rates.jacobian(time, point);
    const auto rate = rate_tangents_.row(node);
    std::ranges::fill(rate, 0);
    add_product(rate, jacobian, tangent_);
    if (method_.implicit()) {
      const double factor = trajectory_.length(step) * method_.diagonal;
      const Matrix known(nlp_.states, nlp_.width, Vector(rate.begin(), rate.end()));
      const Matrix solved = linalg::Lu(implicit_matrix(jacobian, factor)).solve(known);
      std::ranges::copy(solved.values(), rate.begin());
      linalg::add_scaled(state_tangent(), factor, rate);
    }
    if (nlp_.problem.coarse) return;
    const auto weights = adjoint_.rate_adjoints.row(step * method_.nodes + node);
    add_curvature(functions_.rates.hessian(time, point, weights.first(nlp_.states)));
  }

  /// The midpoint rule for W takes one dense product a step, in place of one a node. Only the speed
  /// of convergence rests on W, and gradients stay exact.
  void add_curvature_at_middle(std::size_t step) {
    Vector weights(nlp_.states);
    for (std::size_t node = 0; node < method_.nodes; ++node) {
      linalg::add_scaled(weights, 1, adjoint_.rate_adjoints.row(step * method_.nodes + node));
    }
    const double time = trajectory_.times[step] + trajectory_.length(step) / 2;
    Vector point(nlp_.point_size());
    linalg::add_scaled(
        point, 0.5,
        step > 0 ? trajectory_.point(step - 1, method_.nodes - 1) : trajectory_.point(0, 0));
    linalg::add_scaled(point, 0.5, trajectory_.point(step, method_.nodes - 1));
    nlp_.set_controls(trajectory_.controls, stage_, time, point);

    const auto tangent = state_tangent();
    for (std::size_t i = 0; i < tangent.size(); ++i) {
      at_start_[i] = std::exchange(tangent[i], (at_start_[i] + tangent[i]) / 2);
    }
    set_control_tangent(time);
    add_curvature(functions_.rates.hessian(time, point, weights));
    std::ranges::copy(at_start_, tangent.begin());
  }

  void add_curvature(const SparseMatrix& hessian) {
    if (hessian.values.empty()) return;
    for (const std::size_t i : hessian.filled_rows) std::ranges::fill(product_.row(i), 0);
    add_product(product_.values(), hessian, tangent_);
    add_lower_product(result_->hessian, tangent_, product_, hessian.filled_rows);
  }

  const Transcription& nlp_;
  Functions functions_ = nlp_.functions;  ///< Each thread needs its own.
  const DiscreteTrajectory& trajectory_;
  const Tableau& method_ = *trajectory_.method;
  const Adjoint& adjoint_;
  std::span<const double> multipliers_;

  std::size_t stage_ = 0;
  std::size_t cell_ = 0;
  StageExpansion* result_ = nullptr;
  Matrix tangent_{nlp_.point_size(), nlp_.width};
  Matrix product_ = tangent_;
  Vector at_start_ = Vector(nlp_.states * nlp_.width);  ///< The states' rows of T before the step.
  Matrix rate_tangents_{method_.nodes, at_start_.size()};  ///< A row is a node's ∂f/∂(x_k, u_k).
};

}  // namespace

void expand_stages(const Transcription& nlp, const DiscreteTrajectory& trajectory,
                   const Adjoint& adjoint, std::span<const double> multipliers,
                   std::vector<StageExpansion>& stages) {
  stages.resize(nlp.stages());
  const std::size_t tasks = nlp.problem.coarse ? thread_count() : 1;
  parallel_for(tasks, [&](std::size_t task) {
    Expander expander(nlp, trajectory, adjoint, multipliers);
    for (auto stage = task; stage < stages.size(); stage += tasks) {
      expander.expand(stage, stages[stage]);
    }
  });
}

}  // namespace episteer::control
