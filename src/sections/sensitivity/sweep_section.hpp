#pragma once

#include "report/document.hpp"
#include "sensitivity/sweep.hpp"

namespace episteer::sections {

/// One section for all the sweeps, each with its figures and its table.
report::Section sweep_section(std::span<const sensitivity::Sweep> sweeps);

/// A row for each point of the grid, and for each time.
report::Table sweep_table(const sensitivity::Sweep& sweep);

}  // namespace episteer::sections
