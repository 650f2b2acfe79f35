#include "analysis/r0/over_time.hpp"

#include <algorithm>
#include <functional>

#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/ties.hpp"
#include "solve/events/breakpoints.hpp"
#include "solve/outputs/sampling.hpp"
#include "solve/simulator.hpp"

namespace episteer::analysis {
namespace {

/// Whole days if they are few enough; fewer for a large model.
Vector even_times(const Model& model, const System& system) {
  const std::size_t m = system.infected.size();
  const double most = std::clamp(30'000.0 / static_cast<double>(m * m), 6.0, 1000.0);
  const double days = model.axis.in_days(model.duration);
  const double stride = std::ceil(days / most);
  const double count = days < 10 ? std::min(most, 100.0) : std::ceil(days / stride);
  return linalg::linspace(0, model.duration, static_cast<std::size_t>(count) + 1);
}

/// The times at which the rates jump, bend, or pass a crest, from 0 to the end.
Vector landmarks(const Model& model, const System& system) {
  Vector times{0};
  try {
    const solve::Breakpoints found(model.graph, system.rates, model.time, {}, system.states);
    times = joined(times, found.find_with_critical_points(model.duration, {}));
  } catch (const ComputeError&) {  // They are too many, and a run will say so.
  }
  return joined(times, {model.duration});
}

/// Even times, and more wherever those would step over what the expressions do: on whole times, a
/// wave of period 1 is constant.
Vector sample_times(const Model& model, const System& system) {
  constexpr int between_landmarks = 4;
  Vector times = even_times(model, system);
  const double stride = times[1];
  const std::size_t m = system.infected.size();
  const std::size_t most = times.size() + std::clamp<std::size_t>(100'000 / (m * m), 32, 8000);
  const Vector marks = landmarks(model, system);
  for (std::size_t k = 0; k + 1 < marks.size() && marks.size() > 2 && times.size() < most; ++k) {
    const double gap = marks[k + 1] - marks[k];
    const std::size_t affordable = 1 + most / marks.size();
    const double count = std::min<double>(between_landmarks, affordable);
    if (gap >= between_landmarks * stride) continue;
    for (int i = 0; i < count; ++i) times.push_back(marks[k] + gap * (i + 0.5) / count);
    if (count == between_landmarks) times.push_back(marks[k]);
  }
  return joined(joined({0}, solve::distinct_times(times, model.duration)), {model.duration});
}

using OfTime = std::function<double(double)>;

double value_or_nan(const OfTime& function, double t) {
  try {
    return function(t);
  } catch (const ComputeError&) {
    return NAN;
  }
}

Curve tabulate(const Vector& times, const OfTime& function) {
  Curve curve{times, {}};
  for (const double t : times) curve.values.push_back(value_or_nan(function, t));
  return curve;
}

/// Extends the curve to (t, value), halving the step where a straight line would miss the function.
void extend(Curve& curve, const OfTime& function, double t, double value, int halvings) {
  constexpr double visible = 1e-3;
  if (halvings > 0) {
    const double halfway = (curve.times.back() + t) / 2;
    const double between = value_or_nan(function, halfway);
    if (std::abs(between - (curve.values.back() + value) / 2) > visible * std::max(between, 1.0)) {
      extend(curve, function, halfway, between, halvings - 1);
      return extend(curve, function, t, value, halvings - 1);
    }
  }
  curve.times.push_back(t);
  curve.values.push_back(value);
}

/// At these times, and between them where the function bends.
Curve trace(const Vector& times, const OfTime& function) {
  constexpr int most_halvings = 8;
  const std::size_t most_points = 500 + 4 * times.size();
  Curve curve;
  for (const double t : times) {
    const bool may_halve = !curve.times.empty() && curve.times.size() < most_points;
    extend(curve, function, t, value_or_nan(function, t), may_halve ? most_halvings : 0);
  }
  return curve;
}

/// Each value counts for half the time between its neighbours, and an end as if it had two.
double mean_over_time(const Curve& curve) {
  const std::size_t last = curve.times.size() - 1;
  double sum = 0;
  double total = 0;
  for (std::size_t k = 0; k <= last; ++k) {
    const std::size_t before = k == 0 ? k : k - 1;
    const std::size_t after = std::min(k + 1, last);
    const double weight = (curve.times[after] - curve.times[before]) / (after - before);
    sum += weight * curve.values[k];
    total += weight;
  }
  return sum / total;
}

bool differs(double a, double b) { return !(std::abs(a - b) <= 1e-12 * std::abs(a)); }

constexpr double tiny = 1e-300;  ///< It keeps a quotient defined where no one is infected.

/// A term that saturates, as min(I, cap) does, as the product of I and the share that is served.
/// Any other node is returned as it is.
Node as_product(Graph& graph, const System& system, Node node) {
  const Op op = graph.op(node);
  if (op != Op::min && op != Op::choose) return node;
  const auto [a, b, c] = graph.operands(node);
  const Nodes sides = op == Op::min ? Nodes{a, b} : Nodes{b, c};
  const Nodes disease_free = without_infection(graph, system, sides);
  const bool is_first = disease_free[0] == expr::zero;
  if (is_first == (disease_free[1] == expr::zero)) return node;
  const Term demand = graph(sides[is_first ? 0 : 1]);
  const Term cap = graph(sides[is_first ? 1 : 0]);
  if (demand == expr::zero) return node;
  if (op == Op::min) return demand * (cap / (demand.apply(Op::max, cap) + tiny));
  const Node share = cap / (demand + tiny);
  return demand * graph(a).apply(op, is_first ? expr::one : share, is_first ? share : expr::one);
}

/// The derivative of a saturated term is 0, but its rate per case is not.
Nodes with_saturation_as_products(Graph& graph, const System& system, Nodes rates) {
  const auto rewritten = [&](Node node) { return as_product(graph, system, node); };
  constexpr int most_nested = 4;
  for (int level = 0; level < most_nested; ++level) {
    Nodes saturating = expr::reachable(graph, rates);
    std::erase_if(saturating, [&](Node node) { return rewritten(node) == node; });
    if (saturating.empty()) break;
    rates = expr::substitute(graph, rates, saturating, expr::nodes_of(saturating, rewritten));
  }
  return rates;
}

/// The factors, such as S / N, that multiply something proportional to the infected. Holding them
/// still turns the derivative of β S I / N into the rate per case, β S / N.
Nodes per_case_factors(Graph& graph, const System& system, const Nodes& rates) {
  const Nodes used = expr::reachable(graph, rates);
  const Nodes disease_free = without_infection(graph, system, used);
  const auto infection_free = [&](Node node) {
    return disease_free[std::ranges::lower_bound(used, node) - used.begin()];
  };
  Nodes factors;
  for (const Node node : used) {
    if (graph.op(node) != Op::multiply && graph.op(node) != Op::divide) continue;
    if (infection_free(node) != expr::zero) continue;
    for (const Node operand : {graph.operands(node)[0], graph.operands(node)[1]}) {
      if (infection_free(operand) != expr::zero && infection_free(operand) != operand)
        factors.push_back(operand);
    }
  }
  std::ranges::sort(factors);
  factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
  return factors;
}

Node weighted(Graph& graph, const Nodes& weights, const Nodes& nodes) {
  Term sum = graph(expr::zero);
  for (std::size_t j = 0; j < nodes.size(); ++j) sum = sum + graph(weights[j]) * nodes[j];
  return sum;
}

/// The coefficients with which the infected add up to the rate. A term such as k S I² has twice
/// that as its derivative, so the derivatives of such a term are scaled to give its value.
Nodes per_case(Graph& graph, const System& system, const Nodes& inputs, Node rate) {
  const Nodes infected = pick(system.states, system.infected);
  Nodes row(infected.size(), expr::zero);
  for (const auto& [term, added] : expr::terms(graph, rate)) {
    Nodes slopes = expr::gradient(graph, term, inputs);
    // A step, such as h (I > 0), has no slope. All the infected that it reads share it alike.
    const bool is_step = weighted(graph, slopes, infected) == expr::zero;
    for (std::size_t j = 0; j < row.size() && is_step; ++j) {
      if (expr::depends_on(graph, term, infected[j])) slopes[j] = expr::one;
    }
    const Term scale =
        (graph(term) + (is_step ? 0 : tiny)) / (graph(weighted(graph, slopes, infected)) + tiny);
    for (std::size_t j = 0; j < row.size(); ++j)
      row[j] = graph(row[j]) + (added ? scale : -scale) * slopes[j];
  }
  return row;
}

/// Whether the rate has a corner or a jump in the infected, other than in a factor that is held.
bool is_piecewise(const Graph& graph, Node rate, const Nodes& inputs,
                  const std::vector<bool>& reads_infected) {
  return std::ranges::any_of(expr::reachable(graph, {&rate, 1}, inputs), [&](Node node) {
    const Op op = graph.op(node);
    return (op == Op::min || op == Op::max || op == Op::abs || expr::can_jump(op)) &&
           reads_infected[node.id] && std::ranges::count(inputs, node) == 0;
  });
}

SparseNodes rates_per_case(Graph& graph, const System& system, const Nodes& written) {
  const Nodes rates = with_saturation_as_products(graph, system, written);
  const std::size_t m = system.infected.size();
  const Nodes infected = pick(system.states, system.infected);
  const Nodes inputs = joined(infected, per_case_factors(graph, system, rates));
  const Nodes wide = expr::jacobian(graph, rates, inputs);
  const std::vector<bool> reads_infected = expr::dependents(graph, infected);
  Nodes square;
  for (std::size_t i = 0; i < m; ++i) {
    const auto first = wide.begin() + static_cast<std::ptrdiff_t>(i * inputs.size());
    const Nodes row(first, first + static_cast<std::ptrdiff_t>(m));
    const Nodes both{rates[i], weighted(graph, row, infected)};
    const Vector values = values_at(graph, system, both, generic_state(system, 0));
    const bool is_linear = !(std::abs(values[0] - values[1]) > 1e-9 * std::abs(values[0])) &&
                           !is_piecewise(graph, rates[i], inputs, reads_infected);
    square = joined(std::move(square), is_linear ? row : per_case(graph, system, inputs, rates[i]));
  }
  return {square, m, m};
}

}  // namespace

std::optional<ChangingR0> changing_r0(const Model& model, const R0Evaluator& evaluator) {
  const Nodes used = evaluator.dependencies();
  if (!std::ranges::binary_search(used, model.time)) return {};
  const bool has_ties = model::has_computed_jumps(model, model.graph);
  const auto r0_on = [&](const Vector& days) {
    return tabulate(days, [&](double day) {
      return evaluator.at({}, has_ties ? model::past_ties(day) : day).r0;
    });
  };
  Vector starts{0};
  for (const model::Schedule& schedule : model.schedules) {
    if (!std::ranges::binary_search(used, schedule.node) || !schedule.file.empty()) continue;
    starts = joined(starts, schedule.times);
  }
  std::erase_if(starts, [](double day) { return day < 0; });
  std::ranges::sort(starts);
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());

  ChangingR0 result{r0_on(starts), r0_on(sample_times(model, evaluator.system()))};
  bool within_periods = false;
  for (std::size_t k = 0; k < result.daily.times.size(); ++k) {
    const auto period =
        std::ranges::upper_bound(starts, result.daily.times[k]) - starts.begin() - 1;
    within_periods |= differs(result.daily.values[k], result.periods.values[period]);
  }
  if (within_periods) {
    result.mean = mean_over_time(result.daily);
    return result;
  }
  result.daily = {};
  const Vector& values = result.periods.values;
  return std::ranges::adjacent_find(values, differs) == values.end() ? std::nullopt
                                                                     : std::optional(result);
}

Curve effective_reproduction(const Model& model, const R0Evaluator& evaluator) {
  Graph graph = evaluator.graph();
  const System& system = evaluator.system();
  const Nodes new_cases = evaluator.new_cases();
  const SparseNodes f = rates_per_case(graph, system, new_cases);
  const SparseNodes v = rates_per_case(graph, system, evaluator.losses());
  Indices entries = first_indices(new_cases.size());
  std::erase_if(entries, [&](std::size_t i) { return new_cases[i] == expr::zero; });

  // As outputs of the run, the rates are blended where it slides along the threshold of a rule.
  const solve::Solution run =
      solve::Simulator(model, graph, {joined(f.nodes, v.nodes)}).run({.end = model.duration});
  const auto all_rates = [&](std::span<const double> at) { return run.outputs(at).values; };
  Vector times = sample_times(model, system);
  // Halving alone would not see a wave that comes and goes between two times.
  const solve::Fidelity coarse{
      .tolerance = 0.1, .most_added = times.size(), .sides_of_jumps = false};
  times = solve::following_times(run.trajectory(), all_rates, std::move(times), coarse);
  return trace(times, [&](double t) {
    const Matrix outputs = run.outputs({&t, 1}).values;
    const auto rates = outputs.row(0);
    return spectral_radius({f.filled(rates), v.filled(rates.subspan(f.nodes.size())), entries});
  });
}

}  // namespace episteer::analysis
