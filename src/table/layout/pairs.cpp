#include "table/layout/pairs.hpp"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "table/cells/words.hpp"
#include "table/layout/cells.hpp"

namespace episteer::table {
namespace {

std::set<std::string_view> labels_in(std::span<const SavedRow> rows, std::size_t column) {
  std::set<std::string_view> labels;
  for (const SavedRow& row : rows) labels.insert(row.text(column));
  return labels;
}

/// Two neighbouring columns that repeat the same labels. Numbers must make every pair.
bool are_ends_of_pairs(std::span<const SavedRow> rows, std::size_t column) {
  const std::set<std::string_view> labels = labels_in(rows, column);
  if (labels.size() < 2 || labels.size() == rows.size() || labels != labels_in(rows, column + 1))
    return false;
  std::set<std::pair<std::string_view, std::string_view>> pairs;
  for (const SavedRow& row : rows) {
    if (row.kind(column) != Kind::number) return true;
    pairs.emplace(row.text(column), row.text(column + 1));
  }
  return pairs.size() == rows.size() && rows.size() == labels.size() * labels.size();
}

bool names_who_has_contacts(std::string_view heading) {
  return has_word(heading,
                  {"from", "contactor", "participant", "part", "respondent", "ego", "row"});
}

/// In the file's order, or by age if each label has its own: programs sort 10-14 before 5-9.
std::vector<std::string> groups_in(std::span<const SavedRow> rows, std::size_t column) {
  std::vector<std::string> groups;
  std::set<std::string_view> seen;
  std::set<std::optional<int>> ages;
  for (const SavedRow& row : rows) {
    if (!seen.insert(row.text(column)).second) continue;
    ages.insert(first_number_in(groups.emplace_back(row.text(column))));
  }
  if (ages.size() == groups.size() && !ages.contains(std::nullopt))
    std::ranges::sort(groups, {}, first_number_in);
  return groups;
}

Cells cells_by_rows(File& file, std::span<const SavedRow> rows,
                    const std::vector<std::string>& groups, std::size_t from, std::size_t to,
                    std::size_t value) {
  std::map<std::pair<std::string_view, std::string_view>, const SavedRow*> row_of;
  for (const SavedRow& row : rows) {
    const auto [known, is_new] = row_of.emplace(std::pair(row.text(from), row.text(to)), &row);
    if (is_new) continue;
    file.reject(row.position(from),
                fmt::format("this pair of groups is on line {} too", known->second->line),
                "keep the rows of one matrix");
  }
  Cells cells("the table");
  for (const std::string& one : groups) {
    for (const std::string& other : groups) {
      const auto row = row_of.find({one, other});
      if (row == row_of.end() || row->second->kind(value) == Kind::missing) {
        file.reject(fmt::format("there is no number for the pair {} and {}", in_quotes(one),
                                in_quotes(other)),
                    "write 0 where that is meant");
      }
      cells.add(row->second->cell(value), row->second->position(value));
    }
  }
  return cells;
}

}  // namespace

std::optional<Grid> read_pairs(File& file, const SavedRow* header, std::span<const SavedRow> rows,
                               std::size_t first, std::size_t end) {
  if (rows.size() <= end - first && rows[0].count(Kind::text) < 2) return {};
  std::size_t from = first;
  while (from + 2 < end && !are_ends_of_pairs(rows, from)) ++from;
  if (from + 2 >= end) return {};
  if (from + 3 < end) {
    file.reject(rows[0].position(from + 3),
                "each row is for a pair of groups, but has more than one value",
                "keep three columns, as in from,to,value, or write a square block of numbers");
  }
  const std::size_t value = from + 2;
  std::size_t to = from + 1;
  if (header != nullptr && names_who_has_contacts(header->text(to)) &&
      !names_who_has_contacts(header->text(from)))
    std::swap(from, to);
  const std::vector<std::string> groups = groups_in(rows, from);
  Grid grid{groups.size(), groups.size(),
            to_numbers(file, cells_by_rows(file, rows, groups, from, to, value)), groups, groups};
  file.note(fmt::format("Read each row as a pair of groups, with the matrix's row in {}.",
                        header != nullptr && header->size() == end
                            ? in_quotes(header->text(from))
                            : fmt::format("column {}", from + 1)));
  return grid;
}

}  // namespace episteer::table
