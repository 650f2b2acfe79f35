#pragma once

#include "kernel/function.hpp"
#include "solve/equations.hpp"
#include "solve/options.hpp"

namespace episteer::solve::caputo {

/// Compiled equations, with their parameters set. A copy shares the code: give each run its own.
/// Components are laid out as `Equations` describes: the states, then each block of sensitivities.
class System {
 public:
  explicit System(const Equations& equations, bool sensitivities = false);

  /// Throws a ComputeError unless the order is in (0, 1] and the initial values are finite.
  void set_parameters(std::span<const double> parameters);
  /// The signal must outlive its use.
  void set_forcing(const InputSignal& forcing) { forcing_ = &forcing; }

  [[nodiscard]] std::size_t compartments() const { return compartments_; }
  [[nodiscard]] std::size_t states() const { return states_; }
  [[nodiscard]] std::size_t components() const { return states_ * blocks_; }
  [[nodiscard]] std::size_t blocks() const { return blocks_; }
  /// Else the component is an ordinary integral.
  [[nodiscard]] bool has_memory(std::size_t component) const { return has_memory_[component] != 0; }
  [[nodiscard]] bool can_regrow(std::size_t component) const { return can_regrow_[component]; }
  [[nodiscard]] std::string name(std::size_t component) const;

  /// The one that a block of sensitivities belongs to.
  [[nodiscard]] double parameter(std::size_t block) const { return parameters_[block - 1]; }
  [[nodiscard]] std::span<const double> initial() const {
    return std::span(constants_).first(components());
  }
  [[nodiscard]] double order() const { return constants_[components()]; }
  /// For a compartment's sensitivity, the order's derivative with respect to its parameter; else 0.
  [[nodiscard]] double order_slope(std::size_t component) const {
    if (!order_varies_ || component < states_ || !has_memory(component)) return 0;
    return constants_[components() + component / states_];
  }
  [[nodiscard]] bool order_varies() const { return order_varies_; }

  void rates(double time, std::span<const double> components, std::span<double> rates);
  /// ∂rates/∂compartments, for the compartments' rates alone.
  Matrix jacobian(double time, std::span<const double> components);

 private:
  struct Signatures;
  System(const Equations& equations, const Signatures& signatures);

  void load(double time, std::span<const double> components);

  std::size_t compartments_;
  std::size_t states_;
  std::size_t blocks_;
  std::size_t driven_;
  bool order_varies_;
  std::vector<std::string> names_;
  std::vector<bool> can_regrow_;
  std::vector<char> has_memory_;
  kernel::Function start_;
  kernel::Function rates_;
  kernel::Function tangent_;
  const InputSignal* forcing_ = nullptr;
  Vector parameters_;
  Vector constants_;  ///< The initial values, the order and its derivatives.
  Vector variables_;  ///< The driven values, then the components.
};

}  // namespace episteer::solve::caputo
