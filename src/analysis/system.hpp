#pragma once

#include <string>
#include <vector>

#include "expr/print/formula.hpp"
#include "model/model.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::analysis {

using expr::Formula;
using expr::Graph;
using expr::Node;
using expr::Nodes;
using expr::Op;
using expr::Term;
using linalg::Matrix;
using linalg::Vector;
using model::Model;
using Indices = std::vector<std::size_t>;

struct NamedValue {
  std::string name;
  double value;
};

/// Compartments whose sum the equations keep only at one level, as they keep shares at 1.
struct Shares {
  Indices members;
  double shortfall;  ///< That level, less the sum of the initial values. It is 0 or small.
};

/// Some of a model's equations, with time held still.
struct System {
  Indices compartments;  ///< These index the model. All others count within the system.
  std::vector<std::string> names;
  Nodes states;
  Nodes rates;
  Nodes initial;
  Indices infected;
  Indices uninfected;
  Node time;
  double day = 0;
  double scale = 1;            ///< The largest initial value, which tells people from shares.
  std::vector<Shares> shares;  ///< Empty until find_shares has looked for them.

  [[nodiscard]] std::size_t size() const { return states.size(); }
};

System whole_system(const Model& model, double day);
/// The equations without counters: compartments, such as the dead, that no remaining rate reads.
System live_system(const Model& model, double day);
/// The equations of the uninfected compartments when there is no infection.
System uninfected_system(Graph& graph, const System& system);

/// The nodes with every infected compartment set to zero.
Nodes without_infection(Graph& graph, const System& system, expr::NodeSpan nodes);
/// The nodes' values at a state, on the system's day.
Vector values_at(const Graph& graph, const System& system, expr::NodeSpan nodes,
                 std::span<const double> state);
/// A state with no special property, the same for the same `stream`.
Vector generic_state(const System& system, std::uint64_t stream);
double sum_of(std::span<const double> values, const Indices& members);
double total_infected(const System& system, std::span<const double> state);

/// The parameters that are not derived from others.
Nodes basic_parameters(const Model& model);
/// All of them, with those that change in time: the names that a formula keeps.
Nodes written_parameters(const Model& model);

/// 0, 1, ..., count - 1.
Indices first_indices(std::size_t count);

template <class T>
std::vector<T> pick(const std::vector<T>& items, const Indices& indices) {
  std::vector<T> picked;
  picked.reserve(indices.size());
  for (const std::size_t index : indices) picked.push_back(items[index]);
  return picked;
}

template <class T>
std::vector<T> joined(std::vector<T> first, const std::vector<T>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// The reverse of `pick`: zeros, with the values at their places.
Vector spread(const Vector& values, const Indices& places, std::size_t size);
Matrix submatrix(const Matrix& a, const Indices& rows, const Indices& columns);

/// The sets of indices that all lead to one another through non-zero elements.
std::vector<Indices> irreducible_blocks(const Matrix& square);
/// For each i, whether a chain of non-zero elements a(i, j) leads to it from one of the `sources`.
std::vector<bool> downstream(const Matrix& square, const Indices& sources);

}  // namespace episteer::analysis
