#include "model/read/toml_hints.hpp"

#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/parse/syntax.hpp"
#include "expr/parse/token.hpp"
#include "model/read/names.hpp"

namespace episteer::model {
namespace {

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

/// Where `mark` first stands outside double quotes; npos if nowhere.
std::size_t find_unquoted(std::string_view line, std::string_view mark) {
  bool is_quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') is_quoted = !is_quoted;
    if (!is_quoted && line.substr(i).starts_with(mark)) return i;
  }
  return std::string_view::npos;
}

/// 1000000 for 1,000,000 or 1 000 000, 0.5 for 0,5 or .5, and 0.05 for 5%. Nothing for 1,500,
/// which is either.
std::optional<double> number_meant(std::string_view value) {
  std::string digits(value);
  const bool is_percentage = digits.ends_with('%');
  if (is_percentage) digits.pop_back();
  std::erase(digits, ' ');
  const std::vector<std::string> parts = split(digits, ',');
  if (parts.size() == 2 && digits.find('.') == std::string::npos) {
    const bool is_decimal = parts[0] == "0" || parts[1].size() != 3;
    if (!is_decimal && parts[1] != "000") return {};
    digits = parts[0] + (is_decimal ? "." : "") + parts[1];
  } else if (parts.size() > 1) {
    const bool has_thousands = std::min(parts.back().find('.'), parts.back().size()) == 3 &&
                               digits.find('.') > digits.rfind(',');
    if (!has_thousands) return {};
  }
  std::erase(digits, ',');
  const std::optional<double> number = parse_number(digits);
  return number && is_percentage ? round_to_digits(*number / 100, 15) : number;
}

bool is_expression(std::string_view text) {
  try {
    return !expr::parse(text, {}).empty();
  } catch (const InputError&) {
    return false;
  }
}

/// The value as TOML would have it, where that is clear.
std::string mended_value(std::string_view value) {
  if (const auto number = number_meant(value)) return exact_number(*number);
  // A citation or an interval, as in 0.2[12], is kept as a comment.
  if (const std::size_t open = value.find('['); open != value.npos && value.ends_with(']')) {
    if (const auto number = parse_number(trim(value.substr(0, open))))
      return fmt::format("{} # {}", exact_number(*number), value.substr(open));
  }
  std::string word = lower_case(value);
  if (word == "true" || word == "false") return word;
  if (is_expression(value)) return fmt::format("\"{}\"", value);
  return std::string(value);
}

/// Mends the habits of MATLAB, R and C in a line of `name = value`, and says which it met.
std::string code_hint(std::string_view line,
                      const std::function<bool(const std::string&)>& is_toml) {
  std::vector<std::string> faults;
  std::string comment;
  line = trim(line);
  for (const std::string_view mark : {"#", "%", "//"}) {
    const std::size_t at = find_unquoted(line, mark);
    if (at == std::string_view::npos) continue;
    if (mark == "%" && at > 0 && line[at - 1] >= '0' && line[at - 1] <= '9') continue;
    if (mark != "#") faults.emplace_back("comments begin with #");
    comment = fmt::format(" # {}{}", trim(line.substr(at + mark.size())), comment);
    line = trim(line.substr(0, at));
  }
  if (line.empty()) return join(faults, "; ");
  if (line.ends_with(';') || line.ends_with(',')) {
    faults.push_back(fmt::format("remove the {} at the end", line.back()));
    line = trim(line.substr(0, line.size() - 1));
  }
  if (find_unquoted(line, ";") != std::string_view::npos && line.find('[') == line.npos) {
    return "remove the ; and give each name a line of its own";
  }
  for (const std::string_view mark : {"=", "<-", ":"}) {
    const std::size_t at = find_unquoted(line, mark);
    if (at == std::string_view::npos) continue;
    const std::string_view key = trim(line.substr(0, at));
    const std::string_view value = trim(line.substr(at + mark.size()));
    std::string mended = fmt::format("{} = {}", key, value);
    if (!is_toml(mended)) mended = fmt::format("{} = {}", key, mended_value(value));
    if (is_toml(mended)) faults.push_back("write " + mended + comment);
    break;
  }
  return join(faults, "; ");
}

std::string backslash_hint(std::string_view line) {
  const std::string_view key = trim(line.substr(0, line.find('=')));
  const bool is_path = key == "data" || line.find(":\\") != std::string_view::npos ||
                       line.find(".csv") != line.npos || line.find(".xls") != line.npos;
  if (is_path) return path_hint(line);
  if (key == "title" || line.find("about") != std::string_view::npos) {
    return "put text that has a backslash in single quotes";
  }
  return expr::latex_hint(line.substr(line.find('\\')));
}

std::string unclosed_text_hint(SourceLocation place) {
  ++place.line;
  const std::string_view next = trim(place.line_text());
  if (next.empty() || next.starts_with('[') || next.find('=') != std::string_view::npos) {
    return "a closing \" is missing";
  }
  return R"(a closing " is missing; text of several lines begins and ends with """)";
}

}  // namespace

std::string path_hint(std::string_view line) {
  std::string mended(trim(line));
  std::ranges::replace(mended, '\\', '/');
  return fmt::format("write the path with /, or in single quotes: {}", mended);
}

std::string syntax_hint(const SourceLocation& place, std::string_view cause,
                        const std::function<bool(const std::string&)>& is_toml) {
  const std::string_view line = place.line_text();
  const std::size_t equals = line.find('=');
  const std::size_t fault = byte_offset(line, place.column - 1);
  if (cause.find("redefine") != std::string_view::npos) return "each name may be given only once";
  const bool is_comment = trim(line).starts_with('%') || trim(line).starts_with("//");
  if (equals != std::string_view::npos && fault < equals && !is_comment) {
    return key_hint(trim(line.substr(0, equals)), table_around(place));
  }
  if (line.substr(0, fault + 1).find('\\') != std::string_view::npos) return backslash_hint(line);
  if (std::string hint = code_hint(line, is_toml); !hint.empty()) return hint;
  if (equals == std::string_view::npos) return "a line is either [table] or name = value";
  if (std::ranges::count(line, '"') % 2 == 1) return unclosed_text_hint(place);
  if (std::ranges::count(line, '{') > std::ranges::count(line, '}')) {
    return "a table in { } must end on the line where it begins";
  }
  if (line.find('[') != std::string_view::npos && line.find(',') == std::string_view::npos) {
    return "put commas between the values of a list: [1, 2], or for a matrix [[1, 2], [3, 4]]";
  }
  return "write numbers like 0.5 or 1e6, dates like 2020-03-25, and put text and expressions in "
         "double quotes: gamma = \"1/10\"";
}

}  // namespace episteer::model
