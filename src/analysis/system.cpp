#include "analysis/system.hpp"

#include <algorithm>
#include <numeric>

#include "base/progress.hpp"
#include "base/random.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

Indices live_compartments(const Model& model) {
  Indices live = first_indices(model.compartments.size());
  // The rates come first among the dynamics. Whatever follows them always counts as a reader.
  const Nodes dynamics = model.expressions({model::Role::dynamics});
  const Nodes others(dynamics.begin() + std::ssize(live), dynamics.end());
  for (std::size_t removed = 1; removed > 0;) {
    const Nodes read = expr::reachable(model.graph, joined(pick(dynamics, live), others));
    removed = std::erase_if(live, [&](std::size_t i) {
      return !std::ranges::binary_search(read, model.compartments[i].symbol);
    });
  }
  return live;
}

System system_of(const Model& model, Indices compartments, double day) {
  System system{.compartments = std::move(compartments), .time = model.time, .day = day};
  for (const std::size_t index : system.compartments) {
    const model::Compartment& compartment = model.compartments[index];
    (compartment.infected ? system.infected : system.uninfected).push_back(system.size());
    system.names.push_back(compartment.name);
    system.states.push_back(compartment.symbol);
    system.rates.push_back(compartment.rate);
    system.initial.push_back(compartment.initial.node);
  }
  const double largest = linalg::max_abs(model.initial_values());
  system.scale = largest > 0 ? largest : 1;
  return system;
}

}  // namespace

System whole_system(const Model& model, double day) {
  return system_of(model, first_indices(model.compartments.size()), day);
}

System live_system(const Model& model, double day) {
  return system_of(model, live_compartments(model), day);
}

System uninfected_system(Graph& graph, const System& system) {
  const Indices& kept = system.uninfected;
  return {.compartments = pick(system.compartments, kept),
          .names = pick(system.names, kept),
          .states = pick(system.states, kept),
          .rates = without_infection(graph, system, pick(system.rates, kept)),
          .initial = pick(system.initial, kept),
          .uninfected = first_indices(kept.size()),
          .time = system.time,
          .day = system.day,
          .scale = system.scale};
}

Nodes without_infection(Graph& graph, const System& system, expr::NodeSpan nodes) {
  const Nodes zeros(system.infected.size(), expr::zero);
  return expr::substitute(graph, nodes, pick(system.states, system.infected), zeros);
}

Vector values_at(const Graph& graph, const System& system, expr::NodeSpan nodes,
                 std::span<const double> state) {
  Vector values(state.begin(), state.end());
  values.push_back(system.day);
  return expr::evaluate(graph, nodes, joined(system.states, {system.time}), values);
}

Vector generic_state(const System& system, std::uint64_t stream) {
  Random random(1, stream);
  Vector state(system.size());
  for (double& x : state) x = system.scale * random.uniform(0.2, 1) / system.size();
  return state;
}

double sum_of(std::span<const double> values, const Indices& members) {
  double total = 0;
  for (const std::size_t i : members) total += values[i];
  return total;
}

double total_infected(const System& system, std::span<const double> state) {
  return sum_of(state, system.infected);
}

Nodes basic_parameters(const Model& model) {
  Nodes basic;
  for (const model::Constant& parameter : model.parameters) {
    if (!parameter.derived) basic.push_back(parameter.node);
  }
  return basic;
}

Nodes written_parameters(const Model& model) {
  return joined(expr::nodes_of(model.parameters, &model::Constant::node),
                expr::nodes_of(model.schedules, &model::Schedule::node));
}

Indices first_indices(std::size_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Vector spread(const Vector& values, const Indices& places, std::size_t size) {
  Vector whole(size);
  for (std::size_t k = 0; k < places.size(); ++k) whole[places[k]] = values[k];
  return whole;
}

Matrix submatrix(const Matrix& a, const Indices& rows, const Indices& columns) {
  Matrix part(rows.size(), columns.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns.size(); ++j) part(i, j) = a(rows[i], columns[j]);
  }
  return part;
}

std::vector<bool> downstream(const Matrix& square, const Indices& sources) {
  std::vector<bool> reached(square.rows());
  for (const std::size_t source : sources) reached[source] = true;
  for (Indices pending = sources; !pending.empty();) {
    if (square.rows() > 100) checkpoint();  // A shorter column costs less than the check.
    const std::size_t from = pending.back();
    pending.pop_back();
    for (std::size_t to = 0; to < square.rows(); ++to) {
      if (reached[to] || square(to, from) == 0) continue;
      reached[to] = true;
      pending.push_back(to);
    }
  }
  return reached;
}

std::vector<Indices> irreducible_blocks(const Matrix& square) {
  const Matrix reversed = transpose(square);
  std::vector<bool> placed(square.rows());
  std::vector<Indices> blocks;
  for (std::size_t first = 0; first < square.rows(); ++first) {
    if (placed[first]) continue;
    const std::vector<bool> after = downstream(square, {first});
    const bool alone = std::count(after.begin(), after.end(), true) == 1;
    const std::vector<bool> before = alone ? after : downstream(reversed, {first});
    blocks.emplace_back();
    for (std::size_t i = first; i < square.rows(); ++i) {
      if (!after[i] || !before[i]) continue;
      placed[i] = true;
      blocks.back().push_back(i);
    }
  }
  return blocks;
}

}  // namespace episteer::analysis
