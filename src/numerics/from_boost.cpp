// Only this file sees Boost.Math and Boost.Random, since each that does takes seconds to compile.

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <boost/random/sobol.hpp>

#include "numerics/optim/minimise_scalar.hpp"
#include "numerics/stats/distributions.hpp"
#include "numerics/stats/sobol_points.hpp"

std::pair<double, double> episteer::optim::brent_minimum(const ScalarFunction& f, double low,
                                                         double high, int bits) {
  return boost::math::tools::brent_find_minima(std::cref(f), low, high, bits);
}

namespace episteer::stats {

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

double normal_quantile(double probability) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, InDoubles());
}

double student_quantile(double probability, double degrees_of_freedom) {
  if (std::isinf(degrees_of_freedom)) return normal_quantile(probability);
  const boost::math::students_t_distribution<double, InDoubles> student(degrees_of_freedom);
  return boost::math::quantile(student, probability);
}

double two_sided_p_value(double t, double degrees_of_freedom) {
  const double x = degrees_of_freedom / (degrees_of_freedom + t * t);
  return boost::math::ibeta(degrees_of_freedom / 2, 0.5, x, InDoubles());
}

double log_gamma(double x) {
#ifdef __GLIBC__
  int sign = 0;
  return lgamma_r(x, &sign);
#else
  return boost::math::lgamma(x, InDoubles());
#endif
}

double draw_gamma(double shape, Random& random) {
  return boost::random::gamma_distribution<double>(shape)(random);
}

double draw_poisson(double expected, Random& random) {
  if (!(expected > 0)) return 0;
  // The normal approximation is as good as exact here, and cannot overflow an integer.
  if (expected > 1e9) return std::round(expected + std::sqrt(expected) * random.normal());
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(expected)(random));
}

// Boost runs through the points in Gray-code order and leaves out the origin, so the point at
// 2^(bit + 1) - 2 is the direction number of that bit alone.
SobolPoints::SobolPoints(std::size_t dimensions, std::uint64_t seed) : axes_(dimensions) {
  boost::random::sobol engine(dimensions);
  for (int bit = 0; bit < 32; ++bit) {
    engine.seed((std::uint64_t{2} << bit) - 2);
    for (Axis& axis : axes_) axis.directions[bit] = engine() >> 32;
  }
  Random random(seed);
  for (Axis& axis : axes_) axis.key = random();
}

}  // namespace episteer::stats
