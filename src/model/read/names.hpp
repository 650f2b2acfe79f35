#pragma once

#include <string>
#include <string_view>

namespace episteer::model {

struct File;

/// The name as the file declares it, if `name` only looks like that; else `name` itself.
std::string declared_name(const File& file, const std::string& name);

/// A name that expressions can use for a symbol as papers print it: beta_star for beta*, and u for
/// u(t). Empty if the symbol has no letter or digit.
std::string usable_name(std::string_view symbol);

/// What to do about a key that is not a name.
std::string naming_hint(std::string_view symbol);

}  // namespace episteer::model
