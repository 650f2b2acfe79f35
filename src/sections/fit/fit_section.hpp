#pragma once

#include "fit/result.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// Its first figure shows the fit against the data.
report::Section fit_section(const fit::Result& result);

}  // namespace episteer::sections
