#pragma once

#include "analysis/r0/r0_evaluator.hpp"

/// R0 depends on what counts as a new infection, though its threshold of 1 does not (van den
/// Driessche and Watmough 2002). For some terms the literature has two conventions.
namespace episteer::analysis {

struct Convention {
  std::string
      reading;       ///< A sentence on how the terms are read now, and a clause on the other way.
  std::string line;  ///< The `new_infections` that selects it.
  double r0;         ///< Of the model with that line.

  [[nodiscard]] std::string sentence() const;
};

/// The other usual readings that change R0. There are none if the file has made its own choice.
/// `evaluator` has no free nodes.
std::vector<Convention> other_conventions(const Model& model, const R0Evaluator& evaluator);

}  // namespace episteer::analysis
