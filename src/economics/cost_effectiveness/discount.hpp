#pragma once

#include "model/model.hpp"

namespace episteer::economics {

/// Whether the node is made of counters alone, such as deaths: they hold a total already.
bool is_running_total(const model::Model& model, const expr::Graph& graph, expr::Node node);

/// The present value of a total at the start of the policy: what accrues y years later is weighted
/// by exp(-rate · y). A peak accrues at no particular time, and stays as it is.
expr::Node discounted(const model::Model& model, expr::Graph& graph, expr::Node total, double rate);

}  // namespace episteer::economics
