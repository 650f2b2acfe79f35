#pragma once

#include "fit/data/observations.hpp"

/// Tests of forecasts on rows that their fits did not see.
namespace episteer::fit {

/// Fits afresh without the last `options.holdout` days, and scores its forecast of them. Returns
/// nothing if that fit does not converge.
std::optional<Holdout> hold_out(const Settings& settings, const Observations& observations,
                                const Options& options);

/// The times of the rows at which a backtest cuts the data. The last leaves just room for a
/// forecast. The others go back a forecast's length at a time, or by less, so that the first keeps
/// a third of the rows. Rejects data that have no room for so many.
Vector rolling_origins(const Observations& observations, const Options& options,
                       const TimeAxis& axis);

/// Fits afresh up to each origin, and scores its forecast. An origin without a fit is left out,
/// with a warning. Returns nothing if none is left.
std::optional<Backtest> backtest(const Settings& settings, const Observations& observations,
                                 const Vector& origins, const Options& options,
                                 std::vector<std::string>& warnings);

/// Fewer forecasts say too little of their errors.
constexpr std::size_t fewest_calibrating_forecasts = 3;

/// A series' forecast, with its band widened to what the errors of the result's backtest ask for.
Band calibrated_band(const Result& result, std::size_t series);

}  // namespace episteer::fit
