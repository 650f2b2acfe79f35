#include "expr/op.hpp"

#include <array>

namespace episteer::expr {

double modulo(double a, double b) {
  const double whole = b * std::floor(a / b);
  const double rest = a - whole;
  return rest * b < 0 ? 0 : rest;  // The quotient may have been rounded up to a whole number.
}

// The recurrence in x leads to where the asymptotic series is exact to rounding.
double polygamma(double n, double x) {
  constexpr double highest_order = 20;
  constexpr double lowest_argument = -200;  // Below this, Γ underflows.
  constexpr std::array bernoulli{1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730};
  if (!(n >= 0 && n <= highest_order && n == std::floor(n) && x > lowest_argument)) return NAN;
  const double factorial = std::tgamma(n + 1);
  double sum = 0;
  while (x < 20 + 4 * n) {
    sum += factorial / std::pow(x, n + 1);
    x += 1;
  }
  const double leading = factorial / std::pow(x, n);
  sum += (n == 0 ? -std::log(x) : leading / n) + leading / (2 * x);
  double term = leading * (n + 1) / (2 * x * x);  // (k + n - 1)! / (k! x^(k + n)), for even k.
  double k = 2;
  for (const double number : bernoulli) {
    sum += number * term;
    term *= (k + n) * (k + n + 1) / ((k + 1) * (k + 2) * x * x);
    k += 2;
  }
  return std::fmod(n, 2) == 0 ? -sum : sum;
}

}  // namespace episteer::expr
