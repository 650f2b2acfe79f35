#include "table/io/rows.hpp"

#include <algorithm>

#include "table/cells/number.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/cells/written_period.hpp"

namespace episteer::table {

Kind kind_of(std::string_view cell) {
  if (is_missing(cell)) return Kind::missing;
  if (Date::from_iso(cell)) return Kind::date;
  if (parse_number(cell).is_number()) return Kind::number;
  return parse_date(cell) || parse_period(cell) ? Kind::date : Kind::text;
}

bool Row::is_empty() const {
  return std::ranges::all_of(cells, [](Cell cell) { return cell.text.empty(); });
}

bool Row::is_total() const {
  return std::ranges::any_of(cells, [](Cell cell) { return is_label_of_total(cell.text); });
}

bool Row::has_value() const {
  return std::ranges::any_of(cells, [](Cell cell) { return is_value(kind_of(cell.text)); });
}

}  // namespace episteer::table
