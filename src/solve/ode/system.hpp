#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "kernel/function.hpp"
#include "solve/events/breakpoints.hpp"
#include "solve/events/mode_locking.hpp"
#include "solve/ode/resets.hpp"

namespace episteer::solve {

/// The entries of ∂rates/∂states that are not zero by structure.
struct SparseJacobian {
  kernel::Function values;
  std::vector<std::size_t> positions;  ///< By rows.
};

/// Ordinary differential equations, compiled once for any number of runs and threads.
///
/// All functions but `initial` take the components of a solution as their variables, and as their
/// parameters the *inputs*: the equations' parameters, those of the time segment, `off_surface`
/// for each surface, and last the surfaces' weights, with their sensitivities.
class System {
 public:
  explicit System(Equations given);

  [[nodiscard]] std::size_t states() const { return equations.states.size(); }
  /// With the sensitivities.
  [[nodiscard]] std::size_t components() const { return signature.variables.size(); }
  [[nodiscard]] std::size_t blocks() const { return components() / states(); }
  [[nodiscard]] std::size_t surfaces() const { return locked.surfaces.size(); }
  /// Where `off_surface` begins among the inputs.
  [[nodiscard]] std::size_t surface_inputs() const {
    return equations.parameters.size() + locked.segment.size();
  }

  /// Compiled when first needed, which for most models is never.
  const SparseJacobian& jacobian() const;

  Equations equations;
  Breakpoints breakpoints;
  LockedRates locked;
  kernel::Signature signature;  ///< It is that of `rates`.
  kernel::Function initial;     ///< It takes the equations' parameters alone.
  kernel::Function rates;
  bool uses_time;  ///< Other than through jumps.

  /// The levels and their derivatives are compiled only if there are surfaces.
  std::optional<kernel::Function> levels;
  /// The levels, their first and their second derivatives in time; with sensitivities.
  std::optional<kernel::Function> lie_derivatives;
  /// The steps of `locked.stairs`, their arguments and the speeds of those; with sensitivities.
  std::optional<kernel::Function> stairs;
  std::optional<CompiledEvents> events;  ///< If there are any.

  /// The size of the latest run's trajectory, as the next is likely to be similar.
  mutable std::atomic<std::size_t> usual_size = 0;

 private:
  mutable std::once_flag jacobian_compiled_;
  mutable std::optional<SparseJacobian> jacobian_;
};

}  // namespace episteer::solve
