#pragma once

#include "model/model.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::control {

using expr::Node;
using expr::Nodes;
using linalg::Matrix;
using linalg::Vector;

/// The share of J to which a coarse problem is solved, and within which two optima count as one.
constexpr double coarse_tolerance = 1e-2;

/// A control to be chosen.
struct ControlVariable {
  std::size_t index;  ///< In the model.
  double low;
  double high;
  double off;     ///< Its value on day 0 with no intervention, brought within the range.
  bool linear;    ///< The Hamiltonian is linear in it, so it has bang and singular arcs.
  bool costless;  ///< The running cost does not depend on it.

  [[nodiscard]] double range() const { return high - low; }
};

/// A constraint g ≤ 0, or g = 0. Its value g is called the excess.
struct Constraint {
  Node excess;    ///< (quantity - limit) / scale, or its negative.
  double scale;   ///< The size of the limit, or of the quantity if the limit is 0.
  bool terminal;  ///< It holds on the last day only; else it is a path constraint.
  bool mixed;     ///< It reads a free control, as a limit on the daily supply of vaccine does.
  bool equality = false;
  /// Two opposite limits that are the same make an equality. The second is then left slack, and
  /// this is the index of the first.
  std::optional<std::size_t> merged_into;
};

/// To minimise peak(x) is to minimise a bound z, subject to x ≤ z at all times.
struct PeakBound {
  Node bound;     ///< A state with rate 0, whose value the optimiser chooses.
  Node quantity;  ///< x, in the model's graph.
};

/// A horizon to be chosen. The optimiser stretches the time after `fixed_until`, where neither the
/// model nor a held control has any jump.
struct FreeEnd {
  double fixed_until;
  double low;
  double high;
  double guess;
  Node stretch;  ///< A state with rate 0: the factor, which is 1 on a mesh that ends at the end.
};

/// What an event adds to the states and to the cost, in the state just before it.
struct Impulse {
  Nodes increments;
  Node cost;
};

/// An impulse that acts at a fixed time, from 0 to just before the end.
struct TimedImpulse {
  double time;
  std::size_t impulse;
};

/// Minimise J = ∫ running dt + final_cost, where d^order states / dt^order = rates, over the
/// controls within their ranges and subject to the constraints.
///
/// Every expression is in `time`, `states` and `control_nodes` alone: the controls that are not
/// free have been replaced by their `off` values.
struct Problem {
  expr::Graph graph;
  Node time;
  TimeAxis axis;
  double duration = 0;  ///< The longest, if the end is free.
  double origin = 0;    ///< As in Options.
  double order = 1;
  model::Features features;

  /// The compartments that J or a constraint depends on; then the bounds of peaks, the stretch of
  /// time, the parameters that events set, and the ordinary integrals.
  Nodes states;
  Nodes rates;
  Vector initial;
  std::vector<std::size_t> compartments;  ///< The model's index for each of the first states.
  std::vector<bool> infected;             ///< For each state.

  Nodes control_nodes;
  std::vector<ControlVariable> controls;

  Node running;
  Node final_cost;
  std::vector<Constraint> constraints;  ///< One for each constraint of the model, then each peak.
  std::vector<PeakBound> peaks;
  std::optional<FreeEnd> free_end;
  Vector jumps;      ///< Times within (0, duration) at which an expression jumps, ascending.
  Vector landmarks;  ///< The jumps, and the times at which a smooth input changes fastest.

  /// One for each event of the model. An event at the very end is part of the final terms.
  std::vector<Impulse> impulses;
  std::vector<TimedImpulse> firings;  ///< In the order in which they act.

  Nodes costates;    ///< A symbol for each state.
  Node hamiltonian;  ///< running + Σ costate · rate.

  /// J to `coarse_tolerance` will do, so it gets a coarser mesh and an approximate Hessian.
  bool coarse = false;

  [[nodiscard]] Nodes variables() const;  ///< The states, then the controls.
  [[nodiscard]] Nodes excesses() const;
  [[nodiscard]] std::size_t index_of(Node state) const;
  [[nodiscard]] std::size_t first_peak() const { return constraints.size() - peaks.size(); }
  [[nodiscard]] bool has_mixed_constraint() const;
  [[nodiscard]] bool has_path_constraint() const;
  /// A large problem is coarse, and gets one start, for the sake of time.
  [[nodiscard]] bool is_large() const { return states.size() + controls.size() > 40; }
};

/// `free` are indices of the model's controls. One whose range is a single value is held there,
/// and is no variable. Their ranges must be finite.
Problem make_problem(const model::Model& model, std::span<const std::size_t> free,
                     std::optional<FreeEnd> free_end = {});

/// Evaluates a node of the model once. `values` has each compartment's value, and may go on with
/// each control's; a control without one is at its baseline.
double value_at(const model::Model& model, Node node, double time, Vector values);

}  // namespace episteer::control
