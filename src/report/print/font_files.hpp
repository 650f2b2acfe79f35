#pragma once

#include <span>
#include <string_view>

namespace episteer::report {

/// The TrueType files that the build puts into the program: the regular font, the bold one, and
/// any that stand in for the letters that these lack.
std::span<const std::string_view> font_files();

}  // namespace episteer::report
