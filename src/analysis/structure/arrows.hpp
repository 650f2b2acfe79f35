#pragma once

#include "analysis/system.hpp"

namespace episteer::analysis {

/// One arrow of a flow diagram. Its indices are those of the model's compartments.
struct Arrow {
  std::string name;  ///< The flow's; empty for a term of the equations.
  std::optional<std::size_t> from;
  std::optional<std::size_t> to;
  Node rate;
  bool is_shedding = false;  ///< `from` makes it, and loses nothing by it.
  /// The infected compartments that raise an infection's rate, and any that no arrow would connect.
  Indices drivers;
};

/// The model's flows, or else every term of its equations, each gain with the compartment that
/// loses it. With groups, these are the arrows that begin in the first. `copy` is a copy of the
/// graph.
std::vector<Arrow> arrows_of(const Model& model, Graph& copy);

}  // namespace episteer::analysis
