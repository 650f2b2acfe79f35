#pragma once

#include <cmath>

#include "numerics/linalg/matrix.hpp"

/// Statistics of a sample that is held in memory.
namespace episteer::stats {

/// An end that nothing limits is infinite. Both are NaN where there is no interval.
struct Interval {
  double lower = NAN;
  double upper = NAN;
};

double mean(std::span<const double> sample);
double variance(std::span<const double> sample);
/// A sample that does not vary gives 0.
double autocorrelation(std::span<const double> sample, std::size_t lag = 1);

/// Interpolates between order statistics, by definition 6 of Hyndman and Fan (1996).
double quantile(linalg::Vector sample, double probability);
/// The equal-tailed interval that holds the share `level` of a sample.
Interval central_interval(const linalg::Vector& sample, double level);

/// Ranks count from 0, ties take the mean of their ranks, and a NaN stays as it is.
void replace_by_ranks(std::span<double> sample);

}  // namespace episteer::stats
