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

table::Input require_data(const Settings& settings) {
  if (!settings.data) {
    reject(settings.place, "this fit names no data", "add data = \"cases.csv\", or give --data");
  }
  if (const auto open = locate_data(settings)) return open();
  std::string hint = "check the path";
  if (!settings.data_from_options) {
    hint = "put it beside the model file or in the working folder, or give its path with --data";
    if (!settings.source.empty()) hint = fmt::format("get it from {}; {}", settings.source, hint);
  }
  reject(settings.data->place, "cannot find the data file " + settings.data->text, hint);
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

/// Where a key's text begins, past its quote.
SourceLocation inside_quotes(const SourceLocation& key) {
  const std::string_view line = key.line_text();
  const std::string_view rest = line.substr(byte_offset(line, std::max(key.column - 1, 0)));
  return rest.starts_with('"') || rest.starts_with('\'') ? key.shifted(1) : key;
}

}  // namespace

Columns read_columns(const Settings& settings) {
  const table::Input input = require_data(settings);
  Arithmetic arithmetic(input.name, table::column_names(input, settings.reading));
  expr::Nodes values;
  for (const SeriesSetting& series : settings.series) {
    values.push_back(arithmetic.add(series.name, inside_quotes(series.place)));
  }
  if (arithmetic.needed().empty()) reject(settings.series[0].place, "this series uses no column");
  table::SeriesOptions reading = settings.reading;
  reading.expects_years = settings.model.axis.unit == TimeUnit::year;
  reading.keeps_decimal_years = true;
  // The columns that only the weights use are no running totals.
  if (std::exchange(reading.difference_all, false)) reading.difference = arithmetic.needed();
  expr::Nodes weights;
  for (const SeriesSetting& series : settings.series)
    weights.push_back(arithmetic.add_weight(series.weight));
  reading.columns = arithmetic.needed();
  // Unless rows are merged or a span is chosen, few are left out, so a file that is far too long
  // need not be read to its end.
  if (!reading.sum && !reading.count && std::isinf(settings.from) && std::isinf(settings.to))
    reading.most_rows = (limits::observations + limits::observations / 10) / values.size();

  Columns columns{input.name, table::read_series(input, reading)};
  std::vector<table::Column> computed;
  for (std::size_t k = 0; k < values.size(); ++k) {
    computed.push_back({settings.series[k].name, arithmetic.values(values[k], columns.table)});
    columns.weights.push_back(arithmetic.values(weights[k], columns.table));
  }
  columns.table.columns = std::move(computed);
  return columns;
}

}  // namespace episteer::fit
