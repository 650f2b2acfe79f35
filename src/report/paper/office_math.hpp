#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace episteer::report::paper {

/// The MathML of a formula as Office Math (ECMA-376, part 1, 22.1), which Word can edit. It is
/// broken before a +, − or = into lines of about so many characters, each the content of an oMath.
std::vector<std::string> office_math(std::string_view mathml, int characters_to_a_line);

}  // namespace episteer::report::paper
