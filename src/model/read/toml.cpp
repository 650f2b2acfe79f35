// TOML to entries. No other file sees the TOML library.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <toml++/toml.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/parse/syntax.hpp"
#include "model/entry.hpp"
#include "model/read/names.hpp"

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
  } else {
    read_scalar(node, entry);
  }
  if (entry.items.size() > limits::entries) {
    reject(key_place, fmt::format("'{}' has more than {} entries", key, limits::entries));
  }
  return entry;
}

/// Word processors curl quotes and put in hard spaces. One character stands for one, so that
/// columns stay true.
std::string with_plain_punctuation(std::string_view text) {
  constexpr std::pair<std::string_view, char> typed[] = {{"“", '"'},  {"”", '"'},      {"‘", '\''},
                                                         {"’", '\''}, {"\u00A0", ' '}, {"−", '-'}};
  std::string result;
  while (!text.empty()) {
    const auto* found =
        std::ranges::find_if(typed, [&](const auto& pair) { return text.starts_with(pair.first); });
    const bool is_pasted = found != std::end(typed);
    result += is_pasted ? found->second : text[0];
    text.remove_prefix(is_pasted ? found->first.size() : 1);
  }
  return result;
}

/// The name in the nearest [heading] above.
std::string_view table_around(SourceLocation place) {
  while (--place.line > 0) {
    const std::string_view line = trim(place.line_text());
    if (line.starts_with('[')) return trim(line.substr(1, line.find(']') - 1));
  }
  return {};
}

/// The S of dS/dt, S' or S'(t).
std::string_view differentiated_name(std::string_view key) {
  if (key.starts_with('d') && key.ends_with("/dt")) return key.substr(1, key.size() - 4);
  return key.substr(0, std::min({key.find('\''), key.find("′"), key.find("’")}));
}

/// Quotes make any key good TOML, but do not make it a name.
std::string key_hint(std::string_view key, std::string_view table) {
  constexpr std::string_view tables_of_names[] = {"compartments", "parameters", "definitions",
                                                  "flows",        "equations",  "controls"};
  if (table == "equations" && differentiated_name(key) != key) {
    return fmt::format("an equation goes by its compartment's name: \"{}\" = ...",
                       usable_name(differentiated_name(key)));
  }
  if (std::ranges::count(tables_of_names, table) > 0 && !expr::is_name(key))
    return naming_hint(key);
  return fmt::format("a key with Greek letters, spaces or signs needs quotes: \"{}\" = ...", key);
}

std::string syntax_hint(const SourceLocation& place, std::string_view cause) {
  const std::string_view line = place.line_text();
  const std::size_t equals = line.find('=');
  if (cause.find("redefine") != std::string_view::npos) return "each name may be given only once";
  if (equals == std::string_view::npos) return "a line is either [table] or name = value";
  if (byte_offset(line, place.column - 1) < equals) {
    return key_hint(trim(line.substr(0, equals)), table_around(place));
  }
  if (std::ranges::count(line, '"') % 2 == 1) return "a closing \" is missing";
  if (std::ranges::count(line, '{') > std::ranges::count(line, '}')) {
    return "a table in { } must end on the line where it begins";
  }
  return "write numbers like 0.5 or 1e6, dates like 2020-03-25, and put text and expressions in "
         "double quotes: gamma = \"1/10\"";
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

std::optional<toml::table> try_parse(const std::string& text) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error&) {
    return {};
  }
}

}  // namespace

Entry parse_toml(std::string_view text, const std::string& name) {
  const SourceLocation origin = SourceLocation::in_file(name, text);
  check_key_depth(origin);
  try {
    return convert(toml::parse(text), "", origin, origin);
  } catch (const toml::parse_error& error) {
    if (const auto table = try_parse(with_plain_punctuation(text))) {
      return convert(*table, "", origin, origin);
    }
    const SourceLocation place = location_of(error.source(), origin);
    const std::string_view cause = error.description();
    const std::size_t colon = cause.find(": ");  // After "Error while parsing ...".
    reject(place,
           fmt::format("not valid TOML: {}", cause.substr(colon == cause.npos ? 0 : colon + 2)),
           syntax_hint(place, cause));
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
