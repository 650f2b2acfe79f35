#include "analysis/structure/shares.hpp"

#include <algorithm>

#include "analysis/structure/transfers.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

constexpr std::size_t most_compartments_in_shares = 200;

/// How a sum of compartments changes, at generic states where it has a given level.
class SumAtLevel {
 public:
  struct Change {
    double rate;
    double slope;     ///< The rate's derivative with respect to the level.
    double rounding;  ///< A rate below this is 0.
  };

  SumAtLevel(Graph& graph, const System& system, const Indices& members)
      : graph_(graph), system_(system), members_(members) {
    const Nodes states = pick(system.states, members);
    const Node rate = graph.sum(pick(system.rates, members));
    outputs_ = joined({rate, expr::directional_derivative(graph, {&rate, 1}, states, states)[0]},
                      pick(system.rates, members));
  }

  [[nodiscard]] Change operator()(double level, std::uint64_t stream) const {
    Vector state = generic_state(system_, stream);
    const double factor = level / sum_of(state, members_);
    for (const std::size_t i : members_) state[i] *= factor;
    const Vector values = values_at(graph_, system_, outputs_, state);
    return {values[0], values[1] / level, 1e-12 * linalg::max_abs(values)};
  }

 private:
  const Graph& graph_;
  const System& system_;
  const Indices& members_;
  Nodes outputs_;
};

std::optional<double> level_kept(const SumAtLevel& change, double initial) {
  double level = initial;
  for (int step = 0; step < 20; ++step) {
    const auto [rate, slope, rounding] = change(level, 0);
    if (!(std::abs(slope) * level > rounding)) return {};  // The sum is conserved at any level.
    if (std::abs(rate) <= rounding / 1000) break;
    level -= rate / slope;
    if (!(std::abs(level - initial) <= 0.05 * initial)) return {};
  }
  const double first_slope = change(level, 0).slope;
  bool returns_steadily = first_slope < 0;
  for (std::uint64_t stream = 0; stream < 3; ++stream) {
    const auto [rate, slope, rounding] = change(level, stream);
    if (!(std::abs(rate) <= rounding)) return {};
    returns_steadily = returns_steadily && std::abs(slope - first_slope) * level <= rounding;
  }
  if (returns_steadily) return {};
  return std::abs(level - initial) < 1e-9 * initial ? initial : level;
}

}  // namespace

void find_shares(const Model& model, System& system) {
  if (system.size() > most_compartments_in_shares) return;
  Graph graph = model.graph;
  const Vector initial = pick(model.initial_values(), system.compartments);
  const auto consider = [&](const Indices& members) {
    const double start = sum_of(initial, members);
    if (members.size() < 2 || !(start > 0)) return;
    if (const auto level = level_kept(SumAtLevel(graph, system, members), start))
      system.shares.push_back({members, *level - start});
  };
  const std::vector<Indices> populations = find_transfers(model, graph, system).populations;
  for (const Indices& members : populations) consider(members);
  if (system.shares.empty() && populations.size() > 1) consider(first_indices(system.size()));
}

}  // namespace episteer::analysis
