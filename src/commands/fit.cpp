#include "fit/fit.hpp"

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/progress.hpp"
#include "commands/shared.hpp"
#include "fit/limits.hpp"
#include "sections/fit/fit_section.hpp"

namespace episteer::commands {
namespace {

fit::Options fit_options(const model::Model& model, const Settings& common,
                         const std::string& name) {
  const model::Entry& table = fit::find_table(model, name);
  const Settings settings = common.with_table(table);
  const auto count = [&](const char* key) {
    return static_cast<std::size_t>(settings.count(key).value_or(0));
  };
  const auto is_written = [&](const char* key) {
    return settings.given(key) || settings.in_file(key);
  };
  return {.name = name,
          .data = settings.given("data") ? settings.text("data") : "",
          .table = settings.merged_into(table),
          .starts = count("starts"),
          .seed = *settings.count("seed"),
          .level = *settings.number("level"),
          .profile = settings.is_set("profile"),
          .bootstrap = count("bootstrap"),
          .mcmc = settings.is_set("mcmc") || is_written("chains") || is_written("draws"),
          .chains = count("chains"),
          .draws = count("draws"),
          .forecast = settings.number("forecast").value_or(0),
          .holdout = settings.number("holdout").value_or(0)};
}

Outcome fit_outcome(const LoadedModel& loaded, const fit::Options& options) {
  fit::Result found = fit::run(loaded.model, options);
  if (found.scenario.empty() && loaded.setup.scenario) found.scenario = loaded.setup.scenario->text;
  const auto result = shared(std::move(found));
  Outcome outcome{.json = [=] { return to_json(*result); },
                  .section = [=] { return sections::fit_section(*result); },
                  .warnings = result->warnings,
                  .notes = result->notes,
                  .fit = result};
  if (!result->converged) outcome.failures.emplace_back("the fit did not converge");
  if (result->posterior && !result->posterior->converged) {
    outcome.failures.emplace_back("the Markov chains did not converge");
  }
  return outcome;
}

Outcome run_fit(const model::Model& model, const Settings& settings) {
  fit::Options options = fit_options(model, settings, settings.text("fit"));
  options.has_flags = true;
  return fit_outcome(*settings.loaded(), options);
}

void check_fits(const model::Model& model, const Settings& settings) {
  for (const std::string& name : fit::fit_names(model)) {
    fit::check_table(model, fit_options(model, settings, name));
  }
}

/// Why a study passes over a fit, if it does. Data that was never at hand is no slip of the user's,
/// if the file says where to get it; any other missing file is left for the fit to reject.
std::optional<std::string> reason_to_skip(const fit::DataFile& data, const fit::Options& options) {
  if (data.at_hand || !options.data.empty() || data.source.empty()) return {};
  return fmt::format("the data file {} is not at hand. Get it from {} and add --data {}", data.name,
                     data.source, data.name);
}

constexpr const char* fit_title = "Fit to data";

void report_no_fit(ReportBuilder& report, const std::string& reason) {
  report.add("fit",
             {.title = fit_title,
              .warnings = {fmt::format(
                  "The model was not fitted: {}. Every result uses the values in the model file.",
                  reason)}});
}

/// Bad input ends the study here, since every later step rests on this fit.
void study_main_fit(const LoadedModel& loaded, const fit::Options& options, ReportBuilder& report) {
  announce_step(fit_title);
  try {
    const Outcome outcome = fit_outcome(loaded, options);
    report.results["fit"] = outcome.json();
    report.add("fit", outcome.section());
    if (!outcome.fit->converged)
      throw ComputeError("the fit did not converge, so it has no values to use");
    report.fit = outcome.fit;
    for (const std::string& cause : outcome.failures) report.note_failure(fit_title, cause);
  } catch (const ComputeError& error) {
    report_no_fit(report, error.what());
    report.note_failure(fit_title, error.what());
  }
}

void study_further_fit(const LoadedModel& loaded, const fit::Options& options,
                       ReportBuilder& report) {
  const std::string title = "Fit " + options.name;
  report.attempt("fit", title, [&] {
    const Outcome outcome = fit_outcome(loaded, options);
    report.results["fits"][options.name] = outcome.json();
    report::Section section = outcome.section();
    section.add(report::Paragraph{"This fit stands alone: no other result uses its estimates."});
    report.add_aside("fit", std::move(section));
    for (const std::string& cause : outcome.failures) report.note_failure(title, cause);
  });
}

void study_fits(const model::Model& model, const Settings& settings, ReportBuilder& report) {
  const std::vector<std::string> names = fit::fit_names(model);
  const std::string data = report.study().text("data");
  if (names.empty() && !data.empty()) {
    reject(
        fmt::format("{} has no [fit], so there is nothing to do with the data", model.file->name),
        "add a [fit] table that says what to estimate, and [fit.series]");
  }
  if (names.empty()) return;
  if (report.study().is_set("no_fit")) return report_no_fit(report, "--no-fit was given");

  const std::string first_file = fit::data_file(model, {.name = names[0]}).name;
  for (const std::string& name : names) {
    fit::Options options = fit_options(model, settings, name);
    const fit::DataFile file = fit::data_file(model, options);
    if (file.name == first_file) options.data = data;
    const std::optional<std::string> reason = reason_to_skip(file, options);
    if (!reason) {
      (name.empty() ? study_main_fit : study_further_fit)(*settings.loaded(), options, report);
    } else if (name == names[0]) {
      report_no_fit(report, *reason);
    } else if (file.name != first_file) {
      report.add("fit", {.title = "Fit " + name,
                         .warnings = {fmt::format("The fit {} was not made: {}.", name, *reason)}});
    }
  }
}

/// These stand in [fit], and in each [fits.NAME].
std::vector<Option> fit_table_options() {
  using namespace option;
  std::vector<Option> options{
      text("data", "FILE", "The table, in place of the one that the model names"),
      text("estimate", "NAMES", "What to estimate, such as beta,gamma", Type::names).repeated(),
      choice("loss", fit::loss_names(), "How the data scatter"),
      text("from", "DATE", "The first row to use, as a date or a time"),
      text("to", "DATE", "The last row to use"),
      file_only("fit", "title", "The heading of its section"),
      file_only("fit", "source", "Where to get the data"),
      file_only("fit", "scenario", "The scenario under which to fit"),
      file_only("fit", "series", "The expression that each column observes"),
      file_only("fit", "changes", "The times at which estimates may change"),
      file_only("fit", "priors", "Distributions of the estimates, for the posterior"),
      file_only("fit", "exclude", "Rows to leave out"),
      file_only("fit", "period", "The time that a count covers"),
      file_only("fit", "difference", "Running totals to turn into changes from row to row")};
  for (Option& each : series_options()) options.push_back(std::move(each));
  for (Option& each : options) each = each.in_table("fit");
  return options;
}

}  // namespace

Command fit_command() {
  using namespace option;
  const fit::Options usual;
  std::vector<Option> options = fit_table_options();
  options.push_back(text("fit", "NAME", "Use [fits.NAME] in place of [fit]"));
  const std::vector<Option> methods = in_table(
      "fit",
      {integer("starts", {1, fit::limits::starts},
               "Starting points; by default, until three agree"),
       number("level", "P", {0.5, 0.999}, "The coverage of intervals and bands")
           .by_default(usual.level),
       boolean("profile", "Intervals from the profile likelihood"),
       integer("bootstrap", {2, fit::limits::replicates},
               "Intervals from N fits to resampled data"),
       boolean("mcmc", "Intervals from the posterior, with the file's priors"),
       integer("chains", {2, fit::limits::chains}, "Markov chains").by_default(usual.chains),
       integer("draws", {100, fit::limits::draws}, "Draws from each chain").by_default(usual.draws),
       number("forecast", "T", {0, limits::duration},
              "Go on for this long past the last row, with a band"),
       number("holdout", "T", {0, limits::duration},
              "Score a forecast of the last T days, or other units, by a fit without them"),
       seed(), json(), latex(), plot(), force()});
  options.insert(options.end(), methods.begin(), methods.end());
  return {.name = "fit",
          .summary = "Estimate parameters from data, with intervals and forecasts",
          .operand = "MODEL",
          .options = with_model_options(std::move(options)),
          .tables = {"fit", "fits"},
          .examples = {"fit savicr", "fit seaijhrd --data case_time_series.csv --forecast 28",
                       "fit model.toml --json > fitted.json"},
          .needs = {solve::Capability::sensitivities},
          .run = run_fit,
          .check = check_fits,
          .study_step = study_fits,
          .estimates_parameters = true};
}

}  // namespace episteer::commands
