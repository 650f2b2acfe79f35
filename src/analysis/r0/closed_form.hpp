#pragma once

#include "analysis/r0/r0_evaluator.hpp"
#include "expr/print/formula.hpp"

namespace episteer::analysis {

/// The algebra behind R0. Each part is empty if it was not found, or would be too long to read.
struct ClosedForm {
  std::vector<expr::Formula> disease_free;  ///< An equation for each uninfected compartment.
  std::vector<expr::Formula> matrices;      ///< F and V.
  std::vector<expr::Formula> exit_rates;    ///< The short names that V and R0 use.
  std::vector<expr::Formula> r0;            ///< R0, then each route or strain that it names.
  /// The characteristic polynomial of F - V among the compartments that transmit, and then its
  /// coefficients.
  std::vector<expr::Formula> polynomial;
  bool uses_state = false;  ///< Compartments' names stand for their disease-free values.
  /// R0 in the file's own syntax and parameters. It has been read back, and matches the number.
  std::optional<std::string> r0_text;
};

ClosedForm closed_form(const model::Model& model, const R0Evaluator& evaluator);

}  // namespace episteer::analysis
