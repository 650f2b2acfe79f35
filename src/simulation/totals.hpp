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
/// The infected of each of these populations on its own if they are few, or else all together.
std::vector<Total> infected_by_population(const model::Model& model,
                                          std::span<const std::vector<std::size_t>> populations);

/// "E + I" for E[young], E[old], I[young] and I[old]. A long sum loses its middle.
std::string written_sum(std::span<const std::string> compartments);

}  // namespace episteer::simulation
