#pragma once

#include "model/model.hpp"

namespace episteer::model {

/// The sum of each group's initial values.
Nodes group_sizes(Model& model);

/// Rejects a matrix parameter with an element that is negative or not finite.
void check_contacts(const Model& model, const expr::Value& matrix, const Entry& table);

/// Averages the two ends of each contact, so that N[i] C[i][j] = N[j] C[j][i]. The initial values
/// must have been read. `option` is the key that asked for this.
expr::Value made_reciprocal(Model& model, const expr::Value& matrix, const Entry& option);

/// Warns of each matrix parameter that would fit the groups' sizes far better if transposed.
void warn_of_transposed_matrices(Model& model);

}  // namespace episteer::model
