#pragma once

#include <string>
#include <string_view>

namespace episteer::report {

/// A rate as a label: "beta * S * I / N" is set as βSI/N. It has spaces only where it may break.
std::string rate_label(std::string_view rate);

}  // namespace episteer::report
