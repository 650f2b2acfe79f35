#pragma once

#include <array>

#include "numerics/linalg/matrix.hpp"
#include "sensitivity/sampling/uncertainty.hpp"
#include "solve/options.hpp"

/// Medians and bands over time, under the uncertainty of the parameters.
namespace episteer::sensitivity {

struct BandOptions {
  std::size_t samples = 1000;
  std::uint64_t seed = 1;
  UncertaintyOptions uncertainty;
  linalg::Vector times;  ///< Ascending. By default each whole time, to the model's end.
  double rtol = 0;       ///< As in solve::RunOptions.
  solve::Method method = solve::Method::automatic;
  /// Expressions. By default the definitions and flows. The compartments are always included.
  std::vector<model::Entry> outputs;
  bool for_figures = false;  ///< Adds times where the curves need them.
};

/// The median, with the edges of the central 50% and 95%.
constexpr std::array<double, 5> band_levels{0.025, 0.25, 0.5, 0.75, 0.975};

struct Band {
  std::string name;
  std::array<linalg::Vector, band_levels.size()> quantiles;  ///< Each over time.

  [[nodiscard]] const linalg::Vector& median() const { return quantiles[band_levels.size() / 2]; }
};

struct Bands {
  std::vector<Factor> factors;
  std::size_t samples = 0;
  std::size_t failed = 0;  ///< Samples that were left out; a warning says why.
  std::uint64_t seed = 1;
  TimeAxis axis;
  linalg::Vector times;
  std::vector<Band> compartments;
  std::vector<Band> outputs;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::size_t negative = 0;  ///< Samples in which a compartment goes negative.
};

/// Memory does not grow with the number of samples, and threads do not change the result.
Bands sample_bands(const model::Model& model, const BandOptions& options);

}  // namespace episteer::sensitivity
