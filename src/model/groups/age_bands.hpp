#pragma once

#include "model/model.hpp"

namespace episteer::model {

/// The first age of each label such as 20-24 or 75+; empty unless they all are such, ascending.
std::vector<int> first_ages(std::span<const std::string> labels);

/// For each label, the index of the one among `others` that means the same band, by its text or by
/// its first age. Empty unless they pair off.
std::vector<std::size_t> paired_labels(std::span<const std::string> labels,
                                       std::span<const std::string> others);

/// Whether the labels are the model's groups, in any order.
bool are_groups(const Model& model, std::span<const std::string> labels);

/// The group of each of a file's `count` bands: by the table's `bands`, by labels that are the
/// groups or ages, or else one to one in order. `labels` may be empty; where they
/// are passed over, a warning says which went to which group.
std::vector<std::size_t> assign_bands(Model& model, const Entry& table,
                                      std::span<const std::string> labels, std::size_t count);

}  // namespace episteer::model
