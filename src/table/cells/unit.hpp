#pragma once

namespace episteer::table {

/// What a cell of time names. A week, a month or a year is dated by its first day.
enum class Unit { day, week, month, year };

/// Whether a number that should count days is more likely to be a calendar year.
constexpr bool looks_like_year(double number) { return number >= 1900 && number <= 2100; }

}  // namespace episteer::table
