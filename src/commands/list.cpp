#include "commands/definition/command.hpp"

namespace episteer::commands {

// Each of these is defined in the file of its name.
Command study_command();
Command examples_command();
Command new_command();
Command data_command();
Command check_command();
Command analyze_command();
Command fit_command();
Command simulate_command();
Command sensitivity_command();
Command sweep_command();
Command control_command();
Command compare_command();
Command describe_command();

const std::vector<Command>& all_commands() {
  static const std::vector<Command> all{
      study_command(),       examples_command(), new_command(),     data_command(),
      check_command(),       fit_command(),      analyze_command(), simulate_command(),
      sensitivity_command(), sweep_command(),    control_command(), compare_command(),
      describe_command()};
  return all;
}

}  // namespace episteer::commands
