#include "analysis/options.hpp"

#include "analysis/r0/threshold.hpp"

namespace episteer::analysis {

Options with_file_settings(const model::Model& model, Options options) {
  const model::Entry* table = model.section("analyze");
  if (table == nullptr) return options;
  table->allow_keys({"at", "bifurcation", "range", "thresholds"});
  if (const model::Entry* at = table->find("at"); at != nullptr && !options.at) {
    options.at = model.day(*at);
  }
  if (const model::Entry* names = table->find("thresholds");
      names != nullptr && options.thresholds.empty()) {
    options.thresholds.assign(names->as_list().begin(), names->as_list().end());
  }
  const model::Entry* parameter = table->find("bifurcation");
  if (parameter != nullptr && !options.bifurcation) options.bifurcation = *parameter;
  if (const model::Entry* range = table->find("range")) {
    if (parameter == nullptr) {
      reject(range->key_place, "this range has no parameter", "add bifurcation = \"NAME\"");
    }
    const model::Range window = model.range(*range);
    if (!(window.low < window.high)) reject(range->place, "this range has no width");
    if (!options.range && options.bifurcation->as_text() == parameter->as_text()) {
      options.range = window;
    }
  }
  return options;
}

void check_settings(const model::Model& model) {
  const Options options = with_file_settings(model, {});
  if (options.bifurcation) free_parameter(model, *options.bifurcation, 0);
  for (const model::Entry& name : options.thresholds) free_parameter(model, name, 0);
  if (model.section("disease_free") == nullptr) return;
  expr::Graph copy = model.graph;
  given_state(model, copy);
}

}  // namespace episteer::analysis
