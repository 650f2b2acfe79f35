#include <algorithm>

#include "report/charts/charts.hpp"
#include "report/charts/height_field.hpp"
#include "report/charts/marks.hpp"

namespace episteer::report {
namespace {

constexpr double bar_gap = 16;
constexpr double bar_width = 14;

/// The heights, from 0 to 1, at which one shade gives way to the next.
std::vector<double> boundaries_of(const AxisScale& z) {
  std::vector<double> boundaries{0};
  for (const Tick& tick : z.ticks(16)) {
    const double height = z.share(tick.value);
    if (height > 1e-6 && height < 1 - 1e-6) boundaries.push_back(height);
  }
  boundaries.push_back(1);
  return boundaries;
}

Colour band_colour(const std::vector<double>& boundaries, std::size_t band) {
  return shade((band + 0.5) / (boundaries.size() - 1));
}

Polyline placed(Polyline line, const Box& area) {
  for (Point& p : line) p = {area.left + p.x * area.width(), area.bottom - p.y * area.height()};
  return line;
}

/// Paints each band over those below it, so that no seam can show between them.
void fill_bands(Drawing& drawing, const HeightField& surface, const Frame& frame) {
  drawing.add(Path{{frame.area.outline()}, {.fill = colours::grid}});
  const std::vector<double> boundaries = boundaries_of(surface.z);
  const std::size_t shapes_before = drawing.shapes.size();
  for (std::size_t band = 0; band + 1 < boundaries.size(); ++band) {
    Path path{surface.region_above(band == 0 ? -HUGE_VAL : boundaries[band]),
              {.fill = band_colour(boundaries, band)}};
    for (Polyline& part : path.parts)
      part = clip_polygon(simplified(placed(part, frame.area)), frame.area);
    drawing.add(std::move(path));
  }
  if (drawing.shapes.size() == shapes_before) frame.say_no_data(drawing);
}

/// Returns the longest stretch of the contour, for its label.
Polyline draw_level(Drawing& drawing, const HeightField& surface, const Box& area, double value) {
  std::vector<Polyline> parts;
  Polyline longest;
  for (const Polyline& line : surface.contour(surface.z.share(value))) {
    for (const Polyline& part : clip_line(placed(line, area), area.grown(0.5))) {
      if (part.size() > longest.size()) longest = part;
      parts.push_back(simplified(part));
    }
  }
  drawing.add(Path{parts, level_casing});
  drawing.add(Path{parts, level_line});
  return longest;
}

double colour_bar_room(const AxisScale& z, double height) {
  return bar_gap + bar_width + 10 + widest_label(vertical_ticks(z, height)) +
         (z.label().empty() ? 0 : 20);
}

void draw_colour_bar(Drawing& drawing, const Field& field, const AxisScale& z, const Box& plot) {
  const double left = plot.right + bar_gap;
  const double right = left + bar_width;
  const auto y = [&](double height) { return plot.bottom - height * plot.height(); };
  const std::vector<double> boundaries = boundaries_of(z);
  for (std::size_t band = 0; band + 1 < boundaries.size(); ++band) {
    drawing.add(Path{{Box{left, plot.top, right, y(boundaries[band])}.outline()},
                     {.fill = band_colour(boundaries, band)}});
  }
  for (const Tick& tick : vertical_ticks(z, plot.height())) {
    const Point foot{right, y(z.share(tick.value))};
    drawing.line(foot, foot + Point{3, 0}, {.stroke = colours::muted});
    drawing.add(Text{foot + Point{6, 0}, tick.label, fonts::tick, Anchor::start});
  }
  if (field.level && field.level->value >= z.low() && field.level->value <= z.high()) {
    const double level = y(z.share(field.level->value));
    for (const Paint& paint : {level_casing, level_line})
      drawing.line({left, level}, {right, level}, paint);
  }
  drawing.add(Text{.at = {plot.right + colour_bar_room(z, plot.height()) - 10, plot.centre().y},
                   .text = fonts::label.shorten(z.label(), plot.height()),
                   .font = fonts::label,
                   .upwards = true});
}

}  // namespace

Drawing draw(const ContourChart& chart, double width) {
  const HeightField surface(chart.field, 400);
  const XyChart overlay{.series = chart.series};
  const Legend legend({&overlay, 1});
  Drawing drawing{.width = std::min(width, 600.0)};
  draw_keys(drawing, legend.keys());

  const double height = 0.62 * drawing.width;
  Frame frame{.x = surface.x, .y = surface.y};
  const double top = drawing.height + frame.room_above(width);
  frame.area = {frame.room_left(width, height), top,
                drawing.width - colour_bar_room(surface.z, height), top + height};
  drawing.height = frame.area.bottom + room_below(frame.x, frame.area.width());

  fill_bands(drawing, surface, frame);
  const std::optional<Reference>& level = chart.field.level;
  const Polyline curve =
      level ? draw_level(drawing, surface, frame.area, level->value) : Polyline{};
  frame.draw_axes(drawing);
  draw_colour_bar(drawing, chart.field, surface.z, frame.area);
  LabelPlacer placer(frame.area);
  placer.avoid(Path{{curve}});
  draw_marks(drawing, frame, overlay, legend, placer);
  if (!curve.empty()) placer.label_curve(drawing, level->label, curve);
  return drawing;
}

}  // namespace episteer::report
