#pragma once

#include <optional>

#include "model/model.hpp"

namespace episteer::commands {

/// A model file and what overrides its values, weakest first.
struct Setup {
  std::shared_ptr<const model::File> file;
  std::optional<model::Entry> scenario;
  std::vector<model::Entry> fitted;
  std::vector<model::Entry> set;
};

struct LoadedModel {
  Setup setup;
  model::Model model;
};

/// The override for whichever of these two options is not null. Rejects both together.
std::optional<model::Entry> duration_override(const model::Entry* days,
                                              const model::Entry* duration);

/// Checks the tables of every command too, so that a slip shows whichever command is run.
std::shared_ptr<const LoadedModel> load(const Setup& setup);

/// Builds the model under each of its scenarios.
void check_scenarios(const model::Model& model);

}  // namespace episteer::commands
