#pragma once

#include <optional>
#include <set>
#include <vector>

#include "report/chart.hpp"
#include "report/charts/flow/influences.hpp"
#include "report/charts/flow/layering.hpp"
#include "report/draw/drawing.hpp"

namespace episteer::report {

/// The edges that share both ends. Its label is what is drawn.
struct Arrow : Edge {
  std::set<std::size_t> drivers;  ///< The nodes from which dashed lines lead to it.
};

struct Arrows {
  std::vector<Arrow> inner;
  std::vector<std::optional<Arrow>> entering;  ///< By node.
  std::vector<std::optional<Arrow>> leaving;
};

/// Whether the text can be written in full beside an arrow.
bool fits_an_arrow(const std::string& text);

enum class Direction { rightwards, downwards };

struct FlowPicture {
  Drawing drawing;
  std::vector<double> breaks;  ///< Distances along the flow at which a cut would meet only lines.
  std::vector<InfluenceTarget> targets;
};

/// The layering has one route for each inner arrow.
FlowPicture lay_out(const FlowDiagram& diagram, const Arrows& arrows, const Layering& layering,
                    Direction direction);

/// Draws the dashed lines to the targets, for which the picture may grow a little.
FlowPicture with_influences(FlowPicture picture);

}  // namespace episteer::report
