#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernel/vectors.hpp"
#include "solve/steppers/dop853_tableau.hpp"

namespace episteer::solve::dop853 {

// Dormand and Prince's explicit Runge–Kutta pair of order 8, with error estimates of orders 5 and 3
// and a dense output of degree 7 (Hairer, Nørsett and Wanner, Solving ODEs I, section II.10). For
// y' = f(t, y) and a step h, slope i is k_i = f(t + c_i h, y + h Σ_j a_ij k_j). The point of stage
// `end_stage` is the step's end, and the stages after it serve the dense output alone.

/// The dense output has this many coefficients.
inline constexpr std::size_t terms = 8;

/// One instruction in vector code, which std::max is not.
inline double larger(double x, double y) { return x > y ? x : y; }

/// Largest values over the components, each in units of that component's tolerance.
struct Norms {
  double fifth_order;
  double third_order;
  double highest_term;  ///< It is the dense output's last term.
  /// Between the last two stages, which are at the same time. Their ratio estimates the largest
  /// eigenvalue (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.2).
  double slope_change;
  double state_change;
  double slope;
};

/// The arithmetic of a step, on rows of `Width` values that the compiler turns into vectors. A row
/// holds several components of one solution, or one component of several solutions: each column
/// has its own step size.
template <std::size_t Width>
class Stages {
 public:
  struct alignas(64) Row : std::array<double, Width> {};

  using Powers = std::array<Row, terms>;

  explicit Stages(std::size_t rows) : size_(rows * Width), memory_((end_stage + 5) * size_) {
    std::fill_n(absolute_scales(), size_, 1);
  }

  double* slope(std::size_t stage) { return array(home(stage)); }
  double* start() { return array(end_stage + 1); }
  double* end() { return array(end_stage + 2); }
  double* absolute_scales() { return array(end_stage + 3); }

  /// From `start()` and `slope(0)` to `end()`. `rates(c, y, slopes)` evaluates the right-hand side
  /// at the fraction c of the step.
  template <class Pack, class Rates>
  void attempt(const Row& h, const Rates& rates) {
    [&]<std::size_t... k>(std::index_sequence<k...>) { (take_stage<Pack, k + 1>(h, rates), ...); }
    (std::make_index_sequence<stages - 1>());
  }

  struct ColumnNorms {
    std::array<Row, 6> rows{};

    Norms operator[](std::size_t k) const {
      return {rows[0][k], rows[1][k], rows[2][k], rows[3][k], rows[4][k], rows[5][k]};
    }
  };

  /// For each column, before multiplying by h and dividing by rtol. NaN where the step has one.
  ColumnNorms measure() {
    ColumnNorms norms;
    auto& largest = norms.rows;
    Row nan_carrier{};
    for (std::size_t row = 0; row < size_; row += Width) {
      for (std::size_t column = 0; column < Width; ++column) {
        const std::size_t i = row + column;
        const double unit =
            1 / (larger(std::abs(start()[i]), std::abs(end()[i])) + absolute_scales()[i]);
        const auto note = [&](Row& maxima, double value) {
          maxima[column] = larger(std::abs(value * unit), maxima[column]);
        };
        const double highest_term = sum<dense[3]>(i);
        note(largest[0], sum<fifth_order_error>(i));
        note(largest[1], sum<third_order_error>(i));
        note(largest[2], highest_term);
        note(largest[3], slope(end_stage)[i] - slope(end_stage - 1)[i]);
        note(largest[4], end()[i] - trial()[i]);
        note(largest[5], slope(0)[i]);
        nan_carrier[column] += 0 * (highest_term + end()[i]);
      }
    }
    for (std::size_t column = 0; column < Width; ++column)
      largest[0][column] += nan_carrier[column];
    return norms;
  }

  /// The coefficients of θ^0 to θ^7 in one row of the solution.
  void interpolate(const Row& h, std::size_t row, Powers& __restrict powers) {
    for (std::size_t column = 0; column < Width; ++column) {
      const std::size_t i = row * Width + column;
      // The factors of θ, θ(1-θ), θ²(1-θ), θ²(1-θ)² and so on.
      const double f0 = end()[i] - start()[i];
      const double f1 = h[column] * slope(0)[i] - f0;
      const double f2 = f0 - h[column] * slope(end_stage)[i] - f1;
      const double f3 = h[column] * sum<dense[0]>(i);
      const double f4 = h[column] * sum<dense[1]>(i);
      const double f5 = h[column] * sum<dense[2]>(i);
      const double f6 = h[column] * sum<dense[3]>(i);
      powers[0][column] = start()[i];
      powers[1][column] = h[column] * slope(0)[i];
      powers[2][column] = f2 + f3 - f1;
      powers[3][column] = f4 + f5 - f2 - 2 * f3;
      powers[4][column] = f3 + f6 - 2 * f4 - 3 * f5;
      powers[5][column] = f4 + 3 * (f5 - f6);
      powers[6][column] = 3 * f6 - f5;
      powers[7][column] = -f6;
    }
  }

 private:
  /// The dense output has no use for stages 1 to 4, so it takes their room. That keeps the lanes of
  /// a model of ten compartments in the first-level cache.
  static constexpr std::size_t home(std::size_t stage) {
    return stage > end_stage ? stage - end_stage : stage;
  }
  double* array(std::size_t index) { return memory_.data() + index * size_; }
  double* trial() { return array(end_stage + 4); }
  double* extra() { return array(4); }

  /// Σ weights[j] * slope(j)[i], without the terms that are zero. Adding to -0 costs nothing.
  template <Weights weights>
  double sum(std::size_t i) {
    return [&]<std::size_t... j>(std::index_sequence<j...>) {
      return (-0.0 + ... + (weights[j] == 0 ? -0.0 : weights[j] * slope(j)[i]));
    }
    (std::make_index_sequence<stages>());
  }

  template <class Pack, std::size_t stage, class Rates>
  void take_stage(const Row& h, const Rates& rates) {
    double* const point = stage < end_stage ? trial() : stage == end_stage ? end() : extra();
    combine<Pack, stage>(h, point);
    rates(c[stage], point, slope(stage));
  }

  /// Most of a step's time goes here, so the vectors are written out. The newest slope comes in
  /// last, so that all else is done while the rates are still computing it.
  template <class Pack, std::size_t stage>
  void combine(const Row& h, double* point) {
    constexpr std::size_t packs_per_row = Width * sizeof(double) / sizeof(Pack);
    constexpr Weights weights = a[stage];
    const std::size_t packs = size_ / Width * packs_per_row;
    const auto* const steps = reinterpret_cast<const Pack*>(h.data());
    const auto* const slopes = reinterpret_cast<const Pack*>(slope(0));
    const auto* const y = reinterpret_cast<const Pack*>(start());
    for (std::size_t i = 0; i < packs; ++i) {
      const auto step = steps[i % packs_per_row].values;
      auto total = -Pack{}.values;
      [&]<std::size_t... j>(std::index_sequence<j...>) {
        ((weights[j] == 0 ? void()
                          : void(total += weights[j] * slopes[home(j) * packs + i].values)),
         ...);
      }
      (std::make_index_sequence<stage - 1>());
      Pack newest;
      load_fresh(slopes[home(stage - 1) * packs + i], newest);
      reinterpret_cast<Pack*>(point)[i].values =
          y[i].values + step * total + step * weights[stage - 1] * newest.values;
    }
  }

  /// Scalar code stores its slopes one by one, and a single wide load would stall on that.
  template <class Pack>
  static void load_fresh(const Pack& from, Pack& to) {
    if constexpr (Width == 4 && sizeof(Pack) == sizeof(kernel::Pack4)) {
      const auto* const values = reinterpret_cast<const volatile double*>(&from);
      to.values = decltype(to.values){values[0], values[1], values[2], values[3]};
    } else {
      to.values = from.values;
    }
  }

  std::size_t size_;
  kernel::AlignedVector memory_;
};

}  // namespace episteer::solve::dop853
