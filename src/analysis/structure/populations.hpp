#pragma once

#include <optional>

#include "analysis/system.hpp"

/// Hosts, vectors and pathogens, whose numbers do not add up to people.
namespace episteer::analysis {

/// The infected compartments of each population, as indices into the model. Groups that no one
/// moves between are still of one population. Very large systems of equations count as one.
std::vector<Indices> infected_populations(const Model& model);

/// If new infections arise in more than one population, a warning about their total: it names the
/// populations, and gives the line of [compare] that counts the first alone.
std::optional<std::string> warning_of_mixed_infections(const Model& model);

}  // namespace episteer::analysis
