#pragma once

#include "model/read/scope.hpp"

/// What parameters and initial values have in common.
namespace episteer::model {

/// A declaration in its table form, with any override in place: 0.3 is { value = 0.3 }.
Entry quantity_table(Scope& scope, const Entry& declared);

/// The value of such a table, as written or from its file.
expr::Value quantity_value(Scope& scope, const Entry& table);

/// Checks that the named node has a finite value. Its range is left for when all names are known.
Constant make_constant(const Model& model, std::string name, Node node, const Entry& table);

}  // namespace episteer::model
