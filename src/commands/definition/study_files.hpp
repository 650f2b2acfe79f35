#pragma once

#include "commands/definition/command.hpp"

namespace episteer::commands {

/// All that goes into a study's folder: the report, figures for print and the paper. What is amiss
/// in them is added to `warnings`.
std::vector<report::File> study_files(const Outcome& study, const Settings& settings,
                                      std::vector<std::string>& warnings);

}  // namespace episteer::commands
