#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "sections/analysis/analysis_section.hpp"
#include "sections/analysis/figures.hpp"

namespace episteer::cli {
namespace {

model::Range read_range(const model::Model& model, const model::Entry& entry) {
  const std::vector<std::string> ends = split(entry.text, ':');
  if (ends.size() != 2) reject(entry.place, "a range is LOW:HIGH", "for instance --range 0.1:2");
  const SourceLocation second = entry.place.shifted(character_count(ends[0]) + 1);
  const model::Range range{model.number(model::Entry::of(entry.key, ends[0], entry.place)),
                           model.number(model::Entry::of(entry.key, ends[1], second))};
  if (!(range.low < range.high)) reject(entry.place, "the low end must be below the high end");
  return range;
}

analysis::Options read_options(const Arguments& arguments, const model::Model& model) {
  analysis::Options options{.bifurcation = arguments.entry("--bifurcation"),
                            .thresholds = arguments.entries("--threshold")};
  if (const auto at = arguments.entry("--at")) options.at = model.day(*at);
  if (const auto range = arguments.entry("--range")) {
    options.range = read_range(model, *range);
    if (!with_file_settings(model, options).bifurcation) {
      reject(range->place, "this range has no parameter", "add --bifurcation NAME");
    }
  }
  return options;
}

Status analyze(const Arguments& arguments) {
  const model::Model model = load_model(arguments);
  const analysis::Analysis result = analysis::analyze(model, read_options(arguments, model));
  report::Section section = sections::analysis_section(model, result);
  if (result.bifurcation && result.bifurcation->diagram) {
    // --plot draws the first figure, and text shows none.
    section.blocks.insert(section.blocks.begin(), sections::bifurcation_figure(result));
  }
  present(arguments, section, to_json(result));
  return Status::done;
}

const Registration registration({
    .name = "analyze",
    .summary = "Find R0, the equilibria and their stability",
    .operand = "MODEL",
    .options = with_model_options({
        {"--bifurcation", "PARAM", "Follow the equilibria as this parameter varies"},
        {"--range", "LO:HI", "The span of that diagram"},
        {"--threshold", "PARAM", "Find the value of this that brings R0 to 1", true},
        {"--at", "DAY", "Take parameters that change on this day or date; 0 by default"},
        option::json,
        option::latex,
        option::plot,
        option::force,
    }),
    .examples = {"analyze seaijhrd", "analyze sevir --bifurcation beta --plot diagram.svg",
                 "analyze seihr --scenario as_computed --latex"},
    .run = analyze,
});

}  // namespace
}  // namespace episteer::cli
