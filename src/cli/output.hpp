#pragma once

#include "commands/definition/command.hpp"

namespace episteer::cli {

/// The folder for the report; empty for a command that writes none.
std::string report_folder(const commands::Settings& settings);

/// Writes the outcome's files, and prints it in the form that the options ask for.
void present(const commands::Settings& settings, const commands::Outcome& outcome);

}  // namespace episteer::cli
