#pragma once

#include <functional>
#include <string_view>

#include "base/json.hpp"

namespace episteer {

/// Hands on `json_text` in parts, so that a large result is never held as text.
void stream_json(const Json& json, const std::function<void(std::string_view)>& write);

}  // namespace episteer
