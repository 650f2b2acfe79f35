#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "model/model.hpp"
#include "solve/options.hpp"

/// Optimal control by a direct method: discretise, optimise, refine, verify. Read in this order:
///
///   problem          the model as a problem in Bolza form, with its Hamiltonian H
///   mesh             the controls as values on a mesh; what any optimiser takes and returns
///   shooting/        for ODEs, the nonlinear programme on a mesh, its integration and its adjoint
///   interior_point/  its optimiser: a primal-dual barrier method with Riccati steps
///   caputo/          for fractional order, L-BFGS within an augmented Lagrangian
///   multistart       several starts on a coarse mesh, then `refinement` until J is stable
///   verification/    a run through the adaptive solver, and the tests of convergence
///   pontryagin/      the minimum principle: as a check, as printed formulas, and as the sweep
///   horizon, ranges, allowance
///                    a free end, infinite ranges, and a limit on the time above a threshold, each
///                    reduced to a series of problems that the above can solve
///   late_start       a policy that begins after t = 0, as the problem of a restarted model
///   explain          the further results that the command shows
///
/// "Nocedal and Wright" is Numerical Optimization, 2nd edition (2006). A tuning constant for which
/// no source is given is our own choice.
namespace episteer::control {

enum class Method {
  newton,  ///< The interior-point method, or L-BFGS for a Caputo model.
  sweep,   ///< The forward-backward sweep that papers use, for comparison.
};

struct Options {
  /// Indices of the controls to optimise; by default all. The others stay at `off`, and their cost
  /// is counted. With an empty list the model is just evaluated.
  std::optional<std::vector<std::size_t>> free;
  /// Further starts, each like Result::controls. The result is never clearly worse than one of them
  /// that the free controls can imitate and that meets the constraints.
  std::vector<solve::InputSignal> guesses;
  double hold = 0;  ///< How long each value is held; 0 lets controls change at any time.
  Method method = Method::newton;
  bool coarse = false;              ///< J to about 1% will do, as it must for a large problem.
  std::optional<model::Range> end;  ///< The horizon is free within this; by default as in the file.
  double origin = 0;  ///< The time that messages give for t = 0, if the model has been restarted.
};

/// Why a result may be called optimal. Every figure is relative, and 0 is perfect.
struct Evidence {
  /// The largest violation of Pontryagin's minimum condition by any value of any control: how far
  /// the slope of the Hamiltonian would move it, as a share of its range.
  double violation = 0;
  /// The share of J that minimising the Hamiltonian over each control's whole range, at every
  /// instant, would gain to first order. NaN under a hold or a constraint on the controls.
  double gap = 0;
  double mesh_change = 0;        ///< The change in J at the last refinement of the mesh.
  double integration_error = 0;  ///< The optimiser's J less the adaptive solver's, in size.
  double constraint_excess = 0;  ///< The most by which a limit is passed.
  double slackness = 0;          ///< Σ |multiplier · distance from the limit|, as a share of J.
  /// The slope of J, with the constraints' terms, in the logarithm of a free end or of a peak's
  /// bound, as a share of J. NaN without either.
  double transversality = NAN;
  std::size_t intervals = 0;
  std::size_t iterations = 0;
  std::vector<double> start_objectives;  ///< Where each start led, on the first mesh.
};

/// A stretch of time over which a control that enters linearly does one thing.
struct Arc {
  enum class Kind { lower, upper, singular, constrained };

  std::size_t control;  ///< Index in the model.
  Kind kind;
  double from;
  double to;
  double first_value;
  double last_value;
  /// On a singular arc: whether -∂/∂u d²/dt² ∂H/∂u > 0 throughout, the generalised
  /// Legendre-Clebsch condition. Nothing if that vanishes, as on an arc of higher order.
  std::optional<bool> legendre_clebsch;
};

/// "lower", "upper", "singular" or "constrained".
std::string name_of(Arc::Kind kind);

struct ConstraintOutcome {
  std::string name;
  double limit;
  double reached;  ///< The total, or the value on the day that is closest to the limit or past it.
  double day;
  bool met;
  bool binding;
  double shadow_price;    ///< The fall in J for each unit by which the limit is eased.
  bool equality = false;  ///< Then to ease the limit is to raise it.
};

/// A peak that J or a constraint reads.
struct PeakOutcome {
  std::string quantity;
  double value;
};

/// The solution over time. Each matrix has a row for each time.
struct Paths {
  linalg::Vector times;
  linalg::Matrix states;       ///< A column for each compartment.
  linalg::Matrix costates;     ///< Likewise: the rise in J for one more in the compartment.
  linalg::Vector hamiltonian;  ///< burden + costs + Σ costate · rate.
  linalg::Matrix switching;    ///< ∂H/∂u, a column for each free control.
};

struct Result {
  std::vector<std::size_t> free;
  /// A column for every control of the model, free or not. The last time is the last day.
  solve::InputSignal controls;
  double end = 0;
  std::optional<model::Range> end_range;  ///< Set if the end was chosen.

  /// These come from running `controls` through the adaptive solver.
  double objective = 0;        ///< burden + cost.
  double burden = 0;           ///< It includes the final cost.
  double cost = 0;             ///< It counts all controls, free or not.
  double infections = 0;       ///< NaN if the model does not say what an infection is.
  double host_infections = 0;  ///< Without those of vectors and reservoirs. Reports show these.

  bool converged = false;
  bool feasible = true;  ///< If not, `controls` come as near to the constraints as was possible.
  std::string failure;   ///< A sentence, unless the result is both converged and feasible.
  bool other_optima = false;  ///< Clearly different controls were found that give the same J.
  Method method = Method::newton;
  double hold = 0;
  Evidence evidence;

  Paths paths;  ///< Without free controls, just the times and the states.
  Paths
      curves;  ///< The times and the states, with more times where straight lines would miss them.
  std::vector<Arc> arcs;
  std::vector<ConstraintOutcome> constraints;
  std::vector<PeakOutcome> peaks;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
};

/// Minimises J. Safe on any number of threads. Rejects a model without an objective. A problem that
/// is infeasible or does not converge is not an exception: see Result::failure. Without free
/// controls or a free end, a result is always converged, but may be infeasible.
Result optimize(const model::Model& model, const Options& options = {});

Json to_json(const model::Model& model, const Result& result);

}  // namespace episteer::control
