#pragma once

#include <variant>

#include "commands/definition/command.hpp"

namespace episteer::cli {

struct Invocation {
  const commands::Command* command;
  std::string operand;
  commands::Values values;
};

/// What to run; or, if the words ask for help or the version, the text to print.
std::variant<Invocation, std::string> parse_command_line(std::span<const std::string> words);

/// The options of a command that have a flag.
std::vector<commands::Option> flags_of(const commands::Command& command);

/// The flag, after its short form if it has one: "-o,--out".
std::string spellings(const commands::Option& option);

}  // namespace episteer::cli
