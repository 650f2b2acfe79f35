#include "control/options.hpp"

#include <algorithm>
#include <numeric>

#include "solve/backend.hpp"

namespace episteer::control {
namespace {

bool fits(const solve::InputSignal& guess, const model::Model& model) {
  const linalg::Vector& times = guess.times;
  return !times.empty() && times[0] == 0 &&
         std::ranges::adjacent_find(times, std::greater_equal()) == times.end() &&
         guess.values.rows() == times.size() && guess.values.columns() == model.controls.size();
}

}  // namespace

void check_options(const model::Model& model, const Options& options) {
  if (!model.burden) {
    reject(model.file->name + " has no [objective], so there is nothing to minimise",
           "add one, such as:  [objective]  burden = \"I\"");
  }
  constexpr double most_held_periods = 20'000;
  if (!(options.hold >= 0) ||
      (options.hold > 0 && model.duration > most_held_periods * options.hold)) {
    reject("a hold must be a positive number of " + model.axis.word() +
           "s, and at least 1/20000 of the horizon");
  }
  for (const solve::InputSignal& guess : options.guesses) {
    if (!fits(guess, model)) {
      reject("a guess needs ascending times from 0, and for each a value of every control");
    }
  }
  if (options.method != Method::sweep) return;
  solve::require(model, solve::Capability::forward_backward_sweep, "the forward-backward sweep");
  if (!model.constraints.empty() || options.hold != 0) {
    reject("the sweep cannot handle constraints or a hold", "use the default method");
  }
}

std::vector<std::size_t> free_controls(const model::Model& model, const Options& options) {
  std::vector<std::size_t> all(model.controls.size());
  std::iota(all.begin(), all.end(), 0);
  if (!options.free) return all;
  if (std::ranges::any_of(*options.free, [&](std::size_t i) { return i >= all.size(); })) {
    reject("the model has no control with that index");
  }
  std::erase_if(all, [&](std::size_t i) { return std::ranges::count(*options.free, i) == 0; });
  return all;
}

}  // namespace episteer::control
