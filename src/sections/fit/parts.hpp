#pragma once

#include "fit/result.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// The name of one of a fit's files, such as fit_residuals, kept apart from other fits' files.
std::string fit_file(const fit::Result& result, std::string_view part);
/// A row's date or time, or the week, month or year that it counts.
std::string row_text(const fit::Result& result, double time);
/// The date in which an estimated time falls, or else its number.
std::string start_text(const fit::Result& result, double time);

/// "95%".
std::string percent_level(const fit::Result& result);

/// The name of a file, without its folders.
std::string last_part(const std::string& path);

/// A lone panel is a chart of its own.
report::Chart as_chart(std::vector<report::XyChart> panels);
report::XyChart series_panel(const fit::Result& result, const fit::FittedSeries& series);
report::Series observations(const linalg::Vector& times, const linalg::Vector& values);
/// Draws the band's expected values as `line`, which has their times. The band itself is drawn
/// unless its name is empty.
void add_prediction(report::XyChart& chart, report::Series line, const fit::Band& band,
                    const std::string& band_name);

report::Figure fit_figure(const fit::Result& result);
report::Figure residual_figure(const fit::Result& result);
report::Figure r0_figure(const fit::Result& result);
report::Figure profile_figure(const fit::Result& result);
report::Figure posterior_figure(const fit::Result& result);
/// These two need the posterior's draws, and pairs need two estimates.
report::Figure traces_figure(const fit::Result& result);
report::Figure pairs_figure(const fit::Result& result);

/// The forecast, the holdout and the backtest, as far as the fit has them.
void add_forecasts(const fit::Result& result, report::Section& section);
std::vector<std::string> forecast_findings(const fit::Result& result);

/// The observations, the fit and any forecast, for CSV alone.
report::Table fit_data_table(const fit::Result& result);

/// "3 (95% interval 2 to 4)".
std::string with_interval(const fit::Result& result, double value, const fit::Interval& interval);
/// The R0 at the start of each group or strain that has one of its own.
std::vector<fit::DerivedValue> separate_r0s(const fit::Result& result);
/// What a fit shows, in plain sentences.
std::vector<std::string> fit_findings(const fit::Result& result);

}  // namespace episteer::sections
