#pragma once

#include "report/chart.hpp"
#include "report/draw/drawing.hpp"

/// Charts to shapes. A chart is laid out anew for each width, so its text keeps its size.
namespace episteer::report {

constexpr double page_pixels = 720;
constexpr double phone_pixels = 360;

/// The title of a panel is a name, such as "S", or a name and its meaning: "S: susceptible".
inline std::string_view name_in_title(std::string_view title) {
  return title.substr(0, title.find(": "));
}

Drawing draw(const XyChart& chart, double width);
Drawing draw(const PanelGrid& grid, double width);
/// For a page: the panels have letters, and keep within the height if they stay legible so.
Drawing draw_lettered(const PanelGrid& grid, double width, double most_height);
Drawing draw(const BarChart& chart, double width);
Drawing draw(const ContourChart& chart, double width);
Drawing draw(const SurfaceChart& chart, double width);
/// Takes the width that it needs. If that is much more than it is offered, its arrows are numbered
/// and named in a key.
Drawing draw(const FlowDiagram& diagram, double width);

inline Drawing draw_chart(const Chart& chart, double width) {
  return std::visit([width](const auto& each) { return draw(each, width); }, chart);
}

}  // namespace episteer::report
