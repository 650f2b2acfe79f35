#include "analysis/over_time.hpp"

#include <algorithm>
#include <functional>

#include "expr/derivative.hpp"
#include "expr/walk.hpp"
#include "solve/simulator.hpp"

namespace episteer::analysis {
namespace {

/// Whole days if they are few enough; fewer for a large model.
Vector sample_times(const model::Model& model, const System& system) {
  const std::size_t m = system.infected.size();
  const double most = std::clamp(30'000.0 / static_cast<double>(m * m), 6.0, 1000.0);
  const double stride = std::ceil(model.days / most);
  const double count = model.days < 10 ? std::min(most, 100.0) : std::ceil(model.days / stride);
  return linalg::linspace(0, model.days, static_cast<std::size_t>(count) + 1);
}

Curve tabulate(const Vector& times, const std::function<double(std::size_t)>& value) {
  Curve curve{times, Vector(times.size())};
  for (std::size_t k = 0; k < times.size(); ++k) {
    try {
      curve.values[k] = value(k);
    } catch (const ComputeError&) {
      curve.values[k] = NAN;
    }
  }
  return curve;
}

bool differs(double a, double b) { return !(std::abs(a - b) <= 1e-12 * std::abs(a)); }

/// The factors, such as S / N, that multiply something proportional to the infected. Holding them
/// still turns the derivative of β S I / N into the rate per case, β S / N.
Nodes per_case_factors(expr::Graph& graph, const System& system, const Nodes& rates) {
  const Nodes used = expr::reachable(graph, rates);
  const Nodes at_rest = without_infection(graph, system, used);
  const auto resting = [&](Node node) {
    return at_rest[std::ranges::lower_bound(used, node) - used.begin()];
  };
  Nodes factors;
  for (const Node node : used) {
    if (graph.op(node) != expr::Op::multiply && graph.op(node) != expr::Op::divide) continue;
    if (resting(node) != expr::zero) continue;
    for (const Node operand : {graph.operands(node)[0], graph.operands(node)[1]}) {
      if (resting(operand) != expr::zero && resting(operand) != operand) factors.push_back(operand);
    }
  }
  std::ranges::sort(factors);
  factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
  return factors;
}

Nodes rates_per_case(expr::Graph& graph, const System& system, const Nodes& rates) {
  const std::size_t m = system.infected.size();
  const Nodes inputs =
      joined(pick(system.states, system.infected), per_case_factors(graph, system, rates));
  const Nodes wide = expr::jacobian(graph, rates, inputs);
  Nodes square;
  for (std::size_t i = 0; i < m * m; ++i) square.push_back(wide[i / m * inputs.size() + i % m]);
  return square;
}

}  // namespace

std::optional<ChangingR0> changing_r0(const model::Model& model, const Invasion& invasion) {
  const Nodes used = invasion.ingredients();
  if (!std::ranges::binary_search(used, model.time)) return {};
  const auto r0_on = [&](const Vector& days) {
    return tabulate(days, [&](std::size_t k) { return invasion.at({}, days[k]).r0; });
  };
  Vector starts{0};
  for (const model::Schedule& schedule : model.schedules) {
    if (std::ranges::binary_search(used, schedule.node)) starts = joined(starts, schedule.times);
  }
  std::erase_if(starts, [](double day) { return day < 0; });
  std::ranges::sort(starts);
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());

  ChangingR0 result{r0_on(starts), r0_on(sample_times(model, invasion.system()))};
  bool within_periods = false;
  for (std::size_t k = 0; k < result.daily.times.size(); ++k) {
    const auto period =
        std::ranges::upper_bound(starts, result.daily.times[k]) - starts.begin() - 1;
    within_periods |= differs(result.daily.values[k], result.periods.values[period]);
  }
  if (within_periods) return result;
  result.daily = {};
  const Vector& values = result.periods.values;
  return std::ranges::adjacent_find(values, differs) == values.end() ? std::nullopt
                                                                     : std::optional(result);
}

Curve effective_reproduction(const model::Model& model, const Invasion& invasion) {
  expr::Graph graph = invasion.graph();
  const System& system = invasion.system();
  const Nodes f = rates_per_case(graph, system, invasion.gains());
  const Nodes v = rates_per_case(graph, system, invasion.losses());
  const NextGeneration matrices(graph, f, v, {.time = system.time, .variables = system.states});

  const Vector times = sample_times(model, system);
  const Matrix run =
      solve::Simulator(model, model.graph, {}).run({.end = model.days}).compartments(times);
  return tabulate(times, [&](std::size_t k) {
    const Matrix state = submatrix(run, {k}, system.compartments);
    return spectral_radius(matrices.at({}, times[k], state.values()));
  });
}

}  // namespace episteer::analysis
