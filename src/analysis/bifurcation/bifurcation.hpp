#pragma once

#include "analysis/bifurcation/continuation.hpp"
#include "analysis/equilibria/multistart.hpp"
#include "analysis/r0/threshold.hpp"
#include "analysis/structure/domain.hpp"

namespace episteer::analysis {

struct Bifurcation {
  struct SpecialPoint {
    Branch::Event kind;
    double value;
    double r0;  ///< NaN if the model has none.
    Vector state;
    double period;  ///< The cycles born at a Hopf point last this many days.
  };

  /// The transcritical point at R0 = 1, with the coefficients of its centre manifold.
  struct Threshold {
    double value;
    double a;
    double b;
    bool backward;  ///< The endemic branch leaves towards R0 < 1.
  };

  /// The endemic states that were found where R0 is below 1.
  struct Subthreshold {
    double least_r0;
    double most_r0;
    double value;  ///< Where R0 is least.
    model::Range values;
    bool any_stable;
  };

  struct Diagram {
    model::Range window;
    std::vector<Branch> branches;  ///< The disease-free state is not among them.
    Vector values;                 ///< Across the window, with R0 at each; empty without an R0.
    Vector r0;
  };

  std::string parameter;
  double value;  ///< The model's own.
  std::optional<Threshold> threshold;
  std::vector<SpecialPoint> special;  ///< In order of value.
  std::optional<Subthreshold> subthreshold;
  std::vector<Vector> states;  ///< The branch from R0 = 1 has these at the model's own value.
  bool complete = true;        ///< Every branch was followed to its end.
  std::optional<Diagram> diagram;
};

struct BifurcationRequest {
  FreeParameter parameter;
  bool has_r0;
  Multistart multistart;
  bool diagram = false;
  std::optional<model::Range> window;
  std::vector<Bound> bounds;  ///< Branches beyond one of these are left out, if it is invariant.
};

/// Follows the endemic branch from R0 = 1. For a diagram, also every branch that a search finds.
Bifurcation bifurcate(const Model& model, const System& system, const BifurcationRequest& request);

/// The order nearest the model's own at which an equilibrium changes stability. If the rates
/// depend on the order, the equilibrium is followed as the order varies.
std::optional<double> order_of_change(const Model& model, const System& system, Signs signs,
                                      const Equilibrium& equilibrium);

}  // namespace episteer::analysis
