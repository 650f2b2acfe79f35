#include "base/error.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer {
namespace {

/// The line and a caret under it. A long line is cut to the stretch around the caret.
std::string excerpt(std::string_view line, int column) {
  constexpr int reach = 90;
  const int skipped = std::max(0, column - 1 - reach);
  line.remove_prefix(byte_offset(line, skipped));
  std::string shown(line.substr(0, byte_offset(line, 2 * reach)));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' '; }, ' ');
  return fmt::format("\n    {}\n    {}^", shown, std::string(column - 1 - skipped, ' '));
}

/// Edits, counting a swap of neighbours as one (optimal string alignment).
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above;
  std::vector<std::size_t> two_above;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_above = std::exchange(above, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

SourceLocation SourceLocation::in_file(std::string name, std::string_view text) {
  return {std::make_shared<Source>(Source{std::move(name), split(text, '\n')}), 1, 1};
}

SourceLocation SourceLocation::in_line(std::string name, std::string text, int line, int column) {
  return {std::make_shared<Source>(Source{std::move(name), {std::move(text)}, line}), line, column};
}

SourceLocation SourceLocation::in_argument(std::string option, std::string text) {
  return in_line(std::move(option), std::move(text), 0, 1);
}

std::string_view SourceLocation::line_text() const {
  if (!source) return {};
  const auto index = static_cast<std::size_t>(line - source->first_line);
  return index < source->lines.size() ? source->lines[index] : std::string_view();
}

std::string describe(const SourceLocation& place, std::string_view cause, std::string_view hint) {
  std::string message;
  if (place.source) {
    message = place.source->name;
    if (place.line > 0) message += fmt::format(":{}:{}", place.line, std::max(place.column, 1));
    message += ": ";
  }
  message += cause;
  if (place.column > 0 && !place.line_text().empty()) {
    message += excerpt(place.line_text(), place.column);
  }
  if (!hint.empty()) message += fmt::format("\n  hint: {}", hint);
  return message;
}

void reject(const SourceLocation& place, std::string_view cause, std::string_view hint) {
  Diagnostic diagnostic{std::string(cause), std::string(hint), "", place.line, place.column};
  if (place.source && place.source->first_line == 0 && place.column > 0) {
    diagnostic.option = place.source->name;
  } else if (place.source) {
    diagnostic.file = place.source->name;
  }
  throw InputError(describe(place, cause, hint), std::move(diagnostic));
}

void reject(std::string_view cause, std::string_view hint) {
  reject(SourceLocation{}, cause, hint);
}

std::string suggest(std::string_view word, std::span<const std::string> choices) {
  constexpr std::size_t longest_word = 100;
  constexpr std::size_t most_listed = 20;
  const std::string wanted = lower_case(word.substr(0, longest_word));
  const std::string* nearest = nullptr;
  std::size_t least = wanted.size() < 3 ? 1 : 2 + wanted.size() / 5;
  for (const std::string& choice : choices) {
    const std::size_t distance = edit_distance(wanted, lower_case(choice.substr(0, longest_word)));
    if (distance < least) {
      least = distance;
      nearest = &choice;
    }
  }
  if (nearest != nullptr) return fmt::format("did you mean '{}'?", *nearest);
  if (choices.empty() || choices.size() > most_listed) return {};
  return "the choices are " + join(choices, ", ");
}

}  // namespace episteer
