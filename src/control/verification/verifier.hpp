#pragma once

#include "control/mesh.hpp"
#include "control/verification/strategy_simulation.hpp"

namespace episteer::control {

/// The share of a limit by which it may be passed and still count as met.
constexpr double feasibility_tolerance = 1e-4;
/// The most that Evidence's violation, mesh change and integration error may be, at full accuracy.
constexpr double convergence_tolerance = 1e-3;

/// The most that Evidence's violation and transversality may be.
inline double violation_tolerance(const Problem& problem) {
  return problem.coarse ? 0.05 : convergence_tolerance;
}

/// The worst violation of any path constraint within one cell of the mesh.
struct Overshoot {
  double time;
  double excess;
};

/// What the adaptive solver makes of given controls.
struct Verification {
  solve::InputSignal controls;
  solve::Solution solution;
  double burden = 0;
  double cost = 0;
  double infections = 0;
  double host_infections = 0;

  std::vector<ConstraintOutcome> constraints;  ///< Without shadow prices.
  double excess = 0;                           ///< See Evidence::constraint_excess.
  std::vector<PeakOutcome> peaks;
  double peak_excess = 0;  ///< The share by which a peak passes the highest of the samples.
  std::vector<Overshoot> overshoots;

  [[nodiscard]] double objective() const { return burden + cost; }
  [[nodiscard]] bool feasible() const { return excess <= feasibility_tolerance; }
};

/// Runs controls through the model as `simulate` would, independently of the optimiser.
class ControlVerifier {
 public:
  /// The model and the problem must outlive this.
  ControlVerifier(const model::Model& model, const Problem& problem,
                  const std::vector<std::size_t>& free);

  [[nodiscard]] Verification run(const Mesh& mesh, const Matrix& controls) const;

 private:
  [[nodiscard]] solve::InputSignal drive(const Mesh& mesh, const Matrix& controls) const;
  [[nodiscard]] solve::InputSignal all_controls(const Mesh& mesh, const solve::InputSignal& driven,
                                                const solve::Solution& solution) const;
  void check_constraints(const Mesh& mesh, Verification& verified) const;
  void check_peaks(const Matrix& values, std::span<const std::size_t> sampled, Vector& on_path,
                   Verification& verified) const;

  const model::Model& model_;
  const Problem& problem_;
  std::vector<std::size_t> free_;
  StrategySimulation setup_;
  solve::Simulator simulator_{setup_.model, setup_.model.graph, setup_.request};
};

}  // namespace episteer::control
