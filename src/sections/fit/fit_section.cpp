#include "sections/fit/fit_section.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "fit/draws.hpp"
#include "report/render.hpp"
#include "sections/fit/parts.hpp"

namespace episteer::sections {
namespace {

using report::Cell;
using report::Table;

constexpr int estimate_digits = 5;

std::vector<Cell> with_ends(std::vector<Cell> row, const fit::Interval& interval) {
  for (const double end : {interval.lower, interval.upper}) {
    row.push_back(std::isinf(end) ? Cell("no limit") : Cell(end, estimate_digits));
  }
  return row;
}

/// A value of an estimate, which for the start is a date.
Cell value_cell(const fit::Result& result, const fit::Estimate& estimate, double value,
                Cell as_number) {
  const bool is_date = &estimate == result.start() && result.axis.start && std::isfinite(value);
  return is_date ? Cell(start_text(result, value)) : std::move(as_number);
}

std::vector<Cell> with_ends(const fit::Result& result, const fit::Estimate& estimate,
                            std::vector<Cell> row, const fit::Interval& interval) {
  const std::vector<Cell> ends = with_ends({}, interval);
  row.push_back(value_cell(result, estimate, interval.lower, ends[0]));
  row.push_back(value_cell(result, estimate, interval.upper, ends[1]));
  return row;
}

/// "least squares", or "Poisson likelihood for 'cases' and least squares for 'beds'".
std::string method_text(const fit::Result& result) {
  constexpr std::array methods{"least squares", "least squares on logarithms", "Poisson likelihood",
                               "negative binomial likelihood"};
  if (result.loss_kind != fit::Loss::mixed)
    return methods.at(static_cast<std::size_t>(result.loss_kind));
  std::vector<std::string> parts;
  for (std::size_t loss = 0; loss < methods.size(); ++loss) {
    std::vector<std::string> names;
    for (const fit::FittedSeries& series : result.series) {
      if (series.loss == static_cast<fit::Loss>(loss)) names.push_back("'" + series.name + "'");
    }
    if (!names.empty()) parts.push_back(fmt::format("{} for {}", methods[loss], join(names, ", ")));
  }
  return list_in_words(parts);
}

report::Paragraph introduction(const fit::Result& result) {
  std::vector<std::string> files;
  for (const fit::FittedSeries& series : result.series) add_once(files, last_part(series.data));
  std::string text =
      fmt::format("The model was {} {} of {}, from {} to {}",
                  result.estimates.empty() ? "compared with" : "fitted to",
                  counted(result.times.size(), "row"), list_in_words(files),
                  row_text(result, result.times.front()), row_text(result, result.times.back()));
  if (!result.scenario.empty()) text += fmt::format(", under the scenario '{}'", result.scenario);
  text += fmt::format(", by {}.", method_text(result));
  if (result.starts > 1) {
    text +=
        fmt::format(" {} of {} starts reached this fit.", result.starts_agreeing, result.starts);
  }
  return {text};
}

/// Empty where the data set both ends.
std::string verdict_text(fit::Verdict verdict, const fit::Interval& interval) {
  if (verdict == fit::Verdict::determined) return "";
  if (verdict == fit::Verdict::undetermined) return "the data do not tell";
  const double end = verdict == fit::Verdict::at_least ? interval.lower : interval.upper;
  return fmt::format("{} {}", name_of(verdict), report::readable(end));
}

std::string remark(const fit::Result& result, const fit::Estimate& estimate) {
  std::vector<std::string> remarks;
  for (const fit::Change& change : result.changes) {
    for (std::size_t k = 0; k < change.times.size(); ++k) {
      const std::string period = fmt::format("{}@{}", change.name, k + 1);
      if (estimate.name != period && !estimate.name.starts_with(period + "[")) continue;
      const bool from_start = k == 0 && result.start() != nullptr;
      remarks.push_back(
          change.linear ? result.axis.on(change.times[k])
                        : "from " + (from_start ? "the start" : result.axis.text(change.times[k])));
    }
  }
  if (&estimate == result.start() && result.axis.start) {
    remarks.push_back(
        fmt::format("{} {} {}", result.axis.span(rounded(std::abs(estimate.value), 4)),
                    estimate.value < 0 ? "before" : "after", result.axis.start->iso()));
  }
  if (estimate.at_bound == fit::Bound::lower) remarks.emplace_back("at its lower bound");
  if (estimate.at_bound == fit::Bound::upper) remarks.emplace_back("at its upper bound");
  if (!estimate.identified) remarks.emplace_back("not identifiable");
  if (estimate.verdict != fit::Verdict::determined && &estimate != result.start()) {
    remarks.push_back(verdict_text(estimate.verdict, estimate.interval));
  }
  return remarks.empty() ? estimate.about : join(remarks, "; ");
}

Table estimates_table(const fit::Result& result) {
  Table table{fit_file(result, "estimates"),
              fmt::format("Estimates, with {} intervals from {}", percent_level(result),
                          in_words(result.intervals.back().method)),
              {"Name", "Estimate", "Lower", "Upper", "Guess", "Remark"}};
  for (const fit::Estimate& estimate : result.estimates) {
    const Cell value =
        value_cell(result, estimate, estimate.value, {estimate.value, estimate_digits});
    table.rows.push_back(with_ends(result, estimate, {estimate.name, value}, estimate.interval));
    table.rows.back().insert(
        table.rows.back().end(),
        {value_cell(result, estimate, estimate.guess, estimate.guess), remark(result, estimate)});
  }
  return table;
}

Table stopping_table(const fit::Result& result) {
  Table table{.caption = "Where the search stopped. These are not estimates",
              .header = {"Name", "Value"}};
  for (const fit::Estimate& estimate : result.estimates)
    table.rows.push_back({estimate.name, estimate.value});
  return table;
}

report::Facts measures(const fit::Result& result) {
  report::Facts facts{
      {{fit::is_squares(result.loss_kind) ? "Sum of squares" : "Negative log-likelihood",
        {result.loss, 7}},
       {"R²", result.r_squared},
       {"RMSE", {result.rmse, 5}},
       {"AIC", {result.aic, 6}}}};
  if (result.replicates > 0)
    facts.items.push_back({"Number of bootstrap replicates", result.replicates});
  return facts;
}

Table series_table(const fit::Result& result) {
  Table table{fit_file(result, "quality"), "Each series", {"Data", "Model", "Rows", "RMSE", "R²"}};
  const bool dispersed =
      std::ranges::count(result.series, fit::Loss::negative_binomial, &fit::FittedSeries::loss) > 0;
  if (dispersed) table.header.insert(table.header.end(), {"Dispersion", "Lower", "Upper"});
  for (const fit::FittedSeries& series : result.series) {
    std::vector<Cell> row{series.name, series.expression, series.count, series.rmse,
                          series.r_squared};
    if (dispersed) row.emplace_back(series.dispersion);
    table.rows.push_back(dispersed ? with_ends(row, series.dispersion_interval) : row);
  }
  return table;
}

/// Adds a column of remarks, if the data leave an end of any of the rows' intervals open.
template <class Value>
Table with_verdicts(Table table, const std::vector<Value>& values) {
  const auto is_open = [](const Value& each) { return each.verdict != fit::Verdict::determined; };
  if (std::ranges::none_of(values, is_open)) return table;
  table.header.emplace_back("Remark");
  for (std::size_t k = 0; k < values.size(); ++k) {
    table.rows[k].emplace_back(verdict_text(values[k].verdict, values[k].interval));
  }
  return table;
}

Table derived_table(const fit::Result& result) {
  Table table{
      fit_file(result, "derived"),
      fmt::format("What follows from the estimates, with {} intervals", percent_level(result)),
      {"Name", "Value", "Lower", "Upper"}};
  for (const fit::DerivedValue& derived : result.derived) {
    table.rows.push_back(
        with_ends({derived.name, {derived.value, estimate_digits}}, derived.interval));
  }
  return with_verdicts(std::move(table), result.derived);
}

Table r0_table(const fit::Result& result) {
  Table table{fit_file(result, "r0"),
              fmt::format("R0 by period, with {} intervals", percent_level(result)),
              {"From", "R0", "Lower", "Upper"}};
  for (const fit::PeriodR0& r0 : result.r0) {
    const bool is_fitted = result.start() != nullptr && table.rows.empty();
    table.rows.push_back(
        with_ends({is_fitted ? start_text(result, r0.time) : result.axis.text(r0.time),
                   {r0.value, estimate_digits}},
                  r0.interval));
  }
  return with_verdicts(std::move(table), result.r0);
}

Table intervals_table(const fit::Result& result) {
  Table table{fit_file(result, "intervals"),
              "The intervals by each method",
              {"Name", "From", "Lower", "Upper"}};
  for (std::size_t j = 0; j < result.estimates.size(); ++j) {
    for (const fit::Intervals& set : result.intervals) {
      table.rows.push_back(with_ends(result, result.estimates[j],
                                     {result.estimates[j].name, std::string(in_words(set.method))},
                                     set.of_estimates[j]));
    }
  }
  return table;
}

Table correlation_table(const fit::Result& result) {
  Table table{fit_file(result, "correlations"), "Correlations of the estimates", {"Name"}};
  for (std::size_t i = 0; i < result.estimates.size(); ++i) {
    table.header.push_back(result.estimates[i].name);
    table.rows.push_back({result.estimates[i].name});
    for (const double correlation : result.correlation.row(i))
      table.rows[i].emplace_back(correlation, 3);
  }
  table.csv_only = result.estimates.size() > 10;
  return table;
}

void add_posterior(const fit::Result& result, report::Section& section) {
  const fit::Posterior& posterior = *result.posterior;
  Table table{
      fit_file(result, "posterior"),
      fmt::format("Posterior: {} chains of {} draws{}", posterior.chains, posterior.chain_length,
                  posterior.converged ? "" : ", which did not converge"),
      {"Name", "Mean", "SD", "Median", "R-hat", "Effective size", "Prior"}};
  if (result.start() && result.axis.start) {
    table.caption +=
        fmt::format(". The start is in {}s after {}", result.axis.word(), result.axis.start->iso());
  }
  Table draws{.file = fit_file(result, "draws"), .caption = "Posterior draws", .csv_only = true};
  const auto if_converged = [&](double value) { return posterior.converged ? value : NAN; };
  for (const fit::Marginal& marginal : posterior.marginals) {
    table.rows.push_back({marginal.name, if_converged(marginal.mean), if_converged(marginal.sd),
                          if_converged(marginal.median), marginal.r_hat,
                          std::round(marginal.effective_size), marginal.prior});
    draws.header.push_back(marginal.name);
  }
  section.add(table);
  if (!posterior.converged) return;
  for (std::size_t i = 0; i < posterior.draws.rows(); ++i) {
    draws.rows.emplace_back(posterior.draws.row(i).begin(), posterior.draws.row(i).end());
  }
  // The earliest stored fits have no histograms.
  const auto is_binned = [](const fit::Marginal& each) { return !each.histogram.edges.empty(); };
  if (std::ranges::all_of(posterior.marginals, is_binned)) section.add(posterior_figure(result));
  if (draws.rows.empty()) return;
  section.add(traces_figure(result));
  if (result.estimates.size() > 1 && posterior.marginals.size() > 1)
    section.add(pairs_figure(result));
  section.add(std::move(draws));
}

/// A note that is given of every series alike is given once.
report::Bullets merged_notes(const fit::Result& result) {
  const auto of_each = [&](std::string note) {
    for (const fit::FittedSeries& series : result.series) {
      const std::string own = fmt::format(" of '{}'", series.name);
      if (const std::size_t at = note.find(own); at != std::string::npos)
        return note.replace(at, own.size(), " of each series");
    }
    return note;
  };
  const std::vector<std::string> general = mapped(result.notes, of_each);
  report::Bullets notes;
  for (std::size_t k = 0; k < general.size(); ++k) {
    const auto alike = static_cast<std::size_t>(std::ranges::count(general, general[k]));
    add_once(notes.items,
             alike > 1 && alike == result.series.size() ? general[k] : result.notes[k]);
  }
  return notes;
}

/// A sample is listed whole, and the Hessian gives about as many draws.
Table joint_draws_table(const fit::Result& result) {
  constexpr std::size_t normal_draws = 1000;
  const std::size_t kept = result.joint->sample.rows();
  fit::JointDraws draws = fit::joint_draws(result, kept > 0 ? kept : normal_draws, 1);
  Table table{
      .file = fit_file(result, "joint_draws"),
      .caption = fmt::format("Joint draws of the estimates, from {}", in_words(draws.source)),
      .header = std::move(draws.names),
      .csv_only = true};
  for (std::size_t i = 0; i < draws.values.rows(); ++i) {
    table.rows.emplace_back(draws.values.row(i).begin(), draws.values.row(i).end());
  }
  return table;
}

void add_estimates(const fit::Result& result, report::Section& section) {
  if (!result.estimates.empty()) section.add(estimates_table(result));
  if (!result.derived.empty()) section.add(derived_table(result));
  section.add(measures(result));
  if (result.series.size() > 1 || result.loss_kind == fit::Loss::negative_binomial) {
    section.add(series_table(result));
  }
  if (result.r0.size() > 1) {
    section.add(r0_table(result));
    section.add(r0_figure(result));
  }
  // Where the profile has refuted the Hessian unasked, its intervals would only mislead.
  const bool is_asked =
      !result.profiles.empty() || result.intervals.back().method != fit::IntervalMethod::profile;
  if (result.intervals.size() > 1 && is_asked) section.add(intervals_table(result));
  if (!result.profiles.empty()) section.add(profile_figure(result));
  if (result.posterior) add_posterior(result, section);
}

std::string title(const fit::Result& result) {
  if (!result.title.empty()) return result.title;
  return result.name.empty() ? "Fit to data" : "Fit to data: " + result.name;
}

}  // namespace

report::Section fit_section(const fit::Result& result) {
  report::Section section{.title = title(result), .findings = fit_findings(result)};
  for (const std::string& warning : result.warnings) {
    section.warnings.push_back(
        result.name.empty() ? warning : fmt::format("Fit '{}': {}", result.name, warning));
  }
  section.add(introduction(result));
  section.add(fit_figure(result));
  if (result.converged) {
    add_estimates(result, section);
    add_forecasts(result, section);
    section.add(residual_figure(result));
    if (result.estimates.size() > 1) {
      section.add(report::Details{"Correlations of the estimates", {correlation_table(result)}});
    }
    section.add(fit_data_table(result));
    if (result.joint) section.add(joint_draws_table(result));
  } else {
    section.add(stopping_table(result));
  }
  if (!result.notes.empty()) section.add(merged_notes(result));
  return section;
}

}  // namespace episteer::sections
