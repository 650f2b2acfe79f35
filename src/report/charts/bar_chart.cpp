#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "report/charts/axes/frame.hpp"
#include "report/charts/charts.hpp"
#include "report/charts/legend.hpp"

namespace episteer::report {
namespace {

double value_at(const linalg::Vector& values, std::size_t index) {
  return index < values.size() ? values[index] : std::nan("");
}

AxisScale scale_of(const BarChart& chart) {
  Extent extent;
  if (chart.axis.scale != Scale::log) extent.include(0);
  for (const Bars& bars : chart.bars) {
    extent.include(bars.values).include(bars.lower).include(bars.upper);
  }
  return {chart.axis, extent, Ends::padded};
}

std::vector<Key> keys_of(const BarChart& chart) {
  if (chart.bars.size() < 2) return {};
  std::vector<Key> keys;
  keys.reserve(chart.bars.size());
  for (const Bars& bars : chart.bars)
    keys.push_back({bars.name, Paint{.fill = palette(keys.size())}});
  return keys;
}

/// At most two lines. A name such as nets+treatment breaks before a plus sign.
std::vector<std::string> category_lines(const std::string& name, double width) {
  const bool is_sum = fonts::label.width(name) > width && name.find(' ') == std::string::npos;
  return fonts::label.fit(is_sum ? join(split(name, '+'), " +") : name, width, 2);
}

/// Draws one bar and its interval, in a lane as wide as the plot.
void draw_bar(Drawing& drawing, const AxisScale& scale, const Box& lane, const Bars& bars,
              std::size_t index, Colour colour) {
  const auto x = [&](double value) {
    return x_of(scale, lane, std::clamp(value, scale.low(), scale.high()));
  };
  const double value = value_at(bars.values, index);
  if (!std::isfinite(value)) return;
  drawing.add(Path{{Box{x(0), lane.top, x(value), lane.bottom}.outline()}, {.fill = colour}});

  const Point from{x(value_at(bars.lower, index)), lane.centre().y};
  const Point to{x(value_at(bars.upper, index)), lane.centre().y};
  if (!is_finite(from) || !is_finite(to)) return;
  const Point cap{0, lane.height() / 4};
  drawing.add(Path{{{from, to}, {from - cap, from + cap}, {to - cap, to + cap}},
                   {.stroke = colours::ink, .width = 1.2}});
}

}  // namespace

Drawing draw(const BarChart& chart, double width) {
  constexpr std::size_t most_rows = 60;
  constexpr double row_gap = 8;
  const std::size_t rows = std::min(chart.categories.size(), most_rows);
  const double thickness = chart.bars.size() > 1 ? 11 : rows > 15 ? 12 : 17;
  const double depth = thickness * std::max<std::size_t>(chart.bars.size(), 1);
  const AxisScale scale = scale_of(chart);
  const auto names = mapped(std::span(chart.categories).first(rows), [&](const std::string& name) {
    return category_lines(name, 0.4 * width);
  });
  double pitch = depth + row_gap;
  for (const auto& lines : names)
    pitch = std::max(pitch, lines.size() * fonts::label.line_height() + 4);

  Drawing drawing{.width = width};
  draw_keys(drawing, keys_of(chart));
  Box area{overhang(scale, width), drawing.height + 6, width - overhang(scale, width)};
  area.bottom = area.top + pitch * std::max<std::size_t>(rows, 1) + row_gap;
  for (const auto& lines : names) {
    for (const std::string& line : lines)
      area.left = std::max(area.left, fonts::label.width(line) + 14);
  }
  draw_x_grid(drawing, scale, area);

  for (std::size_t row = 0; row < rows; ++row) {
    const double middle = area.top + row_gap / 2 + (row + 0.5) * pitch;
    const double first = middle + (1.0 - names[row].size()) * fonts::label.line_height() / 2;
    drawing.write(names[row], {{area.left - 8, first}, "", fonts::label, Anchor::end});
    double top = middle - depth / 2;
    for (std::size_t set = 0; set < chart.bars.size(); ++set, top += thickness) {
      const Bars& bars = chart.bars[set];
      const int hue =
          chart.bars.size() > 1 ? static_cast<int>(set) : value_at(bars.values, row) < 0;
      draw_bar(drawing, scale, {area.left, top, area.right, top + thickness}, bars, row,
               palette(hue));
    }
  }
  const double zero = x_of(scale, area, std::clamp(0.0, scale.low(), scale.high()));
  drawing.line({zero, area.top}, {zero, area.bottom}, {.stroke = colours::muted});
  draw_x_axis(drawing, scale, area);
  drawing.height = area.bottom + room_below(scale, area.width());
  if (rows < chart.categories.size()) {
    drawing.footnote(fmt::format("The first {} of {} rows", rows, chart.categories.size()));
  }
  return drawing;
}

}  // namespace episteer::report
