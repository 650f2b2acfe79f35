#pragma once

#include <string>
#include <vector>

#include "report/document.hpp"

namespace episteer::report {

std::string shown(const Cell& cell);

/// A column of a table, as it is shown.
struct Column {
  std::string header;
  std::vector<std::string> cells;  ///< One for each row, however short the row was.
  bool is_numeric = false;
  int width = 0;       ///< In characters.
  bool wraps = false;  ///< Whether something in it is wider than that.
};

std::vector<Column> columns_of(const Table& table);

constexpr int column_gap = 2;
constexpr int few_words = 24;
/// A paper would rather wrap its text this tightly than cut a table in two.
constexpr int two_words = 14;

/// Fits a table to a page this many characters wide: first by wrapping long text, then by cutting
/// the table into parts that each repeat its first column. Text is wrapped to no less than
/// `narrowest_text`, or its longest word.
std::vector<std::vector<Column>> fit_to_page(const Table& table, int width,
                                             int narrowest_text = few_words);

Table as_table(const Facts& facts);

}  // namespace episteer::report
