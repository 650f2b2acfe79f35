#include <algorithm>
#include <array>

#include "report/charts/axes/frame.hpp"
#include "report/charts/charts.hpp"
#include "report/charts/height_field.hpp"
#include "report/charts/legend.hpp"

namespace episteer::report {
namespace {

/// A parallel projection of the unit cube, seen from above its nearest upright edge. The x axis
/// runs from that edge to the right, and the y axis to the left.
struct View {
  Point near;  ///< Where the foot of that edge is drawn.
  Point rightwards;
  Point leftwards;
  double rise = 0;
  Point nearest;  ///< Which corner of the field stands there: each coordinate is 0 or 1.

  /// Converts a position in the field to distances from the near corner, and back.
  [[nodiscard]] Point turned(Point p) const {
    return {std::abs(p.x - nearest.x), std::abs(p.y - nearest.y)};
  }
  [[nodiscard]] Point in_cube(Point away, double height) const {
    return near + away.x * rightwards + away.y * leftwards - Point{0, rise * height};
  }
  [[nodiscard]] Point project(Point p, double height) const {
    const auto unit = [](double share) { return std::clamp(share, 0.0, 1.0); };
    return in_cube(turned({unit(p.x), unit(p.y)}), unit(height));
  }
  [[nodiscard]] double depth(Point p) const { return -in_cube(turned(p), 0).y; }
};

/// Seen from its low side, a surface hides the least of itself.
Point lowest_corner(const HeightField& surface) {
  Point tilt;
  for (std::size_t i = 0; i < surface.us.size(); ++i) {
    for (std::size_t j = 0; j < surface.vs.size(); ++j) {
      if (!surface.has_cell(i, j)) continue;
      const auto slope = [&](std::size_t k, std::size_t l) {
        return (surface.heights(k, l) - surface.heights(i, j)) *
               (surface.at(k, l) - surface.at(i, j));
      };
      tilt = tilt + slope(i + 1, j) + slope(i, j + 1);
    }
  }
  return {tilt.x < 0 ? 1.0 : 0.0, tilt.y < 0 ? 1.0 : 0.0};
}

/// The two far walls, ruled at the ticks of the upright axis.
void draw_walls(Drawing& drawing, const View& view, const AxisScale& z) {
  const auto level_at = [&](double height) {
    return Polyline{view.in_cube({0, 1}, height), view.in_cube({1, 1}, height),
                    view.in_cube({1, 0}, height)};
  };
  Path rules{{level_at(0), level_at(1)}, {.stroke = 0xD5DAE0}};
  for (const Point corner : {Point{1, 1}, Point{1, 0}}) {
    rules.parts.push_back({view.in_cube(corner, 0), view.in_cube(corner, 1)});
  }
  const std::vector<Tick> ticks = vertical_ticks(z, view.rise);
  for (const Tick& tick : ticks) {
    rules.parts.push_back(level_at(z.share(tick.value)));
    drawing.add(
        Text{rules.parts.back().front() - Point{7, 0}, tick.label, fonts::tick, Anchor::end});
  }
  drawing.add(std::move(rules));
  drawing.add(
      Path{{{view.in_cube({0, 1}, 1), view.in_cube({0, 1}, 0), view.near, view.in_cube({1, 0}, 0)}},
           {.stroke = colours::muted}});
  drawing.add(Text{.at = view.in_cube({0, 1}, 0.5) - Point{widest_label(ticks) + 20, 0},
                   .text = fonts::label.shorten(z.label(), view.rise + 60),
                   .font = fonts::label,
                   .upwards = true});
}

/// One of the two near edges of the floor. `side` is 1 for the right one and -1 for the left.
void draw_floor_axis(Drawing& drawing, const View& view, const AxisScale& scale, double side) {
  const Point edge = side > 0 ? view.rightwards : view.leftwards;
  const double nearest = side > 0 ? view.nearest.x : view.nearest.y;
  const Anchor outwards = side > 0 ? Anchor::start : Anchor::end;
  const std::vector<Tick> ticks = scale.ticks(std::clamp(static_cast<int>(-edge.y / 16), 2, 5));
  for (const Tick& tick : ticks) {
    const Point foot = view.near + std::abs(scale.share(tick.value) - nearest) * edge;
    drawing.line(foot, foot + Point{4 * side, 3}, {.stroke = colours::muted});
    drawing.add(Text{foot + Point{5 * side, 13}, tick.label, fonts::tick, outwards});
  }
  const double room = side > 0 ? drawing.width - view.near.x : view.near.x;
  const std::string label = fonts::label.shorten(scale.label(), room - 16);
  const double offset = std::min(std::abs(edge.x) * 0.6, room - fonts::label.width(label) - 4);
  // Low enough to clear the numbers above its inner end.
  const double clear = std::max(0.0, offset - widest_label(ticks) - 8) / std::abs(edge.x);
  drawing.add(
      Text{view.near + Point{side * offset, clear * edge.y + 32}, label, fonts::label, outwards});
}

struct Piece {
  double depth;
  Path path;
};

std::vector<Piece> facets_of(const HeightField& surface, const View& view) {
  std::vector<Piece> facets;
  for (std::size_t i = 0; i < surface.us.size(); ++i) {
    for (std::size_t j = 0; j < surface.vs.size(); ++j) {
      if (!surface.has_cell(i, j)) continue;
      Polyline corners;
      double height = 0;
      for (const auto& [k, l] : {std::pair{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}) {
        corners.push_back(view.project(surface.at(k, l), surface.heights(k, l)));
        height += surface.heights(k, l) / 4;
      }
      const Colour colour = shade(std::round(64 * height) / 64);
      const Paint paint{.fill = colour, .stroke = blend(colour, colours::paper, 0.3), .width = 0.5};
      facets.push_back({view.depth(between(surface.at(i, j), surface.at(i + 1, j + 1), 0.5)),
                        {{corners}, paint}});
    }
  }
  return facets;
}

/// Each step of the contour is brought a little forward, so that its own facet does not hide it.
void add_level(std::vector<Piece>& pieces, const HeightField& surface, const View& view,
               double height) {
  const double cell =
      -(view.rightwards.y / surface.us.size() + view.leftwards.y / surface.vs.size());
  for (const Polyline& line : surface.contour(height)) {
    for (std::size_t k = 1; k < line.size(); ++k) {
      const Polyline step{view.project(line[k - 1], height), view.project(line[k], height)};
      const double depth = view.depth(between(line[k - 1], line[k], 0.5));
      pieces.push_back({depth - cell, {{step}, level_casing}});
      pieces.push_back({depth - 2 * cell, {{step}, level_line}});
    }
  }
}

}  // namespace

Drawing draw(const SurfaceChart& chart, double width) {
  const HeightField surface(chart.field, 31);
  Drawing drawing{.width = std::min(width, 600.0)};
  const std::optional<Reference>& level = chart.field.level;
  const bool has_level = level && !surface.contour(surface.z.share(level->value)).empty();
  if (has_level && !level->label.empty()) {
    draw_keys(drawing, std::array{Key{.name = level->label, .line = level_line}});
  }

  const double rise = 0.33 * drawing.width;
  const double left = std::max(widest_label(vertical_ticks(surface.z, rise)) + 32,
                               widest_label(surface.y.ticks(5)) + 8);
  const double span = drawing.width - left - widest_label(surface.x.ticks(5)) - 10;
  const View view{.near = {left + 0.45 * span, drawing.height + 10 + rise + 0.4 * span},
                  .rightwards = span * Point{0.55, -0.18},
                  .leftwards = span * Point{-0.45, -0.22},
                  .rise = rise,
                  .nearest = lowest_corner(surface)};
  drawing.height = view.near.y + 42;
  draw_walls(drawing, view, surface.z);
  draw_floor_axis(drawing, view, surface.x, 1);
  draw_floor_axis(drawing, view, surface.y, -1);

  std::vector<Piece> pieces = facets_of(surface, view);
  if (pieces.empty()) drawing.add(Text{view.in_cube({0.5, 0.5}, 0), "No data", fonts::tick});
  if (has_level) add_level(pieces, surface, view, surface.z.share(level->value));
  std::ranges::stable_sort(pieces, std::greater{}, &Piece::depth);
  for (Piece& piece : pieces) drawing.add(std::move(piece.path));
  return drawing;
}

}  // namespace episteer::report
