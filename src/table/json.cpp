#include <nlohmann/json.hpp>

#include "base/progress.hpp"
#include "table/series.hpp"

namespace episteer::table {

Json to_json(const Series& series) {
  Json time = Json::array();
  for (std::size_t row = 0; row < series.times.size(); ++row) {
    checkpoint();
    time.push_back(series.dated ? Json(series.time_text(row)) : Json(series.times[row]));
  }
  Json columns = Json::object();
  for (const Column& column : series.columns) columns[column.name] = column.values;
  return {{"time", std::move(time)},
          {"columns", std::move(columns)},
          {"notes", series.notes},
          {"warnings", series.warnings},
          {"time_unit", series.counts ? Json(name_of(*series.counts)) : Json()}};
}

}  // namespace episteer::table
