#pragma once

#include <optional>
#include <string>
#include <vector>

#include "expr/graph.hpp"

namespace episteer::model {

/// An amount that changes compartment at an instant.
struct Move {
  std::optional<std::size_t> from;  ///< Index of a compartment.
  std::optional<std::size_t> to;
  expr::Node amount;  ///< As asked for, which may be more than is there.
  /// The symbol that the event's name stands for, in this move's group. It is a Dirac impulse whose
  /// weight is the amount moved, so it has a meaning only in an integral over time.
  expr::Node impulse;
};

struct EventAssignment {
  std::string name;
  expr::Node target;  ///< A compartment's symbol, or the node of an assigned parameter.
  expr::Node value;
};

/// A jump of the state. An event of the file whose time or condition differs by group gives one of
/// these for each group.
struct Event {
  std::string name;  ///< close, or close[old].
  std::string about;
  expr::Nodes times;  ///< Expressions in the parameters. Empty if there is a condition.
  std::optional<expr::Node> period;     ///< Each of the times repeats with it.
  std::optional<expr::Node> condition;  ///< The event fires each time that this turns true.
  bool at_start = false;                ///< It also fires if the condition is true at t = 0.
  std::vector<Move> moves;
  std::vector<EventAssignment> assignments;
};

}  // namespace episteer::model
