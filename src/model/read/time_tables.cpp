#include "model/read/time_tables.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/read/reading.hpp"

namespace episteer::model {
namespace {

using Numbers = std::span<const double>;

/// The k for which `clock` lies from times[k] to times[k + 1] picks values[k]. The conditions form
/// a balanced tree, so that a long table does not nest deeply.
Node look_up(Graph& graph, Node clock, Numbers times, Numbers values) {
  if (times.size() == 1) return graph.constant(values[0]);
  const std::size_t half = times.size() / 2;
  const Node before = look_up(graph, clock, times.first(half), values.first(half));
  const Node after = look_up(graph, clock, times.subspan(half), values.subspan(half));
  return graph(clock).apply(Op::less, graph.constant(times[half])).apply(Op::choose, before, after);
}

/// The line's coefficients are looked up, which a solver does once for each piece.
Node interpolated(Graph& graph, Node clock, Numbers times, Numbers values) {
  std::vector<double> slopes(times.size());
  for (std::size_t k = 0; k + 1 < times.size(); ++k)
    slopes[k] = (values[k + 1] - values[k]) / (times[k + 1] - times[k]);
  const Node since = graph(clock) - look_up(graph, clock, times, times);
  const Node line = graph(look_up(graph, clock, times, values)) +
                    graph(look_up(graph, clock, times, slopes)) * since;
  return graph(clock)
      .apply(Op::less, graph.constant(times[0]))
      .apply(Op::choose, graph.constant(values[0]), line);
}

Node course_in_time(Model& model, const Schedule& rows, bool on_calendar,
                    std::optional<Node> repeat) {
  Graph& graph = model.graph;
  std::vector<double> times = rows.times;
  std::vector<double> values = rows.values;
  Node clock = model.time;
  if (on_calendar && model.free_start) clock = graph(clock) + *model.free_start;
  if (repeat) {
    clock = (graph(clock) - rows.times[0]).apply(Op::mod, *repeat);
    for (double& time : times) time -= rows.times[0];
  }
  if (!rows.linear) return look_up(graph, clock, times, values);
  const Node line = interpolated(graph, clock, times, values);
  if (!repeat) return line;
  const expr::Term since = graph(clock) - times.back();
  const Node back =
      values.back() + (values[0] - values.back()) * since / (graph(*repeat) - times.back());
  return graph(clock).apply(Op::less, graph.constant(times.back())).apply(Op::choose, line, back);
}

table::Series read_table_columns(Model& model, const Entry& table) {
  for (const Entry& item : table.items) {
    const std::array others{"range", "bands", "merge", "population", "reciprocal"};
    if (std::ranges::count(others, item.key) == 0) continue;
    reject(item.key_place, fmt::format("'{}' has no meaning for a table in time", item.key));
  }
  const Entry& file = table.require("file");
  table::SeriesOptions options = read_series_options(table);
  for (const Entry& name : list_of(table, "column")) options.columns.push_back(name.as_text());
  // A file that is far past the limit need not be read to its end.
  if (!options.sum && !options.count) options.most_rows = 10 * limits::entries;
  table::Series series = table::read_series(open_table(model, file), options);
  for (const std::string& each : series.warnings) model.warnings.push_back(file.text + ": " + each);
  for (const std::string& each : series.assumptions)
    model.warnings.push_back(file.text + ": " + each);
  const bool is_by_group = options.columns.size() == model.groups.size() && !model.groups.empty();
  if (series.columns.size() == 1 || is_by_group) return series;
  reject(table.place,
         fmt::format("'{}' has {} of numbers to choose from", table.key,
                     counted(series.columns.size(), "column")),
         fmt::format("name one, as in column = \"{}\"{}",
                     series.columns.empty() ? "name" : series.columns[0].name,
                     model.groups.empty() ? "" : ", or list one for each group"));
}

struct TableTimes {
  std::vector<double> times;
  bool on_calendar;
};

/// Plain numbers count from the model's start, and move with it if it is fitted. Dates stay.
TableTimes times_of_rows(Model& model, const table::Series& series, const Entry& table) {
  const Entry& file = table.require("file");
  TimeAxis axis = model.axis;
  TimeUnit unit = series.dated    ? TimeUnit::day
                  : series.counts ? time_unit_of(*series.counts)
                                  : axis.unit;
  const bool holds_years = !series.dated && holds_calendar_years(series, unit);
  const bool on_calendar = series.dated || holds_years;
  if (!on_calendar) axis.shift = 0;
  if (on_calendar && !axis.start) {
    reject(file.place, file.text + " has dates, but the model has no start date",
           "add a line such as start = 2020-03-01 above the first [table]");
  }
  const bool is_stated =
      axis.start || model.section("time_unit") != nullptr || table.find("time_unit") != nullptr;
  if (unit != axis.unit && !is_stated) {
    model.warnings.push_back(unstated_unit_warning(series, unit));
    unit = axis.unit;
  }
  std::vector<double> times = holds_years ? years_since(*axis.start, series.times) : series.times;
  for (double& time : times)
    time = axis.time_at(series.dated ? time - axis.start->serial : time, unit);
  return {std::move(times), on_calendar};
}

/// The rows that have a value.
Schedule filled_rows(Model& model, const Entry& table, Numbers times, const table::Column& column) {
  const Entry& file = table.require("file");
  Schedule rows{.linear = is_linear(table),
                .file = file.text,
                .about = text_of(table, "about"),
                .unit = text_of(table, "unit"),
                .source = text_of(table, "source")};
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (std::isnan(column.values[k])) continue;
    rows.times.push_back(times[k]);
    rows.values.push_back(column.values[k]);
  }
  if (rows.times.empty() || rows.times.size() > limits::entries) {
    reject(file.place, fmt::format("'{}' has {} values, and a parameter takes from 1 to {}",
                                   column.name, rows.times.size(), limits::entries));
  }
  if (const std::size_t empty = times.size() - rows.times.size(); empty > 0) {
    model.warnings.push_back(
        fmt::format("{}: '{}' has {}, which {} passes over. Write 0 where 0 is meant.", file.text,
                    column.name, counted(empty, "empty cell"), table.key));
  }
  return rows;
}

/// The last row may stand for as long a time as the one before it.
void warn_of_short_table(Model& model, const Schedule& rows) {
  const std::size_t last = rows.times.size() - 1;
  const double reach = rows.times[last] + (last > 0 ? rows.times[last] - rows.times[last - 1] : 0);
  if (rows.times[0] > 0) {
    model.warnings.push_back(
        fmt::format("{} begins only {}. Until then, {} has its first value, {}.", rows.file,
                    model.axis.on(rows.times[0]), rows.name, rounded(rows.values[0])));
  }
  if (reach < model.duration * (1 - 1e-9)) {
    model.warnings.push_back(fmt::format(
        "{} ends {}, before the run does. From then on, {} keeps its last value, {}.", rows.file,
        model.axis.on(rows.times[last]), rows.name, rounded(rows.values[last])));
  }
}

}  // namespace

bool is_about_time(const std::string& key) {
  return key == "shape" || key == "repeat" || std::ranges::count(series_keys(), key) > 0;
}

bool is_time_table(const Model& model, const Entry& table) {
  return table.find("file") != nullptr &&
         (model.groups.empty() || std::ranges::any_of(table.keys(), is_about_time));
}

bool is_linear(const Entry& table) {
  const Entry* shape = table.find("shape");
  return shape != nullptr && shape->as_choice({"step", "linear"}) == 1;
}

std::optional<Node> read_repeat(Scope& scope, const Entry& table, double span) {
  const Entry* repeat = table.find("repeat");
  if (repeat == nullptr) return {};
  const Node node = single(scope.lower(*repeat), *repeat);
  const double length = expr::evaluate(scope.model.graph, node);
  if (!(length > 0) || std::isinf(length))
    reject(repeat->place, "'repeat' must be a constant above 0: the length of one cycle");
  if (length <= span) {
    reject(repeat->place,
           fmt::format("the times of '{}' reach over {}, so they do not fit in a cycle of {}",
                       table.key, rounded(span), rounded(length)),
           "give one cycle only, and leave out the time at which the next begins");
  }
  return node;
}

Value define_time_table(Scope& scope, const Entry& table) {
  Model& model = scope.model;
  const table::Series series = read_table_columns(model, table);
  const auto [times, on_calendar] = times_of_rows(model, series, table);
  const std::optional<Node> repeat = read_repeat(scope, table, times.back() - times.front());
  Value value{{}, series.columns.size() > 1 ? Value::Shape::by_group : Value::Shape::single};
  for (const table::Column& column : series.columns) {
    Schedule rows = filled_rows(model, table, times, column);
    rows.name = element_name(model, table.key, value, value.nodes.size());
    rows.node = model.graph.named(rows.name, course_in_time(model, rows, on_calendar, repeat));
    if (repeat) rows.repeat = expr::evaluate(model.graph, *repeat);
    if (!repeat && value.nodes.empty()) warn_of_short_table(model, rows);
    value.nodes.push_back(rows.node);
    model.schedules.push_back(std::move(rows));
  }
  return value;
}

}  // namespace episteer::model
