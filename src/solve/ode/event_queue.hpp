#pragma once

#include <map>

#include "solve/firing.hpp"
#include "solve/ode/switches.hpp"
#include "solve/options.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {

/// Fires the events of one run. An event at time τ maps the state by y⁺ = G(τ, y⁻, p). With
/// s = ∂y/∂p, and f for the rates, the sensitivities jump to
///
///   s⁺ = G_y (s⁻ + f⁻ τ_p) + G_t τ_p + G_p − f⁺ τ_p
///
/// (Galán, Feehery and Barton 1999). The comparisons of a condition are switching surfaces, so
/// Switches finds τ and τ_p. All arguments must outlive the queue.
class EventQueue {
 public:
  EventQueue(Dynamics& dynamics, Switches& switches, std::span<const double> parameters,
             const RunOptions& options);

  /// When the origin or the next event with a set time is due; infinite if none is left.
  [[nodiscard]] double next_time() const;

  /// Fires what is due at the end of the trajectory, where the state is y, and whatever that sets
  /// off. Call it at t = 0, at each `next_time`, and whenever a mode or the piece of time changes.
  /// Returns whether any event fired. Throws a ComputeError if events chatter or pile up.
  bool fire_due(Trajectory& trajectory, std::span<double> y);

  std::vector<Firing> take_firings() { return std::move(firings_); }

 private:
  struct Appointment {
    double time;
    std::size_t event;
    Vector time_gradient;
  };

  struct EventState {
    bool is_true = false;
    std::size_t firings = 0;
    int rapid_firings = 0;  ///< In a row.
    double last_time = -HUGE_VAL;
  };

  void make_appointments();
  /// `cause` is the time gradient of the event that just fired; null if the solution got here.
  void queue_conditions(double t, std::span<const double> y, const Vector* cause);
  [[nodiscard]] Vector crossing_gradient_of(std::size_t event) const;
  void fire(std::size_t event, const Vector& time_gradient, double t, std::span<double> y);
  void apply_reset(std::size_t event, const Vector& time_gradient, double t, std::span<double> y);
  void add_drift(double sign, const Vector& time_gradient, double t, std::span<double> y);
  void guard_against_chatter(std::size_t event, double t);

  Dynamics& dynamics_;
  Switches& switches_;
  const System& system_;
  std::span<const double> parameters_;
  const RunOptions& options_;
  kernel::Function conditions_;
  std::vector<kernel::Function> resets_;
  Appointment origin_{};                   ///< Conditions are watched from then on.
  std::vector<Appointment> appointments_;  ///< The latest first.
  std::vector<EventState> states_;
  std::multimap<std::size_t, Vector> due_;  ///< By event, with the time's gradient.
  std::vector<Firing> firings_;
  bool has_begun_ = false;
};

/// One sentence for each event whose move was cut.
std::vector<std::string> describe_cuts(const Equations& equations, std::span<const Firing> firings);

}  // namespace episteer::solve
