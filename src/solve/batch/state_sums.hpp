#pragma once

#include <vector>

#include "solve/equations.hpp"

namespace episteer::solve {

/// A sum of compartments with fixed weights, such as all the stages of an infection. It is a
/// polynomial on each step, as they are, so a trajectory can hold it in their place.
struct StateSum {
  struct Term {
    std::size_t state;
    double weight;
  };

  Node node;
  std::vector<Term> terms;
};

/// The long sums through which the outputs read the compartments.
std::vector<StateSum> long_sums(const Equations& equations, NodeSpan outputs);

}  // namespace episteer::solve
