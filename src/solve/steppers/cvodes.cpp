// Solves stiff equations y' = f(t, y) by the backward differentiation formulas of orders 1 to 5 in
// SUNDIALS CVODES (Hindmarsh et al. 2005). Each step solves y - γ f(t, y) = a by Newton's method,
// whose matrix is M = I - γ J. Here J is ∂f/∂y, γ is proportional to the step size, and a comes
// from the earlier steps. No other file sees SUNDIALS.

#include <algorithm>
#include <cmath>

#include <cvodes/cvodes.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "numerics/linalg/factor.hpp"
#include "solve/steppers/steppers.hpp"

namespace episteer::solve {
namespace {

/// At one tolerance, these formulas accumulate more global error than the Runge–Kutta pair does.
/// This factor is our choice: with it, both give six digits of each peak in the examples.
constexpr double cvodes_rtol_factor = 0.01;
/// A tolerance must stay well above the rounding error of a double, or no step can meet it.
constexpr double least_cvodes_rtol = 1e-13;

/// The first step after a jump may have to shrink by many orders of magnitude. CVODES by default
/// gives up after 7 failed error tests or 10 failed Newton iterations in one step.
constexpr int most_failures_per_step = 100;

template <class Handle>
using Owned = std::shared_ptr<std::remove_pointer_t<Handle>>;

void require(bool succeeded) {
  if (!succeeded) throw ComputeError("the stiff solver could not be set up");
}

std::span<double> view(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

Owned<SUNContext> make_context() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  require(SUNContext_Create(SUN_COMM_NULL, &context) == 0);
  SUNContext_ClearErrHandlers(context);
#else
  require(SUNContext_Create(nullptr, &context) == 0);
#endif
  return {context, [](SUNContext owned) { SUNContext_Free(&owned); }};
}

/// Solves M x = b. The states and each block of sensitivities have the same Jacobian, so
/// one factorisation serves all (the simultaneous corrector of Maly and Petzold 1996).
///
/// Each state is measured in its own tolerance. Otherwise pivoting could mix the rounding errors of
/// a billion susceptibles into an infection at the bottom of a trough.
class BlockSolver {
 public:
  BlockSolver(SUNContext context, std::span<const double> weights)
      : handle_(SUNLinSolNewEmpty(context), SUNLinSolFreeEmpty), current_weights_(weights) {
    require(handle_ != nullptr);
    handle_->content = this;
    handle_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
    handle_->ops->setup = [](SUNLinearSolver self, SUNMatrix matrix) {
      static_cast<BlockSolver*>(self->content)->factorise(SUNDenseMatrix_Data(matrix));
      return 0;
    };
    handle_->ops->solve = [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
      static_cast<BlockSolver*>(self->content)->solve(view(b), view(x));
      // CVODES retries after this code, but takes one that it does not know for success.
      return linalg::all_finite(view(x)) ? 0 : SUNLS_PACKAGE_FAIL_REC;
    };
  }

  [[nodiscard]] SUNLinearSolver handle() const { return handle_.get(); }

 private:
  void factorise(const double* by_columns) {
    weights_.assign(current_weights_.begin(), current_weights_.end());
    const std::size_t n = weights_.size();
    factors_.reset();
    linalg::Matrix scaled(n, n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        scaled(i, j) = by_columns[j * n + i] * (weights_[i] / weights_[j]);
      }
    }
    factors_ = linalg::Lu(scaled);
  }

  void solve(std::span<const double> b, std::span<double> x) const {
    const std::size_t n = weights_.size();
    for (std::size_t first = 0; first < b.size(); first += n) {
      const std::span<double> block = x.subspan(first, n);
      std::ranges::transform(b.subspan(first, n), weights_, block.begin(), std::multiplies());
      std::ranges::transform(factors_->solve(block), weights_, block.begin(), std::divides());
    }
  }

  Owned<SUNLinearSolver> handle_;
  std::span<const double> current_weights_;
  std::vector<double> weights_;
  std::optional<linalg::Lu> factors_;
};

/// CVODES counts time from the last restart, so that its first steps, which are tiny, can be told
/// apart late in a run. The callbacks run inside C code, so they must neither throw nor reach a
/// checkpoint; `rates` returns 1 to ask for a shorter step.
class Bdf final : public Stepper {
 public:
  explicit Bdf(const Stepping& stepping)
      : dynamics_(stepping.dynamics),
        tolerance_(stepping.tolerance),
        context_(make_context()),
        y_(N_VNew_Serial(dynamics_.system().components(), context_.get()), N_VDestroy),
        matrix_(SUNDenseMatrix(dynamics_.system().states(), dynamics_.system().states(),
                               context_.get()),
                SUNMatDestroy),
        state_weights_(dynamics_.system().states()),
        solver_(context_.get(), state_weights_),
        cvode_(CVodeCreate(CV_BDF, context_.get()), [](void* owned) { CVodeFree(&owned); }) {
    require(y_ && matrix_ && cvode_);
    dynamics_.system().jacobian();  // Compiling may throw, which a callback must not.
    void* const cvode = cvode_.get();
    N_VConst(0, y_.get());
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrFile(cvode, nullptr);
#endif
    require(CVodeInit(cvode, rates, 0, y_.get()) == 0 && CVodeSetUserData(cvode, this) == 0 &&
            CVodeWFtolerances(cvode, weights) == 0 &&
            CVodeSetLinearSolver(cvode, solver_.handle(), matrix_.get()) == 0 &&
            CVodeSetJacFn(cvode, jacobian) == 0 &&
            CVodeSetMaxStep(cvode, stepping.longest_step) == 0 &&
            CVodeSetMaxErrTestFails(cvode, most_failures_per_step) == 0 &&
            CVodeSetMaxConvFails(cvode, most_failures_per_step) == 0 &&
            CVodeSetMaxHnilWarns(cvode, -1) == 0);
  }

  void restart(double t, std::span<const double> y) override {
    origin_ = t_ = t;
    elapsed_ = 0;
    std::ranges::copy(y, view(y_.get()).begin());
    require(CVodeReInit(cvode_.get(), 0, y_.get()) == 0);
  }

  bool advance(double stop, Step& step) override {
    const double before = elapsed_;
    const double last = stop - origin_;
    CVodeSetStopTime(cvode_.get(), last);
    const int outcome = CVode(cvode_.get(), last, y_.get(), &elapsed_, CV_ONE_STEP);
    if (outcome < 0 || elapsed_ <= before) return false;
    step.from = t_;
    step.until = t_ = outcome == CV_TSTOP_RETURN ? stop : std::min(origin_ + elapsed_, stop);
    step.end_state.assign(view(y_.get()).begin(), view(y_.get()).end());
    return interpolate(before, step.coefficients);
  }

 private:
  /// Writes the Taylor coefficients of the method's polynomial at the start of the step.
  bool interpolate(double start, std::vector<double>& coefficients) {
    int order = 0;
    CVodeGetLastOrder(cvode_.get(), &order);
    coefficients.clear();
    double factor = 1;
    for (int k = 0; k <= order; ++k) {
      if (CVodeGetDky(cvode_.get(), start, k, y_.get()) != 0) return false;
      for (const double derivative : view(y_.get())) coefficients.push_back(factor * derivative);
      factor *= (elapsed_ - start) / (k + 1);
    }
    return linalg::all_finite(coefficients);
  }

  static int rates(double elapsed, N_Vector y, N_Vector slopes, void* data) {
    Bdf& self = *static_cast<Bdf*>(data);
    self.dynamics_.rates(self.origin_ + elapsed, view(y), view(slopes));
    return linalg::all_finite(view(slopes)) ? 0 : 1;
  }

  static int weights(N_Vector y, N_Vector result, void* data) {
    Bdf& self = *static_cast<Bdf*>(data);
    const double rtol = std::max(cvodes_rtol_factor * self.tolerance_.rtol(), least_cvodes_rtol);
    std::ranges::transform(view(y), self.tolerance_.absolute_scales(), view(result).begin(),
                           [&](double value, double absolute_scale) {
                             return 1 / (rtol * (std::abs(value) + absolute_scale));
                           });
    std::copy_n(view(result).begin(), self.state_weights_.size(), self.state_weights_.begin());
    return 0;
  }

  static int jacobian(double elapsed, N_Vector y, N_Vector, SUNMatrix result, void* data, N_Vector,
                      N_Vector, N_Vector) {
    Bdf& self = *static_cast<Bdf*>(data);
    const linalg::Matrix by_columns =
        linalg::transpose(self.dynamics_.jacobian(self.origin_ + elapsed, view(y)));
    // The slope of sqrt(x) is infinite at 0, where Newton's method does better without it.
    std::ranges::transform(by_columns.values(), SUNDenseMatrix_Data(result),
                           [](double slope) { return std::isfinite(slope) ? slope : 0; });
    return 0;
  }

  Dynamics& dynamics_;
  const Tolerance& tolerance_;
  Owned<SUNContext> context_;
  Owned<N_Vector> y_;
  Owned<SUNMatrix> matrix_;
  std::vector<double> state_weights_;
  BlockSolver solver_;
  Owned<void*> cvode_;
  double origin_ = 0;
  double elapsed_ = 0;
  double t_ = 0;
};

}  // namespace

std::unique_ptr<Stepper> make_stiff(const Stepping& stepping) {
  // CVODES holds two matrices, a factorisation three, and the Jacobian's formulas half of one.
  const auto states = static_cast<double>(stepping.dynamics.system().states());
  require_memory(6 * sizeof(double) * states * states, "the stiff solver",
                 "use fewer compartments or groups");
  return std::make_unique<Bdf>(stepping);
}

}  // namespace episteer::solve
