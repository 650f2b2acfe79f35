#include "control/interior_point/riccati.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

/// The cost to go, as a quadratic in a stage's variables. Eliminating the controls leaves it a
/// quadratic in what the stage is handed.
class CostToGo {
 public:
  explicit CostToGo(const Transcription& chain)
      : chain_(chain),
        hessian_(chain.width, chain.width),
        gradient_(chain.width),
        product_(chain.carried, chain.width),
        pivots_(chain.controls, chain.width),
        multiples_(pivots_) {
    gradient_[chain.states - 1] = 1;
  }

  void step_back(const StageExpansion& stage) {
    std::ranges::fill(product_.values(), 0);
    for (std::size_t i = 0; i < chain_.carried; ++i) {
      add_rows(product_.row(i), hessian_.row(i).first(chain_.carried), stage.transition);
    }
    hessian_ = stage.curvature;
    add_lower_product(hessian_, stage.transition, product_);
    Vector gradient(chain_.width);
    add_rows(gradient, std::span(gradient_).first(chain_.carried), stage.transition);
    gradient_ = std::move(gradient);
  }

  void add_checks(const Matrix& gradients, std::span<const Parabola> terms) {
    if (gradients.rows() == 0) return;
    Matrix weighted(gradients.rows(), chain_.width);
    for (std::size_t i = 0; i < gradients.rows(); ++i) {
      linalg::add_scaled(gradient_, terms[i].slope, gradients.row(i));
      linalg::add_scaled(weighted.row(i), terms[i].curvature, gradients.row(i));
    }
    add_lower_product(hessian_, gradients, weighted);
  }

  void add_controls(std::span<const Parabola> terms) {
    for (std::size_t j = 0; j < chain_.controls; ++j) {
      gradient_[chain_.carried + j] += terms[j].slope;
      hessian_(chain_.carried + j, chain_.carried + j) += terms[j].curvature;
    }
  }

  /// Minimises over the controls, last first, by symmetric Gaussian elimination. Control j then
  /// follows from the variables before it.
  bool eliminate(std::size_t stage, NewtonStep& step) {
    const std::size_t carried = chain_.carried;
    std::ranges::fill(pivots_.values(), 0);
    std::ranges::fill(multiples_.values(), 0);
    for (std::size_t j = chain_.controls; j-- > 0;) {
      const std::size_t at = carried + j;
      const double pivot = hessian_(at, at);
      if (!(pivot > 0) || !std::isfinite(pivot)) return false;
      const double offset = -gradient_[at] / pivot;
      step.decrement -= offset * gradient_[at];
      step.offsets(stage, j) = offset;
      for (std::size_t i = 0; i < at; ++i) {
        pivots_(j, i) = hessian_(at, i);
        multiples_(j, i) = -hessian_(at, i) / pivot;
        gradient_[i] += offset * hessian_(at, i);
      }
      for (std::size_t i = carried; i < at; ++i) {
        linalg::add_scaled(hessian_.row(i), multiples_(j, i), pivots_.row(j));
      }
    }
    add_lower_product(hessian_, multiples_, pivots_);
    mirror_lower(hessian_);
    substitute_back(step.gains[stage], step.offsets.row(stage));
    return true;
  }

 private:
  void substitute_back(Matrix& gains, std::span<double> offsets) const {
    gains = Matrix(chain_.controls, chain_.carried);
    for (std::size_t j = 0; j < chain_.controls; ++j) {
      std::copy_n(multiples_.row(j).begin(), chain_.carried, gains.row(j).begin());
      for (std::size_t i = 0; i < j; ++i) {
        const double multiple = multiples_(j, chain_.carried + i);
        linalg::add_scaled(gains.row(j), multiple, gains.row(i));
        offsets[j] += multiple * offsets[i];
      }
    }
  }

  const Transcription& chain_;
  Matrix hessian_;
  Vector gradient_;
  Matrix product_;
  Matrix pivots_;
  Matrix multiples_;
};

void predict_changes(const Transcription& chain, std::span<const StageExpansion> stages,
                     NewtonStep& step) {
  Vector change(chain.carried);
  for (std::size_t k = 0; k < stages.size(); ++k) {
    Vector controls = step.gains[k] * change;
    linalg::add_scaled(controls, 1, step.offsets.row(k));
    std::ranges::copy(controls, step.controls.row(k).begin());
    change.insert(change.end(), controls.begin(), controls.end());
    change.resize(chain.width);
    const Vector checks = stages[k].checks * change;
    step.checks.insert(step.checks.end(), checks.begin(), checks.end());
    change = stages[k].transition * change;
  }
}

}  // namespace

std::optional<NewtonStep> newton_step(const Transcription& chain,
                                      std::span<const StageExpansion> stages,
                                      const MeritTerms& terms) {
  NewtonStep step{.gains = std::vector<Matrix>(stages.size()),
                  .offsets = Matrix(stages.size(), chain.controls),
                  .controls = Matrix(stages.size(), chain.controls)};
  CostToGo cost(chain);
  for (std::size_t k = stages.size(); k-- > 0;) {
    cost.step_back(stages[k]);
    cost.add_checks(stages[k].checks, std::span(terms.checks).subspan(chain.checks_of(k).begin));
    cost.add_controls(std::span(terms.controls).subspan(k * chain.controls));
    if (!cost.eliminate(k, step)) return {};
  }
  predict_changes(chain, stages, step);
  if (!std::isfinite(step.decrement) || !linalg::all_finite(step.controls.values())) return {};
  return step;
}

}  // namespace episteer::control
