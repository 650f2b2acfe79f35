#include "model/groups/age_bands.hpp"

#include <algorithm>
#include <charconv>
#include <numeric>
#include <set>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/series.hpp"

namespace episteer::model {
namespace {

using Assignment = std::vector<std::size_t>;

Assignment by_counts(const Model& model, const Entry& bands, std::size_t count) {
  Assignment groups;
  std::size_t group = 0;
  for (const Entry& size : bands.as_list()) {
    groups.insert(groups.end(), size.as_integer(1, static_cast<long>(count)), group++);
  }
  if (group == model.groups.size() && groups.size() == count) return groups;
  reject(bands.place, fmt::format("'bands' needs {} numbers that add up to the file's {} bands",
                                  model.groups.size(), count));
}

Assignment by_ages(const Model& model, const Entry& table, const std::vector<int>& group_ages,
                   const std::vector<int>& band_ages) {
  for (std::size_t group = 0; group < group_ages.size(); ++group) {
    if (std::ranges::binary_search(band_ages, group_ages[group])) continue;
    reject(table.place,
           fmt::format("no band of the file begins where the group {} does", model.groups[group]));
  }
  if (band_ages[0] < group_ages[0])
    reject(table.place, "the file has ages below the first group's");
  Assignment groups;
  for (const int age : band_ages) {
    groups.push_back(std::ranges::upper_bound(group_ages, age) - group_ages.begin() - 1);
  }
  return groups;
}

/// Programs number the columns of a matrix that has no labels: X1, X2 or 0, 1.
bool only_number_bands(std::span<const std::string> labels) {
  const int first = table::first_number_in(labels[0]).value_or(2);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (table::first_number_in(labels[i]) != first + static_cast<int>(i)) return false;
  }
  return first <= 1;
}

void warn_of_order(Model& model, const Entry& table, std::span<const std::string> labels,
                   const Assignment& groups) {
  if (labels.empty() || only_number_bands(labels)) return;
  std::vector<std::string> pairs;
  for (std::size_t band = 0; band < labels.size(); ++band) {
    pairs.push_back(
        fmt::format("{} as {}", table::in_quotes(labels[band]), model.groups[groups[band]]));
  }
  model.warnings.push_back(
      fmt::format("The labels in the file of {} are not the model's groups, so they were taken in "
                  "order: {}. To match them by name, use the groups' names in the file.",
                  table.key, list_in_words(pairs)));
}

bool rise_in_age(std::span<const std::string> labels) {
  return !labels.empty() && table::first_number_in(labels[0]) &&
         std::ranges::is_sorted(labels, {}, table::first_number_in);
}

}  // namespace

std::vector<std::size_t> paired_labels(std::span<const std::string> labels,
                                       std::span<const std::string> others) {
  for (const bool by_age : {false, true}) {
    std::vector<std::size_t> partners;
    for (const std::string& label : labels) {
      const auto partner = std::ranges::find_if(others, [&](const std::string& other) {
        const std::optional<int> age = table::first_number_in(label);
        return by_age ? age && age == table::first_number_in(other)
                      : table::folded(label) == table::folded(other);
      });
      if (partner != others.end()) partners.push_back(partner - others.begin());
    }
    const std::size_t distinct = std::set(partners.begin(), partners.end()).size();
    if (distinct == labels.size() && distinct == others.size()) return partners;
  }
  return {};
}

std::vector<int> first_ages(std::span<const std::string> labels) {
  std::vector<int> ages;
  for (const std::string& label : labels) {
    int age = 0;
    const char* end = label.data() + label.size();
    const auto [rest, error] = std::from_chars(label.data(), end, age);
    if (error != std::errc() || rest == end || (!ages.empty() && age <= ages.back())) return {};
    ages.push_back(age);
  }
  return ages;
}

bool are_groups(const Model& model, std::span<const std::string> labels) {
  return labels.size() == model.groups.size() &&
         std::ranges::all_of(model.groups, [&](const std::string& group) {
           return table::find_column(labels, group).has_value();
         });
}

Assignment assign_bands(Model& model, const Entry& table, std::span<const std::string> labels,
                        std::size_t count) {
  Assignment groups(count);
  if (are_groups(model, labels)) {
    for (std::size_t group = 0; group < count; ++group) {
      groups[*table::find_column(labels, model.groups[group])] = group;
    }
    return groups;
  }
  const Entry* bands = table.find("bands");
  if (bands != nullptr && count != model.groups.size()) {
    groups = by_counts(model, *bands, count);
    if (!rise_in_age(labels)) warn_of_order(model, table, labels, groups);
    return groups;
  }
  const std::vector<int> group_ages = first_ages(model.groups);
  const std::vector<int> band_ages = first_ages(labels);
  if (!group_ages.empty() && !band_ages.empty())
    return by_ages(model, table, group_ages, band_ages);
  if (Assignment paired = paired_labels(labels, model.groups);
      !paired.empty() && !only_number_bands(labels))
    return paired;
  if (count != model.groups.size()) {
    reject(table.place,
           fmt::format("the file of '{}' has {}, for {}", table.key, counted(count, "band"),
                       counted(model.groups.size(), "group")),
           "to merge finer bands, say how many go into each group: bands = [4, 8, 4]");
  }
  for (std::size_t band = 0; band < labels.size(); ++band) {
    const auto named = table::find_column(model.groups, labels[band]);
    if (!named || *named == band) continue;
    reject(table.place, fmt::format("the file's labels ({}) are only partly the model's groups",
                                    join(labels, ", ")));
  }
  std::iota(groups.begin(), groups.end(), 0);
  warn_of_order(model, table, labels, groups);
  return groups;
}

}  // namespace episteer::model
