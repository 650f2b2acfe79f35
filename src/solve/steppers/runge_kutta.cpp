#include <cstring>

#include "solve/steppers/step_control.hpp"
#include "solve/steppers/steppers.hpp"

namespace episteer::solve {
namespace {

/// Wider rows would be mostly padding in a small model, and stall on the rates' narrow stores.
constexpr std::size_t width = 4;
using Stages = dop853::Stages<width>;

class RungeKutta final : public Stepper {
 public:
  explicit RungeKutta(const Stepping& stepping)
      : dynamics_(stepping.dynamics),
        tolerance_(stepping.tolerance),
        size_(dynamics_.system().components()),
        stages_((size_ + width - 1) / width),
        control_(stepping.end, stepping.longest_step, dynamics_.system().states()),
        vectors_(kernel::available_vectors()) {}

  void restart(double t, std::span<const double> y) override {
    t_ = t;
    std::ranges::copy(y, stages_.start());
    dynamics_.rates(t, y, {stages_.slope(0), size_});
  }

  bool advance(double stop, Step& step) override {
    bool advanced = false;
    kernel::with_vectors(std::min(vectors_, kernel::Vectors::avx2), [&]<class Pack>(const Pack&) {
      if constexpr (sizeof(Pack) <= width * sizeof(double)) advanced = take_step<Pack>(stop, step);
    });
    return advanced;
  }

  [[nodiscard]] bool finds_stiffness() const override { return control_.finds_stiffness(t_); }

 private:
  template <class Pack>
  bool take_step(double stop, Step& step) {
    std::ranges::copy(tolerance_.absolute_scales(), stages_.absolute_scales());
    Stages::Row h{};
    const auto rates = [&](double fraction, const double* y, double* slopes) {
      dynamics_.rates(t_ + fraction * h[0], {y, size_}, {slopes, size_});
    };
    while (true) {
      step.until = control_.target(t_, stop);
      h.fill(step.until - t_);
      stages_.attempt<Pack>(h, rates);
      const bool is_shortest = control_.is_exhausted(t_, h[0]);
      if (is_shortest) exempt_sensitivities();
      if (control_.accepts(h[0], estimate_step(h[0], tolerance_.rtol(), measure()))) break;
      if (is_shortest) return false;
    }
    interpolate(h, step.coefficients);
    step.from = std::exchange(t_, step.until);
    step.end_state.assign(stages_.end(), stages_.end() + size_);
    std::copy_n(stages_.end(), size_, stages_.start());
    std::copy_n(stages_.slope(dop853::end_stage), size_, stages_.slope(0));
    return true;
  }

  /// At a kink of min, max or abs, the rates of the sensitivities jump. The shortest step crosses
  /// the jump as well as any can.
  void exempt_sensitivities() {
    std::fill(stages_.absolute_scales() + dynamics_.system().states(),
              stages_.absolute_scales() + size_, INFINITY);
  }

  dop853::Norms measure() {
    const Stages::ColumnNorms columns = stages_.measure();
    dop853::Norms all = columns[0];
    for (std::size_t k = 1; k < width; ++k) {
      const dop853::Norms column = columns[k];
      all = {std::max(all.fifth_order, column.fifth_order) + 0 * column.fifth_order,
             std::max(all.third_order, column.third_order),
             std::max(all.highest_term, column.highest_term),
             std::max(all.slope_change, column.slope_change),
             std::max(all.state_change, column.state_change),
             std::max(all.slope, column.slope)};
    }
    return all;
  }

  /// The last row goes first, so that its padding is overwritten by the next term's values.
  void interpolate(const Stages::Row& h, std::vector<double>& coefficients) {
    coefficients.resize(dop853::terms * size_ + width);
    Stages::Powers powers;
    for (std::size_t row = (size_ + width - 1) / width; row-- > 0;) {
      stages_.interpolate(h, row, powers);
      double* const first = coefficients.data() + row * width;
#pragma GCC unroll 8
      for (std::size_t term = 0; term < dop853::terms; ++term) {
        std::memcpy(first + term * size_, powers[term].data(), width * sizeof(double));
      }
    }
    coefficients.resize(dop853::terms * size_);
  }

  Dynamics& dynamics_;
  const Tolerance& tolerance_;
  std::size_t size_;
  Stages stages_;
  StepControl control_;
  kernel::Vectors vectors_;
  double t_ = 0;
};

}  // namespace

std::unique_ptr<Stepper> make_runge_kutta(const Stepping& stepping) {
  return std::make_unique<RungeKutta>(stepping);
}

}  // namespace episteer::solve
