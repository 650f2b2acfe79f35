#pragma once

#include <optional>
#include <vector>

#include "model/model.hpp"

namespace episteer::analysis {

struct Options {
  double at = 0;                            ///< The day on which parameters that change are taken.
  std::optional<model::Entry> bifurcation;  ///< The name of the parameter of a diagram.
  std::optional<model::Range> range;        ///< Of that diagram.
  /// Names to bring R0 to 1 with; by default every independent parameter that R0 depends on.
  std::vector<model::Entry> thresholds;
};

/// Rejects a name that is no parameter, and a mistake in [disease_free].
void check_options(const model::Model& model, const Options& options);

}  // namespace episteer::analysis
