#pragma once

#include <string>
#include <vector>

#include "fit/result.hpp"

namespace episteer::sections {

/// What a fit shows, in plain sentences.
std::vector<std::string> fit_findings(const fit::Result& result);

}  // namespace episteer::sections
