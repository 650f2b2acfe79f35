#pragma once

#include "numerics/linalg/matrix.hpp"
#include "sensitivity/computed_output.hpp"
#include "sensitivity/indices/indices.hpp"
#include "sensitivity/one_way.hpp"
#include "sensitivity/sampling/uncertainty.hpp"

/// Global sensitivity: which uncertain parameters matter most to an output.
namespace episteer::sensitivity {

constexpr std::size_t most_samples = 10'000'000;

struct Options {
  std::vector<model::Entry> outputs;  ///< Expressions. By default R0 and the total of infections.
  UncertaintyOptions uncertainty;
  Method method = Method::prcc;
  std::optional<std::size_t> samples;  ///< For Sobol indices, each costs factors + 2 runs.
  std::uint64_t seed = 1;
  FindComputed computed;  ///< May be empty.
};

/// The indices of one output.
struct Ranking {
  std::string output;
  std::vector<Factor> factors;
  std::size_t samples = 0;
  std::size_t failed = 0;        ///< Samples that were left out; a warning says why.
  linalg::Vector times;          ///< Empty unless the output changes over time.
  std::vector<Indices> indices;  ///< There is one for each time, or just one.
  std::vector<std::size_t>
      order;  ///< The factors by the mean size of their main index, largest first.
  std::optional<OneWay> one_way;  ///< Only for a computed output.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

struct Result {
  Method method = Method::prcc;
  std::uint64_t seed = 1;
  TimeAxis axis;
  std::vector<Ranking> rankings;  ///< At least one.
};

/// An output that does not vary, or has nothing to vary, gets a warning and no indices.
Result rank_parameters(const model::Model& model, const Options& options = {});

/// Rejects an unknown name or a bad range, without a run.
void check_options(const model::Model& model, const Options& options);

}  // namespace episteer::sensitivity
