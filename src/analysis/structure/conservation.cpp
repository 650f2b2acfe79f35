#include "analysis/structure/conservation.hpp"

#include <algorithm>
#include <functional>

#include "base/progress.hpp"
#include "base/random.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

/// A row under elimination. Each element remembers the largest number that went into it, so that
/// rounding is told from a small rate whatever the units.
struct Row {
  Vector values;
  Vector magnitudes;
  std::size_t pivot = 0;

  explicit Row(Vector elements) : values(std::move(elements)) {
    for (const double value : values) magnitudes.push_back(std::abs(value));
  }

  void eliminate(const Row& other) {
    const double factor = values[other.pivot] / other.values[other.pivot];
    if (factor == 0) return;
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] -= factor * other.values[i];
      magnitudes[i] = std::max(magnitudes[i], std::abs(factor) * other.magnitudes[i]);
      if (std::abs(values[i]) <= 1e-12 * magnitudes[i]) values[i] = 0;
    }
  }
};

/// Adds a row to a reduced echelon form, with its pivot where `merit` is first greatest.
void add_row(std::vector<Row>& echelon, Row row,
             const std::function<double(std::size_t, double)>& merit) {
  checkpoint();
  for (const Row& earlier : echelon) row.eliminate(earlier);
  for (std::size_t i = 0; i < row.values.size(); ++i) {
    if (merit(i, row.values[i]) > merit(row.pivot, row.values[row.pivot])) row.pivot = i;
  }
  if (row.values[row.pivot] == 0) return;
  for (Row& earlier : echelon) earlier.eliminate(row);
  echelon.push_back(std::move(row));
}

double magnitude(std::size_t /*index*/, double value) { return std::abs(value); }

/// Pivots are uninfected if they can be, which leaves the equations of the infected in place. They
/// are the largest at the start, as what the others leave of a total is known only to its rounding.
Vector pivot_merits(const Graph& graph, const System& system) {
  Vector merits = values_at(graph, system, system.initial, Vector(system.size()));
  const double largest = linalg::max_abs(merits);
  for (double& merit : merits) merit = 1 + (largest > 0 ? std::abs(merit) / largest : 0);
  for (const std::size_t i : system.uninfected) merits[i] += 2;
  return merits;
}

void add_total(std::vector<Row>& basis, Vector weights, const Vector& merits) {
  add_row(basis, Row(std::move(weights)),
          [&](std::size_t i, double weight) { return weight == 0 ? 0 : merits[i]; });
}

std::vector<Row> null_space(const std::vector<Row>& echelon, const Vector& merits) {
  const std::size_t size = merits.size();
  std::vector<Row> basis;
  for (std::size_t free = 0; free < size; ++free) {
    if (std::ranges::find(echelon, free, &Row::pivot) != echelon.end()) continue;
    Vector weights(size);
    weights[free] = 1;
    for (const Row& row : echelon) weights[row.pivot] = -row.values[free] / row.values[row.pivot];
    for (double& weight : weights) {
      if (std::abs(weight - std::round(weight)) < 1e-7) weight = std::round(weight);
    }
    add_total(basis, std::move(weights), merits);
  }
  return basis;
}

/// The outputs at a state, and at generic values of `varied`.
Vector sample(const Graph& graph, const System& system, const Nodes& outputs, const Vector& state,
              const Nodes& varied, std::uint64_t stream) {
  Vector values = values_at(graph, system, varied, state);
  Random random(2, stream);
  for (double& value : values) value = (value == 0 ? 0.1 : value) * random.uniform(0.6, 0.9);
  const Nodes inputs = joined(joined({system.time}, system.states), varied);
  return expr::evaluate(graph, outputs, inputs, joined(joined({system.day}, state), values));
}

bool keeps_its_level(const Graph& graph, const System& system, const Shares& shares,
                     const Nodes& varied) {
  const Indices& members = shares.members;
  Vector state = generic_state(system, 0);
  const double level =
      sum_of(sample(graph, system, system.initial, state, varied, 1), members) + shares.shortfall;
  const double factor = level / sum_of(state, members);
  for (const std::size_t i : members) state[i] *= factor;
  const Vector rates = sample(graph, system, system.rates, state, varied, 1);
  return std::abs(sum_of(rates, members)) <= 1e-8 * linalg::max_abs(pick(rates, members));
}

}  // namespace

std::vector<ConservedQuantity> conserved_quantities(Graph& graph, const System& system,
                                                    const Nodes& varied) {
  const std::size_t n = system.size();
  const Nodes outputs = joined(system.rates, expr::jacobian(graph, system.rates, system.states));
  std::vector<Row> conditions;
  for (std::uint64_t stream = 0; stream < 3 && conditions.size() < n; ++stream) {
    const Vector values = sample(graph, system, outputs, generic_state(system, stream),
                                 stream == 0 ? Nodes() : varied, stream);
    if (!linalg::all_finite(values)) return {};
    const Matrix jacobian(n, n, Vector(values.begin() + n, values.end()));
    for (std::size_t j = 0; j < n; ++j) add_row(conditions, Row(jacobian.column(j)), magnitude);
    add_row(conditions, Row(Vector(values.begin(), values.begin() + n)), magnitude);
  }
  const Vector merits = pivot_merits(graph, system);
  std::vector<Row> basis = null_space(conditions, merits);
  for (const Shares& shares : system.shares) {
    if (keeps_its_level(graph, system, shares, varied))
      add_total(basis, spread(Vector(shares.members.size(), 1), shares.members, n), merits);
  }
  std::vector<ConservedQuantity> totals;
  for (Row& row : basis) {
    const double leading = row.values[row.pivot];
    for (double& weight : row.values) weight /= leading;
    totals.push_back({row.pivot, std::move(row.values)});
  }
  return totals;
}

Node weighted_sum(Graph& graph, const ConservedQuantity& total, const Nodes& nodes) {
  Term sum = graph(expr::zero);
  for (std::size_t i = 0; i < nodes.size(); ++i) sum = sum + total.weights[i] * graph(nodes[i]);
  return sum;
}

Node level_of(Graph& graph, const ConservedQuantity& total, const System& system) {
  Term level = graph(weighted_sum(graph, total, system.initial));
  for (const auto& [members, shortfall] : system.shares)
    level = level + total.weights[members.front()] * shortfall;
  return level;
}

}  // namespace episteer::analysis
