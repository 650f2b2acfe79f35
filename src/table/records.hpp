#pragma once

#include <string>
#include <vector>

#include "table/format.hpp"
#include "table/io/input.hpp"

namespace episteer::table {

/// How to know a column that does not have the name asked for: "Total cost ($)" for "cost".
struct OtherNames {
  std::string name;
  std::vector<std::string> with;     ///< Its heading has one of these words, folded,
  std::vector<std::string> without;  ///< and none of these.
  std::string option;                ///< The key by which the user can name it, if there is one.
};

struct RecordOptions {
  Format format;
  std::vector<std::string> texts;    ///< Columns to read as text.
  std::vector<std::string> numbers;  ///< Columns to read as numbers.
  std::vector<OtherNames> other_names;
};

/// A row's cells, in the order asked for.
struct Record {
  std::vector<std::string> texts;
  std::vector<double> numbers;
  int line = 0;
};

struct Records {
  std::vector<Record> rows;        ///< In file order.
  std::vector<std::string> notes;  ///< Sentences on what was assumed or left out.
};

/// Rejects a missing column, a missing number and a table without rows.
Records read_records(const Input& input, const RecordOptions& options);

}  // namespace episteer::table
