#include <algorithm>

#include <fmt/format.h>

#include "report/charts/charts.hpp"
#include "report/charts/marks.hpp"

namespace episteer::report {
namespace {

Extent extent_of(const XyChart& chart, linalg::Vector Series::*values) {
  Extent extent;
  for (const Series& series : chart.series) extent.include(series.*values);
  return extent;
}

AxisScale x_scale(const XyChart& chart) {
  Extent extent = extent_of(chart, &Series::x);
  for (const Band& band : chart.bands) extent.include(band.x);
  // A date outside the run is of no interest, but a threshold outside the data is.
  if (!chart.x.calendar) {
    for (const Reference& reference : chart.vertical) extent.include(reference.value);
  }
  const bool has_point_at_end = std::ranges::any_of(chart.series, [&](const Series& series) {
    const Extent own = Extent::of(series.x);
    return is_points(series.style) && series.x.size() <= 30 &&
           (own.low == extent.low || own.high == extent.high);
  });
  return {chart.x, extent, has_point_at_end ? Ends::padded : Ends::tight};
}

/// Goes logarithmic if some series would lie flat along the axis. The axis then stops a few decades
/// under the lowest peak, or the tail of a decay would take most of it.
Axis settle_scale(const XyChart& chart, const Extent& extent) {
  Axis axis = chart.y;
  if (axis.scale != Scale::automatic) return axis;
  double lowest_peak = extent.high;
  double lowest_start = extent.high;
  for (const Series& series : chart.series) {
    const Extent own = Extent::of(series.y);
    if (own.high <= 1e-12 * extent.high) continue;
    lowest_peak = std::min(lowest_peak, own.high);
    if (!series.y.empty() && series.y.front() > 0)
      lowest_start = std::min(lowest_start, series.y.front());
  }
  const bool is_log = extent.high > 50 * lowest_peak && extent.low > -1e-3 * lowest_peak;
  axis.scale = is_log ? Scale::log : Scale::linear;
  const double floor = std::min(lowest_peak / 1000, lowest_start / 2);
  if (is_log && !axis.min && floor > extent.least_positive) axis.min = floor;
  return axis;
}

AxisScale y_scale(const XyChart& chart) {
  Extent extent = extent_of(chart, &Series::y);
  for (const Band& band : chart.bands) extent.include(band.lower).include(band.upper);
  const Axis axis = settle_scale(chart, extent);
  for (const Reference& reference : chart.horizontal) extent.include(reference.value);
  // This keeps the margin over a nearly level line in proportion to the whole axis.
  if (axis.scale == Scale::linear && axis.min && extent.high > *axis.min) extent.include(*axis.min);
  return {axis, extent, Ends::from_zero};
}

std::size_t column_count(std::size_t panels, double width) {
  if (width < page_pixels) return panels <= 6 ? 1 : 2;
  if (panels == 4) return 2;
  return panels <= 15 ? std::min<std::size_t>(panels, 3) : 4;
}

/// A label that all panels share is written only along the edge of the grid.
std::vector<Frame> frames_of(std::span<const XyChart> panels, std::size_t columns) {
  const auto is_shared = [&](Axis XyChart::*axis) {
    return std::ranges::all_of(panels, [&](const XyChart& panel) {
      return (panel.*axis).label == (panels.front().*axis).label;
    });
  };
  std::vector<Frame> frames;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    Frame frame{panels[i].title, x_scale(panels[i]), y_scale(panels[i])};
    const bool is_plain_from_ticks = panels.size() > 1 && frame.x.has_dates();
    if (is_plain_from_ticks || (is_shared(&XyChart::x) && i + columns < panels.size())) {
      frame.x.hide_label();
    }
    if (is_shared(&XyChart::y) && i % columns != 0) frame.y.hide_label();
    frames.push_back(std::move(frame));
  }
  return frames;
}

/// Gives the frames areas that line up, at the foot of the drawing, which grows to hold them.
void arrange(Drawing& drawing, std::vector<Frame>& frames, std::size_t columns) {
  const double cell = drawing.width / columns;
  const double height = std::clamp(0.52 * cell, 100.0, frames.size() == 1 ? 310.0 : 170.0);
  std::vector<double> before(columns);
  double after = 0;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    before[i % columns] = std::max(before[i % columns], frames[i].room_left(cell, height));
    after = std::max(after, overhang(frames[i].x, cell));
  }
  double inner = drawing.width;
  for (const double margin : before) inner -= margin + after;
  inner = std::max(inner / columns, 20.0);

  for (std::size_t first = 0; first < frames.size(); first += columns) {
    const auto row = std::span(frames).subspan(first, std::min(columns, frames.size() - first));
    double above = 0;
    double below = 0;
    for (const Frame& frame : row) {
      above = std::max(above, frame.room_above(inner));
      below = std::max(below, room_below(frame.x, inner));
    }
    const double top = drawing.height + above;
    double left = 0;
    for (std::size_t i = 0; i < row.size(); ++i) {
      left += before[i];
      row[i].area = {left, top, left + inner, top + height};
      left += inner + after;
    }
    drawing.height = top + height + below;
  }
}

Drawing draw_panels(std::span<const XyChart> panels, double width) {
  Drawing drawing{.width = width};
  const Legend legend(panels);
  draw_keys(drawing, legend.keys());
  const std::size_t columns = column_count(panels.size(), width);
  std::vector<Frame> frames = frames_of(panels, columns);
  arrange(drawing, frames, columns);
  for (std::size_t i = 0; i < panels.size(); ++i) {
    frames[i].draw_grid(drawing);
    frames[i].draw_axes(drawing);
    const std::size_t shapes_before = drawing.shapes.size();
    LabelPlacer placer(frames[i].area);
    draw_marks(drawing, frames[i], panels[i], legend, placer);
    if (drawing.shapes.size() == shapes_before) frames[i].say_no_data(drawing);
  }
  return drawing;
}

}  // namespace

Drawing draw(const XyChart& chart, double width) { return draw_panels({&chart, 1}, width); }

Drawing draw(const PanelGrid& grid, double width) {
  constexpr std::size_t most_panels = 48;
  if (grid.panels.empty()) return draw(XyChart{}, width);
  const std::size_t count = grid.panels.size();
  Drawing drawing = draw_panels(std::span(grid.panels).first(std::min(count, most_panels)), width);
  if (count > most_panels)
    drawing.footnote(fmt::format("The first {} of {} panels", most_panels, count));
  return drawing;
}

}  // namespace episteer::report
