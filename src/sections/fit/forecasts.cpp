#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/fit/parts.hpp"

namespace episteer::sections {
namespace {

using report::readable;

/// With more series than these, the tables say it better than sentences do.
constexpr std::size_t most_quoted_forecasts = 3;
constexpr std::size_t most_quoted_verdicts = 8;

std::vector<std::size_t> own_rows(const fit::Band& band) {
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < band.expected.size(); ++i) {
    if (!std::isnan(band.expected[i])) rows.push_back(i);
  }
  return rows;
}

fit::Interval ends_at(const fit::Band& band, std::size_t row) {
  return band.lower.empty() ? fit::Interval{} : fit::Interval{band.lower[row], band.upper[row]};
}

bool is_calibrated(const fit::FittedSeries& series) { return !series.calibrated.lower.empty(); }

/// The page has a few rows of each series, ending on the last. The file has all.
report::Table forecast_table(const fit::Result& result, bool is_whole) {
  report::Table table{.file = is_whole ? fit_file(result, "forecast") : "",
                      .caption = fmt::format("Forecast, with a {} band for the observations",
                                             percent_level(result)),
                      .header = {"Series", "Time", "Expected", "Lower", "Upper"},
                      .csv_only = is_whole};
  const bool has_calibrated = std::ranges::any_of(result.series, is_calibrated);
  if (has_calibrated)
    table.header.insert(table.header.end(), {"Calibrated lower", "Calibrated upper"});
  const std::size_t most = result.series.size() > most_quoted_forecasts ? 4 : 15;
  for (const fit::FittedSeries& series : result.series) {
    const std::vector<std::size_t> rows = own_rows(series.forecast);
    const std::size_t stride =
        is_whole ? 1 : std::max<std::size_t>((rows.size() + most - 1) / most, 1);
    for (std::size_t n = (rows.size() - 1) % stride; n < rows.size(); n += stride) {
      const std::size_t i = rows[n];
      const fit::Interval plain = ends_at(series.forecast, i);
      const fit::Interval wide = ends_at(series.calibrated, i);
      table.rows.push_back({series.name, row_text(result, result.forecast_times[i]),
                            series.forecast.expected[i], plain.lower, plain.upper, wide.lower,
                            wide.upper});
      table.rows.back().resize(table.header.size());
    }
  }
  return table;
}

/// Ends the axis at a few times the data, where a forecast would flatten them. Returns whether so.
bool keep_data_in_view(report::XyChart& chart, const linalg::Vector& observed) {
  constexpr double headroom = 3;
  const auto highest = [](const linalg::Vector& values) {
    double most = 0;
    for (const double value : values) most = std::max(most, value);
    return most;
  };
  double drawn = 0;
  for (const report::Series& line : chart.series) drawn = std::max(drawn, highest(line.y));
  for (const report::Band& band : chart.bands) drawn = std::max(drawn, highest(band.upper));
  const double limit = headroom * highest(observed);
  if (limit == 0 || drawn <= limit) return false;
  chart.y.max = limit;
  if (std::ranges::none_of(observed, [](double value) { return value < 0; })) chart.y.min = 0;
  return true;
}

/// A panel for each series, which `fill` is given with the series' index.
template <class Fill>
report::Figure series_figure(const fit::Result& result, std::string_view file, std::string caption,
                             const Fill& fill) {
  std::vector<report::XyChart> panels;
  bool is_cut = false;
  for (std::size_t k = 0; k < result.series.size(); ++k) {
    fill(panels.emplace_back(series_panel(result, result.series[k])), k);
    is_cut = keep_data_in_view(panels.back(), result.series[k].observed) || is_cut;
  }
  if (is_cut) caption += " What lies far above the data is cut off.";
  return {fit_file(result, file), std::move(caption), as_chart(std::move(panels))};
}

std::string band_name(const fit::Result& result) {
  return percent_level(result) + " forecast band";
}

/// Shows twice as much of the past as of the future.
report::Figure forecast_figure(const fit::Result& result) {
  const linalg::Vector future = result.shown_at(result.forecast_times);
  const double last = result.times.back();
  const double since = last - 2 * (result.forecast_times.back() - last);
  const auto first = std::ranges::lower_bound(result.times, since) - result.times.begin();
  const auto recent = [&](const linalg::Vector& values) {
    return linalg::Vector(values.begin() + first, values.end());
  };
  const linalg::Vector past = recent(result.shown_at(result.times));
  std::string caption = "The latest observations, and the forecast if nothing changes.";
  if (std::ranges::any_of(result.series, is_calibrated))
    caption += " The calibrated band also allows for the errors of the forecasts in the backtest.";
  return series_figure(result, "forecast", caption, [&](report::XyChart& chart, std::size_t k) {
    const fit::FittedSeries& series = result.series[k];
    chart.series.push_back(observations(past, recent(series.observed)));
    add_prediction(chart, {.name = "Model", .x = past, .colour = 0},
                   {recent(series.fitted.expected)}, "");
    const report::Series line{.name = "Forecast", .x = future, .colour = 1};
    if (is_calibrated(series)) {
      add_prediction(chart, line, series.calibrated, percent_level(result) + " calibrated band");
      chart.series.pop_back();
    }
    add_prediction(chart, line, series.forecast, band_name(result));
  });
}

report::Figure holdout_figure(const fit::Result& result) {
  const linalg::Vector rows = result.shown_at(result.holdout->times);
  return series_figure(
      result, "holdout", "The held-out rows, as forecast by a fit that did not see them.",
      [&](report::XyChart& chart, std::size_t k) {
        const fit::Holdout::Score& score = result.holdout->series[k];
        chart.series.push_back(observations(rows, score.observed));
        add_prediction(chart, {.name = "Forecast", .x = rows, .colour = 1}, score.predicted,
                       band_name(result));
        chart.series.push_back({"Last value", rows, linalg::Vector(rows.size(), score.last_value),
                                report::Style::dashed, 2});
      });
}

report::Figure backtest_figure(const fit::Result& result) {
  constexpr std::size_t most_shown = 5;
  const std::vector<fit::Holdout>& all = result.backtest->forecasts;
  const std::vector<std::size_t> shown = report::spread_indices(all.size(), most_shown);
  const std::string caption = fmt::format(
      "The backtest: {} from fits that saw only the rows up to the given {}, with {} bands.",
      shown.size() < all.size() ? fmt::format("{} of {} forecasts", shown.size(), all.size())
                                : "forecasts",
      result.axis.start ? "date" : "time", percent_level(result));
  return series_figure(result, "backtest", caption, [&](report::XyChart& chart, std::size_t k) {
    chart.series.push_back(observations(result.shown_at(result.times), result.series[k].observed));
    int colour = 0;
    for (const std::size_t n : shown) {
      const std::string name = "From " + row_text(result, all[n].origin);
      add_prediction(chart, {.name = name, .x = result.shown_at(all[n].times), .colour = colour++},
                     all[n].series[k].predicted, name);
    }
  });
}

report::Table holdout_table(const fit::Result& result) {
  report::Table table{
      fit_file(result, "holdout"),
      "Mean absolute errors on the held-out rows",
      {"Series", "Forecast", "Last value carried forward", "Share within the band", "Verdict"}};
  for (const fit::Holdout::Score& score : result.holdout->series) {
    table.rows.push_back({score.name,
                          score.error,
                          score.naive_error,
                          {score.coverage, 2},
                          std::string(fit::against_naive(score.error, score.naive_error))});
  }
  return table;
}

std::string tested_forecasts(const fit::Result& result) {
  return fmt::format("{} of {}", counted(result.backtest->forecasts.size(), "forecast"),
                     result.axis.span(readable(result.backtest->span)));
}

report::Table backtest_table(const fit::Result& result) {
  report::Table table{
      fit_file(result, "backtest"),
      fmt::format("Backtest of {}: the mean weighted interval score (WIS; lower is better), "
                  "and that of a naive forecast, which carries the last value forward",
                  tested_forecasts(result)),
      {"Series", "WIS", "Naive WIS", "Share within the band", "Verdict"}};
  for (std::size_t k = 0; k < result.series.size(); ++k) {
    const fit::Skill& skill = result.backtest->series[k];
    table.rows.push_back({result.series[k].name,
                          skill.wis,
                          skill.naive_wis,
                          {skill.coverage, 2},
                          std::string(fit::against_naive(skill.wis, skill.naive_wis))});
  }
  return table;
}

report::Table origins_table(const fit::Result& result) {
  report::Table table{fit_file(result, "backtest_origins"),
                      "The backtest at each origin",
                      {"Series", "Origin", "WIS", "Naive WIS", "Share within the band"}};
  for (std::size_t k = 0; k < result.series.size(); ++k) {
    for (const fit::Holdout& forecast : result.backtest->forecasts) {
      const fit::Holdout::Score& score = forecast.series[k];
      table.rows.push_back({score.name,
                            row_text(result, forecast.origin),
                            score.wis,
                            score.naive_wis,
                            {score.coverage, 2}});
    }
  }
  return table;
}

std::string forecast_finding(const fit::Result& result, const fit::FittedSeries& series,
                             std::size_t row) {
  std::string text = fmt::format(
      "If nothing changes, '{}' is forecast at {} for {}.", series.name,
      with_interval(result, series.forecast.expected[row], ends_at(series.forecast, row)),
      row_text(result, result.forecast_times[row]));
  if (!is_calibrated(series)) return text;
  return fmt::format("{} Calibrated by past errors, the interval is {} to {}.", text,
                     readable(series.calibrated.lower[row], 3),
                     readable(series.calibrated.upper[row], 3));
}

/// "better than", "about as well as", "41 times worse than".
std::string as_against(double score, double naive_score) {
  const std::string_view verdict = fit::against_naive(score, naive_score);
  if (verdict.starts_with("better")) return "better than";
  if (!verdict.starts_with("worse")) return "about as well as";
  const bool is_many_times = naive_score > 0 && score >= 2 * naive_score;
  return is_many_times ? readable(round_to_digits(score / naive_score, 2)) + " times worse than"
                       : "worse than";
}

std::string coverage_sentence(const fit::Result& result, const fit::Skill& skill) {
  constexpr double tolerated = 0.1;
  if (std::isnan(skill.coverage)) return "";
  return fmt::format(" Its {} band held {}{:.0f}% of the observations.", percent_level(result),
                     skill.coverage < result.level - tolerated ? "only " : "",
                     100 * skill.coverage);
}

std::string holdout_finding(const fit::Result& result, const fit::Holdout::Score& score) {
  return fmt::format(
      "Fitted without the last {}, the model forecasts '{}' {} carrying the last value "
      "forward: mean absolute error {} against {}.{}",
      result.axis.span(readable(result.holdout->span)), score.name,
      as_against(score.error, score.naive_error), readable(score.error),
      readable(score.naive_error), coverage_sentence(result, score));
}

std::string backtest_finding(const fit::Result& result, std::size_t k) {
  const fit::Skill& skill = result.backtest->series[k];
  return fmt::format(
      "In a backtest of {}, the model forecast '{}' {} carrying the last value forward: weighted "
      "interval score {} against {}.{}",
      tested_forecasts(result), result.series[k].name, as_against(skill.wis, skill.naive_wis),
      readable(skill.wis), readable(skill.naive_wis), coverage_sentence(result, skill));
}

/// One sentence for many series.
std::string verdict_counts(std::string_view test, const std::vector<std::string_view>& verdicts,
                           std::string_view rider = {}) {
  const auto count = [&](std::string_view word) {
    return std::ranges::count_if(verdicts,
                                 [&](std::string_view each) { return each.starts_with(word); });
  };
  return fmt::format(
      "In the {}, the model forecast {} of {} series better than carrying the last value "
      "forward, and {} worse{}.",
      test, count("better"), verdicts.size(), count("worse"), rider);
}

/// Beating the naive forecast says nothing of whether the bands can be trusted.
std::string coverage_rider(const fit::Result& result) {
  linalg::Vector shares = mapped(result.backtest->series, &fit::Skill::coverage);
  std::erase_if(shares, [](double share) { return std::isnan(share); });
  if (shares.empty()) return "";
  const auto [least, most] = std::ranges::minmax(shares);
  return fmt::format("; its {} bands held {:.0f}% to {:.0f}% of a series' observations",
                     percent_level(result), 100 * least, 100 * most);
}

}  // namespace

void add_forecasts(const fit::Result& result, report::Section& section) {
  if (!result.forecast_times.empty()) {
    section.add(forecast_table(result, false));
    section.add(forecast_figure(result));
    if (result.backtest) section.add(forecast_table(result, true));
  }
  if (result.backtest) {
    section.add(backtest_table(result));
    section.add(backtest_figure(result));
    section.add(report::Details{"The backtest at each origin", {origins_table(result)}});
  }
  if (result.holdout) {
    section.add(holdout_table(result));
    section.add(holdout_figure(result));
  }
}

std::vector<std::string> forecast_findings(const fit::Result& result) {
  std::vector<std::string> findings;
  const std::size_t count = result.series.size();
  if (count > most_quoted_forecasts) {
    const auto by_wis = [](const fit::Skill& each) {
      return fit::against_naive(each.wis, each.naive_wis);
    };
    const auto by_error = [](const fit::Skill& each) {
      return fit::against_naive(each.error, each.naive_error);
    };
    if (result.backtest)
      findings.push_back(verdict_counts("backtest", mapped(result.backtest->series, by_wis),
                                        coverage_rider(result)));
    if (result.holdout)
      findings.push_back(verdict_counts("held-out rows", mapped(result.holdout->series, by_error)));
  }
  if (count > most_quoted_verdicts) return findings;
  for (std::size_t k = 0; k < count; ++k) {
    const std::vector<std::size_t> rows = own_rows(result.series[k].forecast);
    if (!rows.empty() && count <= most_quoted_forecasts)
      findings.push_back(forecast_finding(result, result.series[k], rows.back()));
    if (result.backtest && !std::isnan(result.backtest->series[k].wis))
      findings.push_back(backtest_finding(result, k));
    if (result.holdout && !std::isnan(result.holdout->series[k].error))
      findings.push_back(holdout_finding(result, result.holdout->series[k]));
  }
  return findings;
}

}  // namespace episteer::sections
