#include "study/fitting.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "fit/fit.hpp"
#include "fit/stored.hpp"
#include "sections/fit/fit_section.hpp"

namespace episteer::study {
namespace {

constexpr std::string_view falling_back = "Every result uses the values in the model file.";

/// Why a fit is passed over, if it is. Data that was never at hand is no slip of the user's, if
/// the file says where to get it; any other missing file is left for the fit to reject.
std::optional<std::string> reason_to_skip(const model::Model& model, const fit::Options& options) {
  const fit::DataFile data = fit::data_file(model, options);
  if (data.at_hand || !options.data.empty() || data.source.empty()) return {};
  return fmt::format("the data file {} is not at hand. Get it from {} and add --data {}", data.name,
                     data.source, data.name);
}

void report_skipped(Notebook& notebook, const std::string& reason) {
  notebook.add(
      Part::fit,
      {.title = "Fit to data",
       .warnings = {fmt::format("The model was not fitted: {}. {}", reason, falling_back)}});
}

std::vector<model::Entry> main_fit(Notebook& notebook, const model::Model& model,
                                   const fit::Options& options) {
  const std::string title = "Fit to data";
  notebook.announce(title);
  try {
    const fit::Result result = fit::run(model, options);
    notebook.results()["fit"] = to_json(result);
    notebook.add(Part::fit, sections::fit_section(result));
    return fit::overrides(result);
  } catch (const ComputeError& error) {
    report_skipped(notebook, error.what());
    notebook.note_failure(title, error.what());
    return {};
  }
}

void further_fit(Notebook& notebook, const model::Model& model, const fit::Options& options) {
  const std::string title = "Fit " + options.name;
  notebook.attempt(Part::fit, title, [&] {
    const fit::Result result = fit::run(model, options);
    notebook.results()["fits"][options.name] = to_json(result);
    report::Section section = sections::fit_section(result);
    section.add(report::Paragraph{"This fit stands alone: no other result uses its estimates."});
    notebook.add_aside(Part::fit, std::move(section));
    if (!result.converged) notebook.note_failure(title, "it did not converge");
  });
}

}  // namespace

std::vector<model::Entry> run_fits(Notebook& notebook, const model::Model& model,
                                   const Options& options) {
  const std::vector<std::string> names = fit::fit_names(model);
  if (names.empty() && !options.data.empty()) {
    reject(
        fmt::format("{} has no [fit], so there is nothing to do with the data", model.file->name),
        "add a [fit] table that says what to estimate, and [fit.series]");
  }
  if (!options.fit && !names.empty()) report_skipped(notebook, "--no-fit was given");
  if (!options.fit || names.empty()) return {};

  std::vector<model::Entry> fitted;
  const std::string first_file = fit::data_file(model, {.name = names[0]}).name;
  for (const std::string& name : names) {
    fit::Options own{.name = name, .seed = options.seed};
    const bool shares_file = fit::data_file(model, own).name == first_file;
    if (shares_file) own.data = options.data;
    const std::optional<std::string> reason = reason_to_skip(model, own);
    if (!reason && name.empty()) {
      fitted = main_fit(notebook, model, own);
    } else if (!reason) {
      further_fit(notebook, model, own);
    } else if (name == names[0]) {
      report_skipped(notebook, *reason);
    } else if (!shares_file) {
      notebook.add(Part::fit,
                   {.title = "Fit " + name,
                    .warnings = {fmt::format("The fit {} was not made: {}.", name, *reason)}});
    }
  }
  return fitted;
}

}  // namespace episteer::study
