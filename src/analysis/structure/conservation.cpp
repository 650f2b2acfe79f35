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

/// Pivots are uninfected if they can be, which leaves the equations of the infected in place.
std::vector<Row> null_space(const std::vector<Row>& echelon, const System& system) {
  const auto merit = [&](std::size_t i, double weight) {
    return weight == 0 ? 0 : 1 + std::ranges::binary_search(system.uninfected, i);
  };
  const std::size_t size = system.size();
  std::vector<Row> basis;
  for (std::size_t free = 0; free < size; ++free) {
    if (std::ranges::find(echelon, free, &Row::pivot) != echelon.end()) continue;
    Vector weights(size);
    weights[free] = 1;
    for (const Row& row : echelon) weights[row.pivot] = -row.values[free] / row.values[row.pivot];
    for (double& weight : weights) {
      if (std::abs(weight - std::round(weight)) < 1e-7) weight = std::round(weight);
    }
    add_row(basis, Row(std::move(weights)), merit);
  }
  return basis;
}

/// The rates, then the Jacobian by rows, at a generic state and generic values of `varied`.
Vector sample(const Graph& graph, const System& system, const Nodes& outputs, const Nodes& varied,
              std::uint64_t stream) {
  const Vector state = generic_state(system, stream);
  Vector values = values_at(graph, system, varied, state);
  Random random(2, stream);
  for (double& value : values) value = (value == 0 ? 0.1 : value) * random.uniform(0.6, 0.9);
  const Nodes inputs = joined(joined({system.time}, system.states), varied);
  return expr::evaluate(graph, outputs, inputs, joined(joined({system.day}, state), values));
}

}  // namespace

std::vector<ConservedQuantity> conserved_quantities(Graph& graph, const System& system,
                                                    const Nodes& varied) {
  const std::size_t n = system.size();
  const Nodes outputs = joined(system.rates, expr::jacobian(graph, system.rates, system.states));
  std::vector<Row> conditions;
  for (std::uint64_t stream = 0; stream < 3 && conditions.size() < n; ++stream) {
    const Vector values = sample(graph, system, outputs, stream == 0 ? Nodes() : varied, stream);
    if (!linalg::all_finite(values)) return {};
    const Matrix jacobian(n, n, Vector(values.begin() + n, values.end()));
    for (std::size_t j = 0; j < n; ++j) add_row(conditions, Row(jacobian.column(j)), magnitude);
    add_row(conditions, Row(Vector(values.begin(), values.begin() + n)), magnitude);
  }
  std::vector<ConservedQuantity> totals;
  for (Row& row : null_space(conditions, system)) {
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

}  // namespace episteer::analysis
