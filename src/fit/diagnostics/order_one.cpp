#include <algorithm>

#include "fit/diagnostics/diagnostics.hpp"
#include "fit/estimate/search.hpp"

namespace episteer::fit {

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
