#pragma once

#include "commands/definition/command.hpp"

namespace episteer::cli {

/// Rejects an output that cannot be written, before any work is spent.
void prepare_outputs(const commands::Settings& settings);

/// Writes the outcome's files, and prints it in the form that the options ask for.
void present(const commands::Settings& settings, const commands::Outcome& outcome);

}  // namespace episteer::cli
