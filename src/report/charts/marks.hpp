#pragma once

#include "report/charts/axes/frame.hpp"
#include "report/charts/label_placer.hpp"
#include "report/charts/legend.hpp"

namespace episteer::report {

/// Draws what a chart shows inside its frame: bands, references, lines, points and then labels.
void draw_marks(Drawing& drawing, const Frame& frame, const XyChart& chart, const Legend& legend,
                LabelPlacer& placer);

}  // namespace episteer::report
