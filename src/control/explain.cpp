#include "control/explain.hpp"

#include <cmath>

#include "analysis/structure/populations.hpp"

namespace episteer::control {

std::string qualify_infections(const model::Model& model, std::vector<std::string>& warnings) {
  std::optional<std::string> warning = analysis::warning_of_mixed_infections(model);
  if (!warning) return {};
  const model::Entry* settings = model.section("compare");
  if (settings != nullptr && settings->find("averted") != nullptr)
    return "Infections here are those of all populations together, whatever `averted` counts.";
  warnings.push_back(*std::move(warning));
  return {};
}

Explanation explain(const model::Model& model, Result optimum) {
  constexpr std::size_t most_derived = 30;  // More adjoint equations than this fill pages.
  if (!optimum.failure.empty()) return {.optimum = optimum, .warnings = {optimum.failure}};
  Explanation all{.warnings = optimum.warnings};
  try {
    all.uncontrolled = optimize(model, {.free = std::vector<std::size_t>()});
  } catch (const ComputeError&) {
    all.uncontrolled.reset();  // A model may need its controls to stay finite.
  }
  if (std::isfinite(optimum.infections))
    all.infections_note = qualify_infections(model, all.warnings);
  try {
    if (optimum.evidence.intervals > 0 && model.events.empty() &&
        model.compartments.size() <= most_derived)
      all.derivation = derive(model, {.free = optimum.free});
  } catch (const ComputeError& error) {
    all.derivation_failure = error.what() + std::string(".");
  }
  all.optimum = std::move(optimum);
  return all;
}

}  // namespace episteer::control
