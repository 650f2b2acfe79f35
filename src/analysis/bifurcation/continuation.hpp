#pragma once

#include <functional>

#include "analysis/equilibria/newton.hpp"
#include "analysis/equilibria/stability.hpp"

namespace episteer::analysis {

/// A curve of equilibria. A point is a state, followed by the parameter's value.
struct Branch {
  /// At a branch point, transcritical or pitchfork, another branch crosses this one.
  enum class Event { none, fold, hopf, branch_point };

  struct Point {
    Vector values;
    int unstable_count;  ///< The number of unstable eigenvalues; at an event, the lesser on either
                         ///< side.
    Event event = Event::none;
    double frequency = 0;  ///< At a Hopf point, in radians a day.

    [[nodiscard]] double parameter() const { return values.back(); }
  };

  std::vector<Point> points;
  bool complete = true;  ///< False if the steps stalled before an edge was reached.
};

/// Follows equilibria as one parameter varies, by pseudo-arclength continuation (Keller 1977).
/// For f(x, p) = 0 and a point u = (x, p), a step predicts along the tangent τ, which solves
/// (∂f/∂u) τ = 0, and corrects by Newton's method within the plane that is normal to τ.
/// Length is measured in relative changes, so small compartments count as much as large ones.
class Continuation {
 public:
  /// `equations` has the parameter as its varied node. `order` gives the Caputo order from it.
  Continuation(EquilibriumEquations equations, Signs signs, std::function<double(double)> order);

  /// The branch through a point, in both directions, until it leaves the window, closes on
  /// itself, or a compartment empties.
  [[nodiscard]] Branch through(const Vector& point, model::Range window);
  /// The branch one way only, so that dot(direction, point) grows at first.
  [[nodiscard]] Branch onwards(const Vector& point, const Vector& direction, model::Range window);

  /// The equilibrium near `point` on the plane through it with this normal.
  [[nodiscard]] std::optional<Vector> corrected(Vector point, const Vector& normal);
  /// The states at which the branch has this value of the parameter.
  [[nodiscard]] std::vector<Vector> crossings(const Branch& branch, double value);

  [[nodiscard]] EquilibriumEquations& equations() { return equations_; }

 private:
  struct Step {
    Vector point;
    Vector tangent;
  };

  [[nodiscard]] Vector sizes_at(const Vector& point) const;
  std::optional<Vector> bordered_solve(const Vector& point, const Vector& normal, bool for_tangent);
  std::optional<Step> advance(const Step& from, double length);
  /// Two close points between which `is_past` turns true.
  std::pair<Vector, Vector> bisect(Vector before, Vector after,
                                   const std::function<bool(const Vector&)>& is_past);
  Vector at_value(const Vector& before, const Vector& after, double value);
  Spectrum spectrum_at(const Vector& point);
  void append(Branch& branch, const Vector& point);
  [[nodiscard]] bool has_emptied(const Step& step) const;

  EquilibriumEquations equations_;
  Signs signs_;
  std::function<double(double)> order_;
  double width_ = 1;  ///< It is the present window's.
  Vector peaks_;      ///< The largest size of each coordinate on the present branch.
};

}  // namespace episteer::analysis
