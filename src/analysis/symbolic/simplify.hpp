#pragma once

#include "expr/graph.hpp"

namespace episteer::analysis {

/// The same value as a person would write it: like terms collected, common factors cancelled and
/// pulled out. Named nodes stay as they are. Cancelling assumes that divisors are not zero.
expr::Node simplify(expr::Graph& graph, expr::Node node);

}  // namespace episteer::analysis
