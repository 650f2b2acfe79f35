#pragma once

#include "analysis/r0/r0_evaluator.hpp"
#include "expr/print/formula.hpp"

namespace episteer::analysis {

/// The algebra behind R0. Each part is empty if it was not found, or would be too long to read.
struct ClosedForm {
  std::vector<Formula> disease_free;  ///< An equation for each uninfected compartment.
  std::vector<Formula> matrices;      ///< F and V.
  std::vector<Formula> exit_rates;    ///< The short names that V and R0 use.
  std::vector<Formula> r0;            ///< R0, then each route or strain that it names.
  /// The characteristic polynomial of F - V among the compartments that transmit, and then its
  /// coefficients.
  std::vector<Formula> polynomial;
  std::vector<NamedValue> parts;  ///< The value of each route or strain that `r0` names.
  bool uses_state = false;        ///< Compartments' names stand for their disease-free values.
  /// R0 in the file's own syntax and parameters. It has been read back, and matches the number.
  std::optional<std::string> r0_text;
};

ClosedForm closed_form(const Model& model, const R0Evaluator& evaluator);

}  // namespace episteer::analysis
