#pragma once

#include "expr/graph.hpp"
#include "expr/print/formula.hpp"

/// Named nodes print as their names; `expand` writes them out. Shared parts print each time they
/// are used, so ask for `printed_size` before printing a derived expression.
namespace episteer::expr {

/// The parser reads the text back as the same value.
Formula to_formula(const Graph& graph, Node node);
std::string to_text(const Graph& graph, Node node);

/// The number of names, numbers and operations that would be printed.
double printed_size(const Graph& graph, Node node);

}  // namespace episteer::expr
