#include "report/charts/axes/frame.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "report/math_text.hpp"

namespace episteer::report {
namespace {

constexpr double tick_length = 4;
constexpr double tick_gap = 7;  ///< From an axis to its numbers.
constexpr Paint axis_paint{.stroke = colours::muted};
constexpr Paint grid_paint{.stroke = colours::grid};

bool labels_are_apart(const std::vector<Tick>& ticks, const AxisScale& scale, double width) {
  return ticks.end() == std::ranges::adjacent_find(ticks, [&](const Tick& a, const Tick& b) {
           const double needed = (fonts::tick.width(a.label) + fonts::tick.width(b.label)) / 2 + 12;
           return (scale.share(b.value) - scale.share(a.value)) * width < needed;
         });
}

/// The first and the last, which takes over the latest new year between them.
std::vector<Tick> outermost(std::vector<Tick> ticks) {
  while (ticks.size() > 2) {
    if (ticks[2].year.empty()) ticks[2].year = ticks[1].year;
    ticks.erase(ticks.begin() + 1);
  }
  return ticks;
}

std::vector<std::string> label_lines(const AxisScale& scale, double length) {
  return fonts::label.fit(scale.label(), length, 2);
}

double room_for_ticks_below(const AxisScale& scale) {
  return tick_gap + fonts::tick.line_height() * (scale.has_dates() ? 2 : 1);
}

/// From the vertical axis to the far side of its label.
double room_beside(const AxisScale& scale, double height) {
  const std::size_t lines = label_lines(scale, height).size();
  return tick_gap + widest_label(vertical_ticks(scale, height)) +
         (lines == 0 ? 0 : 6 + lines * fonts::label.line_height());
}

}  // namespace

std::vector<Tick> horizontal_ticks(const AxisScale& scale, double width) {
  const int most = std::clamp(static_cast<int>(width / 42), 5, 10);
  std::vector<Tick> ticks;
  for (int count = most; count > 0; --count) {
    ticks = scale.ticks(count);
    if (labels_are_apart(ticks, scale, width)) return ticks;
  }
  // One label gives no sense of scale. The outermost of finer ticks are further apart.
  for (int count = 1; count <= 2 * most; ++count) {
    std::vector<Tick> ends = outermost(scale.ticks(count));
    if (labels_are_apart(ends, scale, width)) return ends;
  }
  ticks.resize(1);
  return ticks;
}

std::vector<Tick> vertical_ticks(const AxisScale& scale, double height) {
  return scale.ticks(std::clamp(static_cast<int>(height / 30), 5, 8));
}

double widest_label(const std::vector<Tick>& ticks) {
  double widest = 0;
  for (const Tick& tick : ticks) widest = std::max(widest, fonts::tick.width(tick.label));
  return widest;
}

double room_below(const AxisScale& scale, double width) {
  return room_for_ticks_below(scale) + 6 +
         label_lines(scale, width).size() * fonts::label.line_height();
}

double overhang(const AxisScale& scale, double width) {
  return std::max(14.0, widest_label(horizontal_ticks(scale, width)) / 2 + 2);
}

double x_of(const AxisScale& scale, const Box& area, double value) {
  return area.left + scale.share(value) * area.width();
}

void draw_x_grid(Drawing& drawing, const AxisScale& scale, const Box& area) {
  Path grid{.paint = grid_paint};
  for (const Tick& tick : horizontal_ticks(scale, area.width())) {
    const double x = x_of(scale, area, tick.value);
    grid.parts.push_back({{x, area.top}, {x, area.bottom}});
  }
  drawing.add(std::move(grid));
}

void draw_x_axis(Drawing& drawing, const AxisScale& scale, const Box& area) {
  Path axis{{{{area.left, area.bottom}, {area.right, area.bottom}}}, axis_paint};
  for (const Tick& tick : horizontal_ticks(scale, area.width())) {
    const Point foot{x_of(scale, area, tick.value), area.bottom};
    axis.parts.push_back({foot, foot + Point{0, tick_length}});
    drawing.write(std::vector{tick.label, tick.year},
                  {.at = foot + Point{0, tick_gap + 6}, .font = fonts::tick});
  }
  drawing.add(std::move(axis));
  const Point under{area.centre().x, area.bottom + room_for_ticks_below(scale) + 10};
  drawing.write(label_lines(scale, area.width()), {.at = under, .font = fonts::label});
}

double Frame::room_above(double width) const {
  return (title.empty() ? 10 : 12) +
         fonts::title.fit(title, width + margin, 2).size() * fonts::title.line_height();
}

double Frame::room_left(double width, double height) const {
  return std::max(room_beside(y, height) + 4, overhang(x, width));
}

Point Frame::at(double x_value, double y_value) const {
  return {x_of(x, area, x_value), area.bottom - y.share(y_value) * area.height()};
}

void Frame::draw_grid(Drawing& drawing) const {
  Path grid{.paint = grid_paint};
  for (const Tick& tick : vertical_ticks(y, area.height())) {
    grid.parts.push_back({at(x.low(), tick.value), at(x.high(), tick.value)});
  }
  drawing.add(std::move(grid));
}

void Frame::draw_axes(Drawing& drawing) const {
  draw_x_axis(drawing, x, area);
  Path axis{{{{area.left, area.top}, {area.left, area.bottom}}}, axis_paint};
  for (const Tick& tick : vertical_ticks(y, area.height())) {
    const Point foot = at(x.low(), tick.value);
    axis.parts.push_back({foot, foot - Point{tick_length, 0}});
    drawing.add(Text{foot - Point{tick_gap, 0}, tick.label, fonts::tick, Anchor::end});
  }
  drawing.add(std::move(axis));

  const Point beside{area.left - std::max(room_beside(y, area.height()), margin - 4) + 7,
                     area.centre().y};
  // A lone symbol stays upright, since an I on its side reads as a dash.
  const Runs runs = label_runs(y.label());
  const bool is_symbol =
      !runs.empty() && character_count(runs[0].text) == 1 && fonts::label.width(y.label()) <= 21;
  drawing.write(label_lines(y, area.height()),
                {.at = beside, .font = fonts::label, .upwards = !is_symbol});
  const std::vector<std::string> lines = fonts::title.fit(title, area.width() + margin, 2);
  double start = area.left;
  for (const std::string& line : lines)
    start = std::min(start, area.right - fonts::title.width(line));
  const Point above{start, area.top - 1 - lines.size() * fonts::title.line_height()};
  drawing.write(lines, {.at = above, .font = fonts::title, .anchor = Anchor::start});
}

void Frame::say_no_data(Drawing& drawing) const {
  drawing.add(Text{area.centre(), "No data", fonts::tick});
}

}  // namespace episteer::report
