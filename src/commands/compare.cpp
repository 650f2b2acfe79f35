#include "economics/compare.hpp"

#include "base/text.hpp"
#include "commands/shared.hpp"
#include "sections/economics/sections.hpp"

namespace episteer::commands {
namespace {

Outcome comparison_outcome(const std::shared_ptr<const economics::Comparison>& result) {
  Outcome outcome{.json = [=] { return to_json(*result); },
                  .section = [=] { return sections::compare_section(*result); },
                  .warnings = result->warnings,
                  .notes = result->notes};
  if (result->acceptability) {
    add_distinct(outcome.notes, result->acceptability->notes);
    outcome.main_figure = "acceptability";
  }
  if (!result->converged()) outcome.failures = {result->failure()};
  return outcome;
}

Outcome compare_table(const Settings& settings) {
  for (const char* key :
       {"set", "scenario", "fitted", "scenarios", "hold", "from", "samples", "vary"}) {
    if (settings.given(key) == nullptr) continue;
    reject(settings.command().find(key)->flag() + " needs a model, and this is a table");
  }
  return comparison_outcome(shared(economics::compare_table(
      settings.operand(),
      {read_format(settings), settings.text("cost_column"), settings.text("effect_column")},
      settings.number("willingness_to_pay"))));
}

Outcome compare_scenarios(const Settings& settings) {
  const std::shared_ptr<const model::Model> model = policy_model(settings);
  if (economics::compared_scenarios(*model).empty()) {
    reject(model->file->name + " has no [scenarios] to compare");
  }
  const auto result = shared(economics::run_scenarios(*model, [&](const model::Model& scenario) {
    return control::Options{.hold = settings.number("hold", &scenario).value_or(0)};
  }));
  Outcome outcome{.json =
                      [=] {
                        return Json{{"scenarios", to_json(*model, *result)}};
                      },
                  .section = [=] { return sections::scenarios_section(*model, *result); },
                  .warnings = result->warnings};
  if (!result->converged) outcome.failures = {"not every scenario could be solved"};
  return outcome;
}

std::shared_ptr<const economics::Comparison> compare_strategies(const Settings& settings) {
  economics::SamplingOptions sampling{requested_samples(settings), *settings.count("seed")};
  if (sampling.samples > 0) sampling.uncertainty = read_uncertainty(settings);
  return shared(economics::compare(*policy_model(settings),
                                   {.hold = settings.number("hold").value_or(0),
                                    .willingness_to_pay = settings.number("willingness_to_pay"),
                                    .sampling = std::move(sampling)}));
}

Outcome run_compare(const model::Model&, const Settings& settings) {
  for (const char* key : {"cost_column", "effect_column"}) {
    if (settings.given(key) == nullptr) continue;
    reject(settings.command().find(key)->flag() + " needs a table, and this is a model");
  }
  if (settings.is_set("scenarios")) return compare_scenarios(settings);
  return comparison_outcome(compare_strategies(settings));
}

void check_compare(const model::Model& model, const Settings& settings) {
  economics::check_settings(model);
  check_policy_start(model, settings);
  if (model.section("compare") != nullptr)
    sensitivity::check_uncertainty(model, read_named_uncertainty(settings));
}

/// The optimum of all controls, if the comparison has found it as `control` would.
const control::Result* known_optimum(const model::Model& model,
                                     const economics::Comparison* compared) {
  const auto has = [&](const char* table, const char* key) {
    return model.section(table) != nullptr && model.section(table)->find(key) != nullptr;
  };
  if (compared == nullptr || has("control", "strategy") || has("control", "method") ||
      has("control", "derive") || has("compare", "hold") || has("compare", "from"))
    return nullptr;
  // A failure would only take as long again.
  for (const auto* strategies : {&compared->solved, &compared->left_out}) {
    if (!strategies->empty() && strategies->back().result.free.size() == model.controls.size())
      return &strategies->back().result;
  }
  return nullptr;
}

Outcome study_optimum(const model::Model& model, const Settings& settings,
                      const std::shared_ptr<const economics::Comparison>& compared) {
  if (const control::Result* known = known_optimum(model, compared.get()))
    return control_outcome({compared, &*compared->model}, *known);
  Values values;
  if (const model::Entry* from = settings.given("from")) values["from"] = {from->text};
  const Command& command = find_command("control");
  return command.run(model, Settings(command, "", values).with_model(settings.loaded()));
}

/// Adds the section on optimal control too, since the comparison has usually found that optimum.
void study_strategies(const model::Model& model, const Settings& settings, ReportBuilder& report) {
  const economics::Approach approach = economics::approach_of(model);
  if (approach == economics::Approach::none) return;
  if (const auto obstacle = economics::obstacle_to_optimum(model)) {
    return report.add("control", {.title = "Optimal control",
                                  .warnings = {"The study leaves out the optimal controls and the "
                                               "comparison of strategies: " +
                                               *obstacle + "."}});
  }
  std::shared_ptr<const economics::Comparison> compared;
  report.run("compare", "Cost-effectiveness", [&] {
    compared = compare_strategies(settings);
    return comparison_outcome(compared);
  });
  if (approach == economics::Approach::strategies) {
    return report.run("control", "Optimal control",
                      [&] { return study_optimum(model, settings, compared); });
  }
  if (!compared || !compared->allocation->optimal) return;
  // The findings are the comparison's; this shows how the optimal allocation was found.
  report.attempt("control", "Optimal control", [&] {
    const Outcome outcome =
        control_outcome({compared, &compared->allocation->model}, *compared->allocation->optimum);
    report.results["control"] = outcome.json();
    report.add_aside("control", outcome.section());
  });
}

void study_compare(const model::Model& model, const Settings& settings, ReportBuilder& report) {
  study_strategies(model, settings, report);
  const bool is_declined =
      settings.in_file("scenarios") != nullptr && !settings.is_set("scenarios");
  if (is_declined || economics::compared_scenarios(model).empty()) return;
  report.attempt("compare", "Scenarios", [&] {
    const Outcome outcome = compare_scenarios(settings);
    report.results.update(outcome.json());
    report.add("compare", outcome.section());
    for (const std::string& cause : outcome.failures) report.note_failure("Scenarios", cause);
  });
}

}  // namespace

Command compare_command() {
  using namespace option;
  return {
      .name = "compare",
      .summary =
          "Rank a model's strategies by cost-effectiveness, or a table's: strategy,cost,effect",
      .operand = "MODEL",
      .options = with_model_options(
          {number("willingness_to_pay", "X", {0},
                  "What one unit of effect is worth; gives net benefits")
               .in_table("compare"),
           file_only("compare", "averted", "What the effect counts"),
           file_only("compare", "effects", "Several effects by name, of which the first ranks"),
           file_only("compare", "cost", "What the cost counts: controls or objective"),
           file_only("compare", "discount", "A rate per year, on costs and effects"),
           from().in_table("compare"),
           hold().in_table("compare"),
           boolean("scenarios", "Set the file's scenarios side by side instead")
               .in_table("compare"),
           integer("samples", {2, 1e6}, "Also try the strategies on samples of the parameters")
               .in_table("compare"),
           vary().in_table("compare"),
           spread().in_table("compare"),
           text("cost_column", "COL", "A table's column of costs; found by default"),
           text("effect_column", "COL", "A table's column of effects; found by default"),
           text("decimal", "MARK", "A table's decimal mark: . or ,"),
           text("separator", "CHAR", "What parts a table's cells"),
           text("encoding", "NAME", "A table's encoding"),
           text("sheet", "NAME", "The sheet of a workbook"),
           seed().in_table("compare"),
           json(),
           latex(),
           plot(),
           force()}),
      .tables = {"compare", "allocation"},
      .examples = {"compare svfpeaitrd --willingness-to-pay 0.01", "compare svfpeaitrd --scenarios",
                   "compare sir --samples 1000 --plot acceptability.svg"},
      .needs = {solve::Capability::trajectories},
      .run = run_compare,
      .run_without_model = compare_table,
      .check = check_compare,
      .study_step = study_compare};
}

}  // namespace episteer::commands
