#pragma once

#include "solve/ode/dynamics.hpp"
#include "solve/ode/step.hpp"
#include "solve/ode/time_segments.hpp"

namespace episteer::solve {

/// The modes from one time until the next change.
struct ModeChange {
  double time;
  std::vector<Mode> modes;
};

/// Finds where a solution meets the surfaces, and changes the modes there.
class Switches {
 public:
  struct Crossing {
    std::size_t surface;
    Vector time_gradient;  ///< How its time changes with each parameter.
  };

  explicit Switches(Dynamics& dynamics);

  /// Gives the dynamics the inputs of a new time segment, and the modes that go with them.
  void enter_segment(std::span<const double> inputs, double t, std::span<const double> y);

  /// If a mode stops being valid within the step, ends the step there, changes the modes, makes
  /// the sensitivities in its end state jump, and returns true.
  bool cut_at_first_switch(Step& step);

  /// Those that ended the latest step, if there are events to use them.
  [[nodiscard]] const std::vector<Crossing>& latest_crossings() const { return crossings_; }

  /// Changes the modes after an event took the state from `before` to y.
  void follow_reset(std::span<const double> before, double t, std::span<const double> y);

  std::vector<ModeChange> take_history() { return std::move(history_); }

 private:
  struct SurfaceState {
    double slack = 0;  ///< How far on the wrong side rounding left the level when its mode was set.
    double last_crossing = -1;
  };

  const Vector& margins(double t, std::span<const double> y);
  const Vector& margins(const Step& step, double theta);
  bool is_valid(const Step& step, double theta);
  std::optional<std::pair<double, double>> bracket_switch(const Step& step);

  void cross(std::size_t surface, double t, std::span<double> y);
  Mode mode_on_surface(std::size_t surface, double level, double t, std::span<const double> y);
  void set_mode(std::size_t surface, Mode mode, double level);
  void follow_jumps(const Vector& before, double t, std::span<const double> y);
  Vector levels(double t, std::span<const double> y);

  Dynamics& dynamics_;
  std::vector<SurfaceState> surfaces_;
  std::vector<ModeChange> history_;
  std::vector<Crossing> crossings_;
  Vector margins_;
  Vector state_;
};

/// The inputs that a system's surfaces had at any time of a finished run. Arguments must outlive
/// it.
class ModeHistory {
 public:
  ModeHistory(const System& system, std::span<const double> parameters, const RunOptions& options,
              std::span<const ModeChange> history);

  std::span<const double> operator()(double t, std::span<const double> y);

 private:
  TimeSegments segments_;
  Dynamics dynamics_;
  std::span<const ModeChange> history_;
};

}  // namespace episteer::solve
