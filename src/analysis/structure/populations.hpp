#pragma once

#include "analysis/system.hpp"
#include "model/infections/infections.hpp"

/// Hosts, vectors and pathogens, whose numbers do not add up to people.
namespace episteer::analysis {

/// The infected compartments of each population, as indices into the model. A population is a set
/// of compartments between which individuals move, with all their groups. Very large systems of
/// equations count as one.
std::vector<Indices> infected_populations(const Model& model);

/// The same, with those joined that may be added up, such as two towns. The hosts come first.
std::vector<Indices> infected_by_species(const Model& model);

/// The new infections that findings and default effects count.
struct HostInfections {
  std::vector<model::NewInfections::Route> routes;
  Node rate;
  std::string note;  ///< A sentence, if those of other species were left out.
};

/// `copy` is a copy of the model's graph. Rejects what model::new_infections does.
HostInfections host_infections(const Model& model, Graph& copy);

}  // namespace episteer::analysis
