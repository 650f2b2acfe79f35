#pragma once

#include "economics/scenarios.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// Its first figure has the optimal controls under each scenario, where there are any.
report::Section scenarios_section(const model::Model& model, const economics::Scenarios& scenarios);

}  // namespace episteer::sections
