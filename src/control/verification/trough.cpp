#include "control/verification/trough.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::control {

std::optional<Trough> deep_trough(const Problem& problem, const Mesh& mesh,
                                  const MeshSolution& solution) {
  constexpr double least_decades = 8;
  Vector totals(mesh.samples.size());
  for (std::size_t i = 0; i < problem.states.size(); ++i) {
    if (problem.infected[i]) linalg::add_scaled(totals, 1, solution.states.column(i));
  }
  Vector later = totals;  // The highest from then on.
  for (std::size_t k = later.size() - 1; k-- > 0;) later[k] = std::max(later[k], later[k + 1]);

  std::optional<Trough> deepest;
  double earlier = 0;
  for (std::size_t k = 0; k < totals.size(); ++k) {
    earlier = std::max(earlier, totals[k]);
    const double decades = std::log10(std::min(earlier, later[k])) - std::log10(totals[k]);
    if (totals[k] > 0 && decades > (deepest ? deepest->decades : least_decades))
      deepest = {mesh.samples[k], totals[k], decades};
  }
  return deepest;
}

}  // namespace episteer::control
