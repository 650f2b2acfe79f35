#pragma once

#include <memory>

#include "solve/ode/dynamics.hpp"
#include "solve/ode/step.hpp"
#include "solve/ode/tolerance.hpp"

namespace episteer::solve {

/// What a stepper works with. Both references must outlive it.
struct Stepping {
  Dynamics& dynamics;
  const Tolerance& tolerance;
  double end;
  double longest_step;
};

/// Dormand and Prince's explicit pair of order 8.
std::unique_ptr<Stepper> make_runge_kutta(const Stepping& stepping);

/// The backward differentiation formulas of SUNDIALS CVODES, with Newton's method.
std::unique_ptr<Stepper> make_stiff(const Stepping& stepping);

}  // namespace episteer::solve
