#include "table/io/splitter.hpp"

#include "table/cells/words.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

std::size_t closing_quote(std::string_view text, std::size_t opening) {
  std::size_t at = text.find('"', opening + 1);
  while (at != nowhere && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
  return at;
}

/// The length of all the values in the rows that this separator splits.
std::size_t length_of_values(std::string_view sample, char separator) {
  constexpr int rows_sampled = 100;
  Splitter splitter(separator);
  std::vector<Cell> cells;
  std::size_t length = 0;
  for (int row = 0; row < rows_sampled && !sample.empty(); ++row) {
    sample.remove_prefix(splitter.split(sample, true, cells).value_or(sample.size()));
    if (cells.size() < 2) continue;
    for (const Cell cell : cells) length += is_value(kind_of(cell.text)) ? cell.text.size() : 0;
  }
  return length;
}

/// Whether this separator gives a row of names, and then a row of as many cells with a value.
bool begins_with_header(std::string_view sample, char separator) {
  Splitter splitter(separator);
  Row row;
  sample.remove_prefix(splitter.split(sample, true, row.cells).value_or(sample.size()));
  const std::size_t width = row.cells.size();
  if (width < 2 || row.has_value()) return false;
  splitter.split(sample, true, row.cells);
  return row.cells.size() == width && row.has_value();
}

}  // namespace

std::optional<std::size_t> Splitter::split(std::string_view text, bool is_all,
                                           std::vector<Cell>& cells) {
  cells.clear();
  offsets_.clear();
  rewritten_.clear();
  for (std::size_t at = 0;; ++at) {
    const std::size_t first = at = skip_padding(text, at);
    std::optional<std::string_view> cell;
    if (at < text.size() && text[at] == '"') {
      const std::size_t close = closing_quote(text, at);
      if (close == nowhere && !is_all) return {};
      const std::size_t after = close == nowhere    ? first
                                : separator_ == ' ' ? close + 1
                                                    : skip_padding(text, close + 1);
      if (after == text.size() || ends_cell(text[after])) {
        cell = unescaped(text.substr(first + 1, close - first - 1));
        at = after;
      }
    }
    while (at < text.size() && !ends_cell(text[at])) ++at;
    const bool is_trailing_space = separator_ == ' ' && at == first;
    if (!is_trailing_space) {
      cells.push_back({trim_cell(cell.value_or(text.substr(first, at - first)))});
      offsets_.push_back(first);
    }
    if (at == text.size()) return is_all ? std::optional(at) : std::nullopt;
    if (text[at] == '\n' || cells.size() > limits::columns) return at + 1;
  }
}

std::size_t Splitter::skip_padding(std::string_view text, std::size_t at) const {
  while (at < text.size() && (text[at] == ' ' || (text[at] == '\t' && separator_ != '\t'))) ++at;
  return at;
}

std::string_view Splitter::unescaped(std::string_view quoted) {
  if (quoted.find('"') == nowhere) return quoted;
  std::string& text = rewritten_.emplace_back();
  for (std::size_t i = 0; i < quoted.size(); i += quoted[i] == '"' ? 2 : 1) text += quoted[i];
  return text;
}

char find_separator(std::string_view sample) {
  char best = ',';
  std::size_t best_length = 0;
  for (const char separator : {'\t', ';', '|', ','}) {
    const std::size_t length = length_of_values(sample, separator);
    if (length > best_length) {
      best = separator;
      best_length = length;
    }
  }
  // A space must win clearly, or "Plan 1,100,200" would be a plan and a million.
  const bool space_wins =
      length_of_values(sample, ' ') > 2 * best_length && !begins_with_header(sample, best);
  return space_wins ? ' ' : best;
}

}  // namespace episteer::table
