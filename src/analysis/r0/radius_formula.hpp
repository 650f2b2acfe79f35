#pragma once

#include <functional>

#include "analysis/r0/next_generation.hpp"

namespace episteer::analysis {

/// The spectral radius of F V⁻¹, put together from named parts.
struct RadiusFormula {
  struct Part {
    std::string compartment;  ///< Whose transmission it is; empty for a whole strain.
    Node value;
  };

  std::vector<Part> parts;
  bool is_sum;  ///< The radius is the sum of routes; else it is the maximum of strains.
};

/// Evaluates nodes at one of several generic points.
using Sampler = std::function<Vector(const Nodes& nodes, std::uint64_t point)>;

/// `f` and `v` are by rows. Tries the forms that papers use, and keeps one only if it equals the
/// numerical spectral radius at generic points.
std::optional<RadiusFormula> radius_formula(Graph& graph, const Nodes& f, const Nodes& v,
                                            const std::vector<std::string>& names,
                                            const Sampler& sample);

}  // namespace episteer::analysis
