#include "support/program.hpp"

#include <cstdlib>
#include <filesystem>

#include <fmt/format.h>
#include <sys/wait.h>

namespace episteer::test {

Outcome shell(const std::string& command, const Folder& folder) {
  const Folder streams;
  const std::string programs = std::filesystem::path(EPISTEER_PROGRAM).parent_path();
  const std::string script =
      fmt::format("cd '{}' && PATH='{}':$PATH && {{ {}\n}} </dev/null >'{}' 2>'{}'", folder.path(),
                  programs, command, streams / "out", streams / "err");
  const int status = std::system(script.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, streams.read("out"), streams.read("err")};
}

Outcome run(const std::string& arguments, const Folder& folder) {
  return shell("episteer " + arguments, folder);
}

}  // namespace episteer::test
