#include "control/interior_point/expansion.hpp"

#include <algorithm>
#include <utility>

#include "base/parallel.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

void reset(Matrix& matrix, std::size_t rows, std::size_t columns) {
  if (matrix.rows() != rows) matrix = Matrix(rows, columns);
  std::ranges::fill(matrix.values(), 0);
}

/// Carries the derivative of the point, by the stage's variables, through the stage's steps.
class Expander {
 public:
  Expander(const Transcription& chain, Functions functions, const Course& course,
           const Adjoint& adjoint, std::span<const double> multipliers)
      : chain_(chain),
        functions_(std::move(functions)),
        course_(course),
        method_(*course.method),
        adjoint_(adjoint),
        multipliers_(multipliers),
        tangent_(chain.point_size(), chain.width),
        product_(tangent_),
        at_start_(chain.states * chain.width),
        rates_(method_.nodes, at_start_.size()) {}

  void expand(std::size_t stage, StageExpansion& expansion) {
    stage_ = stage;
    result_ = &expansion;
    const auto checks = chain_.checks_of(stage);
    reset(expansion.transition, chain_.carried, chain_.width);
    reset(expansion.checks, checks.end - checks.begin, chain_.width);
    reset(expansion.curvature, chain_.width, chain_.width);
    std::ranges::fill(tangent_.values(), 0);
    for (std::size_t i = 0; i < chain_.states; ++i) tangent_(i, i) = 1;

    const auto cells = chain_.cells_of(stage);
    for (cell_ = cells.begin; cell_ < cells.end; ++cell_) {
      expand_checks(false);
      for (auto step = course_.first_step[cell_]; step < course_.first_step[cell_ + 1]; ++step) {
        expand_step(step);
      }
      expand_checks(true);
    }
    std::ranges::copy(state_tangent(), expansion.transition.values().begin());
    for (auto i = chain_.states; i < chain_.carried; ++i) {
      expansion.transition(i, i + chain_.controls) = 1;
    }
  }

 private:
  std::span<double> state_tangent() { return tangent_.values().first(at_start_.size()); }

  void set_control_tangent(double time) {
    const double share = chain_.blend(stage_, time);
    for (std::size_t j = 0; j < chain_.controls; ++j) {
      tangent_(chain_.states + j, chain_.states + j) = 1 - share;
      tangent_(chain_.states + j, chain_.carried + j) = share;
    }
  }

  void expand_checks(bool at_end) {
    const auto checks = chain_.checks_at(cell_, at_end);
    if (checks.begin == checks.end) return;
    const double time = chain_.edge(cell_, at_end);
    const Vector point = point_of(chain_, course_, stage_, chain_.checks[checks.begin]);
    set_control_tangent(time);

    const Sparse& jacobian = functions_.checks.jacobian(time, point);
    Matrix gradients(jacobian.rows(), chain_.width);
    add_product(gradients.values(), jacobian, tangent_);
    const std::size_t first = chain_.checks_of(stage_).begin;
    for (auto i = checks.begin; i < checks.end; ++i) {
      std::ranges::copy(gradients.row(chain_.checks[i].output),
                        result_->checks.row(i - first).begin());
    }
    add_curvature(
        functions_.checks.hessian(time, point, output_weights(chain_, checks, multipliers_)));
  }

  void expand_step(std::size_t step) {
    const double length = course_.length(step);
    std::ranges::copy(state_tangent(), at_start_.begin());
    for (std::size_t node = 0; node < method_.nodes; ++node) {
      Tableau::Row weights = method_.below[node];
      for (double& weight : weights) weight *= length;
      std::ranges::copy(at_start_, state_tangent().begin());
      add_rows(state_tangent(), std::span(weights).first(node), rates_);
      if (node < method_.rates_used()) expand_node(step, node);
    }
    if (chain_.problem.coarse) add_curvature_at_middle(step);
  }

  void expand_node(std::size_t step, std::size_t node) {
    const double time = chain_.inside(cell_, course_.time(step, node));
    const auto point = course_.point(step, node);
    set_control_tangent(time);
    const Sparse& jacobian = functions_.rates.jacobian(time, point);
    const auto rate = rates_.row(node);
    std::ranges::fill(rate, 0);
    add_product(rate, jacobian, tangent_);
    if (method_.implicit()) {
      const double factor = course_.length(step) * method_.diagonal;
      const Matrix known(chain_.states, chain_.width, Vector(rate.begin(), rate.end()));
      const Matrix solved = linalg::Lu(implicit_matrix(jacobian, factor)).solve(known);
      std::ranges::copy(solved.values(), rate.begin());
      linalg::add_scaled(state_tangent(), factor, rate);
    }
    if (chain_.problem.coarse) return;
    const auto weights = adjoint_.rate_weights.row(step * method_.nodes + node);
    add_curvature(functions_.rates.hessian(time, point, weights.first(chain_.states)));
  }

  /// One dense product for a whole step, in place of one for each node. Only the speed of
  /// convergence rests on curvatures: gradients stay exact.
  void add_curvature_at_middle(std::size_t step) {
    Vector weights(chain_.states);
    for (std::size_t node = 0; node < method_.nodes; ++node) {
      linalg::add_scaled(weights, 1, adjoint_.rate_weights.row(step * method_.nodes + node));
    }
    const double time = course_.times[step] + course_.length(step) / 2;
    Vector point(chain_.point_size());
    linalg::add_scaled(point, 0.5,
                       step > 0 ? course_.point(step - 1, method_.nodes - 1) : course_.point(0, 0));
    linalg::add_scaled(point, 0.5, course_.point(step, method_.nodes - 1));
    chain_.set_controls(course_.controls, stage_, time, point);

    const auto tangent = state_tangent();
    for (std::size_t i = 0; i < tangent.size(); ++i) {
      at_start_[i] = std::exchange(tangent[i], (at_start_[i] + tangent[i]) / 2);
    }
    set_control_tangent(time);
    add_curvature(functions_.rates.hessian(time, point, weights));
    std::ranges::copy(at_start_, tangent.begin());
  }

  void add_curvature(const Sparse& hessian) {
    if (hessian.values.empty()) return;
    for (const std::size_t i : hessian.filled_rows) std::ranges::fill(product_.row(i), 0);
    add_product(product_.values(), hessian, tangent_);
    add_lower_product(result_->curvature, tangent_, product_, hessian.filled_rows);
  }

  const Transcription& chain_;
  Functions functions_;
  const Course& course_;
  const Tableau& method_;
  const Adjoint& adjoint_;
  std::span<const double> multipliers_;

  std::size_t stage_ = 0;
  std::size_t cell_ = 0;
  StageExpansion* result_ = nullptr;
  Matrix tangent_;
  Matrix product_;
  Vector at_start_;  ///< The states' tangent at the start of the step.
  Matrix rates_;     ///< The rates' tangent at each node, a whole matrix to a row.
};

}  // namespace

void expand_stages(const Transcription& chain, const Functions& functions, const Course& course,
                   const Adjoint& adjoint, std::span<const double> multipliers,
                   std::vector<StageExpansion>& stages) {
  stages.resize(chain.stages());
  const std::size_t tasks = chain.problem.coarse ? thread_count() : 1;
  parallel_for(tasks, [&](std::size_t task) {
    Expander expander(chain, functions, course, adjoint, multipliers);
    for (auto stage = task; stage < stages.size(); stage += tasks) {
      expander.expand(stage, stages[stage]);
    }
  });
}

}  // namespace episteer::control
