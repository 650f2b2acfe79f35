#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "fit/diagnostics/diagnostics.hpp"
#include "fit/estimate/search.hpp"
#include "fit/uncertainty/uncertainty.hpp"

namespace episteer::fit {
namespace {

Vector from_row(const Vector& values, std::size_t row) {
  return {values.begin() + static_cast<std::ptrdiff_t>(row), values.end()};
}

double last_value(const Observations& observations, std::size_t series) {
  double last = NAN;
  for (const DataPoint& point : observations.points) {
    if (point.series == series) last = point.value;
  }
  return last;
}

void score(Holdout::Score& series) {
  Vector errors;
  Vector naive_errors;
  Vector hits;
  const Band& band = series.predicted;
  for (std::size_t i = 0; i < series.observed.size(); ++i) {
    const double observed = series.observed[i];
    if (std::isnan(observed)) continue;
    errors.push_back(std::abs(observed - band.expected[i]));
    naive_errors.push_back(std::abs(observed - series.last_value));
    if (!band.lower.empty()) hits.push_back(band.lower[i] <= observed && observed <= band.upper[i]);
  }
  series.error = stats::mean(errors);
  series.naive_error = stats::mean(naive_errors);
  series.coverage = stats::mean(hits);
}

}  // namespace

std::optional<Holdout> hold_out(const Settings& settings, const Observations& observations,
                                const Options& options) {
  const Timeline& all = observations.timeline;
  const Observations seen = observations.until(all.times.back() - options.holdout);
  for (std::size_t k = 0; k < seen.names.size(); ++k) {
    if (!std::isnan(last_value(seen, k))) continue;
    reject(fmt::format("holding out {} leaves nothing of '{}' to fit",
                       settings.model.axis.span(rounded(options.holdout)), seen.names[k]));
  }
  Problem problem = make_problem(settings, seen);
  const Optimum optimum = search(settings, problem, options).best;
  if (!optimum.converged) return {};

  const std::size_t rows = seen.timeline.times.size();
  const Timeline unseen{from_row(all.times, rows), from_row(all.period_starts, rows)};
  const Bands bands =
      predict(problem, optimum, FisherInformation(problem, optimum), {}, unseen, options);
  Holdout holdout{options.holdout, unseen.times};
  for (std::size_t k = 0; k < seen.names.size(); ++k) {
    holdout.series.push_back({seen.names[k], from_row(observations.column(k), rows),
                              bands.future[k], last_value(seen, k)});
    score(holdout.series.back());
  }
  return holdout;
}

std::optional<OrderOneOptimum> fit_at_order_one(const Settings& settings, const Problem& problem,
                                                const Options& options) {
  const std::vector<Unknown>& unknowns = problem.unknowns.items;
  const auto order = std::ranges::find_if(unknowns, [&](const Unknown& unknown) {
    return value_for_order_one(problem.model, unknown).has_value();
  });
  if (order == unknowns.end()) return {};
  const double value = *value_for_order_one(problem.model, *order);

  Settings held = settings;
  held.model = settings.model.with(std::vector{Entry::of(order->constant.name, value)});
  held.estimate.clear();
  for (const Unknown& other : unknowns) {
    if (&other != &*order) held.estimate.push_back(Entry::of("estimate", other.constant.name));
  }
  Problem ordinary = make_problem(held, problem.observations);
  Optimum optimum = search(held, ordinary, options).best;
  if (!optimum.converged) return {};

  Vector values = ordinary.unknowns.values(optimum.point);
  values.insert(values.begin() + (order - unknowns.begin()), value);
  optimum.point.resize(values.size());
  for (std::size_t j = 0; j < values.size(); ++j) {
    optimum.point[j] = unknowns[j].coordinate(values[j]);
  }
  return OrderOneOptimum{std::move(optimum), ordinary.unknowns.size()};
}

}  // namespace episteer::fit
