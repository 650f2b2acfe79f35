#include "fit/fit.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "fit/limits.hpp"
#include "sections/fit/fit_section.hpp"

namespace episteer::cli {
namespace {

using model::Entry;

Entry read_where(const Arguments& arguments) {
  Entry where = Entry::table("where", {});
  for (const Entry& condition : arguments.entries("--where")) {
    const std::size_t sign = condition.text.find('=');
    if (sign == std::string::npos) reject(condition.place, "expected COLUMN=VALUE");
    where.items.push_back(
        Entry::of(condition.text.substr(0, sign), condition.text.substr(sign + 1)));
  }
  return where;
}

Entry read_estimate(const Arguments& arguments) {
  Entry estimate = Entry::list("estimate", {});
  for (const std::string& names : arguments.texts("--estimate")) {
    for (const std::string& name : split(names, ',')) {
      if (!trim(name).empty())
        estimate.items.push_back(Entry::of("--estimate", std::string(trim(name))));
    }
  }
  return estimate;
}

/// The flags that stand for keys of [fit].
std::vector<Entry> read_keys(const Arguments& arguments) {
  std::vector<Entry> keys;
  for (const std::string flag :
       {"--loss", "--from", "--to", "--time", "--sheet", "--date-order", "--decimal"}) {
    if (std::optional<Entry> entry = arguments.entry(flag)) {
      entry->key = flag.substr(2);
      std::ranges::replace(entry->key, '-', '_');
      keys.push_back(*entry);
    }
  }
  if (arguments.has("--where")) keys.push_back(read_where(arguments));
  if (arguments.has("--estimate")) keys.push_back(read_estimate(arguments));
  return keys;
}

fit::Options read_options(const Arguments& arguments) {
  fit::Options options{.name = arguments.text("--fit").value_or(""),
                       .data = arguments.text("--data").value_or(""),
                       .keys = read_keys(arguments),
                       .seed = arguments.seed(),
                       .profile = arguments.has("--profile")};
  options.starts = arguments.integer("--starts", 1, fit::limits::starts).value_or(options.starts);
  options.level = arguments.number("--level", 0.5, 0.999).value_or(options.level);
  options.bootstrap = arguments.integer("--bootstrap", 2, fit::limits::replicates).value_or(0);
  options.mcmc = arguments.has("--mcmc") || arguments.has("--chains") || arguments.has("--draws");
  options.chains = arguments.integer("--chains", 2, fit::limits::chains).value_or(options.chains);
  options.draws = arguments.integer("--draws", 100, fit::limits::draws).value_or(options.draws);
  options.forecast = arguments.number("--forecast", 0, limits::days).value_or(0);
  options.holdout = arguments.number("--holdout", 0, limits::days).value_or(0);
  return options;
}

Status fit_model(const Arguments& arguments) {
  const fit::Options options = read_options(arguments);
  const fit::Result result = fit::run(load_model(arguments), options);
  if (arguments.has("--json")) print_notes(result.notes);
  present(arguments, sections::fit_section(result), fit::to_json(result));
  const bool converged = result.converged && (!result.posterior || result.posterior->converged);
  return converged ? Status::done : Status::failed;
}

const Registration registration({
    .name = "fit",
    .summary = "Estimate parameters from data, with intervals and forecasts",
    .operand = "MODEL",
    .options = with_model_options({
        {"--data", "FILE", "The table, in place of the one that the model names"},
        {"--fit", "NAME", "Use [fits.NAME] in place of [fit]"},
        {"--estimate", "NAMES", "What to estimate, such as beta,gamma", true},
        {"--loss", "NAME", "squares, log_squares, poisson or negative_binomial"},
        {"--from", "DATE", "The first row to use, as a date or a day"},
        {"--to", "DATE", "The last row to use"},
        {"--time", "COL", "The column of dates or days"},
        {"--where", "COL=VALUE", "Keep only these rows", true},
        {"--sheet", "NAME", "The sheet of a workbook"},
        {"--date-order", "ORDER", "dmy, mdy or ymd, where dates read both ways"},
        {"--decimal", "MARK", "The decimal mark, . or ,"},
        {"--starts", "N", "Starting points; by default, until three agree"},
        {"--level", "P", "Of intervals and bands; 0.95 by default"},
        {"--profile", "", "Intervals from the profile likelihood"},
        {"--bootstrap", "N", "Intervals from N fits to resampled data"},
        {"--mcmc", "", "Intervals from the posterior, with the file's priors"},
        {"--chains", "N", "Markov chains; 4 by default"},
        {"--draws", "N", "Draws from each chain; 2000 by default"},
        {"--forecast", "DAYS", "Go on past the last row, with a band"},
        {"--holdout", "DAYS", "Score a forecast of the last DAYS by a fit without them"},
        option::seed,
        option::json,
        option::latex,
        option::plot,
        option::force,
    }),
    .examples = {"fit savicr", "fit seaijhrd --data case_time_series.csv --forecast 28",
                 "fit model.toml --json > fitted.json"},
    .run = fit_model,
});

}  // namespace
}  // namespace episteer::cli
