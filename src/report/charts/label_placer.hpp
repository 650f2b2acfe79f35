#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "report/draw/drawing.hpp"

namespace episteer::report {

/// Writes labels inside a plot, where they cover no other label or point and as few lines as can
/// be. A label for which there is no such place is left out.
class LabelPlacer {
 public:
  explicit LabelPlacer(Box area) : area_(area) {}

  void avoid(const Path& path);
  void avoid(const Dots& dots);

  /// Writes next to the point, or farther off with a line that leads to it.
  void label_point(Drawing& drawing, const std::string& text, Point point);
  /// Writes next to a horizontal or vertical line, as near to its start as there is room.
  void label_rule(Drawing& drawing, const std::string& text, Point start, Point end);
  /// Writes on a curve, near its middle.
  void label_curve(Drawing& drawing, const std::string& text, const Polyline& curve);

 private:
  /// The first of the places that is clear, or else the first that crosses the fewest lines.
  std::optional<Box> write(Drawing& drawing, std::span<const Text> places);

  Box area_;
  std::vector<Box> points_;
  std::vector<Box> labels_;
  std::vector<Polyline> lines_;
};

}  // namespace episteer::report
