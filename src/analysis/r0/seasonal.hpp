#pragma once

#include <optional>
#include <span>

#include "model/model.hpp"

/// The threshold over a whole cycle of seasons and pulses, as the parameters vary.
namespace episteer::analysis {

/// Whether the rates never settle or events repeat, so that R0 is no threshold.
bool has_cycles(const model::Model& model);

/// For a model without cycles it is R0. What changes only once is held as it is at `time`. Throws a
/// ComputeError that says why, if there is no such number.
double seasonal_r0(const model::Model& model, double time = 0);

/// The same with other values of some constants. These may change the period itself, so the model
/// is read anew.
double seasonal_r0(const model::Model& model, std::span<const std::string> names,
                   std::span<const double> values, double time = 0);

/// The node that stands for it, if the outputs use it. It is named over the symbol for R0.
std::optional<expr::Node> seasonal_r0_in(const model::Model& model, const expr::Graph& graph,
                                         expr::NodeSpan outputs);

/// What one parameter does to it.
struct SeasonalEffect {
  std::string name;
  double present;
  double elasticity;                ///< By differences, to four decimals; NaN if they fail.
  std::optional<double> threshold;  ///< The value that brings it to 1, if one was found.
};

/// Of the constants that are named, or else of each underived parameter that has an effect. `r0` is
/// the model's own seasonal R0.
std::vector<SeasonalEffect> seasonal_effects(const model::Model& model, double time, double r0,
                                             std::span<const model::Entry> named);

}  // namespace episteer::analysis
