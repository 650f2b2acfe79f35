#pragma once

#include <string>
#include <string_view>

namespace episteer::expr {

/// What to write for the fraction, such as ½, that the text begins with; empty if there is none.
/// `whole` is the number before it, as in 2½. Fractions are not read as numbers, since copying from
/// a PDF also turns = into ¼.
std::string fraction_hint(std::string_view text, std::string_view whole = {});

}  // namespace episteer::expr
