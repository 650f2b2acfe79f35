// TOML to entries. No other file sees the TOML library.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <toml++/toml.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/entry.hpp"
#include "model/read/pasted_text.hpp"
#include "model/read/toml_hints.hpp"

namespace episteer::model {
namespace {

/// Where a position of the parsed text is, when that text begins at `origin`.
SourceLocation location_of(const toml::source_region& region, const SourceLocation& origin) {
  return {origin.source, origin.line + static_cast<int>(region.begin.line) - 1,
          origin.column + static_cast<int>(region.begin.column) - 1};
}

SourceLocation inside_quotes(const SourceLocation& quote) {
  std::string_view rest = quote.line_text();
  rest.remove_prefix(byte_offset(rest, quote.column - 1));
  if (!rest.starts_with("\"\"\"") && !rest.starts_with("'''")) return quote.shifted(1);
  return rest.size() == 3 ? SourceLocation{quote.source, quote.line + 1, 1} : quote.shifted(3);
}

void read_scalar(const toml::node& node, Entry& entry) {
  if (const auto* text = node.as_string()) {
    entry.kind = Entry::Kind::text;
    entry.text = text->get();
    entry.place = inside_quotes(entry.place);
  } else if (const auto* flag = node.as_boolean()) {
    entry.kind = Entry::Kind::boolean;
    entry.number = flag->get() ? 1 : 0;
  } else if (const auto* date = node.as_date()) {
    const auto day = Date::from({date->get().year, date->get().month, date->get().day});
    if (!day) reject(entry.place, "there is no such date");
    entry.kind = Entry::Kind::date;
    entry.number = day->serial;
  } else if (node.is_number()) {
    entry.kind = Entry::Kind::number;
    entry.number = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                     : node.as_floating_point()->get();
    if (std::isnan(entry.number)) reject(entry.place, "nan is not a value");
  } else {
    reject(entry.place, "a time of day has no meaning here", "write a date alone: 2020-03-25");
  }
}

Entry convert(const toml::node& node, std::string_view key, const SourceLocation& key_place,
              const SourceLocation& origin) {
  Entry entry{
      .key = std::string(key), .key_place = key_place, .place = location_of(node.source(), origin)};
  if (const auto* table = node.as_table()) {
    for (const auto& [name, value] : *table) {
      entry.items.push_back(convert(value, name.str(), location_of(name.source(), origin), origin));
    }
    std::ranges::sort(entry.items, {}, [](const Entry& item) {
      return std::pair(item.key_place.line, item.key_place.column);
    });
  } else if (const auto* list = node.as_array()) {
    entry.kind = Entry::Kind::list;
    for (const toml::node& item : *list)
      entry.items.push_back(convert(item, key, key_place, origin));
    refuse_decimal_commas(entry);
  } else {
    read_scalar(node, entry);
    undo_accidental_escapes(entry, origin.line + static_cast<int>(node.source().end.line) - 1);
  }
  if (entry.items.size() > limits::entries) {
    reject(key_place, fmt::format("'{}' has more than {} entries", key, limits::entries));
  }
  return entry;
}

/// The library recurses over the parts of a key such as a.b.c, with no limit of its own.
void check_key_depth(const SourceLocation& file) {
  for (SourceLocation line = file; line.line <= std::ssize(file.source->lines); ++line.line) {
    int dots = 0;
    for (const char c : line.line_text()) {
      if (c == ',' || c == '=' || c == '*' || c == '+') dots = 0;
      if (c == '.' && ++dots > limits::nesting) reject(line, "this key has too many parts");
    }
  }
}

std::optional<toml::table> try_parse(std::string_view text) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error&) {
    return {};
  }
}

[[noreturn]] void reject_syntax(const toml::parse_error& error, const SourceLocation& origin) {
  const SourceLocation place = location_of(error.source(), origin);
  const std::string_view cause = error.description();
  const std::size_t colon = cause.find(": ");  // After "Error while parsing ...".
  const auto is_toml = [](const std::string& line) { return try_parse(line).has_value(); };
  reject(place,
         fmt::format("not valid TOML: {}", cause.substr(colon == cause.npos ? 0 : colon + 2)),
         syntax_hint(place, cause, is_toml));
}

/// Tries again without the marks of pasting. If that fails too, the later error is reported, since
/// curled quotes inside a title are no fault, and become one.
toml::table parse_pasted(std::string_view text, const toml::parse_error& as_it_stands,
                         const SourceLocation& origin) {
  try {
    return toml::parse(without_pasting_marks(text));
  } catch (const toml::parse_error& error) {
    reject_syntax(error.source().begin < as_it_stands.source().begin ? as_it_stands : error,
                  origin);
  }
}

}  // namespace

Entry parse_toml(std::string_view text, const std::string& name) {
  const SourceLocation origin = SourceLocation::in_file(name, text);
  refuse_documents(text, origin);
  check_key_depth(origin);
  try {
    return convert(toml::parse(text), "", origin, origin);
  } catch (const toml::parse_error& error) {
    return convert(parse_pasted(text, error, origin), "", origin, origin);
  }
}

Entry parse_assignment(const std::string& option, const std::string& assignment) {
  const SourceLocation start = SourceLocation::in_argument(option, assignment);
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) reject(start, "expected NAME=VALUE", "for example beta=0.3");
  const std::string key(trim(assignment.substr(0, equals)));
  const std::string value = assignment.substr(equals + 1);
  const SourceLocation place = start.shifted(character_count(assignment.substr(0, equals + 1)));
  const auto table = try_parse("v=" + value);
  if (table && table->size() == 1) return convert(*table->get("v"), key, start, place.shifted(-2));
  return {Entry::Kind::text, key, start, place, value};
}

}  // namespace episteer::model
