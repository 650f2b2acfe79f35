#pragma once

#include <functional>
#include <utility>

/// Minima of a function of one variable that has only one between `low` and `high`.
namespace episteer::optim {

using ScalarFunction = std::function<double(double)>;

/// Golden-section search (Kiefer 1953) narrows the bracket to `width`, and returns its best point.
double golden_section_minimum(const ScalarFunction& f, double low, double high, double width);

/// Brent's method (1973) returns the point, to about so many bits, and the value there.
std::pair<double, double> brent_minimum(const ScalarFunction& f, double low, double high, int bits);

}  // namespace episteer::optim
