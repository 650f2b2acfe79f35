#pragma once

#include <optional>

#include "analysis/system.hpp"

/// How rates depend on time. It is read from their expressions and never from samples, to which a
/// wave of period 1 looks constant at whole times.
namespace episteer::analysis {

struct Period {
  double length;
  /// Conditions that change only once, such as t < 30. The rates repeat while these stay as they
  /// are at `held_at`.
  Nodes switches;
  double held_at = 0;
};

/// Whether the roots read time, other than in a term that the parameters' values switch off.
bool changes_in_time(const Model& model, const Graph& graph, expr::NodeSpan roots);

/// Whether they never settle: time enters by a wave, a staircase or a table.
bool is_forced(const Model& model, const Graph& graph, expr::NodeSpan roots);

/// The period with which they repeat at time `day`, or else at the end of the run, as a campaign
/// may begin late. Nothing if they do not repeat.
std::optional<Period> find_period(const Model& model, const Graph& graph, expr::NodeSpan roots,
                                  double day);

/// The nodes with the period's switches held.
Nodes within_period(Graph& graph, Node time, const Period& period, expr::NodeSpan nodes);

}  // namespace episteer::analysis
