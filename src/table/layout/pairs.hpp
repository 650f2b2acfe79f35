#pragma once

#include <optional>
#include <span>

#include "table/grid.hpp"
#include "table/io/file.hpp"

namespace episteer::table {

/// A matrix that is written as a row for each pair of groups: from, to, value. Nothing for any
/// other layout. Rejects a pair that is missing or comes twice.
std::optional<Grid> read_pairs(File& file, const SavedRow* header, std::span<const SavedRow> rows,
                               std::size_t first, std::size_t end);

}  // namespace episteer::table
