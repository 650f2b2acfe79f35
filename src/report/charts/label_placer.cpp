#include "report/charts/label_placer.hpp"

#include <algorithm>
#include <numbers>

#include "base/progress.hpp"

namespace episteer::report {
namespace {

/// Evenly spaced round the circle: right and left first, then up and down, then those between.
std::vector<Point> directions(std::size_t count) {
  std::vector<double> angles{0};
  for (double turn = std::numbers::pi; angles.size() < count; turn /= 2) {
    const std::size_t known = angles.size();
    for (std::size_t k = 0; k < known; ++k) angles.push_back(angles[k] + turn);
  }
  std::vector<Point> ways(angles.size());
  std::ranges::transform(angles, ways.begin(), [](double angle) {
    return Point{std::cos(angle), -std::sin(angle)};
  });
  return ways;
}

Text text_beside(const std::string& text, Point point, Point direction, double distance) {
  const Anchor anchor = direction.x > 0.1    ? Anchor::start
                        : direction.x < -0.1 ? Anchor::end
                                             : Anchor::middle;
  const Point offset{distance * direction.x, (distance + fonts::note.size / 2) * direction.y};
  return {point + offset, text, fonts::note, anchor};
}

Point nearest_in(const Box& box, Point point) {
  return {std::clamp(point.x, box.left, box.right), std::clamp(point.y, box.top, box.bottom)};
}

}  // namespace

void LabelPlacer::avoid(const Path& path) {
  lines_.insert(lines_.end(), path.parts.begin(), path.parts.end());
}

void LabelPlacer::avoid(const Dots& dots) {
  for (const Point centre : dots.centres) {
    points_.push_back(Box::around(centre, 2 * dots.radius, 2 * dots.radius));
  }
}

void LabelPlacer::label_point(Drawing& drawing, const std::string& text, Point point) {
  if (text.empty()) return;
  const std::string name = fonts::note.shorten(text, area_.width() * 0.6);
  // Labels close to a crowd would wall in the rest of it.
  const bool is_in_crowd = std::ranges::count_if(points_, [&](const Box& other) {
                             return length(other.centre() - point) < 12;
                           }) > 2;
  std::vector<Text> places;
  for (const double distance : {8, 20, 34, 50, 68, 88, 110, 135}) {
    if (is_in_crowd && distance < 30) continue;
    for (const Point way : directions(distance < 30 ? 8 : 32)) {
      const Text place = text_beside(name, point, way, distance);
      const Polyline leader{point, nearest_in(place.box(), point)};
      const auto is_crossed = [&](const Box& label) {
        return !clip_line(leader, label.grown(-1)).empty();
      };
      if (std::ranges::none_of(labels_, is_crossed)) places.push_back(place);
    }
  }
  const std::optional<Box> box = write(drawing, places);
  if (!box) return;
  const Point nearest = nearest_in(*box, point);
  const double distance = length(nearest - point);
  if (distance < 12) return;
  const Path leader{{{between(point, nearest, 5 / distance), nearest}},
                    {.stroke = colours::faint, .width = 0.8}};
  drawing.add(leader);
  avoid(leader);
}

void LabelPlacer::label_rule(Drawing& drawing, const std::string& text, Point start, Point end) {
  if (text.empty()) return;
  const bool is_level = start.y == end.y;
  const std::string name = fonts::note.shorten(text, area_.width() - 12);
  std::vector<Text> places;
  const double span = length(end - start);
  for (int step = 0; 8 + 15 * step < span; ++step) {
    const Point on = between(start, end, (8 + 15 * step) / span);
    for (const double side : {1, -1}) {
      places.push_back(is_level ? Text{on - Point{0, 9 * side}, name, fonts::note, Anchor::end}
                                : text_beside(name, on, {side, 0}, 5));
    }
  }
  if (!is_level) {
    for (const double side : {-9, 9}) {
      places.push_back({start + Point{side, 4}, fonts::note.shorten(text, span - 8), fonts::note,
                        Anchor::end, true});
    }
  }
  write(drawing, places);
}

void LabelPlacer::label_curve(Drawing& drawing, const std::string& text, const Polyline& curve) {
  if (text.empty()) return;
  std::vector<Text> places;
  for (const double share : {0.5, 0.35, 0.65, 0.2, 0.8, 0.05, 0.95}) {
    const Point on = curve[static_cast<std::size_t>(share * curve.size())];
    Text place{on, fonts::note.shorten(text, area_.width() / 2), fonts::note};
    const Box box = place.box().grown(4);
    place.at.x += std::max(0.0, area_.left - box.left) - std::max(0.0, box.right - area_.right);
    place.at.y += std::max(0.0, area_.top - box.top) - std::max(0.0, box.bottom - area_.bottom);
    places.push_back(place);
  }
  write(drawing, places);
}

std::optional<Box> LabelPlacer::write(Drawing& drawing, std::span<const Text> places) {
  const Text* best = nullptr;
  std::ptrdiff_t fewest = 0;
  for (const Text& place : places) {
    checkpoint();
    const Box box = place.box().grown(2);
    const auto is_covered = [&](const Box& other) { return box.overlaps(other); };
    if (!area_.contains(box) || std::ranges::any_of(labels_, is_covered) ||
        std::ranges::any_of(points_, is_covered)) {
      continue;
    }
    const auto crossed = std::ranges::count_if(
        lines_, [&](const Polyline& line) { return !clip_line(line, box).empty(); });
    if (best != nullptr && crossed >= fewest) continue;
    best = &place;
    fewest = crossed;
    if (fewest == 0) break;
  }
  if (best == nullptr) return std::nullopt;
  labels_.push_back(best->box().grown(2));
  drawing.add(Path{{labels_.back().outline(3)}, {.fill = colours::paper, .opacity = 0.85}});
  drawing.add(*best);
  return labels_.back();
}

}  // namespace episteer::report
