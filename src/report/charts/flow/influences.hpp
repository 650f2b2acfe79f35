#pragma once

#include <vector>

#include "report/draw/drawing.hpp"

namespace episteer::report {

/// A place on an arrow at which dashed lines end, and the boxes from which they come.
struct InfluenceTarget {
  Point at;
  std::vector<Point> approaches;  ///< The directions in which a line may arrive, each of length 1.
  std::vector<Box> sources;
};

/// Routes lines at right angles round the boxes and texts of a drawing. The first line to a target
/// ends at it, and a later one may end on an earlier one instead. They may pass outside the
/// drawing.
std::vector<Polyline> route_influences(const Drawing& drawing, const InfluenceTarget& target);

}  // namespace episteer::report
