#pragma once

#include "economics/allocation/allocation.hpp"
#include "economics/compare.hpp"
#include "economics/scenarios.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// Its first figure is the cost-effectiveness plane.
report::Section compare_section(const economics::Comparison& comparison);

/// Its first figure has the optimal controls under each scenario, where there are any.
report::Section scenarios_section(const model::Model& model, const economics::Scenarios& scenarios);

/// Its first figure shows who gets the doses over time, under each plan.
report::Section allocation_section(const economics::Allocation& allocation);

/// Adds which rule does best under each scenario, and by how much the rules differ.
void add_rules_by_scenario(report::Section& section, const economics::Scenarios& scenarios);

}  // namespace episteer::sections
