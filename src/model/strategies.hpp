#pragma once

#include "model/model.hpp"

namespace episteer::model {

class Scope;

/// Reads [strategies]; or makes the default ones, if `table` is null.
void read_strategies(Scope& scope, const Entry* table);

/// The model in which the controls that the strategy fixes are `off` at those values.
Model with_fixed_controls(Model model, const Strategy& strategy);

/// The strategy that this text names, `none` included.
Strategy find_strategy(const Model& model, const Entry& name);

}  // namespace episteer::model
