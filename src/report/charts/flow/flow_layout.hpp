#pragma once

#include <optional>
#include <vector>

#include "report/chart.hpp"
#include "report/charts/flow/layering.hpp"
#include "report/draw/drawing.hpp"

namespace episteer::report {

/// The edges of a diagram, with those that share both ends made one.
struct Arrows {
  std::vector<Edge> inner;
  std::vector<std::optional<Edge>> entering;  ///< By node.
  std::vector<std::optional<Edge>> leaving;
};

enum class Direction { rightwards, downwards };

struct FlowPicture {
  Drawing drawing;
  std::vector<double> breaks;  ///< Distances along the flow at which a cut would meet only lines.
};

/// The layering has one route for each inner arrow.
FlowPicture lay_out(const FlowDiagram& diagram, const Arrows& arrows, const Layering& layering,
                    Direction direction);

}  // namespace episteer::report
