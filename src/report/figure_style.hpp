#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/date.hpp"
#include "report/document.hpp"

namespace episteer::report {

/// An end of an axis: left to the data, a number or a date.
using AxisLimit = std::variant<std::monostate, double, Date>;

struct AxisStyle {
  std::optional<std::string> label;
  std::optional<Scale> scale;
  AxisLimit min;
  AxisLimit max;
};

/// What a user changes in one figure. An axis's style applies to each panel.
struct FigureStyle {
  std::optional<std::string> caption;
  AxisStyle x;
  AxisStyle y;
  AxisStyle z;
  /// The names of the curves, bands, panels or bars to show; all of them if it is empty.
  std::vector<std::string> curves;
  /// New texts for these names, and for those of boxes and arrows.
  std::map<std::string, std::string> labels;
};

/// Returns what could not be done, each as a clause such as "it has no z axis".
std::vector<std::string> restyle(Figure& figure, const FigureStyle& style);

}  // namespace episteer::report
