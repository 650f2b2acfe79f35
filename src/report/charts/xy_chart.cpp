#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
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

struct Arrangement {
  std::size_t columns = 1;
  double tallest = 170;  ///< For the area of one panel.
  bool has_letters = false;
};

std::size_t column_count(std::size_t panels, double width) {
  if (width < 280) return 1;
  if (width < 420) return panels <= 6 ? 1 : 2;
  if (width < 600 || panels == 4) return std::min<std::size_t>(panels, 2);
  return panels <= 15 ? std::min<std::size_t>(panels, 3) : 4;
}

/// (a) to (z), then (aa).
std::string panel_letter(std::size_t index) {
  return fmt::format("({})", std::string(index / 26 + 1, static_cast<char>('a' + index % 26)));
}

/// A vertical axis without a label takes the name in the title.
Frame frame_of(const XyChart& panel) {
  Frame frame{panel.title, x_scale(panel), y_scale(panel)};
  if (panel.y.label.empty()) frame.y.set_label(std::string(name_in_title(panel.title)));
  return frame;
}

/// A label that all panels share is written only along the edge of the grid.
std::vector<Frame> frames_of(std::span<const XyChart> panels, std::size_t columns) {
  std::vector<Frame> frames = mapped(panels, frame_of);
  const auto is_shared = [&](AxisScale Frame::*axis) {
    return std::ranges::all_of(frames, [&](const Frame& frame) {
      return (frame.*axis).label() == (frames.front().*axis).label();
    });
  };
  const bool shares_x = is_shared(&Frame::x);
  const bool shares_y = is_shared(&Frame::y);
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (shares_x && i + columns < frames.size()) frames[i].x.set_label("");
    if (shares_y && i % columns != 0) frames[i].y.set_label("");
  }
  return frames;
}

/// Gives the frames areas that line up, at the foot of the drawing, which grows to hold them.
void arrange(Drawing& drawing, std::vector<Frame>& frames, std::size_t columns, double tallest) {
  const double cell = drawing.width / columns;
  const double height = std::min(std::max(0.52 * cell, 100.0), frames.size() == 1 ? 310 : tallest);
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
    for (Frame& frame : row) {
      frame.margin = before[&frame - row.data()];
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

Drawing draw_panels(std::span<const XyChart> panels, double width, const Arrangement& arrangement) {
  Drawing drawing{.width = width};
  const Legend legend(panels);
  draw_keys(drawing, legend.keys());
  std::vector<Frame> frames = frames_of(panels, arrangement.columns);
  for (std::size_t i = 0; arrangement.has_letters && i < frames.size(); ++i)
    frames[i].title = panel_letter(i) + ' ' + frames[i].title;
  arrange(drawing, frames, arrangement.columns, arrangement.tallest);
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

Drawing draw_grid(const PanelGrid& grid, double width, const Arrangement& arrangement) {
  constexpr std::size_t most_panels = 48;
  if (grid.panels.empty()) return draw(XyChart{}, width);
  const std::size_t count = grid.panels.size();
  Drawing drawing =
      draw_panels(std::span(grid.panels).first(std::min(count, most_panels)), width, arrangement);
  if (count > most_panels)
    drawing.footnote(fmt::format("The first {} of {} panels", most_panels, count));
  return drawing;
}

}  // namespace

Drawing draw(const XyChart& chart, double width) { return draw_panels({&chart, 1}, width, {}); }

Drawing draw(const PanelGrid& grid, double width) {
  return draw_grid(grid, width, {column_count(grid.panels.size(), width)});
}

Drawing draw_lettered(const PanelGrid& grid, double width, double most_height) {
  const std::size_t count = grid.panels.size();
  Drawing drawing;
  for (const double tallest : {170, 140, 120, 100, 90, 80, 70}) {
    drawing = draw_grid(grid, width, {column_count(count, width), tallest, count > 1});
    if (drawing.height <= most_height) break;
  }
  return drawing;
}

}  // namespace episteer::report
