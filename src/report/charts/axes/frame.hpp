#pragma once

#include <string>
#include <vector>

#include "report/charts/axes/axis_scale.hpp"
#include "report/draw/drawing.hpp"

namespace episteer::report {

/// As many ticks as have room for their labels, on an axis of this length.
std::vector<Tick> horizontal_ticks(const AxisScale& scale, double width);
std::vector<Tick> vertical_ticks(const AxisScale& scale, double height);
double widest_label(const std::vector<Tick>& ticks);

/// The room that a horizontal axis takes under a plot, and past its ends.
double room_below(const AxisScale& scale, double width);
double overhang(const AxisScale& scale, double width);

/// Where a value falls across an area.
double x_of(const AxisScale& scale, const Box& area, double value);
void draw_x_grid(Drawing& drawing, const AxisScale& scale, const Box& area);
void draw_x_axis(Drawing& drawing, const AxisScale& scale, const Box& area);

/// A plotting area with its two axes.
struct Frame {
  std::string title;
  AxisScale x;
  AxisScale y;
  Box area;
  double margin = 0;  ///< The room to the left of the area, if frames in a column share it.

  /// The room that the title and the vertical axis need, beside an area of this size.
  [[nodiscard]] double room_above(double width) const;
  [[nodiscard]] double room_left(double width, double height) const;
  [[nodiscard]] Point at(double x_value, double y_value) const;

  void draw_grid(Drawing& drawing) const;
  void draw_axes(Drawing& drawing) const;
  void say_no_data(Drawing& drawing) const;
};

}  // namespace episteer::report
