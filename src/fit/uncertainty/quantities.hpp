#pragma once

#include "fit/estimate/problem.hpp"

namespace episteer::fit {

/// Something that a fit gives an interval for: an unknown, or a function of the unknowns.
struct Quantity {
  enum class Kind { unknown, r0, strain_r0, definition };

  Kind kind;
  Unknown scale;    ///< Its name, its limits, and the coordinate in which its profile is followed.
  double time = 0;  ///< When an R0 holds.
  /// Both take the unknowns' values, and throw a ComputeError where there is no such quantity.
  std::function<double(const Vector&)> value_of;
  std::function<Vector(const Vector&)> gradient_of;

  [[nodiscard]] const std::string& name() const { return scale.constant.name; }
  /// It is infinite where it does not exist, as R0 is when no one recovers.
  [[nodiscard]] double value(const Unknowns& unknowns, std::span<const double> point) const;
  /// With respect to the unknowns' coordinates.
  [[nodiscard]] Vector gradient(const Unknowns& unknowns, std::span<const double> point) const;
};

/// The unknowns, in order; R0 at t = 0 and wherever a parameter changes within the data, with that
/// of each strain; and the parameters and constant definitions that follow from the unknowns.
/// Adds to `notes` why a model with infections has no R0.
std::vector<Quantity> find_quantities(const Problem& problem, const Optimum& optimum,
                                      std::vector<std::string>& notes);

}  // namespace episteer::fit
