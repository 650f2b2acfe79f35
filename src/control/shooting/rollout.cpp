#include "control/shooting/rollout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/linalg/factor.hpp"

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

constexpr std::size_t most_stored_numbers = 30'000'000;

class Rollout {
 public:
  Rollout(const Transcription& chain, Functions& functions, const Course& earlier, double tolerance,
          std::size_t most_steps)
      : chain_(chain),
        functions_(functions),
        earlier_(earlier),
        method_(*earlier.method),
        tolerance_(tolerance),
        most_steps_(std::min(most_steps, most_stored_numbers / method_.nodes / chain.point_size())),
        state_(chain.problem.initial),
        points_(method_.nodes, chain.point_size()),
        rates_(method_.nodes, padded(chain.states)),
        sum_(rates_.columns()) {
    state_.resize(sum_.size());
    course_ = {.method = &method_,
               .controls = Matrix(chain.stages(), chain.controls),
               .handed = Matrix(chain.stages(), chain.carried),
               .states = Matrix(chain.cells() + 1, chain.states),
               .checks = Vector(chain.checks.size()),
               .peaks = Vector(chain.states)};
    course_.points.reserve(earlier.points.size());
  }

  std::optional<Course> run(const Policy& policy) {
    record_state(0);
    for (stage_ = 0; stage_ < chain_.stages(); ++stage_) {
      choose_controls(policy);
      const auto cells = chain_.cells_of(stage_);
      for (cell_ = cells.begin; cell_ < cells.end; ++cell_) {
        if (!cross_cell()) return {};
      }
    }
    course_.objective = state_[chain_.states - 1] + course_.checks.back();
    course_.objective_scale += std::abs(course_.checks.back());
    if (!linalg::all_finite(course_.checks)) return {};
    return std::move(course_);
  }

 private:
  void choose_controls(const Policy& policy) {
    const auto handed = course_.handed.row(stage_);
    std::copy_n(state_.begin(), chain_.states, handed.begin());
    if (chain_.mesh.linear && stage_ > 0) {
      std::ranges::copy(course_.controls.row(stage_ - 1), handed.begin() + chain_.states);
    }
    policy(stage_, handed, course_.controls.row(stage_));
  }

  bool cross_cell() {
    make_checks(false);
    for (auto step = earlier_.first_step[cell_]; step < earlier_.first_step[cell_ + 1]; ++step) {
      if (!advance_to(earlier_.times[step + 1])) return false;
    }
    course_.first_step.push_back(course_.steps());
    record_state(cell_ + 1);
    make_checks(true);
    return true;
  }

  void record_state(std::size_t sample) {
    std::copy_n(state_.begin(), chain_.states, course_.states.row(sample).begin());
  }

  void make_checks(bool at_end) {
    const auto checks = chain_.checks_at(cell_, at_end);
    if (checks.begin == checks.end) return;
    Vector outputs(chain_.problem.limits.size() + 1);
    functions_.checks.values(chain_.edge(cell_, at_end),
                             point_of(chain_, course_, stage_, chain_.checks[checks.begin]),
                             outputs);
    for (auto i = checks.begin; i < checks.end; ++i) {
      course_.checks[i] = outputs[chain_.checks[i].output];
    }
  }

  bool advance_to(double end) {
    if (course_.steps() >= most_steps_) return false;
    const double start = course_.times.back();
    const double error = try_step(start, end - start);
    // No step is accurate across a jump in the state's own rate, but a very short one is harmless.
    const bool shortest = end - start < 1e-10 * chain_.problem.days;
    if (error <= tolerance_ || (shortest && std::isfinite(error))) {
      accept_step(end, shortest ? 0 : error);
      return true;
    }
    if (shortest) return false;
    const double wanted = 1.1 * std::pow(error / tolerance_, 1.0 / method_.error_order);
    const int pieces = wanted > 2 && wanted <= 3 ? 3 : 2;
    for (int piece = 1; piece < pieces; ++piece) {
      if (!advance_to(start + (end - start) * piece / pieces)) return false;
    }
    return advance_to(end);
  }

  void accept_step(double end, double error) {
    const auto result = points_.row(method_.nodes - 1);
    const std::size_t cost = chain_.states - 1;
    course_.objective_scale += std::abs(result[cost] - state_[cost]);
    for (std::size_t i = 0; i < chain_.states; ++i) {
      course_.peaks[i] = std::max({course_.peaks[i], std::abs(state_[i]), std::abs(result[i])});
      state_[i] = result[i];
    }
    course_.times.push_back(end);
    course_.points.insert(course_.points.end(), points_.values().begin(), points_.values().end());
    course_.worst_error = std::max(course_.worst_error, error);
  }

  /// Fills `points_`, and returns the relative error, which is NaN if the step failed.
  double try_step(double start, double length) {
    factors_.reset();
    for (std::size_t node = 0; node < method_.nodes; ++node) {
      const double time = chain_.inside(cell_, start + method_.times[node] * length);
      const auto point = points_.row(node);
      combine_rates(std::span(method_.below[node]).first(node));
      for (std::size_t i = 0; i < chain_.states; ++i) point[i] = state_[i] + length * sum_[i];
      chain_.set_controls(course_.controls, stage_, time, point);
      if (!method_.implicit()) {
        functions_.rates.values(time, point, rate(node));
      } else if (!solve_node(node, time, length * method_.diagonal)) {
        return NAN;
      }
    }
    combine_rates(std::span(method_.error).first(method_.nodes));
    const auto estimate = std::span(sum_).first(chain_.states);
    const auto result = points_.row(method_.nodes - 1);
    // Shampine's filter leaves out the error of components that the method damps anyway.
    return length * (factors_ ? relative_size(factors_->solve(estimate), result)
                              : relative_size(estimate, result));
  }

  std::span<double> rate(std::size_t node) { return rates_.row(node).first(chain_.states); }

  void combine_rates(std::span<const double> weights) {
    std::ranges::fill(sum_, 0);
    add_rows(sum_, weights, rates_);
  }

  /// Solves point = known + factor · rates(point) by Newton's method; `known` is in the point.
  bool solve_node(std::size_t node, double time, double factor) {
    const auto point = points_.row(node);
    const Vector known(point.begin(), point.begin() + chain_.states);
    std::copy_n(node == 0 ? state_.data() : points_.row(node - 1).data(), known.size(),
                point.begin());
    Vector residual(known.size());
    double size = INFINITY;
    for (int iteration = 0; iteration < 12 && !(size < 1e-12); ++iteration) {
      if (!factors_ || iteration % 4 == 3) {
        factors_.emplace(implicit_matrix(functions_.rates.jacobian(time, point), factor));
      }
      functions_.rates.values(time, point, residual);
      for (std::size_t i = 0; i < known.size(); ++i) {
        residual[i] = known[i] + factor * residual[i] - point[i];
      }
      const Vector change = factors_->solve(residual);
      linalg::add_scaled(point.first(known.size()), 1, change);
      size = relative_size(change, point);
    }
    for (std::size_t i = 0; i < known.size(); ++i) rate(node)[i] = (point[i] - known[i]) / factor;
    return size < 1e-3 * tolerance_;
  }

  /// An infected state is measured against itself, however small, as it may grow back.
  [[nodiscard]] double relative_size(std::span<const double> change,
                                     std::span<const double> point) const {
    double largest = 0;
    for (std::size_t i = 0; i < change.size(); ++i) {
      const bool regrows = i + 1 < chain_.states && chain_.problem.infected[i] && state_[i] != 0;
      const double floor = (regrows ? 1e-30 : 1e-3) * earlier_.peaks[i] + 1e-300;
      const double size =
          std::abs(change[i]) / (std::max(std::abs(state_[i]), std::abs(point[i])) + floor);
      if (std::isnan(size) || !std::isfinite(point[i])) return NAN;
      largest = std::max(largest, size);
    }
    return largest;
  }

  const Transcription& chain_;
  Functions& functions_;
  const Course& earlier_;
  const Tableau& method_;
  double tolerance_;
  std::size_t most_steps_;

  Course course_;
  std::size_t stage_ = 0;
  std::size_t cell_ = 0;
  Vector state_;
  Matrix points_;
  Matrix rates_;
  Vector sum_;
  std::optional<linalg::Lu> factors_;
};

/// One step a cell, and a guess at the peaks.
Course outline(const Transcription& chain, const Tableau& method) {
  Course course{.method = &method, .times = chain.mesh.samples};
  course.first_step.resize(course.times.size());
  std::iota(course.first_step.begin(), course.first_step.end(), 0);
  const double largest = linalg::max_abs(chain.problem.initial);
  course.peaks.assign(chain.problem.compartments.size(), largest > 0 ? largest : 1);
  course.peaks.resize(chain.states, INFINITY);
  return course;
}

}  // namespace

Policy open_loop(const Matrix& controls) {
  return [&controls](std::size_t stage, std::span<const double>, std::span<double> chosen) {
    std::ranges::copy(controls.row(stage), chosen.begin());
  };
}

std::optional<Course> roll_out(const Transcription& chain, Functions& functions,
                               const Policy& policy, const Course& earlier, double tolerance) {
  return Rollout(chain, functions, earlier, tolerance, 10 * earlier.steps() + 2000).run(policy);
}

std::optional<Course> first_course(const Transcription& chain, Functions& functions,
                                   const Matrix& controls, double tolerance) {
  const Policy policy = open_loop(controls);
  const auto attempt = [&](const Tableau& method, std::size_t most_steps) {
    const Course start = outline(chain, method);
    return Rollout(chain, functions, start, tolerance, most_steps).run(policy);
  };
  constexpr std::size_t implicit_step_cost = 5;
  auto course = attempt(dormand_prince, 2 * implicit_step_cost * chain.cells() + 1000);
  if (!course) {
    auto stiff = attempt(stiff_sdirk, SIZE_MAX);
    course = attempt(dormand_prince, stiff ? implicit_step_cost * stiff->steps() : SIZE_MAX);
    if (!course) course = std::move(stiff);
  }
  if (!course) return {};
  return roll_out(chain, functions, policy, *course, tolerance);
}

}  // namespace episteer::control
