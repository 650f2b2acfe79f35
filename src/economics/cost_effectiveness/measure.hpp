#pragma once

#include <optional>

#include "model/model.hpp"

namespace episteer::economics {

/// How strategies are scored, by the file's [compare]. The nodes are read on the last day.
struct OutcomeMeasure {
  expr::Graph graph;
  expr::Node harm;  ///< A strategy's effect is how much of this it averts.
  expr::Node cost;
  expr::Node objective;   ///< J.
  std::string harm_name;  ///< "infections", or the expression.
  bool cost_is_objective = false;
  std::optional<double> willingness_to_pay;
  std::vector<std::string> notes;
};

OutcomeMeasure read_measure(const model::Model& model);

/// One number for a run: a quantity per day is summed over the days, and a total is read at the
/// end.
expr::Node over_the_run(const model::Model& model, expr::Graph& graph,
                        const model::Entry& quantity);

}  // namespace episteer::economics
