#pragma once

#include "analysis/r0/next_generation.hpp"

/// A strain, here, is any set of infected compartments that passes infection round on its own: a
/// variant of a pathogen, or a group that infects only itself. R0 is the largest of their numbers.
namespace episteer::analysis {

/// The compartments of each strain, as rows of F and V.
std::vector<Indices> find_strains(const Linearisation& matrices);

/// The reproduction number of one of them, in a population without any infection.
double strain_r0(const Linearisation& matrices, const Indices& strain);

}  // namespace episteer::analysis
