#include "report/draw/geometry.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <optional>
#include <utility>

#include "base/progress.hpp"

namespace episteer::report {
namespace {

/// How far inside each side of the box a point is.
std::array<double, 4> distances_inside(Point p, const Box& box) {
  return {p.x - box.left, box.right - p.x, p.y - box.top, box.bottom - p.y};
}

/// The shares of the way from a to b at which it enters and leaves the box .
std::optional<std::pair<double, double>> liang_barsky(Point a, Point b, const Box& box) {
  const auto from = distances_inside(a, box);
  const auto to = distances_inside(b, box);
  double enters = 0;
  double leaves = 1;
  for (std::size_t side = 0; side < from.size(); ++side) {
    if (from[side] < 0 && to[side] < 0) return std::nullopt;
    if (from[side] < 0) enters = std::max(enters, from[side] / (from[side] - to[side]));
    if (to[side] < 0) leaves = std::min(leaves, from[side] / (from[side] - to[side]));
  }
  if (enters > leaves) return std::nullopt;
  return std::pair{enters, leaves};
}

/// Keeps the first, the extremes and the last of each run of points within one pixel's width.
Polyline extremes_by_pixel(const Polyline& line) {
  Polyline kept;
  for (auto first = line.begin(); first != line.end();) {
    const auto end =
        std::find_if(first, line.end(), [&](Point p) { return std::abs(p.x - first->x) > 0.5; });
    const auto [low, high] = std::ranges::minmax_element(first, end, {}, &Point::y);
    kept.insert(kept.end(), {*first, *std::min(low, high), *std::max(low, high), *(end - 1)});
    first = end;
  }
  return kept;
}

double distance_to_segment(Point p, Point a, Point b) {
  const Point way = b - a;
  const double squared = way.x * way.x + way.y * way.y;
  const double share = squared == 0 ? 0 : ((p.x - a.x) * way.x + (p.y - a.y) * way.y) / squared;
  return length(p - between(a, b, std::clamp(share, 0.0, 1.0)));
}

Polyline douglas_peucker(const Polyline& line, double tolerance) {
  Polyline kept{line.front()};
  std::size_t start = 0;
  for (std::vector<std::size_t> ends{line.size() - 1}; !ends.empty();) {
    checkpoint();
    std::size_t farthest = start;
    double most = tolerance;
    for (std::size_t i = start + 1; i < ends.back(); ++i) {
      const double distance = distance_to_segment(line[i], line[start], line[ends.back()]);
      if (distance <= most) continue;
      farthest = i;
      most = distance;
    }
    if (farthest != start) {
      ends.push_back(farthest);
    } else {
      start = ends.back();
      kept.push_back(line[start]);
      ends.pop_back();
    }
  }
  return kept;
}

}  // namespace

Box Box::around(Point centre, double width, double height) {
  return {centre.x - width / 2, centre.y - height / 2, centre.x + width / 2, centre.y + height / 2};
}

Box Box::grown(double margin) const {
  return {left - margin, top - margin, right + margin, bottom + margin};
}

bool Box::contains(Point point) const {
  return point.x >= left && point.x <= right && point.y >= top && point.y <= bottom;
}

bool Box::contains(const Box& other) const {
  return contains(Point{other.left, other.top}) && contains(Point{other.right, other.bottom});
}

bool Box::overlaps(const Box& other) const {
  return left < other.right && other.left < right && top < other.bottom && other.top < bottom;
}

Polyline Box::outline(double corner_radius) const {
  if (corner_radius == 0) return {{right, bottom}, {left, bottom}, {left, top}, {right, top}};
  constexpr int steps = 4;
  Polyline points;
  double quarter = 0;
  for (const Point corner : grown(-corner_radius).outline()) {
    for (int step = 0; step <= steps; ++step) {
      const double angle = (quarter + 1.0 * step / steps) * std::numbers::pi / 2;
      points.push_back(corner + corner_radius * Point{std::cos(angle), std::sin(angle)});
    }
    ++quarter;
  }
  return points;
}

Box bounds_of(const std::vector<Polyline>& lines) {
  Box box{HUGE_VAL, HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  for (const Polyline& line : lines) {
    for (const Point p : line) {
      box = {std::min(box.left, p.x), std::min(box.top, p.y), std::max(box.right, p.x),
             std::max(box.bottom, p.y)};
    }
  }
  return box;
}

std::vector<Polyline> clip_line(const Polyline& line, const Box& box) {
  std::vector<Polyline> parts;
  bool continues = false;
  for (std::size_t i = 1; i < line.size(); ++i) {
    const Point a = line[i - 1];
    const Point b = line[i];
    const bool continued = std::exchange(continues, false);
    if (!is_finite(a) || !is_finite(b)) continue;
    const auto inside = liang_barsky(a, b, box);
    if (!inside) continue;
    if (!continued) parts.push_back({between(a, b, inside->first)});
    parts.back().push_back(between(a, b, inside->second));
    continues = inside->second == 1;
  }
  return parts;
}

// Sutherland and Hodgman's method.
Polyline clip_polygon(Polyline polygon, const Box& box) {
  for (std::size_t side = 0; side < 4; ++side) {
    Polyline kept;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const Point a = polygon[i];
      const Point b = polygon[(i + 1) % polygon.size()];
      const double from = distances_inside(a, box)[side];
      const double to = distances_inside(b, box)[side];
      if (from >= 0) kept.push_back(a);
      if ((from >= 0) != (to >= 0)) kept.push_back(between(a, b, from / (from - to)));
    }
    polygon = std::move(kept);
  }
  return polygon;
}

Polyline simplified(const Polyline& line) {
  return line.size() < 3 ? line : douglas_peucker(extremes_by_pixel(line), 0.1);
}

}  // namespace episteer::report
