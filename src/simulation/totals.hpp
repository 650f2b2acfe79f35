#pragma once

#include "model/model.hpp"
#include "numerics/linalg/matrix.hpp"

/// The sums of compartments that figures and findings show.
namespace episteer::simulation {

struct Total {
  std::string title;
  std::vector<std::size_t> compartments;

  /// From states with a row for each time.
  [[nodiscard]] linalg::Vector of(const linalg::Matrix& states) const;
};

/// Each compartment of the file, over all groups.
std::vector<Total> compartment_totals(const model::Model& model);
/// The infected hosts of each group, or all of it where nothing is infected. Empty without groups.
std::vector<Total> group_totals(const model::Model& model);
/// The infected of each species, hosts first, since hosts, vectors and pathogens do not add up.
/// Each title is the sum as written. Empty where nothing is infected.
std::vector<Total> species_totals(const model::Model& model);
/// The infected of each population on its own if they are few, or else of each species.
std::vector<Total> population_totals(const model::Model& model);

/// "E + I" for E[young], E[old], I[young] and I[old]. A long sum loses its middle.
std::string written_sum(std::span<const std::string> compartments);

}  // namespace episteer::simulation
