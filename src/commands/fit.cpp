#include "fit/fit.hpp"

#include <filesystem>

#include <fmt/format.h>

#include "base/context.hpp"
#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "commands/shared.hpp"
#include "fit/limits.hpp"
#include "fit/restore.hpp"
#include "model/read/arrays.hpp"
#include "sections/fit/fit_section.hpp"

namespace episteer::commands {
namespace {

/// A number of chains or draws implies it, unless `mcmc` says otherwise. The caller goes before the
/// file.
bool wants_posterior(const Settings& settings) {
  for (const auto written : {&Settings::given, &Settings::in_file}) {
    if (const model::Entry* mcmc = (settings.*written)("mcmc")) return mcmc->as_boolean();
    if ((settings.*written)("chains") || (settings.*written)("draws")) return true;
  }
  return false;
}

fit::Options fit_options(const model::Model& model, const Settings& common,
                         const std::string& name) {
  const model::Entry& table = fit::find_table(model, name);
  const Settings settings = common.with_table(table);
  const auto count = [&](const char* key) {
    return static_cast<std::size_t>(settings.count(key).value_or(0));
  };
  return {.name = name,
          .data = settings.given("data") ? settings.text("data") : "",
          .table = settings.merged_into(table),
          .starts = count("starts"),
          .seed = *settings.count("seed"),
          .level = *settings.number("level"),
          .profile = settings.is_set("profile"),
          .bootstrap = count("bootstrap"),
          .mcmc = wants_posterior(settings),
          .chains = count("chains"),
          .draws = count("draws"),
          .forecast = settings.number("forecast").value_or(0),
          .holdout = settings.number("holdout").value_or(0),
          .backtest = count("backtest")};
}

Outcome outcome_of(const std::shared_ptr<const fit::Result>& result) {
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

std::shared_ptr<const fit::Result> under_scenario(fit::Result result, const Setup& setup) {
  if (result.scenario.empty() && setup.scenario) result.scenario = setup.scenario->text;
  return shared(std::move(result));
}

Outcome fit_outcome(const LoadedModel& loaded, const fit::Options& options) {
  return outcome_of(under_scenario(fit::run(loaded.model, options), loaded.setup));
}

std::vector<model::Entry> rivals_of(const Settings& settings, const fit::Options& options) {
  std::vector<model::Entry> rivals =
      settings.with_table(fit::find_table(settings.loaded()->model, options.name)).list("rivals");
  if (rivals.size() >= fit::limits::rivals)
    reject(rivals.back().place,
           fmt::format("at most {} models can be compared", fit::limits::rivals));
  for (const model::Entry& rival : rivals) {
    if (model::names_a_table(rival.as_text()))
      reject(rival.text + " is a table, and not a rival model", "give the data with --data");
  }
  return rivals;
}

/// A model file names its rivals from its own folder.
std::shared_ptr<const LoadedModel> load_rival(const Settings& settings, const model::Entry& name) {
  const Setup& own = settings.loaded()->setup;
  std::string path = name.text;
  if (!settings.given("rivals")) {
    const std::string beside = (std::filesystem::path(own.file->folder) / path).string();
    if (context().files->has(beside) || context().files->has(beside + ".toml")) path = beside;
  }
  auto loaded = load({.file = model::open(path), .scenario = own.scenario, .set = own.set});
  solve::require(loaded->model, solve::Capability::sensitivities, "'fit'");
  return loaded;
}

/// Each rival has its own table, but is fitted and tested by the methods of the first model.
fit::Comparison compare_with_rivals(const Settings& settings, const fit::Options& options,
                                    const std::shared_ptr<const fit::Result>& first = nullptr) {
  std::vector<std::shared_ptr<const LoadedModel>> loaded;
  std::vector<fit::Candidate> candidates{{settings.loaded()->model, options}};
  for (const model::Entry& name : rivals_of(settings, options)) {
    const model::Model& rival = loaded.emplace_back(load_rival(settings, name))->model;
    fit::Options own = options;
    own.table = settings.merged_into(fit::find_table(rival, options.name));
    candidates.push_back({rival, std::move(own)});
  }
  fit::Comparison comparison = fit::compare_rivals(candidates, first);
  for (const auto& rival : loaded) {
    for (const std::string& warning : rival->model.warnings)
      comparison.warnings.push_back(fmt::format("{}: {}", rival->model.file->name, warning));
  }
  return comparison;
}

std::vector<std::string> failures_of(const fit::Comparison& comparison) {
  std::vector<std::string> failures;
  for (const fit::Rival& rival : comparison.models) {
    for (const std::string& cause : outcome_of(rival.fit).failures)
      failures.push_back(fmt::format("{}: {}", rival.fit->model, cause));
  }
  return failures;
}

/// Rivals that the caller names are what is asked about. Those of the file follow the fit itself.
Outcome run_fit(const model::Model& model, const Settings& settings) {
  fit::Options options = fit_options(model, settings, settings.text("fit"));
  options.has_flags = true;
  if (rivals_of(settings, options).empty()) return fit_outcome(*settings.loaded(), options);

  const bool is_asked = settings.given("rivals") != nullptr;
  Outcome outcome = is_asked ? Outcome() : fit_outcome(*settings.loaded(), options);
  const auto comparison = shared(compare_with_rivals(settings, options, outcome.fit));
  if (is_asked) {
    outcome = outcome_of(under_scenario(*comparison->models.front().fit, settings.loaded()->setup));
    outcome.warnings.clear();
    outcome.failures.clear();
  }
  for (const fit::Rival& rival : std::span(comparison->models).subspan(is_asked ? 0 : 1)) {
    for (const std::string& warning : rival.fit->warnings)
      outcome.warnings.push_back(fmt::format("{}: {}", rival.fit->model, warning));
  }
  add_distinct(outcome.warnings, comparison->warnings);
  add_distinct(outcome.failures, failures_of(*comparison));
  outcome.json = [=, own = outcome.json] { return fit::with_rivals(own(), *comparison); };
  outcome.section = [=, own = outcome.section] {
    report::Section rivals = sections::rivals_section(*comparison);
    if (is_asked) return rivals;
    report::Section section = own();
    add_distinct(section.findings, rivals.findings);
    section.add(report::Heading{rivals.title});
    section.blocks.insert(section.blocks.end(), rivals.blocks.begin(), rivals.blocks.end());
    return section;
  };
  return outcome;
}

void check_fits(const model::Model& model, const Settings& settings) {
  for (const std::string& name : fit::fit_names(model)) {
    const fit::Options options = fit_options(model, settings, name);
    fit::check_table(model, options);
    std::ignore = rivals_of(settings, options);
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

void report_rivals(const fit::Comparison& comparison, ReportBuilder& report) {
  report::Section section = sections::rivals_section(comparison);
  section.add(report::Paragraph{
      "The other results use the study's own model, whichever is favoured here."});
  report.add("fit", std::move(section));
}

/// Adds the comparison to the JSON of the fit, if that has rivals.
void study_rivals(const Settings& settings, const fit::Options& options, const Outcome& own,
                  Json& json, ReportBuilder& report) {
  if (rivals_of(settings, options).empty()) return;
  const std::string title = "Rival models";
  report.attempt("fit", title, [&] {
    const fit::Comparison comparison = compare_with_rivals(settings, options, own.fit);
    json = fit::with_rivals(json, comparison);
    if (options.name.empty()) {
      report_rivals(comparison, report);
    } else {
      report.add_aside("fit", sections::rivals_section(comparison));
    }
    for (const std::string& cause : failures_of(comparison)) report.note_failure(title, cause);
  });
}

/// The fit is not made again, so its section is laid out from the file.
void study_stored_fit(const fit::Result& stored, ReportBuilder& report) {
  report.results["fit"] = *stored.stored;
  const std::optional<fit::Restored> restored = fit::restore(stored);
  if (!restored) {
    return report.add(
        "fit",
        {fit_title,
         {report::Paragraph{
             "The estimates come from a stored fit, which lacks the details to be shown."}}});
  }
  report.add("fit", sections::fit_section(restored->fit));
  if (restored->comparison) report_rivals(*restored->comparison, report);
}

/// Bad input ends the study here, since every later step rests on this fit.
void study_main_fit(const Settings& settings, const fit::Options& options, ReportBuilder& report) {
  announce_step(fit_title);
  try {
    const Outcome outcome = fit_outcome(*settings.loaded(), options);
    report.results["fit"] = outcome.json();
    report.add("fit", outcome.section());
    if (!outcome.fit->converged)
      throw ComputeError("the fit did not converge, so it has no values to use");
    report.fit = outcome.fit;
    for (const std::string& cause : outcome.failures) report.note_failure(fit_title, cause);
    study_rivals(settings, options, outcome, report.results["fit"], report);
  } catch (const ComputeError& error) {
    report_no_fit(report, error.what());
    report.note_failure(fit_title, error.what());
  }
}

void study_further_fit(const Settings& settings, const fit::Options& options,
                       ReportBuilder& report) {
  const std::string title = "Fit " + options.name;
  report.attempt("fit", title, [&] {
    const Outcome outcome = fit_outcome(*settings.loaded(), options);
    report.results["fits"][options.name] = outcome.json();
    report::Section section = outcome.section();
    section.add(report::Paragraph{"This fit stands alone: no other result uses its estimates."});
    report.add_aside("fit", std::move(section));
    for (const std::string& cause : outcome.failures) report.note_failure(title, cause);
    study_rivals(settings, options, outcome, report.results["fits"][options.name], report);
  });
}

void study_fits(const model::Model& model, const Settings& settings, ReportBuilder& report) {
  if (const auto& stored = settings.loaded()->setup.fit) {
    if (stored->stored) study_stored_fit(*stored, report);
    return;
  }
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
      (name.empty() ? study_main_fit : study_further_fit)(settings, options, report);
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
       integer("backtest", {1, fit::limits::origins},
               "Test the forecast from N earlier origins, and calibrate its band"),
       text("rivals", "MODEL", "A rival to fit to the same rows; further operands are rivals too")
           .repeated(),
       seed(), json(), latex(), plot(), force()});
  options.insert(options.end(), methods.begin(), methods.end());
  return {.name = "fit",
          .summary = "Estimate parameters from data, with intervals and forecasts",
          .operand = "MODEL",
          .options = with_model_options(std::move(options)),
          .tables = {"fit", "fits"},
          .examples = {"fit savicr", "fit seaijhrd --data case_time_series.csv --forecast 28",
                       "fit sir.toml seir.toml --forecast 28 --backtest 4",
                       "fit model.toml --json > fitted.json"},
          .needs = {solve::Capability::sensitivities},
          .run = run_fit,
          .check = check_fits,
          .study_step = study_fits,
          .estimates_parameters = true};
}

}  // namespace episteer::commands
