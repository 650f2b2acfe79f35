#include "sections/sensitivity/sweep_figures.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer::sections {
namespace {

using linalg::Vector;
using report::Figure;
using sensitivity::Sweep;
using sensitivity::SweepAxis;

constexpr std::size_t most_lines = 10;
constexpr std::size_t most_panels = 9;
constexpr std::size_t least_contour_points = 6;
constexpr std::size_t most_contour_points = 121;
constexpr std::size_t most_line_points = 2001;
constexpr double headroom = 1.05;

report::Axis axis_of(const SweepAxis& axis) {
  return {axis.name, axis.logarithmic ? report::Scale::log : report::Scale::linear};
}

/// At most `most` indices, in the order of their values: a list may be in any order.
std::vector<std::size_t> ascending(const SweepAxis& axis, std::size_t most) {
  std::vector<std::size_t> indices = report::spread_indices(axis.values.size(), most);
  const auto value = [&](std::size_t i) { return axis.values[i]; };
  std::ranges::sort(indices, {}, value);
  const auto same = [&](std::size_t i, std::size_t j) { return value(i) == value(j); };
  indices.erase(std::unique(indices.begin(), indices.end(), same), indices.end());
  return indices;
}

bool holds_nominal(const SweepAxis& axis) {
  const auto extremes = std::ranges::minmax(axis.values);
  return axis.nominal >= extremes.min && axis.nominal <= extremes.max;
}

std::optional<report::Reference> threshold(const Sweep& sweep) {
  if (!sweep.is_r0) return std::nullopt;
  return report::Reference{1, "R0 = 1"};
}

/// How many rows apart the values of this axis are.
std::size_t stride(const Sweep& sweep, std::size_t axis) {
  return axis + 1 < sweep.axes.size() ? sweep.axes[1].values.size() : 1;
}

report::Series line(const Sweep& sweep, std::size_t along, std::size_t first_row,
                    std::string name) {
  report::Series series{std::move(name)};
  for (const std::size_t i : ascending(sweep.axes[along], most_line_points)) {
    series.x.push_back(sweep.axes[along].values[i]);
    series.y.push_back(sweep.values(first_row + i * stride(sweep, along), 0));
  }
  if (series.x.size() == 1) series.style = report::Style::points;
  return series;
}

/// Along the axis with more points, with a line for each value of the other.
report::XyChart lines(const Sweep& sweep) {
  const std::size_t along = sweep.axes.back().values.size() > sweep.axes[0].values.size() ? 1 : 0;
  report::XyChart chart{.x = axis_of(sweep.axes[along]), .y = {sweep.output}};
  if (sweep.axes.size() == 1) {
    chart.series.push_back(line(sweep, 0, 0, ""));
  } else {
    const SweepAxis& other = sweep.axes[1 - along];
    for (const std::size_t i : report::spread_indices(other.values.size(), most_lines)) {
      chart.series.push_back(line(sweep, along, i * stride(sweep, 1 - along), setting(other, i)));
    }
  }
  if (const auto level = threshold(sweep)) chart.horizontal.push_back(*level);
  if (holds_nominal(sweep.axes[along]))
    chart.vertical.push_back({sweep.axes[along].nominal, "model"});
  return chart;
}

report::Field field(const Sweep& sweep) {
  const SweepAxis& x = sweep.axes[0];
  const SweepAxis& y = sweep.axes[1];
  const std::vector<std::size_t> rows = ascending(x, most_contour_points);
  const std::vector<std::size_t> columns = ascending(y, most_contour_points);
  report::Field field{
      .x = axis_of(x), .y = axis_of(y), .z = {sweep.output}, .level = threshold(sweep)};
  Vector values;
  for (const std::size_t i : rows) {
    field.xs.push_back(x.values[i]);
    for (const std::size_t j : columns) values.push_back(sweep.values(i * y.values.size() + j, 0));
  }
  for (const std::size_t j : columns) field.ys.push_back(y.values[j]);
  field.values = {rows.size(), columns.size(), values};
  return field;
}

report::ContourChart contours(const Sweep& sweep) {
  report::ContourChart chart{field(sweep)};
  if (std::ranges::all_of(sweep.axes, holds_nominal)) {
    chart.series.push_back({.x = {sweep.axes[0].nominal},
                            .y = {sweep.axes[1].nominal},
                            .style = report::Style::points,
                            .labels = {"model"}});
  }
  return chart;
}

/// A curve for each value of the last axis.
report::XyChart family(const Sweep& sweep, std::size_t first_row) {
  report::XyChart chart{.x = report::time_axis(sweep.axis), .y = {sweep.output}};
  const SweepAxis& axis = sweep.axes.back();
  for (const std::size_t i : report::spread_indices(axis.values.size(), most_lines)) {
    const std::span<const double> curve = sweep.values.row(first_row + i);
    chart.series.push_back({setting(axis, i), sweep.times, {curve.begin(), curve.end()}});
  }
  return chart;
}

report::Chart families(const Sweep& sweep) {
  if (sweep.axes.size() == 1) return family(sweep, 0);
  report::PanelGrid grid;
  for (const std::size_t i : report::spread_indices(sweep.axes[0].values.size(), most_panels)) {
    grid.panels.push_back(family(sweep, i * stride(sweep, 0)));
    grid.panels.back().title = setting(sweep.axes[0], i);
  }
  // Panels are compared by eye, so they share a scale.
  double top = 0;
  for (const double value : sweep.values.values()) top = std::fmax(top, value);
  for (report::XyChart& panel : grid.panels) {
    if (top > 0) panel.y.max = headroom * top;
  }
  return grid;
}

}  // namespace

std::vector<Figure> sweep_figures(const Sweep& sweep) {
  const std::string file = sweep_file(sweep);
  const std::string subject =
      sweep.axes.size() == 1 ? fmt::format("{} as {} varies.", sweep.output, sweep.axes[0].name)
                             : fmt::format("{} as {} and {} vary.", sweep.output,
                                           sweep.axes[0].name, sweep.axes[1].name);
  if (!sweep.times.empty()) return {{file, "The course of " + subject, families(sweep)}};

  const auto is_fine = [](const SweepAxis& axis) {
    return axis.values.size() >= least_contour_points;
  };
  const auto is_flat = [](const SweepAxis& axis) { return axis.values.size() == 1; };
  const bool has_contours = sweep.axes.size() == 2 && std::ranges::none_of(sweep.axes, is_flat) &&
                            (sweep.is_r0 || std::ranges::all_of(sweep.axes, is_fine));
  if (!has_contours) return {{file, subject, lines(sweep)}};
  return {{file, "Contours of " + subject, contours(sweep)},
          {file + "_surface", "The surface of " + subject, report::SurfaceChart{field(sweep)}}};
}

std::string sweep_file(const Sweep& sweep) {
  return sweep.name.empty() ? "sweep" : "sweep_" + sweep.name;
}

std::string setting(const SweepAxis& axis, std::size_t index) {
  return fmt::format("{} = {}", axis.name, rounded(axis.values[index], 4));
}

}  // namespace episteer::sections
