#pragma once

#include <optional>

#include "kernel/function.hpp"
#include "solve/events/mode_locking.hpp"

namespace episteer::solve {

/// The events of some equations, compiled once for any number of runs and threads.
struct CompiledEvents {
  /// `of_rates` is the signature of the system's rates.
  CompiledEvents(Equations& equations, const LockedRates& locked,
                 const kernel::Signature& of_rates);

  /// Of the equations' parameters: the origin, then each event's times and its period; with
  /// sensitivities.
  kernel::Function times;
  /// Like the rates: each event's condition, which is 0 if it has none.
  kernel::Function conditions;
  /// For each event: the new values of the states that it changes, with their total derivatives,
  /// then the amounts that its moves ask for, then those moved. The variables are the components,
  /// the derivatives of the event's time, and the driven nodes.
  std::vector<kernel::Function> resets;
  /// For each event, the surfaces that decide its condition.
  std::vector<std::vector<std::size_t>> surfaces;
};

}  // namespace episteer::solve
