#pragma once

#include "fit/rivals.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// Its first figure shows the fit against the data.
report::Section fit_section(const fit::Result& result);

/// Its first figure shows every model against the data.
report::Section rivals_section(const fit::Comparison& comparison);

}  // namespace episteer::sections
