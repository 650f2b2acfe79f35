#include <unistd.h>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "cli/cluster.hpp"
#include "cli/output.hpp"
#include "cli/parser.hpp"
#include "host/disk.hpp"

namespace episteer::cli {
namespace {

Status run(int argc, const char* const* argv) {
  const auto parsed = parse_command_line(argc, argv);
  if (const auto* text = std::get_if<std::string>(&parsed)) {
    print(*text);
    return Status::done;
  }
  const auto& invocation = std::get<Invocation>(parsed);
  Context local = host::local_context();
  local.share_rows = share_rows;
  const ContextScope scope(std::move(local));
  Status status = Status::done;
  with_threads(static_cast<int>(invocation.arguments.integer("--threads", 1, 1024).value_or(0)),
               [&] { status = invocation.command.run(invocation.arguments); });
  return status;
}

Status run_and_report(int argc, const char* const* argv) {
  try {
    return run(argc, argv);
  } catch (const InputError& error) {
    print_error(error.what());
    return Status::bad_input;
  } catch (const std::bad_alloc&) {
    print_error("there is not enough memory");
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  return Status::failed;
}

}  // namespace
}  // namespace episteer::cli

int main(int argc, char** argv) {
  return static_cast<int>(episteer::cli::run_and_report(argc, argv));
}
