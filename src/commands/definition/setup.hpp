#pragma once

#include <optional>

#include "model/model.hpp"

namespace episteer::fit {
struct Result;
}  // namespace episteer::fit

namespace episteer::commands {

/// A model file and what overrides its values. `set` is the strongest. The scenario is stronger
/// than the fit, unless that was made under it.
struct Setup {
  std::shared_ptr<const model::File> file;
  std::optional<model::Entry> scenario;
  std::shared_ptr<const fit::Result> fit;  ///< Null unless the model has fitted values.
  std::vector<model::Entry> fitted;        ///< Those values, and then `keys::end_of_fit`.
  std::vector<model::Entry> set;

  /// Takes the estimates of a fit that was made with this setup.
  void use_fit(std::shared_ptr<const fit::Result> result);
  void use_stored_fit(const std::string& path);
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
