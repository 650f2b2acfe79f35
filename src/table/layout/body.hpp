#pragma once

#include <functional>
#include <span>

#include "table/layout/header.hpp"
#include "table/series.hpp"

namespace episteer::table {

/// Visits the rows below the header that meet the conditions. Rejects a row whose cells do not line
/// up with the header, and conditions that no row meets.
void for_each_row(File& file, const Header& header, std::span<const Condition> where,
                  const std::function<void(const Row&)>& visit);

}  // namespace episteer::table
