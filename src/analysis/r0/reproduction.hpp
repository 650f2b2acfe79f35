#pragma once

#include <memory>
#include <span>

#include "model/model.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::analysis {

/// The basic reproduction number, compiled as a function of some of a model's numbers: the
/// spectral radius of F V⁻¹ at the disease-free state, which is found anew for each set of values.
/// Every method is safe on any number of threads.
class Reproduction {
 public:
  struct Slope {
    double value;
    /// Exact, through the disease-free state too; one for each free node.
    linalg::Vector gradient;
  };

  /// `free` are nodes of the model's graph: constants, initial values or controls. Parameters that
  /// change are taken at `time`. Throws an InputError that says why, if the model has no R0.
  explicit Reproduction(const model::Model& model, const expr::Nodes& free = {}, double time = 0);

  /// Throws a ComputeError if R0 is not defined at these values, as when no one ever recovers.
  [[nodiscard]] double operator()(std::span<const double> free_values = {}) const;
  [[nodiscard]] Slope with_gradient(std::span<const double> free_values) const;

  /// False if the free node of this index appears nowhere in R0 or in the state that R0 needs.
  [[nodiscard]] bool uses(std::size_t free_index) const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace episteer::analysis
