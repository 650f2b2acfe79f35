#pragma once

#include "economics/compare.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// Its first figure is the cost-effectiveness plane, or with samples the acceptability curves.
report::Section compare_section(const economics::Comparison& comparison);

}  // namespace episteer::sections
