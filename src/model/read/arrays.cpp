#include "model/read/arrays.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "base/text.hpp"
#include "model/groups/age_bands.hpp"
#include "model/read/reading.hpp"
#include "numerics/linalg/matrix.hpp"
#include "table/grid.hpp"
#include "table/series.hpp"

namespace episteer::model {
namespace {

using expr::Value;
using linalg::Matrix;
using linalg::Vector;

/// One value for each band of a file.
struct List {
  Vector values;
  std::vector<std::string> labels;
};

table::Grid load_grid(Model& model, const Entry& file, const table::Format& format) {
  table::Grid grid = table::read_grid(open_table(model, file), format);
  for (const std::string& note : grid.notes) model.warnings.push_back(file.text + ": " + note);
  return grid;
}

List row_sums(const table::Grid& grid, const std::vector<std::size_t>& columns) {
  List list{Vector(grid.rows), grid.row_labels};
  for (std::size_t i = 0; i < grid.rows; ++i) {
    for (const std::size_t j : columns) list.values[i] += grid.values[i * grid.columns + j];
  }
  return list;
}

/// Its one row, or else the sum of all its columns.
List whole_list(const table::Grid& grid) {
  if (grid.rows == 1) return {grid.values, grid.column_labels};
  std::vector<std::size_t> all(grid.columns);
  std::iota(all.begin(), all.end(), 0);
  return row_sums(grid, all);
}

List chosen_columns(const table::Grid& grid, const Entry& names) {
  std::vector<std::size_t> columns;
  for (const Entry& name : names.as_list()) {
    const auto column = table::find_column(grid.column_labels, name.as_text());
    if (!column) {
      reject(name.place, fmt::format("the file has no column '{}'", name.text),
             suggest(name.text, grid.column_labels));
    }
    columns.push_back(*column);
  }
  return row_sums(grid, columns);
}

/// The people in each band. Censuses go on to older bands than surveys do, so any further bands
/// join the last.
Vector band_populations(Model& model, const Entry& table, std::size_t bands) {
  const Entry* given = table.find("population");
  if (given == nullptr) {
    reject(table.place, fmt::format("merging the bands of '{}' needs their sizes", table.key),
           "add population = [...], or population = \"a file\", with a value for each band");
  }
  Vector people;
  if (given->kind == Entry::Kind::text) {
    people = whole_list(load_grid(model, *given, {.spelling = table::Spelling::model_file})).values;
  } else {
    for (const Entry& item : given->as_list()) people.push_back(item.as_number());
  }
  if (people.size() < bands || *std::ranges::min_element(people) < 0) {
    reject(given->place, fmt::format("'population' needs {} values, none negative", bands));
  }
  if (people.size() > bands) {
    model.warnings.push_back(
        fmt::format("The population for {} has {} bands and its file has {}: the further ones were "
                    "added to the last.",
                    table.key, people.size(), bands));
    people[bands - 1] = std::accumulate(&people[bands - 1], people.data() + people.size(), 0.0);
    people.resize(bands);
  }
  return people;
}

/// Takes sums over the bands of each group.
Matrix summing(const Model& model, const std::vector<std::size_t>& group_of_band) {
  Matrix sums(model.groups.size(), group_of_band.size());
  for (std::size_t band = 0; band < group_of_band.size(); ++band)
    sums(group_of_band[band], band) = 1;
  return sums;
}

/// Turns sums into means, weighted by population.
Matrix averaging(Model& model, const Entry& table, Matrix sums) {
  if (sums.rows() == sums.columns()) return sums;
  const Vector people = band_populations(model, table, sums.columns());
  const Vector totals = sums * people;
  for (std::size_t group = 0; group < sums.rows(); ++group) {
    if (totals[group] == 0) reject(table.place, "a group has no population to weight by");
    for (std::size_t band = 0; band < people.size(); ++band) {
      sums(group, band) *= people[band] / totals[group];
    }
  }
  return sums;
}

Vector merged_list(Model& model, const Entry& table, const List& list) {
  const Matrix sums = summing(model, assign_bands(model, table, list.labels, list.values.size()));
  if (sums.rows() == sums.columns()) return sums * list.values;
  const Entry* merge = table.find("merge");
  if (merge == nullptr) {
    reject(table.place, fmt::format("'{}' has finer bands than the model's groups", table.key),
           "add merge = \"sum\" for counts, or merge = \"mean\" with population = ... for rates");
  }
  const bool is_mean = merge->as_choice({"sum", "mean"}) == 1;
  return (is_mean ? averaging(model, table, sums) : sums) * list.values;
}

/// Rows and columns may list the same bands in different orders. They then take the order in which
/// ages rise, if either has it, and else that of the columns.
table::Grid with_one_order(table::Grid grid) {
  const bool rows_lead = !first_ages(grid.row_labels).empty();
  const std::vector<std::size_t> from = rows_lead
                                            ? paired_labels(grid.row_labels, grid.column_labels)
                                            : paired_labels(grid.column_labels, grid.row_labels);
  const table::Grid given = grid;
  const std::size_t n = from.size();
  for (std::size_t i = 0; i < n; ++i) {
    if (rows_lead) {
      grid.column_labels[i] = given.column_labels[from[i]];
    } else {
      grid.row_labels[i] = given.row_labels[from[i]];
    }
    for (std::size_t j = 0; j < n; ++j)
      grid.values[i * n + j] = given.values[rows_lead ? i * n + from[j] : from[i] * n + j];
  }
  return grid;
}

/// A person meets all the bands of a group, and is an average member of their own.
Matrix merged_matrix(Model& model, const Entry& table, const table::Grid& grid) {
  const auto& rows = grid.row_labels.empty() ? grid.column_labels : grid.row_labels;
  const auto& columns = grid.column_labels.empty() ? rows : grid.column_labels;
  const Matrix over_rows = summing(model, assign_bands(model, table, rows, grid.rows));
  const Matrix over_columns = are_groups(model, columns)
                                  ? summing(model, assign_bands(model, table, columns, grid.rows))
                                  : over_rows;
  return averaging(model, table, over_rows) * Matrix(grid.rows, grid.columns, grid.values) *
         transpose(over_columns);
}

Value as_value(Model& model, std::span<const double> numbers, Value::Shape shape) {
  Value value{{}, shape};
  for (const double number : numbers) value.nodes.push_back(model.graph.constant(number));
  return value;
}

}  // namespace

bool names_a_table(std::string_view text) {
  return std::ranges::any_of(
      std::array{".csv", ".tsv", ".txt", ".dat", ".xlsx"},
      [&](const char* ending) { return lower_case(text).ends_with(ending); });
}

Value read_array(Model& model, const Entry& table) {
  const Entry& file = table.require("file");
  if (model.groups.empty())
    reject(file.place, "a file of initial values needs a model with groups");
  const table::Grid grid = load_grid(model, file, read_format(table));
  const Entry* columns = table.find("column");
  if (columns != nullptr || grid.rows == 1 || grid.columns == 1) {
    const List list = columns != nullptr ? chosen_columns(grid, *columns) : whole_list(grid);
    return as_value(model, merged_list(model, table, list), Value::Shape::by_group);
  }
  if (grid.rows != grid.columns) {
    reject(file.place,
           fmt::format("this file has {} of {}, so it is neither a list nor a square matrix",
                       counted(grid.rows, "row"), counted(grid.columns, "number")),
           "add column = \"name\" to take one column, or a list of names to add them up; a matrix "
           "is a square block of numbers, or rows of from,to,value");
  }
  return as_value(model, merged_matrix(model, table, with_one_order(grid)).values(),
                  Value::Shape::matrix);
}

}  // namespace episteer::model
