#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/time_axis.hpp"
#include "numerics/linalg/matrix.hpp"

/// What a figure shows. Sizes, ranges, ticks, colours and legends follow from the data.
namespace episteer::report {

enum class Scale {
  linear,
  log,        ///< Values that are not positive are left out.
  automatic,  ///< Logarithmic where a linear axis would flatten some of the series.
};

struct Axis {
  std::string label;
  Scale scale = Scale::linear;
  std::optional<TimeAxis> calendar;  ///< If given, values are its times, and ticks are dates.
  std::optional<double> min;         ///< By default the range fits the data.
  std::optional<double> max;
};

/// The unit's numbers, or dates if there is a start. Dates are too coarse for hours.
inline Axis time_axis(const TimeAxis& time) {
  if (!time.start || time.unit == TimeUnit::hour) return {.label = time.heading()};
  return {.label = time.unit == TimeUnit::year ? "Year" : "Date", .calendar = time};
}

enum class Style {
  line,
  dashed,
  steps,  ///< y[k] holds from x[k] to x[k + 1].
  points,
  open_points,
};

/// The `colour` of what should stay in the background, such as a run without control.
constexpr int grey = -1;
/// The `colour` of what the others are compared with.
constexpr int black = 6;

/// Series and bands of one name share a colour, also across panels. Those without a name are left
/// out of the legend.
struct Series {
  std::string name;
  linalg::Vector x;
  linalg::Vector y;  ///< A NaN breaks the line.
  Style style = Style::line;
  std::optional<int> colour;        ///< A place in the palette, from 0, or `grey`.
  std::vector<std::string> labels;  ///< Written beside the points: none, or one for each.
};

struct Band {
  std::string name;
  linalg::Vector x;
  linalg::Vector lower;
  linalg::Vector upper;
  std::optional<int> colour;
  bool solid = false;  ///< An opaque layer of a stacked chart, and no interval.
};

/// A value worth marking, such as a threshold or the day of a change.
struct Reference {
  double value = 0;
  std::string label;
};

struct XyChart {
  std::string title;  ///< Mostly for panels: a figure has its caption.
  Axis x;
  Axis y;
  std::vector<Series> series;
  std::vector<Band> bands;
  std::vector<Reference> horizontal;
  std::vector<Reference> vertical;
};

/// Small charts in rows, under one legend. If there are very many, a footnote counts those left
/// out.
struct PanelGrid {
  std::vector<XyChart> panels;
};

/// One bar for each category of the chart.
struct Bars {
  std::string name;
  linalg::Vector values;
  linalg::Vector lower;  ///< The intervals, or empty.
  linalg::Vector upper;
};

/// Horizontal bars from zero, first category on top. A single set of bars is coloured by sign,
/// which makes a tornado chart when the categories are sorted by size.
struct BarChart {
  Axis axis;
  std::vector<std::string> categories;
  std::vector<Bars> bars;
};

/// A quantity over a plane.
struct Field {
  Axis x;
  Axis y;
  Axis z;
  linalg::Vector xs;  ///< In order; need not be evenly spaced.
  linalg::Vector ys;
  linalg::Matrix values;           ///< values(i, j) is at xs[i], ys[j]. A NaN leaves a hole.
  std::optional<Reference> level;  ///< A contour to highlight.
};

struct ContourChart {
  Field field;
  std::vector<Series> series;  ///< Drawn on top, such as a labelled point for the current values.
};

struct SurfaceChart {
  Field field;
};

struct Node {
  std::string name;
  bool highlighted = false;
};

struct Edge {
  std::optional<std::size_t> from;  ///< An index into the nodes; nothing for the outside.
  std::optional<std::size_t> to;
  std::string label;  ///< Long labels are cut short.
  bool highlighted = false;
  /// In the model file's syntax. It is typeset in place of the label, unless it is too long.
  std::string rate;
  bool dashed = false;  ///< The source loses nothing by it, as in shedding.
};

/// A dashed line from a box to an arrow whose rate it drives.
struct Influence {
  std::size_t node = 0;
  std::size_t edge = 0;  ///< An index into the edges.
};

/// Boxes and arrows, laid out in the order of the flow; ties go by the order of the nodes.
struct FlowDiagram {
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  std::vector<Influence> influences;
};

using Chart = std::variant<XyChart, PanelGrid, BarChart, ContourChart, SurfaceChart, FlowDiagram>;

/// Picks at most `most` of the indices below `count`, evenly spread from the first to the last.
std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most);

}  // namespace episteer::report
