// The only file that sees the command-line library.

#include "cli/parser.hpp"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "base/version.hpp"

namespace episteer::cli {
namespace {

std::string examples_footer(const std::vector<std::string>& examples) {
  std::string footer = "Examples:";
  for (const std::string& example : examples) footer += "\n  episteer " + example;
  return footer;
}

void add_option(CLI::App& app, const Option& option) {
  const std::string names = spellings(option);
  if (option.value.empty()) {
    app.add_flag(names)->description(option.help)->disable_flag_override();
    return;
  }
  CLI::Option* added = app.add_option(names)->description(option.help)->type_name(option.value);
  if (option.repeatable) added->take_all();
}

void add_command(CLI::App& program, const Command& command) {
  CLI::App& app = *program.add_subcommand(command.name, command.summary)->group("Commands");
  if (!command.operand.empty()) {
    app.add_option(command.operand)
        ->description(command.operand == "MODEL" ? "A model file, or a built-in example's name"
                                                 : "")
        ->required();
  }
  for (const Option& option : command.options) add_option(app, option);
  app.footer(examples_footer(command.examples));
}

Arguments arguments_of(const CLI::App& app, const Command& command) {
  Arguments::Values values;
  for (const Option& option : command.options) {
    const CLI::Option* given = app.get_option(option.flag);
    if (given->count() > 0) values[option.flag] = given->results();
  }
  return {command.operand.empty() ? "" : app.get_option(command.operand)->results()[0], values};
}

/// The library would only say that it did not expect the word.
void check_spelling(const std::vector<Command>& all, std::span<const char* const> words) {
  if (words[0][0] == '-') return;
  const auto command = std::ranges::find(all, words[0], &Command::name);
  std::vector<std::string> known;
  if (command == all.end()) {
    for (const Command& each : all) known.push_back(each.name);
    reject(fmt::format("there is no command '{}'", words[0]), suggest(words[0], known));
  }
  for (const Option& option : command->options) known.push_back(option.flag);
  for (const std::string_view word : words) {
    if (word == "--") break;
    const std::string_view flag = word.substr(0, word.find('='));
    if (!flag.starts_with("--") || flag == "--help" || std::ranges::count(known, flag) > 0)
      continue;
    reject(fmt::format("'episteer {}' has no option {}", command->name, flag),
           suggest(flag, known));
  }
}

}  // namespace

std::variant<Invocation, std::string> parse_command_line(int argc, const char* const* argv) {
  const std::vector<Command> all = commands();
  CLI::App program("episteer: from one epidemic model file to a finished study.", "episteer");
  program.set_version_flag("--version", fmt::format("episteer {}", version()));
  program.require_subcommand(1);
  program.get_formatter()->label("SUBCOMMAND", "COMMAND");
  for (const Command& command : all) add_command(program, command);
  program.footer(examples_footer({"study sevir -o out", "new flu", "simulate --help"}));
  if (argc < 2 || std::string_view(argv[1]) == "help") return program.help();
  check_spelling(all, {argv + 1, argv + argc});
  try {
    program.parse(argc, argv);
  } catch (const CLI::CallForVersion& request) {
    return fmt::format("{}\n", request.what());
  } catch (const CLI::Success&) {
    return program.help();
  } catch (const CLI::ParseError& error) {
    reject(error.what(),
           fmt::format("see 'episteer {} --help'", argv[1][0] == '-' ? "COMMAND" : argv[1]));
  }
  const CLI::App& app = *program.get_subcommands()[0];
  const Command& command = *std::ranges::find(all, app.get_name(), &Command::name);
  return Invocation{command, arguments_of(app, command)};
}

}  // namespace episteer::cli
