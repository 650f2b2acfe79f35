#pragma once

#include <vector>

#include "report/charts/axes/axis_scale.hpp"
#include "report/draw/drawing.hpp"

namespace episteer::report {

/// A field in the unit cube: positions and heights are shares of their axes.
struct HeightField {
  /// Keeps at most so many grid lines each way, the outer ones among them.
  HeightField(const Field& field, std::size_t most_lines);

  [[nodiscard]] Point at(std::size_t i, std::size_t j) const { return {us[i], vs[j]}; }
  /// Whether the cell from (i, j) to (i + 1, j + 1) exists and has a height at each corner.
  [[nodiscard]] bool has_cell(std::size_t i, std::size_t j) const;

  /// The outlines of the region that is at least this high.
  [[nodiscard]] std::vector<Polyline> region_above(double height) const;
  [[nodiscard]] std::vector<Polyline> contour(double height) const;

  AxisScale x;
  AxisScale y;
  AxisScale z;
  linalg::Vector us;
  linalg::Vector vs;
  linalg::Matrix heights;
};

/// A highlighted contour is a dark line in a light one, so that it shows on every shade.
constexpr Paint level_casing{.stroke = colours::paper, .width = 4.2};
constexpr Paint level_line{.stroke = 0xC2410C, .width = 2.2};

}  // namespace episteer::report
