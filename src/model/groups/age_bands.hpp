#pragma once

#include "model/model.hpp"

namespace episteer::model {

/// The first age of each label such as 20-24 or 75+; empty unless they all are such, ascending.
std::vector<int> first_ages(std::span<const std::string> labels);

/// Whether the labels are the model's groups, in any order.
bool are_groups(const Model& model, std::span<const std::string> labels);

/// The group of each of a file's `count` bands: by the table's `bands`, by labels that are the
/// groups or ages, or else one to one in order. `labels` may be empty.
std::vector<std::size_t> assign_bands(const Model& model, const Entry& table,
                                      std::span<const std::string> labels, std::size_t count);

}  // namespace episteer::model
