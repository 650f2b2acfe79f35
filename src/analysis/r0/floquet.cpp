#include "analysis/r0/floquet.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "numerics/linalg/factor.hpp"
#include "numerics/linalg/spectrum.hpp"
#include "numerics/optim/roots.hpp"

namespace episteer::analysis {
namespace {

/// This share of a compartment's first size counts as no one.
constexpr double vanished_share = 1e-12;

/// Newton's step for P(x) = x. A conserved total makes I - P' singular, and the shift keeps the
/// step from changing that total.
Vector shooting_step(const Vector& state, const CycleEnd& end) {
  constexpr double shift = 1e-4;
  Vector residual = end.state;
  linalg::add_scaled(residual, -1, state);
  return linalg::Lu((1 + shift) * Matrix::identity(state.size()) - end.monodromy).solve(residual);
}

/// Single shooting. Where Newton's step would leave a negative number, time takes the step.
std::optional<Vector> shoot_for_cycle(const PeriodMap& after_period, Vector state,
                                      const Vector& sizes) {
  constexpr int most_iterations = 100;
  constexpr double closure = 1e-9;  // A cycle comes back to within this share of its start.
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const CycleEnd end = after_period(state);
    Vector next = shooting_step(state, end);
    Vector settled = state;
    bool returns = true;
    bool is_admissible = true;
    for (std::size_t i = 0; i < state.size(); ++i) {
      if (std::abs(end.state[i] - state[i]) > closure * state[i]) {
        settled[i] = 0;
        returns &= std::max(state[i], std::abs(end.state[i])) <= vanished_share * sizes[i];
      }
      is_admissible &= state[i] + next[i] >= -closure * sizes[i];
      next[i] = std::max(state[i] + next[i], 0.0);
    }
    if (returns) return settled;
    state = is_admissible ? next : end.state;
  }
  return {};
}

bool is_attracting(const CycleEnd& end) {
  return std::ranges::all_of(linalg::eigenvalues(end.monodromy),
                             [](auto multiplier) { return std::abs(multiplier) < 1 + 1e-6; });
}

/// By Taylor's series, scaling and squaring.
Matrix exponential(const Matrix& a) {
  const double norm = linalg::norm(a.values());
  const int squarings = norm > 0.125 ? std::ilogb(norm) + 4 : 0;
  const Matrix identity = Matrix::identity(a.rows());
  Matrix result = identity;
  for (int k = 7; k > 0; --k) result = identity + std::ldexp(1.0 / k, -squarings) * (a * result);
  for (int k = 0; k < squarings; ++k) result = result * result;
  return result;
}

/// The logarithm of the factor by which a small outbreak grows in one period. F and V are held
/// still for each step, so the error is of second order in its length.
double log_growth(const std::vector<FrozenStep>& steps, double transmission) {
  Matrix monodromy = Matrix::identity(steps.front().matrices.f.rows());
  double log_size = 0;
  for (const auto& [length, matrices] : steps) {
    checkpoint();
    monodromy = exponential(length * (transmission * matrices.f - matrices.v)) * monodromy;
    const double size = linalg::max_abs(monodromy.values());
    if (!(size > 0) || std::isinf(size)) return NAN;
    log_size += std::log(size);
    monodromy = (1 / size) * std::move(monodromy);
  }
  return log_size + std::log(linalg::eigenvalues(monodromy).front().real());
}

double r0_of_mean_rates(const std::vector<FrozenStep>& steps) {
  Linearisation sum = steps.front().matrices;
  sum.f = sum.v = Matrix(sum.f.rows(), sum.f.rows());
  for (const auto& [length, matrices] : steps) {
    linalg::add_scaled(sum.f.values(), length, matrices.f.values());
    linalg::add_scaled(sum.v.values(), length, matrices.v.values());
  }
  return spectral_radius(sum);
}

/// Growth falls as log R0 rises, so its sign at the guess tells on which side to look.
std::optional<double> threshold_near(const std::vector<FrozenStep>& steps, double guess) {
  const auto growth = [&](double log_r0) { return log_growth(steps, std::exp(-log_r0)); };
  const double first = std::log(guess);
  const double at_first = growth(first);
  for (const double width : {0.01, 0.3, 1.0, 3.0, 10.0}) {
    const double second = first + (at_first > 0 ? width : -width);
    const double at_second = growth(second);
    if (!(at_first * at_second <= 0)) continue;
    // In this unit the residual is the relative error of R0, however short or long the period.
    const double slope = std::abs(at_second - at_first) / width;
    const auto root =
        optim::root_between([&](double x) { return growth(x) / slope; }, first, second, 1e-10);
    return root ? std::optional(std::exp(*root)) : std::nullopt;
  }
  return {};
}

}  // namespace

std::optional<Vector> attracting_cycle(const PeriodMap& after_period, Vector start) {
  Vector sizes = start;
  for (const int periods : {2, 30, 300}) {
    for (int k = 0; k < periods; ++k) {
      start = after_period(start).state;
      for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = std::max(sizes[i], start[i]);
    }
    // Rounding in the large compartments leaves traces in one that is empty.
    const double least_size = 1e-3 * linalg::max_abs(sizes);
    for (double& size : sizes) size = size > 0 ? size : least_size;
    std::optional<Vector> cycle = shoot_for_cycle(after_period, start, sizes);
    if (cycle && is_attracting(after_period(*cycle))) return cycle;
  }
  return {};
}

std::optional<double> floquet_threshold(const PeriodSteps& steps) {
  constexpr std::size_t most_steps = 100'000;
  std::vector<FrozenStep> mesh = steps(1);
  const double guess = r0_of_mean_rates(mesh);
  if (guess == 0) return 0;
  std::optional<double> coarse = threshold_near(mesh, guess);
  double previous = NAN;
  for (std::size_t parts = 2; coarse && 2 * mesh.size() <= most_steps; parts *= 2) {
    mesh = steps(parts);
    const std::optional<double> fine = threshold_near(mesh, *coarse);
    if (!fine) break;
    const double extrapolated = *fine + (*fine - *coarse) / 3;  // By Richardson's rule.
    if (std::abs(extrapolated - previous) < 1e-7 * extrapolated) return extrapolated;
    previous = extrapolated;
    coarse = fine;
  }
  return {};
}

}  // namespace episteer::analysis
