#pragma once

#include "model/read/scope.hpp"

namespace episteer::model {

/// Whether this key of a quantity has a meaning only for values in time.
bool is_about_time(const std::string& key);

/// Whether the quantity's file holds values in time. With groups, a file holds a value for each
/// group, unless one of those keys says otherwise.
bool is_time_table(const Model& model, const Entry& table);

/// Whether `shape` asks for ramps in place of steps.
bool is_linear(const Entry& table);

/// The length of the cycle, if there is one. Its times reach over `span`.
std::optional<Node> read_repeat(Scope& scope, const Entry& table, double span);

/// Reads { file = ..., column = ... }, and lists it among the model's schedules.
Value define_time_table(Scope& scope, const Entry& table);

}  // namespace episteer::model
