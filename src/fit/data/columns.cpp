#include "fit/data/columns.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/parse/lower.hpp"
#include "expr/walk.hpp"
#include "fit/limits.hpp"

namespace episteer::fit {
namespace {

using expr::Node;

/// A key that comes from the fit does not apply to another file that lacks its column.
table::SeriesOptions reading_for(const table::Input& input, const Source& source,
                                 std::vector<std::string>& notes) {
  table::SeriesOptions reading = source.reading;
  if (source.inherited_columns.empty()) return reading;
  const std::vector<std::string> header = table::read_header(input, reading.format);
  // Where dates run across the file, its other columns are not among these names.
  if (header.size() >= 2 && header[0] == "date" && header[1] == "value") return reading;
  for (const std::string& name : source.inherited_columns) {
    const auto is_there = [&](const std::string& part) {
      return table::find_column(header, part).has_value();
    };
    if (is_there(name) || std::ranges::all_of(split(name, ','), is_there)) continue;
    if (reading.time == name) reading.time.clear();
    std::erase(reading.difference, name);
    if (std::erase_if(reading.where, [&](const auto& each) { return each.column == name; }) > 0) {
      notes.push_back(
          fmt::format("{} has no column '{}', so the fit's condition on it is not used there.",
                      source.data->text, name));
    }
  }
  return reading;
}

/// Arithmetic on a table's columns, which notes the columns that it needs.
class Arithmetic {
 public:
  Arithmetic(std::string file, std::vector<std::string> header)
      : file_(std::move(file)), header_(std::move(header)) {}

  /// A column's name wins over arithmetic, as "Cases [all ages]" is a possible name.
  Node add(const std::string& text, const SourceLocation& place) {
    const bool is_plain = table::find_column(header_, text) || text.find('[') == std::string::npos;
    if (is_plain) return column(text, place);
    const auto resolve = [&](const expr::Step& name) {
      return expr::Value{{column(name.name, name.place)}};
    };
    return expr::lower(graph_, expr::parse(text, place, true), resolve)[0];
  }

  Node add_weight(const std::optional<Entry>& weight) {
    if (!weight) return expr::one;
    if (weight->kind == Entry::Kind::text) return add(weight->text, weight->place);
    return graph_.constant(weight->number);
  }

  [[nodiscard]] const std::vector<std::string>& needed() const { return needed_; }

  /// A value is NaN where a cell that it needs is empty, even under `max` or `if`.
  [[nodiscard]] Vector values(Node node, const table::Series& table) const {
    if (node == expr::one) return Vector(table.times.size(), 1);
    if (const auto plain = std::ranges::find(symbols_, node); plain != symbols_.end())
      return table.columns[plain - symbols_.begin()].values;
    std::vector<bool> used;
    for (const Node symbol : symbols_) used.push_back(expr::depends_on(graph_, node, {&symbol, 1}));
    Vector results(table.times.size());
    Vector cells(symbols_.size());
    for (std::size_t row = 0; row < results.size(); ++row) {
      checkpoint();
      for (std::size_t j = 0; j < cells.size(); ++j) {
        cells[j] = used[j] ? table.columns[j].values[row] : 0;
      }
      results[row] =
          linalg::all_finite(cells) ? expr::evaluate(graph_, node, symbols_, cells) : NAN;
    }
    return results;
  }

 private:
  Node column(const std::string& name, const SourceLocation& place) {
    const std::optional<std::size_t> index = table::find_column(header_, name);
    if (!index) {
      reject(place, fmt::format("{} has no column '{}'", file_, name), suggest(name, header_));
    }
    const std::string& exact = header_[*index];
    const auto known = std::ranges::find(needed_, exact);
    if (known != needed_.end()) return symbols_[known - needed_.begin()];
    needed_.push_back(exact);
    return symbols_.emplace_back(graph_.symbol(exact));
  }

  std::string file_;
  std::vector<std::string> header_;
  expr::Graph graph_;
  std::vector<std::string> needed_;
  expr::Nodes symbols_;
};

}  // namespace

table::Input require_data(const Settings& settings, const Source& source) {
  if (!source.data) {
    reject(settings.place, "this fit names no data", "add data = \"cases.csv\", or give --data");
  }
  if (const auto open = locate_data(settings, source)) return open();
  std::string hint = "check the path";
  if (!source.data_from_options) {
    hint = "put it beside the model file or in the working folder";
    if (!source.has_own_file) hint += ", or give its path with --data";
    if (!source.publisher.empty()) hint = fmt::format("get it from {}; {}", source.publisher, hint);
  }
  reject(source.data->place, "cannot find the data file " + source.data->text, hint);
}

Columns read_columns(const Settings& settings, const Source& source, const table::Input& input) {
  std::vector<std::string> notes;
  table::SeriesOptions reading = reading_for(input, source, notes);
  Arithmetic arithmetic(input.name, table::column_names(input, reading));
  expr::Nodes values;
  for (const std::size_t k : source.series) {
    values.push_back(
        arithmetic.add(settings.series[k].column.text, settings.series[k].column.place));
  }
  if (arithmetic.needed().empty())
    reject(settings.series[source.series[0]].place, "this series uses no column");
  reading.expects_years = settings.model.axis.unit == TimeUnit::year;
  reading.keeps_decimal_years = true;
  // The columns that only the weights use are no running totals.
  if (std::exchange(reading.difference_all, false)) reading.difference = arithmetic.needed();
  expr::Nodes weights;
  for (const std::size_t k : source.series)
    weights.push_back(arithmetic.add_weight(settings.series[k].weight));
  reading.columns = arithmetic.needed();
  // Unless a span is chosen, few times are left out, so a file that is far too long
  // need not be read to its end.
  if (std::isinf(source.from) && std::isinf(source.to))
    reading.most_rows = (limits::observations + limits::observations / 10) / values.size();

  Columns columns{input.name, table::read_series(input, reading)};
  add_distinct(columns.table.notes, notes);
  std::vector<table::Column> computed;
  for (std::size_t k = 0; k < values.size(); ++k) {
    computed.push_back(
        {settings.series[source.series[k]].name, arithmetic.values(values[k], columns.table)});
    columns.weights.push_back(arithmetic.values(weights[k], columns.table));
  }
  columns.table.columns = std::move(computed);
  return columns;
}

}  // namespace episteer::fit
