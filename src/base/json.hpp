#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

namespace episteer {

/// Keeps keys in the order written, and writes a NaN or an infinity as null. This header only
/// declares it: include <nlohmann/json.hpp> in the one file of a module that builds JSON.
using Json = nlohmann::ordered_json;

/// Indented, with each list of plain values on one line.
std::string json_text(const Json& json);

struct TimeAxis;
/// The date of t = 0, or null.
Json start_json(const TimeAxis& axis);

}  // namespace episteer
