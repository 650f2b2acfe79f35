// Sobol indices by the design of Saltelli et al. (2010). A sample is two independent points A and
// B, and for each factor j the point Aⱼ, which is A with that factor taken from B. For an output f
// of mean μ and variance V, and with Δⱼ = f(Aⱼ) - f(A), the means over the samples give
//
//   first order   Sⱼ = mean((f(B) - μ) Δⱼ) / V   (Saltelli et al. 2010)
//   total         Tⱼ = mean(Δⱼ²) / (2 V)         (Jansen 1999)

#include "base/progress.hpp"
#include "base/random.hpp"
#include "sensitivity/indices/indices.hpp"

namespace episteer::sensitivity {
namespace {

using linalg::Matrix;
using linalg::Vector;

/// Samples fall into groups at random, and a jackknife over the groups gives the intervals.
constexpr std::size_t groups = 100;
constexpr double student_975 = 1.9842;  ///< Student's t with groups - 1 degrees of freedom.

/// A row of sums begins with these, over A and B alike.
enum Common : std::size_t { weight, values, squares, common_sums };
/// Then come these for each factor, of the change from A when the factor is taken from B.
enum OfFactor : std::size_t { changes, changes_times_b, squared_changes, factor_sums };

constexpr std::size_t at(std::size_t factor, OfFactor sum) {
  return common_sums + factor * factor_sums + sum;
}

using Sums = std::span<const double>;

double mean_of(Sums sums) { return sums[values] / sums[weight]; }
double variance_of(Sums sums) { return sums[squares] / sums[weight] - std::pow(mean_of(sums), 2); }

double first_order(Sums sums, std::size_t factor) {
  const double centred =
      sums[at(factor, changes_times_b)] - mean_of(sums) * sums[at(factor, changes)];
  return centred / sums[weight] / variance_of(sums);
}

double total_order(Sums sums, std::size_t factor) {
  return sums[at(factor, squared_changes)] / (2 * sums[weight]) / variance_of(sums);
}

/// `all_but` has the sums without each group in turn.
Estimate jackknife(double (*index)(Sums, std::size_t), std::size_t factor, Sums all,
                   const Matrix& all_but) {
  const double value = index(all, factor);
  double sum_of_squares = 0;
  for (std::size_t group = 0; group < groups; ++group) {
    sum_of_squares += std::pow(index(all_but.row(group), factor) - value, 2);
  }
  const double margin = student_975 * std::sqrt(sum_of_squares * (groups - 1) / groups);
  return {value, value - margin, value + margin};
}

Indices indices_from(const Matrix& by_group, double origin, std::size_t factors) {
  Vector all(by_group.columns());
  for (std::size_t group = 0; group < groups; ++group) {
    linalg::add_scaled(all, 1, by_group.row(group));
  }
  Matrix all_but = -1 * by_group;
  for (std::size_t group = 0; group < groups; ++group) {
    linalg::add_scaled(all_but.row(group), 1, all);
  }
  Indices indices{.mean = origin + mean_of(all), .sd = std::sqrt(std::max(variance_of(all), 0.0))};
  if (!indices.varies()) return indices;
  for (std::size_t factor = 0; factor < factors; ++factor) {
    indices.by_factor.push_back({.first = jackknife(first_order, factor, all, all_but),
                                 .total = jackknife(total_order, factor, all, all_but)});
    indices.by_factor.back().significant = indices.by_factor.back().total.lower > 0;
  }
  return indices;
}

/// `runs` holds one output of one sample.
void add_sample(std::span<double> sums, std::span<const double> runs) {
  const double a = runs[0];
  const double b = runs[1];
  sums[weight] += 1;
  sums[values] += (a + b) / 2;
  sums[squares] += (a * a + b * b) / 2;
  for (std::size_t factor = 0; factor + 2 < runs.size(); ++factor) {
    const double change = runs[factor + 2] - a;
    sums[at(factor, changes)] += change;
    sums[at(factor, changes_times_b)] += change * b;
    sums[at(factor, squared_changes)] += change * change;
  }
}

}  // namespace

SobolEstimator::SobolEstimator(std::size_t factors, std::size_t outputs, std::uint64_t seed)
    : factors_(factors),
      seed_(seed),
      points_(2 * factors, seed),
      sums_(outputs, Matrix(groups, common_sums + factors * factor_sums)) {}

Vector SobolEstimator::point(std::size_t run) const {
  const std::size_t variant = run % runs_per_sample();
  Vector probabilities(factors_);
  for (std::size_t factor = 0; factor < factors_; ++factor) {
    const bool from_b = variant == 1 || variant == factor + 2;
    probabilities[factor] =
        points_.coordinate(run / runs_per_sample(), factor + (from_b ? factors_ : 0));
  }
  return probabilities;
}

void SobolEstimator::add(std::size_t first_run, const Matrix& runs) {
  Vector sample(runs_per_sample());
  for (std::size_t row = 0; row < runs.rows(); row += sample.size()) {
    const std::size_t width = runs.columns();
    if (!linalg::all_finite(runs.values().subspan(row * width, sample.size() * width))) {
      ++left_out_;
      continue;
    }
    if (origins_.empty()) origins_.assign(runs.row(row).begin(), runs.row(row).end());
    const std::size_t group = Random(seed_, first_run + row + 1).below(groups);
    for (std::size_t output = 0; output < width; ++output) {
      for (std::size_t i = 0; i < sample.size(); ++i) {
        sample[i] = runs(row + i, output) - origins_[output];
      }
      add_sample(sums_[output].row(group), sample);
    }
  }
}

std::vector<Indices> SobolEstimator::indices() const {
  std::vector<Indices> results;
  for (std::size_t output = 0; output < origins_.size(); ++output) {
    checkpoint();
    results.push_back(indices_from(sums_[output], origins_[output], factors_));
  }
  return results;
}

}  // namespace episteer::sensitivity
