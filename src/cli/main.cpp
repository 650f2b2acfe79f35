#include <algorithm>

#include "cli/cluster.hpp"
#include "cli/output.hpp"
#include "cli/parser.hpp"
#include "cli/terminal.hpp"
#include "host/disk.hpp"

namespace episteer::cli {
namespace {

using commands::Status;

Status run(const Invocation& invocation) {
  if (invocation.command->uses_cluster) join_cluster();
  ProgressDisplay display;
  Context local = host::local_context();
  local.on_progress = [&](const ProgressEvent& event) { display.show(event); };
  local.share_rows = share_rows;
  const ContextScope scope(std::move(local));

  // This comes first, since an input may be in a folder that a killed study left untidy.
  if (is_first_rank())
    prepare_outputs(commands::Settings(*invocation.command, invocation.operand, invocation.values));
  const commands::Settings settings =
      commands::prepare(*invocation.command, invocation.operand, invocation.values);
  // The model's warnings come before the work, which may be long or may fail.
  const std::vector<std::string> early = settings.model_warnings();
  print_asides("warning", early);
  commands::Outcome outcome = commands::execute(settings);
  display.erase();
  std::erase_if(outcome.warnings,
                [&](const auto& each) { return std::ranges::count(early, each) > 0; });
  if (is_first_rank()) present(settings, outcome);
  return outcome.status();
}

Status run_and_report(std::span<const std::string> words) {
  try {
    const auto parsed = parse_command_line(words);
    if (const auto* invocation = std::get_if<Invocation>(&parsed)) return run(*invocation);
    print(std::get<std::string>(parsed));
    return Status::done;
  } catch (...) {
    const commands::Failure failure = commands::current_failure();
    print_asides("error", {{failure.error.what()}});
    return failure.status;
  }
}

}  // namespace
}  // namespace episteer::cli

int main(int argc, char** argv) {
  episteer::cli::guard_streams();
  const std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  return static_cast<int>(episteer::cli::run_and_report(words));
}
