#pragma once

#include "report/document.hpp"
#include "simulation/simulation.hpp"

namespace episteer::sections {

/// A panel for each compartment, summed over groups, and the size and day of the peak.
report::Section simulation_section(const model::Model& model,
                                   const simulation::Simulation& simulation);

}  // namespace episteer::sections
