#include "base/text.hpp"
#include "commands/shared.hpp"
#include "sections/sensitivity/sections.hpp"
#include "sensitivity/json.hpp"

namespace episteer::commands {
namespace {

sensitivity::Options sensitivity_options(const Settings& settings,
                                         sensitivity::UncertaintyOptions uncertainty) {
  return {.outputs = settings.list("output"),
          .uncertainty = std::move(uncertainty),
          .method = settings.choice<sensitivity::Method>("method"),
          .samples = settings.count("samples"),
          .seed = *settings.count("seed"),
          .computed = strategy_outputs(settings)};
}

Outcome sensitivity_outcome(const Settings& settings) {
  const auto model =
      with_own_duration(*model_for_outputs(settings, settings.list("output")), settings);
  const auto result = shared(sensitivity::rank_parameters(
      *model, sensitivity_options(settings, read_uncertainty(settings))));
  Outcome outcome{.json = [=] { return to_json(*result); },
                  .section = [=] { return sections::sensitivity_section(*result); }};
  for (const sensitivity::Ranking& ranking : result->rankings) {
    add_distinct(outcome.warnings, ranking.warnings);
    add_distinct(outcome.notes, ranking.notes);
  }
  return outcome;
}

Outcome run_sensitivity(const model::Model&, const Settings& settings) {
  refuse_idle_from(settings, settings.list("output"));
  return sensitivity_outcome(settings);
}

void check_sensitivity(const model::Model& model, const Settings& settings) {
  if (model.section("sensitivity") == nullptr) return;
  check_policy_start(model, settings);
  sensitivity::check_options(*with_own_duration(model, settings),
                             sensitivity_options(settings, read_named_uncertainty(settings)));
}

void study_sensitivity(const model::Model& model, const Settings& settings, ReportBuilder& report) {
  if (model.infected().empty() && model.section("sensitivity") == nullptr) return;
  report.run("sensitivity", "Sensitivity", [&] { return sensitivity_outcome(settings); });
}

}  // namespace

Command sensitivity_command() {
  using namespace option;
  return {.name = "sensitivity",
          .summary = "Rank the parameters by their effect on an output",
          .operand = "MODEL",
          .options = with_model_options(in_table(
              "sensitivity",
              {text("output", "EXPR",
                    "Such as R0, \"peak(I)\", \"icer(NAME)\", or I for indices over time")
                   .repeated(),
               choice("method", {"prcc", "sobol"}, "The indices").by_default("prcc"),
               integer("samples", {1, sensitivity::most_samples},
                       "1000 for PRCC and 8192 for Sobol by default; fewer for a slow model"),
               vary(), spread(), days(), duration(), from_for_outputs(), seed(), json(), latex(),
               plot(), force()})),
          .tables = {"sensitivity"},
          .examples = {"sensitivity sevir --output \"peak(I_h)\" --plot tornado.svg",
                       "sensitivity seihr --method sobol --vary beta=0.5:1 --vary gamma=0.5:1"},
          .needs = {solve::Capability::batches},
          .uses_cluster = true,
          .run = run_sensitivity,
          .check = check_sensitivity,
          .study_step = study_sensitivity};
}

}  // namespace episteer::commands
