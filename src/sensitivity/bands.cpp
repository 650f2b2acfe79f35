#include "sensitivity/bands.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/memory.hpp"
#include "base/parallel.hpp"
#include "numerics/stats/quantiles.hpp"
#include "sensitivity/response.hpp"

namespace episteer::sensitivity {
namespace {

using model::Model;
using model::Output;

constexpr std::size_t most_samples = 100'000'000;
constexpr std::size_t most_cells = 1'000'000;    ///< Times × outputs.
constexpr std::size_t kept_values = 10'000'000;  ///< All cells together then take 160 MB.
constexpr std::size_t most_added_to_bands = 1000;
constexpr std::size_t least_capacity = 64;
constexpr std::size_t most_capacity = 1000;
constexpr std::size_t cells_per_task = 8;  ///< A cache line of each row.

/// The compartments, then the outputs.
std::vector<Output> quantities(const Model& model, expr::Graph& graph, const BandOptions& options) {
  std::vector<Output> all;
  const auto append = [&](const std::vector<Output>& more) {
    all.insert(all.end(), more.begin(), more.end());
  };
  for (const model::Compartment& each : model.compartments) all.push_back({each.name, each.symbol});
  for (const model::Entry& expression : options.outputs) append(model.outputs(graph, expression));
  if (!options.outputs.empty()) return all;
  append(model.definitions);
  append(model.assigned_parameters);
  append(model.flow_totals);
  return all;
}

linalg::Vector whole_times(double duration) {
  linalg::Vector times;
  for (double time = 0; time < duration; ++time) times.push_back(time);
  times.push_back(duration);
  return times;
}

void check_size(std::size_t samples, std::size_t times, std::size_t quantities) {
  if (samples < 2 || samples > most_samples) {
    reject(fmt::format("bands need from 2 to {} samples", most_samples));
  }
  if (std::uint64_t{times} * quantities > most_cells) {
    reject(fmt::format("bands for {} quantities at {} times are more than the limit of {} values",
                       quantities, times, most_cells),
           "ask for a longer step, or a shorter run");
  }
}

void add_block(std::span<stats::StreamedQuantiles> cells, const linalg::Matrix& block) {
  parallel_for((cells.size() + cells_per_task - 1) / cells_per_task, [&](std::size_t task) {
    const std::size_t begin = task * cells_per_task;
    const std::size_t end = std::min(begin + cells_per_task, cells.size());
    for (std::size_t row = 0; row < block.rows(); ++row) {
      for (std::size_t cell = begin; cell < end; ++cell) cells[cell].add(block(row, cell));
    }
  });
}

std::vector<Band> bands_from(std::span<const stats::StreamedQuantiles> cells,
                             std::span<const Output> quantities) {
  std::vector<Band> bands(quantities.size());
  parallel_for(bands.size(), [&](std::size_t i) {
    bands[i].name = quantities[i].name;
    for (std::size_t cell = i; cell < cells.size(); cell += bands.size()) {
      checkpoint();
      const linalg::Vector values = cells[cell].at(band_levels);
      for (std::size_t q = 0; q < values.size(); ++q) bands[i].quantiles[q].push_back(values[q]);
    }
  });
  return bands;
}

}  // namespace

Bands sample_bands(const Model& model, const BandOptions& options) {
  expr::Graph graph = model.graph;
  const std::vector<Output> wanted = quantities(model, graph, options);
  const expr::Nodes outputs = expr::nodes_of(wanted, &Output::node);
  linalg::Vector times = options.times.empty() ? whole_times(model.duration) : options.times;
  check_size(options.samples, times.size(), outputs.size());

  const Uncertainty uncertainty = uncertainty_of(model, graph, outputs, options.uncertainty);
  if (uncertainty.factors.empty()) {
    reject("the model has no parameter to vary", "name one, with a range, in [sensitivity] `vary`");
  }
  const Response response(model, graph, outputs, uncertainty.constants());
  const Draws draws(uncertainty, options.samples, options.seed);
  Runs runs{.label = "Bands",
            .count = options.samples,
            .times = times,
            .options = {times.back(), options.rtol, options.method},
            .keep_gaps = true};
  if (options.for_figures) {
    const std::size_t room =
        std::min(most_added_to_bands, most_cells / outputs.size() - times.size());
    times = runs.times = response.following_times(runs, draws, 0.01, room);
  }
  const std::size_t cell_count = times.size() * outputs.size();
  const std::size_t capacity = std::clamp(kept_values / cell_count, least_capacity, most_capacity);
  // A cell has its kept values, their counts, its share of the runs in hand, and its results.
  const std::size_t per_kept = options.samples > capacity ? 16 : 8;
  require_memory(
      static_cast<double>(cell_count * (per_kept * std::min(capacity, options.samples) + 450)),
      "this set of bands", "ask for a longer step, or a shorter run");
  std::vector cells(cell_count, stats::StreamedQuantiles(std::min(capacity, options.samples)));

  const Failures failures = response.run(
      runs, draws, [&](std::size_t, const linalg::Matrix& block) { add_block(cells, block); });

  Bands result{uncertainty.factors, options.samples, failures.count,
               options.seed,        model.axis,      times};
  result.notes = uncertainty.notes;
  result.warnings = uncertainty.warnings;
  if (result.failed > 0) {
    result.warnings.push_back(failure_warning(result.failed, result.samples, failures));
  }
  result.negative = failures.negative;
  if (failures.negative > 0) result.warnings.push_back(failures.negative_warning);
  for (Band& band : bands_from(cells, wanted)) {
    const bool is_compartment = result.compartments.size() < model.compartments.size();
    (is_compartment ? result.compartments : result.outputs).push_back(std::move(band));
  }
  return result;
}

}  // namespace episteer::sensitivity
