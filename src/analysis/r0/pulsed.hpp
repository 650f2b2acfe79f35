#pragma once

#include "analysis/r0/periodic.hpp"

/// Events that repeat, such as a yearly campaign. Those that do not repeat play no part here.
namespace episteer::analysis {

/// The names of the events that have `every`, or of those that do not, without their groups.
std::vector<std::string> event_names(const Model& model, bool repeating);
/// "the event 'a'", or "the events 'a' and 'b'".
std::string events_in_words(std::span<const std::string> names);

/// What does not repeat, and so stays for the threshold as it is at the period's `held_at`.
struct HeldValues {
  std::vector<std::string> names;  ///< In words. If some change later, only those.
  bool change_later = false;
};
HeldValues held_values(const Model& model, const Period& period);

/// The period that the events have in common with the system's rates; nothing if there is none.
std::optional<Period> find_pulse_period(const Model& model, const System& system);

/// The number by which all transmission must be divided for a small outbreak to neither grow nor
/// shrink from one period to the next, along the disease-free cycle (Shulgin, Stone and Agur 1998;
/// Bai and Zhao 2020). Throws a ComputeError, with a clause that says why, if there is no such
/// number. `evaluator` has no free nodes.
PeriodicR0 pulsed_r0(const Model& model, const R0Evaluator& evaluator, const Period& period);

}  // namespace episteer::analysis
