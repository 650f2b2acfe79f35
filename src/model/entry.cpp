#include "model/entry.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/time_axis.hpp"

namespace episteer::model {
namespace {

[[noreturn]] void reject_kind(const Entry& entry, std::string_view wanted,
                              std::string_view hint = {}) {
  constexpr std::string_view kinds[] = {"a table",  "a list",        "text",
                                        "a number", "true or false", "a date"};
  reject(entry.place,
         fmt::format("'{}' must be {}, not {}", entry.key, wanted,
                     kinds[static_cast<int>(entry.kind)]),
         hint);
}

/// For a key that papers use for the length of a run; else empty.
std::string duration_hint(const Entry& item) {
  constexpr std::string_view ends[] = {"t",    "tf",    "t_f",    "tend",    "t_end",
                                       "tmax", "t_max", "tfinal", "t_final", "horizon"};
  if (item.kind != Entry::Kind::number) return {};
  const std::string key = lower_case(item.key);
  for (const std::string& unit : time_unit_names()) {
    if (key != unit + "s") continue;
    return fmt::format("with rates per {0}, write time_unit = \"{0}\" and duration = {1}", unit,
                       item.number);
  }
  if (std::ranges::count(ends, key) == 0) return {};
  return fmt::format("for the length of the run, in the unit of the rates, write duration = {}",
                     item.number);
}

}  // namespace

Entry Entry::of(std::string key, double number) {
  return {.kind = Kind::number, .key = std::move(key), .number = number};
}

Entry Entry::of(std::string key, Date date) {
  return {.kind = Kind::date, .key = std::move(key), .number = static_cast<double>(date.serial)};
}

Entry Entry::of(std::string key, std::string text, SourceLocation place) {
  if (!place.source) place = SourceLocation::in_argument(key, text);
  return {Kind::text, std::move(key), place, place, std::move(text)};
}

Entry Entry::list(std::string key, std::vector<Entry> items) {
  return {.kind = Kind::list, .key = std::move(key), .items = std::move(items)};
}

Entry Entry::table(std::string key, std::vector<Entry> items) {
  return {.kind = Kind::table, .key = std::move(key), .items = std::move(items)};
}

double Entry::as_number() const {
  if (kind != Kind::number) reject_kind(*this, "a number");
  return number;
}

long Entry::as_integer(long least, long most) const {
  const double value = as_number();
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    reject(place, fmt::format("'{}' must be a whole number from {} to {}", key, least, most));
  }
  return static_cast<long>(value);
}

bool Entry::as_boolean() const {
  if (kind != Kind::boolean) reject_kind(*this, "true or false");
  return number != 0;
}

const std::string& Entry::as_text() const {
  if (kind != Kind::text) reject_kind(*this, "text", "put it in double quotes");
  return text;
}

bool Entry::is_date() const {
  return kind == Kind::date || (kind == Kind::text && Date::from_iso(trim(text)));
}

Date Entry::as_date() const {
  if (!is_date()) reject_kind(*this, "a date", "write it as year-month-day: 2020-03-25");
  return kind == Kind::date ? Date{static_cast<int>(number)} : *Date::from_iso(trim(text));
}

std::size_t Entry::as_choice(const std::vector<std::string>& choices) const {
  const auto found = std::ranges::find(choices, as_text());
  if (found == choices.end()) {
    reject(place, fmt::format("'{}' cannot be '{}'", key, text), suggest(text, choices));
  }
  return found - choices.begin();
}

std::span<const Entry> Entry::as_list() const {
  if (kind == Kind::table) reject_kind(*this, "a list");
  return kind == Kind::list ? std::span(items) : std::span(this, 1);
}

std::span<const Entry> Entry::as_table() const {
  if (kind != Kind::table) reject_kind(*this, "a table");
  return items;
}

const Entry* Entry::find(std::string_view name) const {
  for (const Entry& item : as_table()) {
    if (item.key == name) return &item;
  }
  return nullptr;
}

const Entry& Entry::require(std::string_view name) const {
  const Entry* found = find(name);
  if (found == nullptr) reject(key_place, fmt::format("'{}' needs the key '{}'", key, name));
  return *found;
}

void Entry::allow_keys(const std::vector<std::string>& names) const {
  for (const Entry& item : as_table()) {
    if (std::ranges::find(names, item.key) != names.end()) continue;
    std::string hint = std::ranges::count(names, "duration") > 0 ? duration_hint(item) : "";
    if (hint.empty()) hint = suggest(item.key, names);
    reject(item.key_place,
           fmt::format("unknown key '{}'{}", item.key, key.empty() ? "" : " in '" + key + "'"),
           hint);
  }
}

std::vector<std::string> Entry::keys() const {
  std::vector<std::string> names;
  for (const Entry& item : as_table()) names.push_back(item.key);
  return names;
}

}  // namespace episteer::model
