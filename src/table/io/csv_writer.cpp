#include "table/io/csv_writer.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "base/progress.hpp"
#include "base/text.hpp"

namespace episteer::table {
namespace {

bool is_number(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  return scan_number(text, value).ptr == end && std::isfinite(value);
}

bool needs_quotes(std::string_view text) {
  return text.find_first_of(",;\"\t\r\n") != std::string_view::npos || trim(text) != text;
}

}  // namespace

bool looks_like_formula(std::string_view text) {
  text = trim(text);
  return text.size() > 1 && text.find_first_of("=+-@") == 0 && !is_number(text);
}

CsvWriter& CsvWriter::text(std::string_view cell) {
  begin_cell();
  const bool quoted = needs_quotes(cell);
  if (quoted) csv_ += '"';
  if (looks_like_formula(cell)) csv_ += '\'';
  for (const char c : cell) csv_.append(c == '"' ? 2 : 1, c);
  if (quoted) csv_ += '"';
  return *this;
}

CsvWriter& CsvWriter::texts(std::span<const std::string> cells) {
  for (const std::string& cell : cells) text(cell);
  return *this;
}

CsvWriter& CsvWriter::number(double cell) {
  begin_cell();
  if (std::isnan(cell)) return *this;
  const double size = std::abs(cell);
  const bool in_full = size == 0 || (size >= 1e-4 && size < 1e16);
  std::array<char, 32> digits;
  // Adding zero turns -0 into 0.
  const auto written =
      std::to_chars(digits.data(), digits.data() + digits.size(), cell + 0.0,
                    in_full ? std::chars_format::fixed : std::chars_format::scientific);
  csv_.append(digits.data(), written.ptr);
  return *this;
}

CsvWriter& CsvWriter::numbers(std::span<const double> cells) {
  for (const double cell : cells) number(cell);
  return *this;
}

CsvWriter& CsvWriter::end_row() {
  checkpoint();
  csv_ += '\n';
  in_row_ = false;
  return *this;
}

std::string CsvWriter::take() { return std::exchange(csv_, {}); }

void CsvWriter::begin_cell() {
  if (std::exchange(in_row_, true)) csv_ += ',';
}

}  // namespace episteer::table
