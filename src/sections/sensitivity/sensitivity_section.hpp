#pragma once

#include "report/document.hpp"
#include "sensitivity/sensitivity.hpp"

namespace episteer::sections {

/// Its first figure is the tornado chart of the first output, or its indices over time.
report::Section sensitivity_section(const sensitivity::Result& result);

/// What was varied, and how.
report::Table ranges_table(std::span<const sensitivity::Factor> factors, std::string file);

}  // namespace episteer::sections
