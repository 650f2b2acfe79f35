#include "control/interior_point/riccati.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "base/progress.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::control {
namespace {

/// Holds Q and q of one stage. Eliminating the controls leaves P and p in their leading parts.
class CostToGo {
 public:
  /// V_N is the running cost c_N, since the final cost comes in as a point term.
  explicit CostToGo(const Transcription& nlp) : nlp_(nlp) { gradient_[nlp.states - 1] = 1; }

  void step_back(const StageExpansion& stage) {
    std::ranges::fill(product_.values(), 0);
    for (std::size_t i = 0; i < nlp_.stage_state_size; ++i) {
      add_rows(product_.row(i), hessian_.row(i).first(nlp_.stage_state_size), stage.transition);
    }
    hessian_ = stage.hessian;
    add_lower_product(hessian_, stage.transition, product_);
    Vector gradient(nlp_.width);
    add_rows(gradient, std::span(gradient_).first(nlp_.stage_state_size), stage.transition);
    gradient_ = std::move(gradient);
  }

  void add_point_terms(const Matrix& gradients, std::span<const QuadraticTerm> terms) {
    if (gradients.rows() == 0) return;
    Matrix weighted(gradients.rows(), nlp_.width);
    for (std::size_t i = 0; i < gradients.rows(); ++i) {
      linalg::add_scaled(gradient_, terms[i].slope, gradients.row(i));
      linalg::add_scaled(weighted.row(i), terms[i].curvature, gradients.row(i));
    }
    add_lower_product(hessian_, gradients, weighted);
  }

  void add_controls(std::span<const QuadraticTerm> terms) {
    for (std::size_t j = 0; j < nlp_.controls; ++j) {
      gradient_[nlp_.stage_state_size + j] += terms[j].slope;
      hessian_(nlp_.stage_state_size + j, nlp_.stage_state_size + j) += terms[j].curvature;
    }
  }

  /// Forms d, K, p and P by symmetric Gaussian elimination of the controls, last first. The pivots
  /// are all positive exactly if Q_uu is positive definite.
  bool eliminate(std::size_t stage, NewtonStep& step) {
    std::ranges::fill(pivot_rows_.values(), 0);
    std::ranges::fill(multiples_.values(), 0);
    for (std::size_t j = nlp_.controls; j-- > 0;) {
      const std::size_t at = nlp_.stage_state_size + j;
      const double pivot = hessian_(at, at);
      if (!(pivot > 0) || !std::isfinite(pivot)) return false;
      const double offset = -gradient_[at] / pivot;
      step.decrement -= offset * gradient_[at];
      step.feedforward(stage, j) = offset;
      for (std::size_t i = 0; i < at; ++i) {
        pivot_rows_(j, i) = hessian_(at, i);
        multiples_(j, i) = -hessian_(at, i) / pivot;
        gradient_[i] += offset * hessian_(at, i);
      }
      for (std::size_t i = nlp_.stage_state_size; i < at; ++i) {
        linalg::add_scaled(hessian_.row(i), multiples_(j, i), pivot_rows_.row(j));
      }
    }
    add_lower_product(hessian_, multiples_, pivot_rows_);
    mirror_lower(hessian_);
    substitute_back(step.gains[stage], step.feedforward.row(stage));
    return true;
  }

  bool choose_parameters(std::span<const QuadraticTerm> terms, NewtonStep& step) const {
    Matrix curvature(terms.size(), terms.size());
    Vector descent;
    for (std::size_t p = 0; p < terms.size(); ++p) {
      for (std::size_t q = 0; q < terms.size(); ++q)
        curvature(p, q) = hessian_(nlp_.parameters[p].state, nlp_.parameters[q].state);
      curvature(p, p) += terms[p].curvature;
      descent.push_back(-gradient_[nlp_.parameters[p].state] - terms[p].slope);
    }
    if (!linalg::cholesky(curvature)) return false;
    step.parameters = linalg::Lu(curvature).solve(descent);
    step.decrement += linalg::dot(descent, step.parameters);
    return true;
  }

 private:
  void substitute_back(Matrix& gains, std::span<double> feedforward) const {
    gains = Matrix(nlp_.controls, nlp_.stage_state_size);
    for (std::size_t j = 0; j < nlp_.controls; ++j) {
      std::copy_n(multiples_.row(j).begin(), nlp_.stage_state_size, gains.row(j).begin());
      for (std::size_t i = 0; i < j; ++i) {
        const double multiple = multiples_(j, nlp_.stage_state_size + i);
        linalg::add_scaled(gains.row(j), multiple, gains.row(i));
        feedforward[j] += multiple * feedforward[i];
      }
    }
  }

  const Transcription& nlp_;
  Matrix hessian_{nlp_.width, nlp_.width};
  Vector gradient_ = Vector(nlp_.width);
  Matrix product_{nlp_.stage_state_size, nlp_.width};  ///< P F.
  Matrix pivot_rows_{nlp_.controls, nlp_.width};       ///< There is one for each control.
  Matrix multiples_{nlp_.controls, nlp_.width};        ///< Each of those rows, divided by -pivot.
};

/// The forward pass through the linearised dynamics.
void predict_changes(const Transcription& nlp, std::span<const StageExpansion> stages,
                     NewtonStep& step) {
  Vector change(nlp.stage_state_size);
  for (std::size_t p = 0; p < step.parameters.size(); ++p)
    change[nlp.parameters[p].state] = step.parameters[p];
  for (std::size_t k = 0; k < stages.size(); ++k) {
    Vector controls = step.gains[k] * change;
    linalg::add_scaled(controls, 1, step.feedforward.row(k));
    std::ranges::copy(controls, step.controls.row(k).begin());
    change.insert(change.end(), controls.begin(), controls.end());
    change.resize(nlp.width);
    const Vector point_terms = stages[k].point_terms * change;
    step.point_terms.insert(step.point_terms.end(), point_terms.begin(), point_terms.end());
    change = stages[k].transition * change;
  }
}

}  // namespace

std::optional<NewtonStep> newton_step(const Transcription& nlp,
                                      std::span<const StageExpansion> stages,
                                      const MeritTerms& terms) {
  assert(stages.size() == nlp.stages() && terms.point_terms.size() == nlp.point_terms.size());
  NewtonStep step{.gains = std::vector<Matrix>(stages.size()),
                  .feedforward = Matrix(stages.size(), nlp.controls),
                  .controls = Matrix(stages.size(), nlp.controls)};
  CostToGo cost(nlp);
  for (std::size_t k = stages.size(); k-- > 0;) {
    checkpoint();
    cost.step_back(stages[k]);
    cost.add_point_terms(stages[k].point_terms,
                         std::span(terms.point_terms).subspan(nlp.terms_of(k).begin));
    cost.add_controls(std::span(terms.controls).subspan(k * nlp.controls));
    if (!cost.eliminate(k, step)) return {};
  }
  const auto parameters = std::span(terms.controls).last(nlp.parameters.size());
  if (!parameters.empty() && !cost.choose_parameters(parameters, step)) return {};
  predict_changes(nlp, stages, step);
  if (!std::isfinite(step.decrement) || !linalg::all_finite(step.controls.values())) return {};
  return step;
}

}  // namespace episteer::control
