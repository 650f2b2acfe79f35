#pragma once

#include "model/model.hpp"

namespace episteer::model {

/// One of the times of an event, after so many of its periods.
struct Occurrence {
  double time;
  double periods;
};

/// Those of `first` + k `period`, for k = 0, 1, ..., that lie from 0 to `end`; a time that misses
/// by mere rounding is brought there. Throws a ComputeError, naming the event, if they are too
/// many.
std::vector<Occurrence> occurrences(const std::string& event, double first,
                                    std::optional<double> period, double end);

/// What an event does, as a map. Every expression is in the state just before the event.
struct Reset {
  Nodes targets;  ///< The compartments and the assigned parameters that it changes.
  Nodes values;   ///< Their new values.
  Nodes moved;    ///< For each move: never less than 0, nor more than its source holds.
};

/// Adds its nodes to `copy`, a copy of the model's graph. Moves that together ask more of a
/// compartment than it holds are cut in proportion.
Reset reset_of(const Model& model, expr::Graph& copy, const Event& event);

/// An integrand, such as infection + 5 * campaign, split into a rate and the jumps of its integral.
struct Integrand {
  Node rate;
  Nodes jumps;  ///< For each event, in the state just before it.
};

/// `opaque` are nodes not to look into, such as inner integrals. Rejects an integrand that is not
/// linear in the names of events.
Integrand split_integrand(const Model& model, expr::Graph& copy, Node integrand,
                          expr::NodeSpan opaque = {});

/// The first event whose name the roots use outside cumulative(...) and new(...); null if none.
const Output* bare_impulse(const Model& model, const expr::Graph& graph, expr::NodeSpan roots);

}  // namespace episteer::model
