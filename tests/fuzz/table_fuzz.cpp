// Any bytes, under any options, give either an InputError or a table that keeps its promises.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <functional>

#include "episteer/error.hpp"
#include "table/grid.hpp"
#include "table/io/encoding.hpp"
#include "table/records.hpp"
#include "table/series.hpp"

namespace episteer::table {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

bool is_finite(double x) { return std::isfinite(x); }

SeriesOptions options_from(std::uint8_t bits, std::uint8_t more_bits) {
  SeriesOptions options{.difference_all = (bits & 1) != 0, .sum = (bits & 2) != 0};
  if ((bits & 4) != 0) options.year = 2020;
  if ((bits & 8) != 0) options.where = {{"region", "north"}};
  if ((bits & 16) != 0) options.columns = {"cases"};
  if ((bits & 32) != 0) options.time = "date";
  if ((bits & 64) != 0) options.date_order = "dmy";
  if ((bits & 128) != 0) options.format.decimal = std::string(1, ',');
  if ((more_bits & 1) != 0) options.count = true;
  if ((more_bits & 2) != 0) options.weeks = "cdc";
  if ((more_bits & 4) != 0) options.time = "year,week";
  if ((more_bits & 8) != 0) options.format.missing = {"X", "-99"};
  if ((more_bits & 16) != 0) options.expects_years = options.keeps_decimal_years = true;
  if (const unsigned unit = more_bits >> 5U; unit > 0 && unit <= unit_names.size())
    options.time_unit = unit_names.at(unit - 1);
  return options;
}

void check_series(const Input& input, const SeriesOptions& options) {
  const Series series = read_series(input, options);
  require(!series.times.empty() && !series.columns.empty());
  require(std::ranges::all_of(series.times, is_finite));
  require(std::ranges::adjacent_find(series.times, std::greater_equal()) == series.times.end());
  require(series.lines.size() == series.times.size());
  for (const Column& column : series.columns) {
    require(column.values.size() == series.times.size());
    require(std::ranges::none_of(column.values, [](double x) { return std::isinf(x); }));
  }
  require(series.next_time(series.times.back()) >= series.times.back());
  const std::string csv = to_csv(series);
  require(csv.ends_with('\n'));
}

void check_grid(const Input& input, const Format& format) {
  const Grid grid = read_grid(input, format);
  require(!grid.values.empty() && grid.values.size() == grid.rows * grid.columns);
  require(std::ranges::all_of(grid.values, is_finite));
  require(grid.row_labels.empty() || grid.row_labels.size() == grid.rows);
  require(grid.column_labels.empty() || grid.column_labels.size() == grid.columns);
}

void check_records(const Input& input, const Format& format) {
  for (const Record& record : read_records(input, {format, {"region"}, {"cases"}}).rows) {
    require(record.texts.size() == 1 && record.numbers.size() == 1 && is_finite(record.numbers[0]));
  }
}

void unless_rejected(const std::function<void()>& check) {
  try {
    check();
  } catch (const InputError& error) {
    require(*error.what() != '\0');
  }
}

void check_all(const SeriesOptions& options, std::string_view bytes) {
  require(to_utf8(bytes).find('\r') == std::string::npos);
  const Input input = Input::in_memory("fuzz", bytes);
  unless_rejected([&] { check_series(input, options); });
  unless_rejected([&] { check_grid(input, options.format); });
  unless_rejected([&] { check_records(input, options.format); });
}

}  // namespace
}  // namespace episteer::table

/// The last two bytes choose the options, so that a real file is a good seed.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return 0;
  episteer::table::check_all(episteer::table::options_from(data[size - 1], data[size - 2]),
                             {reinterpret_cast<const char*>(data), size - 2});
  return 0;
}
