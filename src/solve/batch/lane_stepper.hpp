#pragma once

#include "solve/batch/lanes.hpp"
#include "solve/ode/step.hpp"
#include "solve/ode/tolerance.hpp"
#include "solve/steppers/step_control.hpp"

namespace episteer::solve {

/// The vector half of running in lanes: it attempts a step in every lane at once. Nothing in one
/// lane affects another.
class LaneStepper {
 public:
  using Stages = dop853::Stages<kernel::lanes>;
  using Row = Stages::Row;

  LaneStepper(const LaneSystem& compiled, const Accuracy& accuracy);

  /// Begins a run in this lane.
  void load(std::size_t lane, std::span<const double> initial);
  void set_state(std::size_t lane, std::span<const double> y);
  void set_inputs(std::size_t lane, std::span<const double> inputs);

  void attempt(const Row& t, const Row& h);

  // The next five functions describe the last attempt.
  [[nodiscard]] StepEstimates estimates(std::size_t lane) const {
    return {errors_[lane], growths_[lane], stiffnesses_[lane]};
  }
  /// The kept states' coefficients, as a Trajectory takes them.
  std::span<const double> kept_coefficients(std::size_t lane);
  /// The absolute scales of their tolerances.
  [[nodiscard]] std::vector<double> kept_scales(std::size_t lane);
  /// Whether the step comes near enough to a surface that it must be searched for a switch.
  [[nodiscard]] bool is_near_surface(std::size_t lane) const;
  /// Fills in the coefficients and the end state of all states.
  void describe(std::size_t lane, Step& step);

  /// Whether a compartment was below 0 at the end of any step of the lane's run.
  [[nodiscard]] bool went_negative(std::size_t lane);

  /// The lane's next attempt begins where this one ended.
  void accept(std::size_t lane) { accepted_[lane] = 1; }

 private:
  using Powers = Stages::Powers;

  void move_on();
  void flush_underflow(std::size_t lane);
  void estimate_lanes();
  void interpolate_kept();
  template <class Pack>
  void take_stages(const Row& t);
  void note_levels(const double* y);
  static void gather(std::span<const Powers> powers, std::size_t lane, std::vector<double>& to);

  const LaneSystem& compiled_;
  const Accuracy& accuracy_;
  kernel::Vectors vectors_;
  kernel::LaneFunction rates_;
  kernel::LaneFunction levels_;
  Stages stages_;
  Row h_{};
  Row accepted_{};
  Row floors_{};
  std::vector<Row> peaks_;
  std::vector<Row> lows_;
  std::vector<double> inputs_;
  bool inputs_changed_ = true;

  Row errors_{};
  Row growths_{};
  Row stiffnesses_{};
  std::vector<Powers> kept_powers_;
  std::vector<Powers> all_powers_;  ///< Empty until a lane needs them.
  std::vector<double> coefficients_;
  std::vector<double> level_values_;
  std::vector<double> lowest_levels_;
  std::vector<double> highest_levels_;
};

}  // namespace episteer::solve
