#pragma once

#include <span>
#include <string>
#include <string_view>

namespace episteer::table {

/// Builds CSV, a cell at a time: `csv.text("S").number(990).end_row()`.
class CsvWriter {
 public:
  /// Quoted where needed. Text that a spreadsheet would run as a formula gains a leading
  /// apostrophe, which this module's readers take off again.
  CsvWriter& text(std::string_view cell);
  CsvWriter& texts(std::span<const std::string> cells);
  /// The shortest digits that read back as the same number; an empty cell for NaN.
  CsvWriter& number(double cell);
  CsvWriter& numbers(std::span<const double> cells);
  CsvWriter& end_row();

  /// What was written since the last call, so that a long table can be sent on in parts.
  [[nodiscard]] std::string take();

 private:
  void begin_cell();

  std::string csv_;
  bool in_row_ = false;
};

/// Whether a spreadsheet would take this text for a formula.
bool looks_like_formula(std::string_view text);

}  // namespace episteer::table
