#pragma once

#include <functional>

#include "kernel/function.hpp"
#include "solve/events/mode_locking.hpp"
#include "solve/options.hpp"
#include "solve/outputs/peak.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {

/// A finished run, as an Observer reads it.
struct Observed {
  /// Gives the inputs of the surfaces at a point of the solution, in a System's order.
  using Sides = std::function<std::span<const double>(double t, std::span<const double> y)>;

  const Trajectory& trajectory;
  std::span<const double> parameters;
  const InputSignal& forcing;
  Sides sides;  ///< Needed if the observer has surfaces.
};

/// Computes outputs from trajectories. It has a workspace, so give each thread a copy.
class Observer {
 public:
  /// Comparisons on `surfaces` take the truth that they had in the run, whatever the rounding.
  Observer(Equations equations, NodeSpan written, std::span<const SwitchingSurface> surfaces = {});

  /// Values at each time: the outputs, then with sensitivities their derivatives with respect to
  /// each parameter in turn.
  [[nodiscard]] std::size_t width() const { return width_; }

  /// Fills in `width()` values for each time. See Solution::outputs.
  void observe(const Observed& run, std::span<const double> times,
               std::span<const double> period_starts, std::span<double> values);

 private:
  struct CompiledOutput {
    kernel::Function function;
    std::vector<std::size_t> components;  ///< It reads only these.
    bool uses_periods;
    bool may_jump;
  };

  struct Reduction {
    Op op;
    CompiledOutput operand;
  };

  [[nodiscard]] std::vector<std::size_t> with_sensitivities(
      std::span<const std::size_t> states) const;
  void read(const Observed& run, CompiledOutput& output, double t, double period_start,
            std::span<double> values);
  void read_periods(const Observed& run, double period_start);
  void reduce(const Observed& run, std::size_t index);
  std::vector<double> peak_gradient(const Observed& run, Reduction& reduction, Peak peak);

  std::size_t states_;
  std::size_t blocks_;
  std::size_t driven_;
  std::size_t width_;
  bool has_surfaces_;
  std::vector<std::size_t> integrals_;  ///< For each new(x), the state that is cumulative(x).
  std::vector<std::size_t> integral_components_;  ///< It adds their sensitivities.
  std::vector<Reduction> reductions_;             ///< Inner ones first.
  std::optional<CompiledOutput> outputs_;

  std::vector<double> parameters_;  ///< The run's, then the reductions.
  std::vector<double> variables_;   ///< Components, new(x), driven nodes, inputs of surfaces.
  std::vector<double> earlier_;
  std::size_t step_ = 0;
  std::size_t earlier_step_ = 0;
  std::size_t samples_ = 0;
};

}  // namespace episteer::solve
