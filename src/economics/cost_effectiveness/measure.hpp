#pragma once

#include <optional>

#include "model/model.hpp"

namespace episteer::economics {

/// How strategies are scored, by the file's [compare]. The nodes are read on the last day.
struct OutcomeMeasure {
  expr::Graph graph;
  /// A strategy's effects are how much of each it averts, and the first ranks. Unless the file
  /// names them, there is one, called "infections" or by its expression.
  std::vector<model::Output> harms;
  bool are_named = false;
  expr::Node cost;
  expr::Node objective;  ///< J, which is never discounted.
  bool cost_is_objective = false;
  double discount = 0;  ///< A rate per year. The harms and the cost include it.
  std::vector<std::string> notes;

  /// The cost, then the harms.
  [[nodiscard]] expr::Nodes totals() const;
};

OutcomeMeasure read_measure(const model::Model& model);

/// One number for a run: a quantity per day is summed over the days, and a total is read at the
/// end.
expr::Node over_the_run(const model::Model& model, expr::Graph& graph,
                        const model::Entry& quantity);

}  // namespace episteer::economics
