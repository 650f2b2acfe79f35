#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "sections/fit/parts.hpp"

namespace episteer::sections {
namespace {

using linalg::Vector;
using report::Style;
using report::XyChart;

report::Chart as_chart(std::vector<XyChart> panels) {
  if (panels.size() > 1) return report::PanelGrid{std::move(panels)};
  XyChart& only = panels.front();
  if (!only.title.empty()) only.y.label += " (" + only.title + ")";
  only.title.clear();
  return only;
}

XyChart over_time(const fit::Result& result, std::string title) {
  return {.title = std::move(title), .x = report::time_axis(result.axis)};
}

/// The time that a row counts over, as a word.
std::string row_span(const fit::Result& result) {
  if (result.row_period) return name_of(*result.row_period);
  for (const TimeUnit unit : {TimeUnit::day, TimeUnit::week}) {
    const double step = convert_span(1, unit, result.axis.unit);
    const auto differs = [&](double a, double b) { return std::abs(b - a - step) > 1e-6 * step; };
    if (std::ranges::adjacent_find(result.times, differs) == result.times.end())
      return name_of(unit);
  }
  return "period";
}

/// The name of a series is that of a column, which may be a place, so the axis says what it holds.
XyChart series_panel(const fit::Result& result, const std::string& name) {
  XyChart chart = over_time(result, name);
  const auto series = std::ranges::find(result.series, name, &fit::FittedSeries::name);
  chart.y.label = series != result.series.end() ? series->expression : name;
  if (chart.y.label.find("cumulative(") != std::string::npos) {
    chart.y.label = "Cumulative count";
  } else if (chart.y.label.find("new(") != std::string::npos) {
    chart.y.label = "Count per " + row_span(result);
  }
  return chart;
}

void add_prediction(XyChart& chart, const report::Series& line, const fit::Band& band,
                    double level) {
  if (!band.lower.empty()) {
    const std::string name = fmt::format("{}% {} band", rounded(100 * level),
                                         line.name == "Model" ? "prediction" : "forecast");
    chart.bands.push_back({name, line.x, band.lower, band.upper, line.colour});
  }
  chart.series.push_back(line);
  chart.series.back().y = band.expected;
  if (band.between.times.empty()) return;
  chart.series.back().x = band.between.times;
  chart.series.back().y = band.between.values;
}

report::Series observations(const Vector& times, const Vector& values) {
  return {"Observed", times, values, Style::points, report::grey};
}

void mark_changes(const fit::Result& result, XyChart& chart) {
  for (const fit::Change& change : result.changes) {
    for (const double time : std::span(change.times).subspan(1)) chart.vertical.push_back({time});
  }
}

report::Axis start_axis(const fit::Result& result) {
  report::Axis axis = report::time_axis(result.axis);
  axis.label = "start";
  return axis;
}

XyChart histogram(const fit::Marginal& marginal) {
  report::Series bars{"", marginal.histogram.edges, marginal.histogram.shares, Style::steps, 0};
  bars.y.push_back(0);
  return {.x = {marginal.name},
          .y = {.label = "Share of draws", .min = 0},
          .series = {bars},
          .vertical = {{marginal.interval.lower}, {marginal.interval.upper}}};
}

void add_rows(report::Table& table, const fit::Result& result, const fit::FittedSeries& series,
              bool is_forecast) {
  const Vector times = result.shown_at(is_forecast ? result.forecast_times : result.times);
  const fit::Band& band = is_forecast ? series.forecast : series.fitted;
  const auto at = [](const Vector& values, std::size_t i) {
    return values.empty() ? NAN : values[i];
  };
  for (std::size_t i = 0; i < times.size(); ++i) {
    table.rows.push_back({series.name, times[i],
                          result.axis.start ? result.axis.text(times[i]) : "",
                          is_forecast ? NAN : series.observed[i], band.expected[i],
                          at(band.lower, i), at(band.upper, i)});
  }
}

}  // namespace

std::string fit_file(const fit::Result& result, std::string_view part) {
  std::string name = result.name.empty() ? "fit" : "fit_" + result.name;
  return part.empty() ? name : fmt::format("{}_{}", name, part);
}

std::string row_text(const fit::Result& result, double time) {
  if (!result.row_period) return result.axis.text(time);
  const std::string date = result.axis.date_at(result.shown_at({time}).front()).iso();
  if (result.row_period == TimeUnit::week) return "the week of " + date;
  return date.substr(0, result.row_period == TimeUnit::year ? date.find('-') : date.rfind('-'));
}

std::string start_text(const fit::Result& result, double time) {
  if (!result.axis.start) return result.axis.point(rounded(time, 4));
  return TimeAxis{result.axis.unit, result.axis.start, time}.date_text(0);
}

std::string percent_level(const fit::Result& result) { return rounded(100 * result.level) + "%"; }

report::Figure fit_figure(const fit::Result& result) {
  std::vector<XyChart> panels;
  for (const fit::FittedSeries& series : result.series) {
    XyChart chart = series_panel(result, series.name);
    chart.series.push_back(observations(result.shown_at(result.times), series.observed));
    add_prediction(chart, {.name = "Model", .x = result.shown_at(result.times), .colour = 0},
                   series.fitted, result.level);
    if (!result.forecast_times.empty()) {
      add_prediction(chart,
                     {.name = "Forecast", .x = result.shown_at(result.forecast_times), .colour = 1},
                     series.forecast, result.level);
    }
    mark_changes(result, chart);
    panels.push_back(std::move(chart));
  }
  std::string caption = result.converged ? "The model against the data."
                                         : "The data, and the model where the search stopped.";
  if (!panels.front().bands.empty()) {
    caption +=
        fmt::format(" If the model and its noise are right, the band holds {} of observations.",
                    percent_level(result));
  }
  if (result.row_period)
    caption +=
        fmt::format(" Each {}'s count is drawn at its beginning.", name_of(*result.row_period));
  if (!panels.front().vertical.empty()) caption += " Vertical lines mark the changes.";
  return {fit_file(result, ""), caption, as_chart(std::move(panels))};
}

report::Figure residual_figure(const fit::Result& result) {
  std::vector<XyChart> panels;
  for (const fit::FittedSeries& series : result.series) {
    XyChart chart = over_time(result, result.series.size() > 1 ? series.name : "");
    chart.y.label = "Residual";
    chart.series = {{.x = result.shown_at(result.times),
                     .y = series.residuals,
                     .style = Style::points,
                     .colour = 0}};
    chart.horizontal = {{0}};
    panels.push_back(chart);
    chart.x = {"Fitted value"};
    chart.series.front().x = series.fitted.expected;
    panels.push_back(chart);
  }
  return {fit_file(result, "residuals"),
          "Residuals, in standard deviations of the noise. In a good fit they scatter evenly about "
          "0, mostly within 2, with no runs and no funnel.",
          as_chart(std::move(panels))};
}

report::Figure r0_figure(const fit::Result& result) {
  report::Series line{.colour = 0};
  report::Band band{.name = percent_level(result) + " interval", .colour = 0};
  const bool is_linear = std::ranges::any_of(result.changes, &fit::Change::linear);
  const auto add = [&](double time, const fit::PeriodR0& r0) {
    line.x.push_back(time);
    line.y.push_back(r0.value);
    band.lower.push_back(r0.interval.lower);
    band.upper.push_back(r0.interval.upper);
  };
  for (std::size_t k = 0; k < result.r0.size(); ++k) {
    add(result.r0[k].time, result.r0[k]);
    if (is_linear) continue;
    add(k + 1 < result.r0.size() ? result.r0[k + 1].time : result.times.back(), result.r0[k]);
  }
  band.x = line.x;
  XyChart chart{
      .x = report::time_axis(result.axis), .y = {"R0"}, .series = {line}, .horizontal = {{1}}};
  const bool has_band = linalg::all_finite(band.upper);
  if (has_band) chart.bands = {band};
  return {fit_file(result, "r0"),
          "R0 with the parameters of each period" +
              (has_band ? fmt::format(", and its {} interval.", percent_level(result)) : "."),
          chart};
}

report::Figure profile_figure(const fit::Result& result) {
  std::vector<XyChart> panels;
  for (std::size_t j = 0; j < result.profiles.size(); ++j) {
    const fit::Profile& profile = result.profiles[j];
    const bool is_wide =
        profile.values.front() > 0 && profile.values.back() > 100 * profile.values.front();
    panels.push_back(
        {.x = {result.estimates[j].name, is_wide ? report::Scale::log : report::Scale::linear},
         .y = {"Rise in deviance"},
         .series = {{.x = profile.values, .y = profile.rises, .colour = 0}},
         .horizontal = {{profile.threshold, percent_level(result)}}});
    if (&result.estimates[j] == result.start()) panels.back().x = start_axis(result);
  }
  return {
      fit_file(result, "profiles"),
      "Profile likelihoods: how much worse the best fit is with one estimate held. The interval "
      "is where the curve lies below the line.",
      as_chart(std::move(panels))};
}

report::Figure posterior_figure(const fit::Result& result) {
  std::vector<XyChart> panels;
  for (const fit::Marginal& each : result.posterior->marginals) {
    panels.push_back(histogram(each));
    if (each.name == "start") panels.back().x = start_axis(result);
  }
  return {fit_file(result, "posterior"),
          fmt::format("Posterior distributions, with their {} intervals.", percent_level(result)),
          as_chart(std::move(panels))};
}

report::Figure holdout_figure(const fit::Result& result) {
  const fit::Holdout& holdout = *result.holdout;
  const Vector rows = result.shown_at(holdout.times);
  std::vector<XyChart> panels;
  for (const fit::Holdout::Score& score : holdout.series) {
    XyChart chart = series_panel(result, score.name);
    chart.series.push_back(observations(rows, score.observed));
    add_prediction(chart, {.name = "Forecast", .x = rows, .colour = 1}, score.predicted,
                   result.level);
    chart.series.push_back(
        {"Last value", rows, Vector(rows.size(), score.last_value), Style::dashed, 2});
    panels.push_back(std::move(chart));
  }
  return {fit_file(result, "holdout"),
          "The held-out rows, as forecast by a fit that did not see them.",
          as_chart(std::move(panels))};
}

report::Table fit_data_table(const fit::Result& result) {
  report::Table table{.file = fit_file(result, "series"),
                      .caption = "Observed and fitted values",
                      .header = {"series", "time", "date", "observed", "fitted", "lower", "upper"},
                      .csv_only = true};
  for (const fit::FittedSeries& series : result.series) {
    add_rows(table, result, series, false);
    add_rows(table, result, series, true);
  }
  return table;
}

}  // namespace episteer::sections
