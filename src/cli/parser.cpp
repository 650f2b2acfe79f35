#include "cli/parser.hpp"

#include <fmt/format.h>

#include "base/version.hpp"

namespace episteer::cli {
namespace {

using commands::Command;
using commands::Option;

std::string help_row(const std::string& name, std::string_view help) {
  return fmt::format("  {:<27} {}\n", name, help);
}

std::string help_examples(const std::vector<std::string>& examples) {
  std::string text = "\nExamples:\n";
  for (const std::string& example : examples) text += "  episteer " + example + "\n";
  return text;
}

std::string program_help() {
  std::string text =
      "episteer: from one epidemic model file to a finished study.\n"
      "Usage: episteer [OPTIONS] COMMAND\n\nOptions:\n" +
      help_row("-h,--help", "Print this help") + help_row("--version", "Print the version") +
      "\nCommands:\n";
  for (const Command& each : commands::all_commands()) text += help_row(each.name, each.summary);
  return text + help_examples({"study sevir -o out", "new flu", "simulate --help"});
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("{}\nUsage: episteer {} [OPTIONS] {}\n", command.summary,
                                 command.name, command.operand);
  if (command.operand == "MODEL") text += "MODEL is a model file, or a built-in example's name.\n";
  text += "\nOptions:\n" + help_row("-h,--help", "Print this help");
  for (const Option& option : flags_of(command)) {
    text += help_row(spellings(option) + " " + option.placeholder, option.full_help());
  }
  return text + help_examples(command.examples);
}

[[noreturn]] void reject_usage(const Command& command, const std::string& cause) {
  reject(cause, fmt::format("see 'episteer {} --help'", command.name));
}

Option option_of(const Command& command, const std::string& flag) {
  std::vector<std::string> known;
  for (const Option& option : flags_of(command)) {
    if (option.flag() == flag) return option;
    known.push_back(option.flag());
  }
  reject(fmt::format("'episteer {}' has no option {}", command.name, flag), suggest(flag, known));
}

/// Takes an option off the front of the words: "--key", "--key=VALUE", "--key VALUE" or "-oVALUE".
void take_option(std::span<const std::string>& words, Invocation& invocation) {
  std::string word = words.front();
  words = words.subspan(1);
  if (word.starts_with("-o")) word.replace(0, 2, word.size() > 2 ? "--out=" : "--out");
  const std::size_t equals = word.find('=');
  const Option option = option_of(*invocation.command, word.substr(0, equals));
  std::vector<std::string>& values = invocation.values[option.key];
  if (equals != std::string::npos) return values.push_back(word.substr(equals + 1));
  if (option.type == commands::Type::boolean) return values.push_back("true");
  if (words.empty()) {
    reject_usage(*invocation.command, fmt::format("{} needs its {}", word, option.placeholder));
  }
  values.push_back(words.front());
  words = words.subspan(1);
}

bool asks_for_help(const std::string& word) { return word == "-h" || word == "--help"; }

}  // namespace

std::variant<Invocation, std::string> parse_command_line(std::span<const std::string> words) {
  if (words.empty() || words[0] == "help" || asks_for_help(words[0])) return program_help();
  if (words[0] == "--version") return fmt::format("episteer {}\n", version());
  const Command& command = commands::find_command(words[0]);
  Invocation invocation{&command};
  std::vector<std::string> operands;
  for (words = words.subspan(1); !words.empty() && words[0] != "--";) {
    if (asks_for_help(words[0])) return command_help(command);
    if (words[0].size() > 1 && words[0][0] == '-') {
      take_option(words, invocation);
    } else {
      operands.push_back(words[0]);
      words = words.subspan(1);
    }
  }
  if (!words.empty()) operands.insert(operands.end(), words.begin() + 1, words.end());
  const std::size_t wanted = command.operand.empty() ? 0 : 1;
  if (operands.size() < wanted) reject_usage(command, command.operand + " is required");
  if (operands.size() > wanted && command.find("rivals") != nullptr) {
    std::vector<std::string>& rivals = invocation.values["rivals"];
    rivals.insert(rivals.begin(), operands.begin() + 1, operands.end());
    operands.resize(1);
  }
  if (operands.size() > wanted)
    reject_usage(command, fmt::format("'{}' was not expected", operands[wanted]));
  if (wanted > 0) invocation.operand = operands[0];
  return invocation;
}

std::vector<Option> flags_of(const Command& command) {
  std::vector<Option> options = command.options;
  std::erase_if(options,
                [](const Option& each) { return each.audience == commands::Audience::file_only; });
  return options;
}

std::string spellings(const Option& option) {
  return option.key == "out" ? "-o,--out" : option.flag();
}

}  // namespace episteer::cli
