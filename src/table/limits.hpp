#pragma once

#include <cstddef>

/// Sizes well above real use, past which a table is refused. docs/data.md lists them.
namespace episteer::table::limits {

constexpr std::size_t row_bytes = 4 << 20;
constexpr std::size_t columns = 20'000;
constexpr int lines = 2'000'000'000;
constexpr std::size_t kept_cells = 20'000'000;  ///< After `where`, in the columns wanted.
constexpr std::size_t kept_bytes = 256 << 20;
constexpr std::size_t counted_times = 1'000'000;  ///< The steps that a line list may span.
constexpr std::size_t small_table_cells =
    1'000'000;  ///< It bounds a matrix or a list of strategies.

// These bound a workbook, once it is unpacked.
constexpr std::size_t sheets = 1000;
constexpr std::size_t sheet_bytes = 1 << 30;
constexpr std::size_t texts_bytes = 128 << 20;
constexpr std::size_t whole_part_bytes = 32 << 20;  ///< It bounds parts that are not streamed.
constexpr std::size_t growth = 100;  ///< Times the file's size; real ones grow about 10.
constexpr std::size_t bytes_at_any_growth = 64 << 20;

}  // namespace episteer::table::limits
