#include <cmath>

#include "base/memory.hpp"
#include "base/progress.hpp"
#include "episteer/error.hpp"
#include "numerics/linalg/matrix.hpp"
#include "solve/caputo/methods.hpp"
#include "solve/caputo/radau.hpp"

namespace episteer::solve::caputo {
namespace {

struct PerturbedRun {
  double parameter;
  Trajectory trajectory;
};

/// At a bound, such as order 1, the difference is one-sided.
PerturbedRun perturbed_run(const Solve& solve, std::span<const double> parameters, std::size_t k,
                           double direction, const Trajectory& centre) {
  Vector shifted(parameters.begin(), parameters.end());
  shifted[k] += direction * 1e-4 * (parameters[k] == 0 ? 1 : std::abs(parameters[k]));
  try {
    return {shifted[k], solve(shifted)};
  } catch (const ComputeError&) {
    return {parameters[k], centre};
  }
}

}  // namespace

Trajectory with_differences(const Solve& solve, std::span<const double> parameters) {
  const Trajectory centre = solve(parameters);
  // Each parameter has a run on either side, and its block of the result.
  require_memory(
      3.0 * sizeof(double) * static_cast<double>(centre.size() * (parameters.size() + 1)),
      "this run with its sensitivities", "estimate fewer parameters");
  std::vector<std::pair<PerturbedRun, PerturbedRun>> sides;
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    sides.emplace_back(perturbed_run(solve, parameters, k, -1, centre),
                       perturbed_run(solve, parameters, k, 1, centre));
    if (sides.back().first.parameter == sides.back().second.parameter) {
      throw ComputeError("the model cannot be solved on either side of these parameters");
    }
  }

  const std::size_t n = centre.components();
  const auto components_at = [&](double t) {
    Matrix blocks(1 + sides.size(), n);
    Vector lower(n);
    centre.at(t, blocks.row(0));
    for (std::size_t k = 0; k < sides.size(); ++k) {
      const auto& [below, above] = sides[k];
      below.trajectory.at(t, lower);
      above.trajectory.at(t, blocks.row(k + 1));
      for (std::size_t i = 0; i < n; ++i)
        blocks(k + 1, i) = (blocks(k + 1, i) - lower[i]) / (above.parameter - below.parameter);
    }
    return blocks;
  };

  Trajectory result(n * (1 + sides.size()));
  std::vector<Stages> stages(result.components());
  for (const double until : std::span(centre.knots()).subspan(1)) {
    checkpoint();
    const Stages times = stage_times(result.end(), until - result.end());
    for (std::size_t s = 0; s < stage_count; ++s) {
      const Matrix blocks = components_at(times[s]);
      for (std::size_t i = 0; i < stages.size(); ++i) stages[i][s] = blocks.values()[i];
    }
    result.append(until, polynomials(components_at(result.end()).values(), stages));
  }
  return result;
}

}  // namespace episteer::solve::caputo
