#pragma once

#include "report/document.hpp"
#include "sensitivity/bands.hpp"

namespace episteer::sections {

/// Its first figure has a panel for each compartment.
report::Section bands_section(const sensitivity::Bands& bands);

/// A row for each time. Column I is the median, and I_q2.5 to I_q97.5 are the other quantiles.
report::Table bands_table(const sensitivity::Bands& bands);

}  // namespace episteer::sections
