#pragma once

#include "fit/data/observations.hpp"
#include "fit/estimate/unknowns.hpp"

/// The start of an outbreak as an estimate: how long after the written start t = 0 falls.
namespace episteer::fit {

/// The start may lie from well before the data up to the first row that shows the outbreak.
Unknown unknown_start(const model::Model& model, const Observations& observations);

/// Restates a model with a free start on a clock u that the start does not move, so that the rows
/// keep their times. The clock begins `lead` before the written start, so t = u - lead - start.
/// Nothing moves, fires or is counted before t = 0, and the solver differentiates across that
/// switch.
void hold_until_start(model::Model& model, expr::Nodes& outputs, double lead);

}  // namespace episteer::fit
