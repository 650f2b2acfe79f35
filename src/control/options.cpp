#include "control/options.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "control/horizon.hpp"
#include "expr/walk.hpp"
#include "solve/backend.hpp"

namespace episteer::control {
namespace {

bool fits(const solve::InputSignal& guess, const model::Model& model) {
  const linalg::Vector& times = guess.times;
  return !times.empty() && times[0] == 0 &&
         std::ranges::adjacent_find(times, std::greater_equal()) == times.end() &&
         guess.values.rows() == times.size() && guess.values.columns() == model.controls.size();
}

/// Only the interior-point method can choose a peak's bound or the end.
void refuse_parameters(const model::Model& model, const Options& options) {
  const bool fractional = model.features().is_fractional();
  if (!fractional && options.method != Method::sweep) return;
  const auto refuse = [&](const char* what, const char* instead) {
    reject(fmt::format("{} cannot {}",
                       fractional ? "optimal control of fractional order" : "the sweep", what),
           fractional ? instead : "use the default method");
  };
  if (const auto end = end_of(model, options); end && end->low < end->high)
    refuse("choose the end", "leave out `end` under [control], and try several horizons");
  expr::Nodes terms = expr::nodes_of(model.constraints, &model::Constraint::quantity);
  for (const auto& constraint : model.constraints) terms.push_back(constraint.limit);
  terms.push_back(model.final_cost);
  const bool optimises = !free_controls(model, options).empty();
  if (optimises && expr::uses(model.graph, terms, [](expr::Op op) { return op == expr::Op::peak; }))
    refuse("minimise a peak",
           "cap it with a constraint such as \"I <= 5000\", and try several caps");
}

}  // namespace

std::optional<model::Range> end_of(const model::Model& model, const Options& options) {
  return options.end ? options.end : end_range(model);
}

void check_options(const model::Model& model, const Options& options) {
  if (!model.burden) {
    reject(model.file->name + " has no [objective], so there is nothing to minimise",
           "add one, such as:  [objective]  burden = \"I\"");
  }
  constexpr double most_held_periods = 20'000;
  const double longest = end_of(model, options).value_or(model::Range{0, model.duration}).high;
  if (!(options.hold >= 0) || (options.hold > 0 && longest > most_held_periods * options.hold)) {
    reject("a hold must be a positive number of " + model.axis.word() +
           "s, and at least 1/20000 of the horizon");
  }
  for (const solve::InputSignal& guess : options.guesses) {
    if (!fits(guess, model)) {
      reject("a guess needs ascending times from 0, and for each a value of every control");
    }
  }
  refuse_parameters(model, options);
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
