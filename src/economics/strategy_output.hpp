#pragma once

#include "sensitivity/computed_output.hpp"

namespace episteer::economics {

/// Whether the text has the form objective(...) or icer(...).
bool is_strategy_output(const model::Model& model, const model::Entry& output);

/// objective(NAME) is a strategy's J. icer(NAME) is its ICER in the model's whole ranking, and
/// icer(NAME, OTHER) is that against one other. Each optimises anew in the model that it is given.
/// Gives nothing for any other text. `hold` is as in control::Options, and may be an expression.
sensitivity::FindComputed strategy_outputs(const std::optional<model::Entry>& hold);

}  // namespace episteer::economics
