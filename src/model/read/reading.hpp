#pragma once

#include "model/model.hpp"
#include "table/series.hpp"

/// The keys that say how to read a data file. They are the same in [fit] and in a parameter.
namespace episteer::model {

/// The value of a key of this table; empty if it has no such key.
std::string text_of(const Entry& table, std::string_view key);
std::span<const Entry> list_of(const Entry& table, std::string_view key);
std::span<const Entry> items_of(const Entry& table, std::string_view key);

/// The keys for any file, and the further ones for a series in time.
const std::vector<std::string>& format_keys();
const std::vector<std::string>& series_keys();

table::Format read_format(const Entry& table);
table::SeriesOptions read_series_options(const Entry& table);

TimeUnit time_unit_of(table::Unit unit);
/// Whether the table's plain numbers, which count `unit`, are years such as 2000.25.
bool holds_calendar_years(const table::Series& table, TimeUnit unit);
std::vector<double> years_since(Date start, std::vector<double> years);
/// For plain numbers that seem to count `unit`, in a model that does not state its own.
std::string unstated_unit_warning(const table::Series& table, TimeUnit unit);

/// Finds the file that a parameter or an initial value names, or rejects it.
table::Input open_table(const Model& model, const Entry& file);

}  // namespace episteer::model
