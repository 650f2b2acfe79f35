#pragma once

#include "analysis/equilibria/equilibrium_equations.hpp"

/// Ways to solve for an equilibrium. They judge each compartment against its own size, so that
/// a state may hold both a billion people and a thousandth of one.
namespace episteer::analysis {

/// Below this share of a system's scale, a compartment is as good as empty.
constexpr double negligible = 1e-16;

enum class Signs { non_negative, any };

/// The size against which a change in each compartment is judged.
Vector sizes(const System& system, std::span<const double> state);
/// Sets to zero what is only rounding.
void clear_rounding(const System& system, std::span<double> state);

/// Newton's method for f(x) = 0. Each of `deflated` that starts above zero is solved for its growth
/// per head, f_i / x_i = 0, which keeps the method from the states where it is empty.
std::optional<Vector> newton(EquilibriumEquations& equations, Vector state, Signs signs,
                             const Indices& deflated);

/// The equilibrium that a non-negative state moves towards, by pseudo-transient continuation
/// (Kelley and Keyes 1998): implicit Euler steps (1/δ - ∂f/∂x) Δx = f, whose length δ grows until
/// they are Newton's.
std::optional<Vector> pseudo_transient(EquilibriumEquations& equations, Vector state);

/// False on a line of equilibria, where the Jacobian is singular.
bool is_isolated(const Matrix& jacobian);

}  // namespace episteer::analysis
