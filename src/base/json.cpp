#include "base/json.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "base/json_stream.hpp"
#include "base/progress.hpp"
#include "base/time_axis.hpp"

namespace episteer {
namespace {

using Write = std::function<void(std::string_view)>;

std::string on_one_line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// A long list is written in slices, so that a request can stop between them.
void write_plain_list(const Write& write, const Json::array_t& list) {
  constexpr std::ptrdiff_t slice = 1 << 14;
  for (auto first = list.begin(); first != list.end();) {
    checkpoint();
    const auto last = first + std::min(slice, list.end() - first);
    std::string part = on_one_line(Json::array_t(first, last));
    if (first != list.begin()) part.front() = ',';
    if (last != list.end()) part.pop_back();
    write(part);
    first = last;
  }
}

void write_value(const Write& write, const Json& json, const std::string& indent) {
  const auto is_plain = [](const Json& item) { return item.is_primitive(); };
  if (json.is_primitive() || json.empty()) return write(on_one_line(json));
  if (json.is_array() && std::all_of(json.begin(), json.end(), is_plain)) {
    return write_plain_list(write, json.get_ref<const Json::array_t&>());
  }
  write(json.is_array() ? "[" : "{");
  for (auto item = json.begin(); item != json.end(); ++item) {
    write((item == json.begin() ? "\n  " : ",\n  ") + indent);
    if (json.is_object()) write(on_one_line(item.key()) + ": ");
    write_value(write, *item, indent + "  ");
  }
  write("\n" + indent + (json.is_array() ? "]" : "}"));
}

}  // namespace

void stream_json(const Json& json, const Write& write) {
  write_value(write, json, "");
  write("\n");
}

std::string json_text(const Json& json) {
  std::string text;
  stream_json(json, [&](std::string_view part) { text += part; });
  return text;
}

Json start_json(const TimeAxis& axis) { return axis.start ? Json(axis.date_at(0).iso()) : Json(); }

}  // namespace episteer
