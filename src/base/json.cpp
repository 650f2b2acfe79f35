#include "base/json.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "base/progress.hpp"
#include "base/time_axis.hpp"

namespace episteer {
namespace {

std::string on_one_line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// A long list is written in slices, so that a request can stop between them.
void append_plain_list(std::string& text, const Json::array_t& list) {
  constexpr std::ptrdiff_t slice = 1 << 14;
  for (auto first = list.begin(); first != list.end();) {
    checkpoint();
    const auto last = first + std::min(slice, list.end() - first);
    std::string part = on_one_line(Json::array_t(first, last));
    if (first != list.begin()) part.front() = ',';
    if (last != list.end()) part.pop_back();
    text += part;
    first = last;
  }
}

void append(std::string& text, const Json& json, const std::string& indent) {
  const auto is_plain = [](const Json& item) { return item.is_primitive(); };
  if (json.is_primitive() || json.empty()) {
    text += on_one_line(json);
    return;
  }
  if (json.is_array() && std::all_of(json.begin(), json.end(), is_plain)) {
    return append_plain_list(text, json.get_ref<const Json::array_t&>());
  }
  text += json.is_array() ? "[" : "{";
  for (auto item = json.begin(); item != json.end(); ++item) {
    text += (item == json.begin() ? "\n  " : ",\n  ") + indent;
    if (json.is_object()) text += on_one_line(item.key()) + ": ";
    append(text, *item, indent + "  ");
  }
  text += "\n" + indent + (json.is_array() ? "]" : "}");
}

}  // namespace

std::string json_text(const Json& json) {
  std::string text;
  append(text, json, "");
  text += "\n";
  return text;
}

Json start_json(const TimeAxis& axis) { return axis.start ? Json(axis.date_at(0).iso()) : Json(); }

}  // namespace episteer
