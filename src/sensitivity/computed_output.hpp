#pragma once

#include <functional>
#include <optional>

#include "model/model.hpp"

namespace episteer::sensitivity {

/// An output that is no expression, such as the J of an optimum. A higher layer works it out from
/// a model that is built anew for each point.
struct Computed {
  expr::Graph graph;    ///< A copy of the model's.
  expr::Node stand_in;  ///< One number for a run, which depends on the parameters that it does.
  /// Is called from any thread. Throws an Error that says why, if there is no value.
  std::function<double(const model::Model&)> value;
};

/// Gives nothing for an output that is an expression.
using FindComputed =
    std::function<std::optional<Computed>(const model::Model&, const model::Entry& output)>;

}  // namespace episteer::sensitivity
