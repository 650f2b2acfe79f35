#pragma once

#include "fit/result.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// The name of one of a fit's files, such as fit_residuals, kept apart from other fits' files.
std::string fit_file(const fit::Result& result, std::string_view part);
/// "95%".
/// A row's date or time, or the week, month or year that it counts.
std::string row_text(const fit::Result& result, double time);
/// The date in which an estimated time falls, or else its number.
std::string start_text(const fit::Result& result, double time);

std::string percent_level(const fit::Result& result);

report::Figure fit_figure(const fit::Result& result);
report::Figure residual_figure(const fit::Result& result);
report::Figure r0_figure(const fit::Result& result);
report::Figure profile_figure(const fit::Result& result);
report::Figure posterior_figure(const fit::Result& result);
report::Figure holdout_figure(const fit::Result& result);

/// The observations, the fit and any forecast, for CSV alone.
report::Table fit_data_table(const fit::Result& result);

/// What a fit shows, in plain sentences.
std::vector<std::string> fit_findings(const fit::Result& result);

}  // namespace episteer::sections
