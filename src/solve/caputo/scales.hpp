#pragma once

#include "solve/caputo/radau.hpp"
#include "solve/caputo/system.hpp"

namespace episteer::solve::caputo {

/// The size against which each component's error is measured, whatever the model's units.
class Scales {
 public:
  Scales(const System& system, double tolerance);

  /// Takes note of an accepted state.
  void record(std::span<const double> state);

  struct Worst {
    double ratio = 0;  ///< Infinite if an error is not a number.
    std::size_t component = 0;
  };

  /// The largest of `errors`, relative to the components' sizes during a step.
  [[nodiscard]] Worst worst(std::span<const double> errors, std::span<const Stages> stages) const;

 private:
  [[nodiscard]] double size(std::size_t component, std::span<const Stages> stages) const;

  const System* system_;
  double peak_share_;  ///< How far below its peak a state that can regrow is followed.
  Vector floors_;
};

}  // namespace episteer::solve::caputo
