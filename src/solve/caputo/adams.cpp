#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "solve/caputo/methods.hpp"

namespace episteer::solve::caputo {
namespace {

constexpr double default_adams_tolerance = 1e-4;
constexpr std::size_t default_most_steps = 1 << 16;

/// The product rules for the fractional integral, by how many steps ago the rate was taken.
class ProductRules {
 public:
  ProductRules(double order, double step, std::size_t steps)
      : order_(order), scale_(std::pow(step, order) / std::tgamma(order + 2)) {
    for (std::size_t age = 1; age <= steps; ++age) {
      rectangle_.push_back(scale_ * (order + 1) * rise(age, order));
      trapezoid_.push_back(scale_ * (rise(age + 1, order + 1) - rise(age, order + 1)));
    }
  }

  struct Sums {
    double predicted = 0;
    double corrected = 0;  ///< Still without the newest rate.
  };

  [[nodiscard]] Sums sum(std::span<const double> rates) const {
    const std::size_t n = rates.size();
    const double oldest = scale_ * ((order_ + 1) * std::pow(n, order_) - rise(n, order_ + 1));
    Sums sums{rectangle_[n - 1] * rates[0], oldest * rates[0]};
    for (std::size_t j = 1; j < n; ++j) {
      sums.predicted += rectangle_[n - 1 - j] * rates[j];
      sums.corrected += trapezoid_[n - 1 - j] * rates[j];
    }
    return sums;
  }

  [[nodiscard]] double newest() const { return scale_; }

 private:
  /// k^power - (k - 1)^power, without cancellation.
  static double rise(double k, double power) {
    return -std::pow(k, power) * std::expm1(power * std::log1p(-1 / k));
  }

  double order_;
  double scale_;
  Vector rectangle_;
  Vector trapezoid_;
};

/// Whole days fall on the grid, and so does a point in every stretch between jumps.
std::size_t first_steps(std::span<const double> stops) {
  double shortest = stops[0];
  for (std::size_t k = 1; k + 1 < stops.size(); ++k)
    shortest = std::min(shortest, stops[k] - stops[k - 1]);
  double steps = std::ceil(stops.back());
  while (steps < 32 || (steps < 1e9 && stops.back() / steps > shortest)) steps *= 2;
  return static_cast<std::size_t>(steps);
}

/// The largest change from halving the step, relative to each state's peak, at `times` equal times.
double change(const Matrix& coarse, const Matrix& fine, std::size_t times) {
  if (!linalg::all_finite(coarse.values()) || !linalg::all_finite(fine.values())) return INFINITY;
  const std::size_t stride = (coarse.rows() - 1) / times;
  double largest = 0;
  for (std::size_t i = 0; i < fine.columns(); ++i) {
    const double peak = std::max(linalg::max_abs(fine.column(i)), 1e-300);
    for (std::size_t k = 0; k < coarse.rows(); k += stride) {
      largest = std::max(largest, std::abs(fine(2 * k, i) - coarse(k, i)) / peak);
    }
  }
  return largest;
}

Trajectory join_by_lines(const Matrix& grid, double end) {
  const Vector times = linalg::linspace(0, end, grid.rows());
  Trajectory trajectory(grid.columns());
  Matrix line(2, grid.columns());
  for (std::size_t k = 1; k < grid.rows(); ++k) {
    for (std::size_t i = 0; i < grid.columns(); ++i) {
      line(0, i) = grid(k - 1, i);
      line(1, i) = grid(k, i) - grid(k - 1, i);
    }
    trajectory.append(times[k], line.values());
  }
  return trajectory;
}

}  // namespace

Matrix adams_grid(System& system, double end, std::size_t steps) {
  const double step = end / steps;
  const std::size_t states = system.states();
  // This grid, its rates, the coarser grid and the trajectory are held together.
  require_memory(5.0 * sizeof(double) * static_cast<double>(steps * states), "the Adams method",
                 "use the default method");
  const ProductRules with_memory(system.order(), step, steps);
  const ProductRules ordinary(1, step, steps);
  const auto rules = [&](std::size_t i) -> auto& {
    return system.has_memory(i) ? with_memory : ordinary;
  };

  Matrix grid(steps + 1, states);
  Matrix history(states, steps);
  Vector predicted(states);
  Vector rates(states);
  std::ranges::copy(system.initial(), grid.row(0).begin());
  for (std::size_t n = 1; n <= steps; ++n) {
    system.rates((n - 1) * step, grid.row(n - 1), rates);
    for (std::size_t i = 0; i < states; ++i) {
      checkpoint();
      history(i, n - 1) = rates[i];
      const ProductRules::Sums sums = rules(i).sum(history.row(i).first(n));
      predicted[i] = grid(0, i) + sums.predicted;
      grid(n, i) = grid(0, i) + sums.corrected;
    }
    system.rates(n * step, predicted, rates);
    for (std::size_t i = 0; i < states; ++i) grid(n, i) += rules(i).newest() * rates[i];
  }
  return grid;
}

Trajectory integrate_by_adams(System& system, std::span<const double> stops,
                              const RunOptions& options) {
  const double tolerance = options.rtol > 0 ? options.rtol : default_adams_tolerance;
  const std::size_t most_steps = options.most_steps > 0 ? options.most_steps : default_most_steps;
  const std::size_t first = first_steps(stops);

  Matrix coarse;
  for (std::size_t steps = first; steps <= most_steps; steps *= 2) {
    Matrix fine = adams_grid(system, options.end, steps);
    if (steps > first && change(coarse, fine, first) <= tolerance)
      return join_by_lines(fine, options.end);
    coarse = std::move(fine);
  }
  throw ComputeError(fmt::format(
      "the Adams method did not reach a relative error of {} within {} steps; it is slow with "
      "stiff equations, jumps and low orders, so use the default method or a larger --rtol",
      rounded(tolerance), most_steps));
}

}  // namespace episteer::solve::caputo
