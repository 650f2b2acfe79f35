#pragma once

#include "numerics/linalg/matrix.hpp"

namespace episteer::solve::caputo {

/// The kernel t^(order - 1) / Γ(order) of the fractional integral, as a sum of exponentials:
/// instant · δ(t) + Σ weights[j] · exp(-rates[j] · t).
///
/// Each exponential is a mode z' = -rate · z + f, which carries its share of the past from step to
/// step at a fixed cost. The modes grow in number only as the logarithm of the horizon.
struct Kernel {
  linalg::Vector rates;  ///< Ascending, from 0.
  linalg::Vector weights;
  double instant = 0;  ///< Stands for the modes that forget at once.
};

/// With a relative error below `tolerance` up to `horizon`. The rates do not depend on the order,
/// and the weights are smooth in it, through 1.
Kernel power_kernel(double order, double horizon, double tolerance);

/// The derivative of `power_kernel` with respect to the order.
Kernel power_kernel_slope(double order, double horizon, double tolerance);

}  // namespace episteer::solve::caputo
