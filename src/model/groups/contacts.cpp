#include "model/groups/contacts.hpp"

#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::model {
namespace {

using linalg::Matrix;

Matrix values_at_start(const Model& model, const expr::Value& matrix) {
  return {model.groups.size(), model.groups.size(),
          expr::evaluate(model.graph, matrix.nodes, Nodes{model.time}, std::array{0.0})};
}

/// Every contact has two ends, so N[i] C[i][j] should equal N[j] C[j][i]. This is the share of
/// contacts between groups for which it does not.
double unmatched_share(const Matrix& contacts, const linalg::Vector& sizes) {
  double unmatched = 0;
  double all = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      unmatched += std::abs(sizes[i] * contacts(i, j) - sizes[j] * contacts(j, i));
      all += sizes[i] * contacts(i, j) + sizes[j] * contacts(j, i);
    }
  }
  return all > 0 ? unmatched / all : 0;
}

}  // namespace

expr::Value made_reciprocal(Model& model, const expr::Value& matrix, const Entry& option) {
  const linalg::Vector sizes = expr::evaluate(model.graph, group_sizes(model));
  const std::size_t n = sizes.size();
  expr::Value result = matrix;
  for (std::size_t i = 0; i < n; ++i) {
    if (!(sizes[i] > 0))
      reject(option.key_place, fmt::format("group {} is empty", model.groups[i]));
    for (std::size_t j = 0; j < n; ++j) {
      const auto from_other_end = model.graph(matrix[j * n + i]) * (sizes[j] / sizes[i]);
      result.nodes[i * n + j] = (from_other_end + matrix[i * n + j]) / 2;
    }
  }
  return result;
}

Nodes group_sizes(Model& model) {
  Nodes sizes(model.groups.size());
  for (const Compartment& compartment : model.compartments) {
    Node& size = sizes[compartment.group];
    size = model.graph(size) + compartment.initial.node;
  }
  return sizes;
}

void check_contacts(const Model& model, const expr::Value& matrix, const Entry& table) {
  const Matrix values = values_at_start(model, matrix);
  for (std::size_t i = 0; i < values.rows(); ++i) {
    for (std::size_t j = 0; j < values.columns(); ++j) {
      if (values(i, j) >= 0 && std::isfinite(values(i, j))) continue;
      reject(table.place,
             fmt::format("the matrix '{}' has {} in row {}, column {}", table.key,
                         rounded(values(i, j)), model.groups[i], model.groups[j]),
             "a matrix holds numbers of contacts, which are finite and not negative");
    }
  }
}

void warn_of_transposed_matrices(Model& model) {
  const Entry* parameters = model.section("parameters");
  if (model.groups.empty() || parameters == nullptr) return;
  const linalg::Vector sizes = expr::evaluate(model.graph, group_sizes(model));
  for (const std::string& name : parameters->keys()) {
    const expr::Value& value = model.names.at(name);
    if (value.shape != expr::Value::Shape::matrix) continue;
    const Matrix contacts = values_at_start(model, value);
    const double as_given = unmatched_share(contacts, sizes);
    const double transposed = unmatched_share(transpose(contacts), sizes);
    if (as_given < 0.05 || transposed > 0.6 * as_given) continue;
    model.warnings.push_back(fmt::format(
        "The matrix {0} looks transposed: {1:.0f}% of the contacts between groups are not matched "
        "from the other side, against {2:.0f}% for its transpose. Row i should hold the contacts "
        "that one person of group i has. Use transpose({0}), or add reciprocal = true to average "
        "the two sides.",
        name, 100 * as_given, 100 * transposed));
  }
}

}  // namespace episteer::model
