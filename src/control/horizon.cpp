#include "control/horizon.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "control/mesh.hpp"
#include "control/options.hpp"

namespace episteer::control {
namespace {

constexpr std::size_t first_pieces = 8;

model::Model ending_at(model::Model model, double end) {
  model.duration = end;
  return model;
}

std::vector<FreeEnd> smooth_pieces(const model::Model& model, model::Range range,
                                   const Options& options) {
  const double hold = options.hold;
  const double rounding = 1e-9 * range.high;
  Vector cuts =
      make_problem(ending_at(model, range.high + 1e3 * rounding), free_controls(model, options))
          .jumps;
  for (std::size_t k = 1; hold > 0 && k * hold < range.high - rounding; ++k)
    merge_in(cuts, std::array{k * hold}, rounding);
  std::erase_if(cuts, [&](double cut) { return cut > range.high; });
  cuts.insert(cuts.begin(), 0);

  std::vector<FreeEnd> pieces;
  for (std::size_t k = 0; k < cuts.size(); ++k) {
    // An event at the cut belongs to the next piece.
    const double high = k + 1 < cuts.size() ? cuts[k + 1] - rounding : range.high;
    if (high < range.low) continue;
    const double low = std::max(range.low, std::lerp(cuts[k], high, 1e-6));
    const bool holds_duration =
        model.duration > std::lerp(low, high, 1e-4) && model.duration <= high;
    pieces.push_back({cuts[k], low, high, holds_duration ? model.duration : (low + high) / 2});
  }
  return pieces;
}

/// A result that failed still comes first if its J is clearly lower, since the other is no optimum.
std::pair<bool, double> shortfall(const Result& result) {
  if (!result.feasible) return {true, result.evidence.constraint_excess};
  return {false, result.objective + (result.converged ? 0 : 1e-3 * std::abs(result.objective))};
}

}  // namespace

std::optional<model::Range> end_range(const model::Model& model) {
  const model::Entry* table = model.section("control");
  const model::Entry* entry = table != nullptr ? table->find("end") : nullptr;
  if (entry == nullptr) return {};
  if (entry->kind != model::Entry::Kind::list || entry->items.size() != 2) {
    reject(entry->place, "'end' must be the earliest and the latest end",
           "write end = [10, 200]; for a fixed horizon, leave it out");
  }
  const model::Range range{model.time_of(entry->items[0]), model.time_of(entry->items[1])};
  if (!(range.low >= 0 && range.low <= range.high && range.high > 0 && std::isfinite(range.high))) {
    reject(entry->place, "'end' must be two finite times from 0 on, the earlier first",
           "write end = [10, 200]");
  }
  return range;
}

Result with_best_end(const model::Model& model, model::Range range, const Options& options,
                     const HorizonSolver& solve) {
  if (range.low == range.high) return solve(ending_at(model, range.high), {});
  const std::vector<FreeEnd> pieces = smooth_pieces(model, range, options);
  std::map<std::size_t, Result> results;
  std::size_t best = 0;
  const auto attempt = [&](std::size_t k) {
    if (k >= pieces.size() || results.contains(k)) return;
    const FreeEnd& piece = pieces[k];
    const bool has_width = piece.high - piece.low > 1e-6 * piece.high;
    results[k] =
        solve(ending_at(model, piece.high), has_width ? std::optional(piece) : std::nullopt);
    if (shortfall(results[k]) < shortfall(results[best])) best = k;
  };
  std::size_t stride = (pieces.size() + first_pieces - 1) / first_pieces;
  for (std::size_t k = 0; k < pieces.size(); k += stride) attempt(k);
  attempt(pieces.size() - 1);
  while (stride > 1) {
    stride = (stride + 1) / 2;
    const std::size_t centre = best;
    if (centre >= stride) attempt(centre - stride);
    attempt(centre + stride);
  }
  results[best].end_range = range;
  return std::move(results[best]);
}

}  // namespace episteer::control
