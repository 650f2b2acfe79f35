#pragma once

#include "control/optimize.hpp"
#include "expr/print/formula.hpp"

namespace episteer::control {

/// What the minimum condition says of one control.
struct Characterisation {
  enum class Kind {
    explicit_formula,  ///< The Hamiltonian is quadratic in the control.
    switching,         ///< It is linear in it.
    implicit,
  };

  std::string control;
  Kind kind;
  std::vector<expr::Formula> conditions;
  /// For a singular arc, if the control shows in the switching function's second derivative: the
  /// first derivative, the control and the Legendre-Clebsch condition, where they are short enough.
  std::vector<expr::Formula> singular;
};

/// Pontryagin's necessary conditions, in the model's own names.
struct Derivation {
  expr::Formula objective;
  expr::Formula hamiltonian;
  std::vector<expr::Formula> definitions;  ///< Those that the formulas use.
  std::vector<expr::Formula> adjoint_equations;
  std::vector<expr::Formula> transversality;
  std::vector<expr::Formula> complementarity;  ///< For the constraints' multipliers.
  std::vector<expr::Formula> peaks;            ///< For the bound that stands for each peak.
  std::vector<expr::Formula> end;              ///< For a free end.
  std::vector<Characterisation> controls;
};

/// Characterises the free controls of the options. Rejects a model without an objective.
Derivation derive(const model::Model& model, const Options& options = {});

Json to_json(const Derivation& derivation);

}  // namespace episteer::control
