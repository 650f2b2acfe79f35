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
/// The infected of each group, or all of it where nothing is infected. Empty without groups.
std::vector<Total> group_totals(const model::Model& model);
/// Its title is the sum as written, since hosts, vectors and pathogens do not add up to people.
Total all_infected(const model::Model& model);
/// The same for each of those populations on its own, if there are a few.
std::vector<Total> infected_by_population(const model::Model& model);

/// "E + I" for E[young], E[old], I[young] and I[old]. A long sum loses its middle.
std::string written_sum(std::span<const std::string> compartments);

}  // namespace episteer::simulation
