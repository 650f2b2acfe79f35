// Writes the manual page and the shells' completions from the commands: episteer_describe FOLDER

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/version.hpp"
#include "cli/parser.hpp"
#include "host/disk.hpp"
#include "model/examples.hpp"

namespace episteer::cli {
namespace {

using commands::all_commands;
using commands::Command;
using commands::Option;

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '-' ? "\\-" : c == '\\' ? "\\e" : std::string(1, c);
  return escaped;
}

std::string manual_entry(const Command& command) {
  std::string text = fmt::format(".SS episteer {} {}\n{}.\n", command.name, command.operand,
                                 roff(command.summary));
  for (const Option& option : flags_of(command)) {
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(spellings(option)),
                        roff(option.placeholder), roff(option.full_help()));
  }
  text += ".PP\n.EX\n";
  for (const std::string& example : command.examples) text += roff("episteer " + example) + "\n";
  return text + ".EE\n";
}

std::string manual_page() {
  std::string text = fmt::format(R"(.\" -*- coding: utf-8 -*-
.TH EPISTEER 1 "" "episteer {}"
.SH NAME
episteer \- from one epidemic model file to a finished study
.SH SYNOPSIS
\fBepisteer\fR \fICOMMAND\fR [\fIMODEL\fR] [\fIOPTION\fR...]
.SH DESCRIPTION
MODEL is a TOML file, or the name of a built-in example.
Results go to standard output; progress and warnings go to standard error.
.SH COMMANDS
)",
                                 version());
  for (const Command& command : all_commands()) text += manual_entry(command);
  return text + R"(.SH ENVIRONMENT
.TP
.B EPISTEER_DATA
Folders in which to look for data files, separated by colons.
.SH EXIT STATUS
0 when done; 1 if a computation failed or did not converge; 2 for bad input or usage.
.SH SEE ALSO
The manual, in share/doc/episteer.
)";
}

std::string bash_completion() {
  std::vector<std::string> names;
  std::string cases;
  for (const Command& command : all_commands()) {
    names.push_back(command.name);
    std::vector<std::string> flags{"--help"};
    for (const Option& option : flags_of(command)) flags.push_back(option.flag());
    cases += fmt::format("    {}) flags='{}' operand='{}' ;;\n", command.name, join(flags, " "),
                         command.operand);
  }
  return fmt::format(R"sh(_episteer() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD-1]}} flags operand choices
  case ${{COMP_WORDS[1]}} in
{0}  esac
  if ((COMP_CWORD == 1)); then
    choices='{1}'
  elif [[ $word == -* ]]; then
    choices=$flags
  elif [[ $before == --from && ${{COMP_WORDS[1]}} == new || $COMP_CWORD == 2 && $operand == MODEL ]]; then
    choices='{2}'
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
  [[ $COMP_CWORD == 1 || $word == -* ]] || mapfile -t -O ${{#COMPREPLY[@]}} COMPREPLY < <(compgen -f -- "$word")
}}
complete -o filenames -F _episteer episteer
)sh",
                     cases, join(names, " "), join(model::example_names(), " "));
}

std::string zsh_completion() {
  std::string cases;
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    names.push_back(command.name);
    std::string specs;
    for (const Option& option : flags_of(command)) {
      specs += fmt::format(" '{}{}{}'", option.repeatable ? "*" : "", option.flag(),
                           option.placeholder.empty() ? "" : ":value:_files");
    }
    cases += fmt::format("  {}) _arguments '1:command:' '2:operand:{}'{} ;;\n", command.name,
                         command.operand == "MODEL" ? "_episteer_model" : "_files", specs);
  }
  return fmt::format(R"sh(#compdef episteer
_episteer_model() {{ _alternative 'examples:example:({})' 'files:file:_files' }}
(( CURRENT == 2 )) && {{ compadd {}; return }}
case $words[2] in
{}esac
)sh",
                     join(model::example_names(), " "), join(names, " "), cases);
}

}  // namespace
}  // namespace episteer::cli

int main(int argc, char** argv) {
  using namespace episteer;
  if (argc != 2) return 2;
  const std::string folder = argv[1];
  host::write_file_atomically(folder + "/episteer.1", cli::manual_page());
  host::write_file_atomically(folder + "/episteer.bash", cli::bash_completion());
  host::write_file_atomically(folder + "/_episteer", cli::zsh_completion());
}
