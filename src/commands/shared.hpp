#pragma once

#include "commands/definition/report_builder.hpp"
#include "commands/from_fit.hpp"
#include "control/optimize.hpp"
#include "sensitivity/computed_output.hpp"
#include "table/format.hpp"

/// What the files of several commands have in common.
namespace episteer::commands {

namespace option {

Option json();
Option latex();
Option plot();
Option force();
Option seed();
Option days();
Option duration();
Option vary();
Option spread();
Option hold();
Option from();
Option from_for_outputs();
/// How to read a series, for `data` and `fit`.
std::vector<Option> series_options();

}  // namespace option

/// A command's own options, and then those that choose the model and the threads.
std::vector<Option> with_model_options(std::vector<Option> own);

/// The options, which may now stand in this table too.
std::vector<Option> in_table(const std::string& name, std::vector<Option> options);

/// Reads `sheet`, `encoding`, `separator` and `decimal`.
table::Format read_format(const Settings& settings);
/// For the outputs objective(NAME) and icer(NAME): the model with the start of its policy, if
/// any of these outputs is one of them, and the way to compute them.
std::shared_ptr<const model::Model> model_for_outputs(const Settings& settings,
                                                      std::span<const model::Entry> outputs);
/// Rejects `--from` unless an output is one of them.
void refuse_idle_from(const Settings& settings, std::span<const model::Entry> outputs);
sensitivity::FindComputed strategy_outputs(const Settings& settings);

/// The model with any `days` or `duration` of the command's own table.
std::shared_ptr<const model::Model> with_own_duration(const model::Model& model,
                                                      const Settings& settings);

/// The outcome of `control` for an optimum, which a comparison may have found already.
Outcome control_outcome(const std::shared_ptr<const model::Model>& model, control::Result optimum,
                        const model::Strategy& strategy = {});

}  // namespace episteer::commands
