#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/fit/fit_section.hpp"
#include "sections/fit/parts.hpp"

namespace episteer::sections {
namespace {

using report::readable;

/// A rival, under the name that the report gives it.
struct NamedRival : fit::Rival {
  std::string name;
};

/// Each is named for its file, or for its whole path if that is ambiguous.
std::vector<NamedRival> named_rivals(const fit::Comparison& comparison) {
  const auto stems = mapped(comparison.models, [](const fit::Rival& rival) {
    const std::string file = last_part(rival.fit->model);
    return file.ends_with(".toml") ? file.substr(0, file.rfind('.')) : file;
  });
  std::vector<NamedRival> rivals;
  for (const fit::Rival& rival : comparison.models) {
    const std::string& stem = stems[rivals.size()];
    rivals.push_back({rival, std::ranges::count(stems, stem) == 1 ? stem : rival.fit->model});
  }
  return rivals;
}

/// Least first, and without those for which the field is NaN.
std::vector<NamedRival> ranked_by(std::vector<NamedRival> rivals, double fit::Rival::*field) {
  std::erase_if(rivals, [&](const NamedRival& rival) { return std::isnan(rival.*field); });
  std::ranges::stable_sort(rivals, {}, field);
  return rivals;
}

report::Table rivals_table(const std::vector<NamedRival>& rivals, std::size_t tested) {
  const fit::Result& first = *rivals.front().fit;
  report::Table table{fit_file(first, "rivals"),
                      fmt::format("Rival models, fitted to the same {}",
                                  counted(first.observations, "observation")),
                      {"Model", "Parameters", "RMSE", "AIC", "ΔAIC", "Weight"}};
  if (tested > 0) {
    table.caption += fmt::format(
        ". The relative weighted interval score (WIS) of {} is below 1 where a model "
        "beats carrying the last value forward",
        counted(tested, "tested forecast"));
    table.header.insert(table.header.end(), {"Relative WIS", "Share within the band"});
  }
  for (const NamedRival& rival : ranked_by(rivals, &fit::Rival::delta_aic)) {
    const fit::Result& own = *rival.fit;
    table.rows.push_back({rival.name,
                          own.parameters,
                          own.rmse,
                          {own.aic, 6},
                          rival.delta_aic,
                          {rival.weight, 3},
                          {rival.relative_wis, 3},
                          {rival.coverage, 2}});
    table.rows.back().resize(table.header.size());
  }
  return table;
}

report::Table rival_estimates_table(const std::vector<NamedRival>& rivals) {
  const fit::Result& first = *rivals.front().fit;
  report::Table table{
      fit_file(first, "rival_estimates"),
      fmt::format("The estimates of each model, with {} intervals", percent_level(first)),
      {"Model", "Name", "Estimate", "Lower", "Upper"}};
  for (const NamedRival& rival : ranked_by(rivals, &fit::Rival::delta_aic)) {
    const fit::Result& own = *rival.fit;
    const auto add = [&](const std::string& name, double value, const fit::Interval& interval) {
      const auto cell = [&](double number) -> report::Cell {
        if (std::isinf(number)) return "no limit";
        if (name == "start" && own.axis.start && !std::isnan(number))
          return start_text(own, number);
        return number;
      };
      table.rows.push_back(
          {rival.name, name, cell(value), cell(interval.lower), cell(interval.upper)});
    };
    for (const fit::Estimate& each : own.estimates) add(each.name, each.value, each.interval);
    const std::vector<fit::DerivedValue> parts = separate_r0s(own);
    for (const fit::DerivedValue& each : parts) add(each.name, each.value, each.interval);
    if (parts.empty() && !own.r0.empty())
      add(own.r0.size() > 1 ? "R0@1" : "R0", own.r0[0].value, own.r0[0].interval);
  }
  return table;
}

report::Figure rivals_figure(const std::vector<NamedRival>& rivals) {
  const fit::Result& first = *rivals.front().fit;
  std::vector<report::XyChart> panels;
  for (std::size_t k = 0; k < first.series.size(); ++k) {
    report::XyChart& chart = panels.emplace_back(series_panel(first, first.series[k]));
    chart.series.push_back(observations(first.shown_at(first.times), first.series[k].observed));
    for (const NamedRival& rival : rivals) {
      const fit::Result& own = *rival.fit;
      if (!own.converged) continue;
      const fit::FittedSeries& series = own.series[rival.series[k]];
      linalg::Vector times = own.times;
      times.insert(times.end(), own.forecast_times.begin(), own.forecast_times.end());
      fit::Band curve{series.fitted.expected};
      curve.expected.insert(curve.expected.end(), series.forecast.expected.begin(),
                            series.forecast.expected.end());
      // The rows are the same, but the models may start on different dates.
      for (double& time : times) time += first.times.front() - own.times.front();
      add_prediction(chart, {rival.name, first.shown_at(times)}, curve, "");
    }
    if (!first.forecast_times.empty())
      chart.vertical.push_back({first.shown_at(first.times).back()});
  }
  return {fit_file(first, "rivals"),
          first.forecast_times.empty()
              ? "The rival models against the data."
              : "The rival models against the data, and past the line their forecasts.",
          as_chart(std::move(panels))};
}

std::string aic_finding(const std::vector<NamedRival>& ranked) {
  constexpr double telling_difference = 2;
  constexpr double high_autocorrelation = 0.3;
  const NamedRival& best = ranked[0];
  const NamedRival& next = ranked[1];
  if (next.delta_aic < telling_difference) {
    return fmt::format(
        "The data cannot choose between {} and {}: their AIC differs by {:.1f}, and their "
        "weights are {:.2f} and {:.2f}.",
        best.name, next.name, next.delta_aic, best.weight, next.weight);
  }
  const bool is_correlated = std::ranges::any_of(
      best.fit->series,
      [&](const fit::FittedSeries& each) { return each.autocorrelation > high_autocorrelation; });
  return fmt::format(
      "By AIC the data favour {}, with a weight of {:.2f}; {} is {:.1f} behind.{}", best.name,
      best.weight, next.name, next.delta_aic,
      is_correlated ? " The residuals are autocorrelated, so the weights overstate the evidence."
                    : "");
}

std::string skill_finding(const std::vector<NamedRival>& ranked) {
  constexpr double telling_ratio = 1.1;
  const NamedRival& best = ranked[0];
  const NamedRival& next = ranked[1];
  return fmt::format(
      "On rows that the fits did not see, {} forecast {} {}: their weighted interval scores are {} "
      "and "
      "{} times that of carrying the last value forward.{}",
      best.name,
      next.relative_wis > telling_ratio * best.relative_wis ? "better than" : "about as well as",
      next.name, readable(best.relative_wis, 3), readable(next.relative_wis, 3),
      best.relative_wis < 1 ? "" : " So no model beat the naive forecast.");
}

}  // namespace

report::Section rivals_section(const fit::Comparison& comparison) {
  const std::vector<NamedRival> rivals = named_rivals(comparison);
  report::Section section{.title = "Rival models", .warnings = comparison.warnings};
  const auto by_aic = ranked_by(rivals, &fit::Rival::delta_aic);
  const auto by_skill = ranked_by(rivals, &fit::Rival::relative_wis);
  if (by_aic.size() > 1) section.findings.push_back(aic_finding(by_aic));
  if (by_skill.size() > 1) section.findings.push_back(skill_finding(by_skill));
  for (const NamedRival& rival : rivals) {
    if (!rival.fit->converged)
      section.findings.push_back(
          fmt::format("The fit of {} did not converge, so it is not compared.", rival.name));
  }
  section.add(rivals_table(rivals, comparison.tested_forecasts));
  section.add(rivals_figure(rivals));
  if (report::Table estimates = rival_estimates_table(rivals); !estimates.rows.empty())
    section.add(std::move(estimates));
  return section;
}

}  // namespace episteer::sections
