#pragma once

#include "model/model.hpp"
#include "solve/outputs/observer.hpp"

namespace episteer::solve {

/// Whether a compartment that counts individuals goes below zero.
bool goes_negative(const Equations& equations, const Trajectory& trajectory);

/// Finds compartments that count people, and yet go below zero.
class NegativeCheck {
 public:
  explicit NegativeCheck(const model::Model& model);

  /// Each names a compartment, the day, and what drains it.
  [[nodiscard]] std::vector<std::string> warnings(const Equations& equations,
                                                  const Observed& run) const;

 private:
  [[nodiscard]] std::string largest_drain(const Equations& equations, const Observed& run,
                                          std::size_t compartment, double t) const;

  std::vector<model::Flow> flows_;
};

}  // namespace episteer::solve
