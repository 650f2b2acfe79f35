#include "control/mesh.hpp"

#include <algorithm>
#include <cmath>

#include "base/progress.hpp"

namespace episteer::control {
namespace {

Vector held_knots(double duration, double hold) {
  Vector knots;
  for (std::size_t k = 0; k * hold < duration * (1 - 1e-9); ++k) knots.push_back(k * hold);
  knots.push_back(duration);
  return knots;
}

}  // namespace

void merge_in(Vector& times, std::span<const double> more, double distance) {
  for (const double time : more) {
    checkpoint();
    const auto next = std::ranges::lower_bound(times, time - distance);
    if (next == times.end() || *next > time + distance) times.insert(next, time);
  }
}

double Mesh::weight(std::size_t k) const {
  if (!linear) return knots[k + 1] - knots[k];
  return (knots[std::min(k + 1, intervals())] - knots[k > 0 ? k - 1 : 0]) / 2;
}

Mesh make_mesh(const Problem& problem, Vector knots, bool linear, std::span<const double> further) {
  Mesh mesh{.knots = std::move(knots), .linear = linear};
  mesh.samples = mesh.knots;
  // A product of a control and a state bulges between the samples.
  const int parts = linear && problem.has_mixed_constraint() ? 4 : 2;
  Vector inner_times;
  for (std::size_t k = 0; k < mesh.intervals(); ++k) {
    for (int part = 1; part < parts; ++part) {
      inner_times.push_back(
          std::lerp(mesh.knots[k], mesh.knots[k + 1], static_cast<double>(part) / parts));
    }
  }
  const auto before_end = [&](const Vector& times) {
    return std::span(times.begin(), std::ranges::lower_bound(times, mesh.end()));
  };
  const double apart = 1e-11 * mesh.end();
  merge_in(mesh.samples, problem.jumps, apart);
  merge_in(mesh.samples, inner_times, apart);
  merge_in(mesh.samples, before_end(problem.landmarks), apart);
  merge_in(mesh.samples, further, 1e-6 * mesh.end());
  return mesh;
}

Mesh stretched(const Problem& problem, Mesh mesh, double end) {
  if (!problem.free_end) return mesh;
  const double from = problem.free_end->fixed_until;
  const double length = mesh.end() - from;
  for (Vector* times : {&mesh.knots, &mesh.samples}) {
    for (double& time : *times) {
      if (time > from) time = std::lerp(from, end, (time - from) / length);
    }
  }
  return mesh;
}

Mesh first_mesh(const Problem& problem, double hold, double end) {
  if (hold > 0) {
    Mesh mesh = make_mesh(problem, held_knots(end, hold), false);
    merge_in(mesh.samples, linalg::linspace(0, end, 101), end / 200);
    return mesh;
  }
  // Constant pieces suit a bang-bang control, but cannot follow a bound that moves with the state.
  const bool bang_bang = std::ranges::any_of(problem.controls, &ControlVariable::linear);
  const bool linear = problem.features.is_ode() && (!bang_bang || problem.has_mixed_constraint());

  Vector knots{0, end};
  merge_in(knots, problem.jumps, 1e-9 * end);
  if (linear) {
    Vector just_before = problem.jumps;  // So that the controls can jump with the model.
    for (double& time : just_before) time = std::max(time - 1e-7 * end, 0.0);
    merge_in(knots, just_before, 1e-9 * end);
  }
  constexpr double days_apart = 10, fewest = 40, most = 400;  // Enough to tell starts apart.
  const auto count =
      static_cast<std::size_t>(std::clamp(problem.axis.in_days(end) / days_apart, fewest, most));
  merge_in(knots, linalg::linspace(0, end, count + 1), 0.3 * end / count);
  // However long the horizon, a state that must hit a target may leave for it only at the last.
  const bool has_target = std::ranges::any_of(problem.constraints, &Constraint::equality);
  if (has_target && problem.features.is_ode() && count > fewest) {
    for (double width = end / count / 2; problem.axis.in_days(width) > 0.1; width /= 2)
      merge_in(knots, std::array{width, end - width}, width / 4);
  }
  return make_mesh(problem, std::move(knots), linear);
}

std::size_t interval_at(const Mesh& mesh, double time) {
  const std::size_t after = std::ranges::upper_bound(mesh.knots, time) - mesh.knots.begin();
  return std::clamp<std::size_t>(after, 1, mesh.intervals()) - 1;
}

Vector controls_in(const Mesh& mesh, const Matrix& controls, std::size_t interval, double time) {
  Vector values(controls.row(interval).begin(), controls.row(interval).end());
  if (!mesh.linear) return values;
  const double from = mesh.knots[interval];
  const double share = (time - from) / (mesh.knots[interval + 1] - from);
  for (std::size_t j = 0; j < values.size(); ++j) {
    values[j] = std::lerp(values[j], controls(interval + 1, j), share);
  }
  return values;
}

double time_of_value(const Mesh& mesh, std::size_t k) {
  return mesh.linear ? mesh.knots[k] : (mesh.knots[k] + mesh.knots[k + 1]) / 2;
}

Matrix resample(const Mesh& from, const Matrix& controls, const Mesh& to) {
  Matrix result(to.values(), controls.columns());
  for (std::size_t k = 0; k < to.values(); ++k) {
    const double time = time_of_value(to, k);
    std::ranges::copy(controls_in(from, controls, interval_at(from, time), time),
                      result.row(k).begin());
  }
  return result;
}

}  // namespace episteer::control
