#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/error.hpp"

namespace episteer::model {

/// What to write instead of a line that is not TOML. `cause` is the parser's complaint, and
/// `is_toml` judges a mended line.
std::string syntax_hint(const SourceLocation& place, std::string_view cause,
                        const std::function<bool(const std::string&)>& is_toml);

/// What to write for a path that has backslashes in double quotes.
std::string path_hint(std::string_view line);

}  // namespace episteer::model
