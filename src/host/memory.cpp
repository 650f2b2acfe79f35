#include "host/memory.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

#include <sys/resource.h>
#include <unistd.h>

namespace episteer::host {
namespace {

/// Infinite for a file that is missing or says "max".
double limit_in(const std::filesystem::path& file) {
  std::uint64_t bytes = 0;
  return std::ifstream(file) >> bytes ? static_cast<double>(bytes) : HUGE_VAL;
}

/// On Linux, the limit of a control group holds for all the groups below it.
double control_group_limit() {
  double least = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_version_2 = line.starts_with("0::/");
    if (!is_version_2 && line.find(":memory:/") == std::string::npos) continue;
    std::filesystem::path folder = is_version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    const char* const name = is_version_2 ? "memory.max" : "memory.limit_in_bytes";
    least = std::min(least, limit_in(folder / name));
    for (const auto& part : std::filesystem::path(line.substr(line.find('/') + 1))) {
      least = std::min(least, limit_in((folder /= part) / name));
    }
  }
  return least;
}

}  // namespace

double memory_limit() {
  static const double of_group = control_group_limit();
  double least = of_group;
  if (const auto pages = sysconf(_SC_PHYS_PAGES); pages > 0) {
    least = std::min(least, static_cast<double>(pages) * static_cast<double>(getpagesize()));
  }
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    least = std::min(least, static_cast<double>(limit.rlim_cur));
  }
  return least;
}

}  // namespace episteer::host
