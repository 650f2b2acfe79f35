#pragma once

#include "commands/definition/report_builder.hpp"
#include "control/optimize.hpp"
#include "sensitivity/sampling/uncertainty.hpp"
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
/// How to read a series, for `data` and `fit`.
std::vector<Option> series_options();

}  // namespace option

/// A command's own options, and then those that choose the model and the threads.
std::vector<Option> with_model_options(std::vector<Option> own);

/// Reads `sheet`, `encoding`, `separator` and `decimal`.
table::Format read_format(const Settings& settings);
/// Reads `vary`, whether it is a table or a list of "NAME=RANGE".
std::vector<model::Entry> read_vary(const Settings& settings);
/// Reads `vary` and `spread`.
sensitivity::UncertaintyOptions read_uncertainty(const Settings& settings);

/// The outcome of `control` for an optimum, which a comparison may have found already.
Outcome control_outcome(const model::Model& model, control::Result optimum);

}  // namespace episteer::commands
