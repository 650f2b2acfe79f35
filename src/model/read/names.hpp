#pragma once

#include <string>
#include <string_view>

namespace episteer::model {

/// A name that expressions can use for a symbol as papers print it: beta_star for beta*, and u for
/// u(t). Empty if the symbol has no letter or digit.
std::string usable_name(std::string_view symbol);

/// What to do about a key that is not a name.
std::string naming_hint(std::string_view symbol);

}  // namespace episteer::model
