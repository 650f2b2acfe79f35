#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::control {

using expr::Node;
using expr::Nodes;
using linalg::Matrix;
using linalg::Vector;

/// A control to be chosen.
struct ControlVariable {
  std::size_t index;  ///< In the model.
  double low;
  double high;
  double off;     ///< Its first value when off, brought within the range.
  bool linear;    ///< The Hamiltonian is linear in it, so it has bang and singular arcs.
  bool costless;  ///< No cost depends on it.

  [[nodiscard]] double range() const { return high - low; }
};

/// A constraint, as excess <= 0.
struct Constraint {
  Node excess;    ///< (quantity - limit) / scale, or its negative.
  double scale;   ///< The size of the limit, or of the quantity if the limit is 0.
  bool terminal;  ///< On the last day only; else at all times.
  bool mixed;     ///< It reads a free control.
};

/// Minimise ∫ running dt + final_cost over the controls, within their ranges and the limits.
///
/// Every expression is in `time`, `states` and `controls` alone: the controls that are not free
/// have been replaced by their `off` values.
struct Problem {
  expr::Graph graph;
  Node time;
  double days = 0;
  double order = 1;
  model::Features features;

  /// The compartments that J or a limit depends on, then the ordinary integrals that they use.
  Nodes states;
  Nodes rates;
  Vector initial;
  std::vector<std::size_t> compartments;  ///< The model's index for each of the first states.
  std::vector<bool> infected;             ///< For each state.

  Nodes control_nodes;
  std::vector<ControlVariable> controls;  ///< For each control.

  Node running;
  Node final_cost;
  std::vector<Constraint> constraints;  ///< One for each constraint of the model.
  Vector jumps;      ///< Times within (0, days) at which an expression jumps, ascending.
  Vector landmarks;  ///< Those, and the times at which a smooth function of time is busiest.

  Nodes costates;    ///< A symbol for each state.
  Node hamiltonian;  ///< running + Σ costate · rate.

  /// J to about 1% will do, so it gets a coarser mesh and rougher curvatures.
  bool coarse = false;

  /// The states, then the controls.
  [[nodiscard]] Nodes variables() const;
  [[nodiscard]] Nodes excesses() const;
  [[nodiscard]] bool has_mixed_constraint() const;
  /// Whether some constraint holds at all times.
  [[nodiscard]] bool has_path_constraint() const;
  /// Then it is coarse, and gets one start, for the sake of time.
  [[nodiscard]] bool is_large() const { return states.size() + controls.size() > 40; }
};

/// `free` are indices of the model's controls. One whose range is a single value is held there,
/// and is no decision.
Problem make_problem(const model::Model& model, std::span<const std::size_t> free);

/// Evaluates a node of the model once. `values` has each compartment's value, and may go on with
/// each control's; a control without one is at its baseline.
double value_at(const model::Model& model, Node node, double time, Vector values);

}  // namespace episteer::control
