#pragma once

#include <memory>

#include "solve/equations.hpp"
#include "solve/options.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {

/// Integrates equations of Caputo order in (0, 1]. `run` is safe on any number of threads.
class CaputoSolver {
 public:
  explicit CaputoSolver(const Equations& equations);

  [[nodiscard]] Trajectory run(std::span<const double> parameters, const RunOptions& options) const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace episteer::solve
