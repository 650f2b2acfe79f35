#include "report/charts/marks.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "base/progress.hpp"

namespace episteer::report {
namespace {

/// The area, and enough more that a line along its edge is not lost to rounding.
Box visible(const Frame& frame) { return frame.area.grown(0.5); }

Polyline points_of(const Series& series, const Frame& frame) {
  Polyline points;
  for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
    if (series.style == Style::steps && i > 0)
      points.push_back(frame.at(series.x[i], series.y[i - 1]));
    points.push_back(frame.at(series.x[i], series.y[i]));
  }
  const bool has_last_step =
      series.style == Style::steps && !series.y.empty() && series.x.size() > series.y.size();
  if (has_last_step) points.push_back(frame.at(series.x[series.y.size()], series.y.back()));
  return points;
}

Path band_path(const Band& band, const Frame& frame, const Paint& paint) {
  Path path{.paint = paint};
  Polyline upper;
  Polyline lower;
  const auto close = [&] {
    Polyline outline = simplified(std::exchange(upper, {}));
    const Polyline back = simplified(std::exchange(lower, {}));
    outline.insert(outline.end(), back.rbegin(), back.rend());
    path.parts.push_back(clip_polygon(std::move(outline), frame.area));
  };
  const auto within_axis = [&](double y) { return std::clamp(y, frame.y.low(), frame.y.high()); };
  for (std::size_t i = 0; i < std::min({band.x.size(), band.lower.size(), band.upper.size()});
       ++i) {
    const Point top = frame.at(band.x[i], within_axis(band.upper[i]));
    const Point bottom = frame.at(band.x[i], within_axis(band.lower[i]));
    if (is_finite(top) && is_finite(bottom)) {
      upper.push_back(top);
      lower.push_back(bottom);
    } else {
      close();
    }
  }
  close();
  return path;
}

/// The points in view, without those that would fall on an earlier one.
std::vector<Point> distinct(const Polyline& points, const Frame& frame) {
  const double cell = points.size() > 5000 ? 3 : 0.5;
  std::set<std::pair<long, long>> cells;
  std::vector<Point> kept;
  for (const Point p : points) {
    checkpoint();
    if (!visible(frame).contains(p)) continue;
    if (cells.emplace(std::lround(p.x / cell), std::lround(p.y / cell)).second) kept.push_back(p);
  }
  return kept;
}

/// The points of a line that have no neighbour to be joined to.
Polyline isolated(const Polyline& line) {
  Polyline points;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool is_joined =
        (i > 0 && is_finite(line[i - 1])) || (i + 1 < line.size() && is_finite(line[i + 1]));
    if (!is_joined) points.push_back(line[i]);
  }
  return points;
}

void draw_line(Drawing& drawing, const Frame& frame, const Series& series, const Paint& paint,
               LabelPlacer& placer) {
  const Polyline points = points_of(series, frame);
  Path path{clip_line(points, visible(frame)), paint};
  for (Polyline& part : path.parts) part = simplified(part);
  placer.avoid(path);
  drawing.add(std::move(path));
  drawing.add(Dots{distinct(isolated(points), frame), 2, {.fill = paint.stroke}});
}

void draw_points(Drawing& drawing, const Frame& frame, const Series& series, const Paint& paint,
                 LabelPlacer& placer) {
  Dots dots{.centres = distinct(points_of(series, frame), frame), .paint = paint};
  // The closer they lie, the smaller they are.
  dots.radius = std::clamp(0.4 * frame.area.width() / (dots.centres.size() + 1), 1.7, 4.0);
  if (dots.radius == 4 && !paint.stroke)
    dots.paint = {.fill = paint.fill, .stroke = colours::paper};
  placer.avoid(dots);
  drawing.add(std::move(dots));
}

void label_points(Drawing& drawing, const Frame& frame, const Series& series, LabelPlacer& placer) {
  for (std::size_t i = 0; i < std::min({series.x.size(), series.y.size(), series.labels.size()});
       ++i) {
    const Point point = frame.at(series.x[i], series.y[i]);
    if (visible(frame).contains(point)) placer.label_point(drawing, series.labels[i], point);
  }
}

struct Rule {
  Point start;
  Point end;
  std::string label;
};

std::vector<Rule> rules_of(const XyChart& chart, const Frame& frame) {
  std::vector<Rule> rules;
  for (const auto& [y, label] : chart.horizontal) {
    rules.push_back({frame.at(frame.x.high(), y), frame.at(frame.x.low(), y), label});
  }
  for (const auto& [x, label] : chart.vertical) {
    rules.push_back({frame.at(x, frame.y.high()), frame.at(x, frame.y.low()), label});
  }
  std::erase_if(rules, [&](const Rule& rule) { return !visible(frame).contains(rule.start); });
  return rules;
}

}  // namespace

void draw_marks(Drawing& drawing, const Frame& frame, const XyChart& chart, const Legend& legend,
                LabelPlacer& placer) {
  for (const Band& band : chart.bands) drawing.add(band_path(band, frame, legend.paint(band)));
  const std::vector<Rule> rules = rules_of(chart, frame);
  for (const Rule& rule : rules) {
    const Path path{{{rule.start, rule.end}}, {.stroke = colours::muted, .dash = Dash::dotted}};
    placer.avoid(path);
    drawing.add(path);
  }
  // A cloud of observations goes under the lines, and a few marked points go over them.
  const auto layer_of = [](const Series& s) {
    return !is_points(s.style) ? 1 : s.x.size() > 30 ? 0 : 2;
  };
  for (const int layer : {0, 1, 2}) {
    for (const Series& series : chart.series) {
      if (layer_of(series) != layer) continue;
      (layer == 1 ? draw_line : draw_points)(drawing, frame, series, legend.paint(series), placer);
    }
  }
  for (const Series& series : chart.series) label_points(drawing, frame, series, placer);
  for (const Rule& rule : rules) placer.label_rule(drawing, rule.label, rule.start, rule.end);
}

}  // namespace episteer::report
