#include "analysis/options.hpp"

#include "analysis/r0/threshold.hpp"

namespace episteer::analysis {

void check_options(const model::Model& model, const Options& options) {
  if (options.bifurcation) free_parameter(model, *options.bifurcation, 0);
  for (const model::Entry& name : options.thresholds) free_parameter(model, name, 0);
  if (model.section("disease_free") == nullptr) return;
  expr::Graph copy = model.graph;
  given_state(model, copy);
}

}  // namespace episteer::analysis
