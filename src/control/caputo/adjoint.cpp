#include "control/caputo/adjoint.hpp"

#include <algorithm>
#include <cmath>

#include "base/progress.hpp"

namespace episteer::control::caputo {
namespace {

using solve::caputo::add_scaled;
using solve::caputo::Convolution;
using solve::caputo::is_costly_to_factor;
using solve::caputo::largest_magnitude;
using solve::caputo::StageSolver;

constexpr double adjoint_tolerance = 1e-10;  ///< It is far below the tolerance of L-BFGS.
constexpr double rounding = 1e-14;
/// Fixed-point iteration gets longer where Newton's method would have a costly matrix to factor.
constexpr int usual_iterations = 25, iterations_to_avoid_newton = 60;

void take_stage(std::span<const Stages> from, std::size_t stage, std::span<double> to) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] = from[i][stage];
}

/// The unknowns of a step are its rate adjoints w = ∂J/∂rates, each a costate times the stage's
/// days. With C the step's own part of the convolution, they solve w = future + Cᵀ (days ∂L/∂x).
class BackwardPass {
 public:
  BackwardPass(Scheme& scheme, Lagrangian& lagrangian, const Run& run, const Matrix& multipliers)
      : scheme_(scheme), lagrangian_(lagrangian), run_(run), multipliers_(multipliers) {
    for (std::size_t i = 0; i < w_.size(); ++i)
      mode_adjoints_.emplace_back(convolution(0, i).mode_count());
  }

  /// False if the step's equations could not be solved.
  bool step_back(std::size_t k, Adjoint& adjoint) {
    std::ranges::copy(run_.controls.row(step(k).interval), lagrangian_.controls().begin());
    for (std::size_t i = 0; i < future_.size(); ++i)
      future_[i] = convolution(k, i).advance_transposed(mode_adjoints_[i]);
    if (!solve_stages(k)) return false;
    for (std::size_t i = 0; i < future_.size(); ++i)
      convolution(k, i).past_transposed(mode_adjoints_[i], state_adjoints_[i]);
    adjoint.costates[k] = costates_;
    add_gradient(k, adjoint);
    return true;
  }

 private:
  [[nodiscard]] const Scheme::Step& step(std::size_t k) const { return scheme_.steps()[k]; }
  [[nodiscard]] const Convolution& convolution(std::size_t k, std::size_t state) const {
    return step(k).weights->of(scheme_.has_memory(state));
  }

  bool solve_stages(std::size_t k) {
    const double length = step(k).weights->step();
    if (length < stiff_step_ || is_costly_to_factor(w_.size())) {
      if (iterate(k, nullptr)) return true;
      stiff_step_ = length / 2;
    }
    const StageSolver solver(step(k).weights->fractional,
                             transpose(scheme_.jacobian(step(k), run_.states[k])));
    return iterate(k, &solver);
  }

  bool iterate(std::size_t k, const StageSolver* solver) {
    const int most_iterations = solver == nullptr && is_costly_to_factor(w_.size())
                                    ? iterations_to_avoid_newton
                                    : usual_iterations;
    w_ = future_;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      differentiate_by_states(k);
      for (std::size_t i = 0; i < w_.size(); ++i) {
        residuals_[i] = convolution(k, i).present_transposed(state_adjoints_[i]);
        add_scaled(residuals_[i], 1, future_[i]);
        add_scaled(residuals_[i], -1, w_[i]);
      }
      if (solver != nullptr) solver->solve_transposed(residuals_);
      if (!apply_correction()) continue;
      differentiate_by_states(k);
      return true;
    }
    return false;
  }

  /// Returns whether w has settled, allowing for rounding where large terms cancel.
  bool apply_correction() {
    double largest = 0;
    for (std::size_t i = 0; i < w_.size(); ++i) {
      add_scaled(w_[i], 1, residuals_[i]);
      largest = std::max(largest, largest_magnitude(w_[i]));
    }
    for (std::size_t i = 0; i < w_.size(); ++i) {
      const double size = largest_magnitude(w_[i]) + largest_magnitude(future_[i]);
      if (!(largest_magnitude(residuals_[i]) <= adjoint_tolerance * size + rounding * largest))
        return false;
    }
    return true;
  }

  void differentiate_by_states(std::size_t k) {
    const Stages times = step(k).times();
    for (std::size_t s = 0; s < stage_count; ++s) {
      const double days = step(k).days(s);
      for (std::size_t i = 0; i < costates_.size(); ++i) costates_[i][s] = w_[i][s] / days;
      load(k, s);
      const std::span<const double> slopes = lagrangian_.by_states(times[s]);
      for (std::size_t i = 0; i < slopes.size(); ++i) state_adjoints_[i][s] = days * slopes[i];
    }
  }

  void add_gradient(std::size_t k, Adjoint& adjoint) {
    const Stages times = step(k).times();
    for (std::size_t s = 0; s < stage_count; ++s) {
      load(k, s);
      const auto [slopes, scales] = lagrangian_.by_controls(times[s]);
      linalg::add_scaled(adjoint.gradient.row(step(k).interval), step(k).days(s), slopes);
      linalg::add_scaled(adjoint.gradient_scales.row(step(k).interval), step(k).days(s), scales);
    }
  }

  /// A point term's multiplier is spread over the days of its stage.
  void load(std::size_t k, std::size_t stage) {
    take_stage(run_.states[k], stage, lagrangian_.states());
    take_stage(costates_, stage, lagrangian_.costates());
    const std::size_t row = k * stage_count + stage;
    const std::span<double> multipliers = lagrangian_.multipliers();
    std::ranges::copy(multipliers_.row(row), multipliers.begin());
    multipliers.back() = row + 1 == multipliers_.rows() ? 1 : 0;
    for (double& multiplier : multipliers) multiplier /= step(k).days(stage);
  }

  Scheme& scheme_;
  Lagrangian& lagrangian_;
  const Run& run_;
  const Matrix& multipliers_;
  std::vector<Vector> mode_adjoints_;
  std::vector<Stages> w_ = std::vector<Stages>(lagrangian_.states().size());
  std::vector<Stages> state_adjoints_ = w_;
  std::vector<Stages> future_ = w_;  ///< The part of w that later steps cause.
  std::vector<Stages> residuals_ = w_;
  std::vector<Stages> costates_ = w_;
  double stiff_step_ = INFINITY;
};

}  // namespace

std::optional<Run> run_forward(Scheme& scheme, Lagrangian& lagrangian, Matrix controls) {
  std::optional<StagePath> states = scheme.run(controls);
  if (!states) return {};
  Run run{.controls = std::move(controls), .states = std::move(*states)};
  run.point_terms = Matrix(run.states.size() * stage_count, lagrangian.multipliers().size());
  for (std::size_t k = 0; k < run.states.size(); ++k) {
    checkpoint();
    const Scheme::Step& step = scheme.steps()[k];
    const Stages times = step.times();
    std::ranges::copy(run.controls.row(step.interval), lagrangian.controls().begin());
    for (std::size_t s = 0; s < stage_count; ++s) {
      take_stage(run.states[k], s, lagrangian.states());
      const Lagrangian::Values values = lagrangian.values(times[s]);
      run.objective += step.days(s) * values.running;
      run.objective_scale += step.days(s) * values.running_size;
      std::ranges::copy(values.point_terms, run.point_terms.row(k * stage_count + s).begin());
    }
  }
  const double final_cost = run.point_terms.values().back();
  run.objective += final_cost;
  run.objective_scale += std::abs(final_cost);
  if (!std::isfinite(run.objective)) return {};
  return run;
}

std::optional<Adjoint> run_backward(Scheme& scheme, Lagrangian& lagrangian, const Run& run,
                                    const Matrix& multipliers) {
  const Matrix zeros(run.controls.rows(), run.controls.columns());
  Adjoint adjoint{StagePath(run.states.size()), zeros, zeros};
  BackwardPass pass(scheme, lagrangian, run, multipliers);
  for (std::size_t k = run.states.size(); k-- > 0;) {
    checkpoint();
    if (!pass.step_back(k, adjoint)) return {};
  }
  if (!linalg::all_finite(adjoint.gradient.values())) return {};
  return adjoint;
}

}  // namespace episteer::control::caputo
