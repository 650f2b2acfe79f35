#pragma once

#include "model/read/scope.hpp"

namespace episteer::model {

/// The sum of each group's initial values.
Nodes group_sizes(Model& model);

/// Checks a matrix parameter's signs, and makes it reciprocal if its table asks for that.
expr::Value contact_matrix(Scope& scope, expr::Value matrix, const Entry& table);

/// Warns of each matrix parameter that would fit the groups' sizes far better if transposed.
void warn_of_transposed_matrices(Model& model);

}  // namespace episteer::model
