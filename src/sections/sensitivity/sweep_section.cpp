#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/sensitivity/sections.hpp"
#include "sections/sensitivity/sweep_figures.hpp"

namespace episteer::sections {
namespace {

using report::Cell;
using report::readable;
using sensitivity::Sweep;
using sensitivity::SweepAxis;

constexpr std::size_t most_rows = 26;
constexpr std::size_t most_columns = 7;
constexpr std::size_t most_rows_in_file = 250'000;
constexpr int digits = 6;

std::vector<std::string> axis_names(const Sweep& sweep) {
  return mapped(sweep.axes, &SweepAxis::name);
}

std::vector<Cell> point_cells(const Sweep& sweep, std::size_t row) {
  return mapped(sweep.point(row), [](double value) { return Cell(value, digits); });
}

/// "beta = 0.3, gamma = 0.1".
std::string place_of(const Sweep& sweep, std::size_t row) {
  const std::size_t inner = sweep.axes.back().values.size();
  const std::string last = setting(sweep.axes.back(), row % inner);
  return sweep.axes.size() == 1 ? last : setting(sweep.axes[0], row / inner) + ", " + last;
}

/// Where the greatest value is; a NaN only if there is nothing else.
std::size_t highest(std::span<const double> values) {
  const auto height = [](double value) { return std::isnan(value) ? -HUGE_VAL : value; };
  return std::ranges::max_element(values, {}, height) - values.begin();
}

/// Returns for each point its value or the top of its curve.
linalg::Vector heights(const Sweep& sweep) {
  return sweep.times.empty() ? sweep.values.column(0) : sweep.peaks;
}

std::string finding(const Sweep& sweep) {
  const linalg::Matrix tops(1, sweep.values.rows(), heights(sweep));
  const std::size_t high = highest(tops.values());
  const std::size_t low = highest((-1 * tops).values());
  const std::string subject = (sweep.times.empty() ? "" : "the highest value of ") + sweep.output;
  const std::string over = "Over the sweep of " + list_in_words(axis_names(sweep));
  if (readable(tops(0, low)) == readable(tops(0, high))) {
    return fmt::format("{}, {} stays at {}.", over, subject, readable(tops(0, low)));
  }
  std::string sentence =
      fmt::format("{}, {} runs from {} ({}) to {} ({})", over, subject, readable(tops(0, low)),
                  place_of(sweep, low), readable(tops(0, high)), place_of(sweep, high));
  if (sweep.is_r0) {
    sentence +=
        fmt::format("; it is below 1 at {} of {} points", sweep.points_below_one, tops.columns());
  }
  return sentence + ".";
}

report::Table grid_table(const Sweep& sweep) {
  const SweepAxis& down = sweep.axes[0];
  const SweepAxis& across = sweep.axes[1];
  report::Table table{.header = {down.name + " \\ " + across.name}};
  const std::vector<std::size_t> columns =
      report::spread_indices(across.values.size(), most_columns);
  for (const std::size_t j : columns) table.header.push_back(rounded(across.values[j], digits));
  for (const std::size_t i : report::spread_indices(down.values.size(), most_rows)) {
    table.rows.push_back({{down.values[i], digits}});
    for (const std::size_t j : columns) {
      table.rows.back().emplace_back(sweep.values(i * across.values.size() + j, 0), digits);
    }
  }
  return table;
}

report::Table list_table(const Sweep& sweep) {
  report::Table table{.header = axis_names(sweep)};
  if (sweep.times.empty()) {
    table.header.push_back(sweep.output);
  } else {
    const bool in_days = sweep.axis.counts_days();
    table.header.insert(table.header.end(),
                        {"Highest", (in_days ? "On " : "At ") + sweep.axis.word(),
                         in_days ? "On the last day" : "At the end"});
  }
  for (const std::size_t row : report::spread_indices(sweep.values.rows(), 2 * most_rows)) {
    std::vector<Cell>& cells = table.rows.emplace_back(point_cells(sweep, row));
    if (!sweep.times.empty())
      cells.insert(cells.end(), {{sweep.peaks[row], digits}, {sweep.peak_times[row], 5}});
    cells.emplace_back(sweep.values.row(row).back(), digits);
  }
  return table;
}

/// Shows as many of the values as are pleasant to read.
report::Details excerpt(const Sweep& sweep) {
  const bool is_grid = sweep.axes.size() == 2 && sweep.times.empty();
  report::Table table = is_grid ? grid_table(sweep) : list_table(sweep);
  const std::size_t shown = table.rows.size() * (is_grid ? table.header.size() - 1 : 1);
  table.caption = shown == sweep.values.rows()
                      ? sweep.output + " at each point."
                      : fmt::format("{} at {} of the {} points; the JSON has all.", sweep.output,
                                    shown, sweep.values.rows());
  return {"Values of " + sweep.output, {table}, true};
}

}  // namespace

report::Table sweep_table(const Sweep& sweep) {
  report::Table table{.file = sweep_file(sweep),
                      .caption = sweep.output + " at every point.",
                      .header = axis_names(sweep),
                      .csv_only = true};
  if (!sweep.times.empty()) table.header.emplace_back("time");
  table.header.push_back(sweep.output);
  for (std::size_t row = 0; row < sweep.values.rows(); ++row) {
    checkpoint();
    for (std::size_t t = 0; t < sweep.values.columns(); ++t) {
      std::vector<Cell>& cells = table.rows.emplace_back(point_cells(sweep, row));
      if (!sweep.times.empty()) cells.emplace_back(sweep.times[t]);
      cells.emplace_back(sweep.values(row, t));
    }
  }
  return table;
}

report::Section sweep_section(std::span<const Sweep> sweeps) {
  report::Section section{sweeps.size() == 1 ? "Sweep" : "Sweeps"};
  for (const Sweep& sweep : sweeps) {
    section.findings.push_back(finding(sweep));
    section.warnings.insert(section.warnings.end(), sweep.warnings.begin(), sweep.warnings.end());
    if (sweeps.size() > 1) {
      section.add(report::Heading{sweep.output + " over " + list_in_words(axis_names(sweep))});
    }
    if (!sweep.notes.empty())
      section.add(report::Callout{report::Tone::note, join(sweep.notes, " ")});
    for (report::Figure& figure : sweep_figures(sweep)) section.add(std::move(figure));
    section.add(excerpt(sweep));
    if (sweep.values.values().size() <= most_rows_in_file) section.add(sweep_table(sweep));
  }
  return section;
}

}  // namespace episteer::sections
