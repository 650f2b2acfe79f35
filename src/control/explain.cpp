#include "control/explain.hpp"

#include <cmath>

#include "analysis/structure/populations.hpp"
#include "model/strategies.hpp"

namespace episteer::control {

std::string note_on_infections(const model::Model& model) {
  expr::Graph graph = model.graph;
  return analysis::host_infections(model, graph).note;
}

Explanation explain(const model::Model& model, Result optimum, const model::Strategy& strategy) {
  constexpr std::size_t most_derived = 30;  // More adjoint equations than this fill pages.
  if (!optimum.failure.empty()) return {.optimum = optimum, .warnings = {optimum.failure}};
  Explanation all{.warnings = optimum.warnings};
  try {
    all.uncontrolled =
        optimize(model, {.free = std::vector<std::size_t>(), .end = {{optimum.end, optimum.end}}});
  } catch (const ComputeError&) {
    all.uncontrolled.reset();  // A model may need its controls to stay finite.
  }
  if (std::isfinite(optimum.infections)) all.infections_note = note_on_infections(model);
  try {
    if (optimum.evidence.intervals > 0 && model.events.empty() &&
        model.compartments.size() <= most_derived)
      all.derivation = derive(model::with_fixed_controls(model, strategy), {.free = optimum.free});
  } catch (const ComputeError& error) {
    all.derivation_failure = error.what() + std::string(".");
  }
  all.optimum = std::move(optimum);
  return all;
}

}  // namespace episteer::control
