#pragma once

#include <cmath>
#include <vector>

/// Positions on a figure are in pixels, with y downwards.
namespace episteer::report {

struct Point {
  double x = 0;
  double y = 0;

  friend Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
  friend Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
  friend Point operator*(double factor, Point a) { return {factor * a.x, factor * a.y}; }
};

inline double length(Point a) { return std::hypot(a.x, a.y); }
inline Point between(Point a, Point b, double share) { return a + share * (b - a); }
inline bool is_finite(Point a) { return std::isfinite(a.x) && std::isfinite(a.y); }

using Polyline = std::vector<Point>;

struct Box {
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;

  static Box around(Point centre, double width, double height);

  [[nodiscard]] double width() const { return right - left; }
  [[nodiscard]] double height() const { return bottom - top; }
  [[nodiscard]] Point centre() const { return {(left + right) / 2, (top + bottom) / 2}; }
  [[nodiscard]] Box grown(double margin) const;
  [[nodiscard]] bool contains(Point point) const;
  [[nodiscard]] bool contains(const Box& other) const;
  [[nodiscard]] bool overlaps(const Box& other) const;
  [[nodiscard]] Polyline outline(double corner_radius = 0) const;
};

/// The least box that holds the lines.
Box bounds_of(const std::vector<Polyline>& lines);

/// The stretches of a line that lie in the box. A point that is not finite breaks the line.
std::vector<Polyline> clip_line(const Polyline& line, const Box& box);
Polyline clip_polygon(Polyline polygon, const Box& box);

/// Keeps at most a few points for each pixel, and the line looks the same, peaks included.
Polyline simplified(const Polyline& line);

}  // namespace episteer::report
