#pragma once

#include "model/model.hpp"

namespace episteer::model {

/// Whether the text ends like the name of a table's file, in .csv, .xlsx or the like.
bool names_a_table(std::string_view text);

/// Reads the list or matrix of { file = ... }, in the order of the model's groups. Finer bands
/// are merged into them.
expr::Value read_array(Model& model, const Entry& table);

}  // namespace episteer::model
