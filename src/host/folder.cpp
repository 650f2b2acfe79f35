#include "host/folder.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <set>

#include <fmt/format.h>

#include "base/error.hpp"
#include "host/commit.hpp"
#include "host/disk.hpp"
#include "host/kept_fits.hpp"

namespace episteer::host {
namespace {

namespace fs = std::filesystem;

constexpr const char* results_name = "results.json";

bool is_present(const fs::path& path) { return fs::exists(fs::symlink_status(path)); }

void check_replaceable(const fs::path& folder, const Record& record, const std::string& path,
                       bool force) {
  const fs::path file = folder / path;
  if (fs::is_directory(file))
    reject(file.string() + " is a folder, not a file", "move it, or choose another folder");
  if (force || !is_present(file) || record.matches(folder, path)) return;
  reject(fmt::format("{} exists, and is not as episteer wrote it", file.string()),
         "choose another folder, or add --force to replace it");
}

/// A folder that is yet to be made needs the nearest one above it to be writable.
void check_can_fill(const fs::path& folder) {
  fs::path nearest = fs::absolute(folder);
  while (!is_present(nearest) && nearest.has_relative_path()) nearest = nearest.parent_path();
  if (!fs::is_directory(nearest)) {
    reject((is_present(folder) ? folder : nearest).string() + " is a file, not a folder");
  }
  if (const std::error_code failure = try_writing_in(nearest.string()))
    reject(fmt::format("cannot write to {}: {}", folder.string(), failure.message()));
}

void check_subfolders(const fs::path& folder, const std::set<std::string>& paths) {
  std::set<fs::path> subfolders;
  for (const fs::path path : paths) {
    if (path.has_parent_path()) subfolders.insert(folder / path.parent_path());
  }
  for (const fs::path& subfolder : subfolders) check_can_fill(subfolder);
}

/// Rejects a file that would change one of the study's own inputs.
void spare_input(const fs::path& folder, const Record& earlier, report::File& file) {
  if (file.path == results_name && earlier.matches(folder, file.path)) {
    std::ifstream stored(folder / file.path, std::ios::binary);
    file.bytes = with_fits_of(stored, file.bytes);
    return;
  }
  Record same;
  same.add(file.path, file.bytes);
  if (same.matches(folder, file.path)) return;
  reject(fmt::format("the study read {}, and would write over it", (folder / file.path).string()),
         "move that file out of the folder, or choose another folder");
}

void replace_study(const fs::path& folder, std::vector<report::File>& files, bool force,
                   std::span<const std::string> inputs) {
  fs::create_directories(folder);
  Transaction transaction(folder);
  const Record earlier = transaction.written();
  Record replaced;
  std::set<std::string> paths;
  for (report::File& file : files) {
    if (is_among((folder / file.path).string(), inputs)) spare_input(folder, earlier, file);
    check_replaceable(folder, earlier, file.path, force);
    if (is_present(folder / file.path)) replaced.add_present(folder, file.path);
    paths.insert(file.path);
  }
  for (const std::string& path : earlier.paths()) {
    if (paths.contains(path) || is_among((folder / path).string(), inputs)) continue;
    if (!earlier.matches(folder, path)) continue;
    replaced.add_present(folder, path);
    paths.insert(path);
  }
  check_subfolders(folder, paths);
  transaction.commit(files, replaced);
}

void explaining_failure(const std::string& folder, const std::function<void()>& action) {
  try {
    action();
  } catch (const fs::filesystem_error& error) {
    reject(fmt::format("cannot write to {}: {}", folder, error.code().message()));
  }
}

}  // namespace

std::vector<std::string> prepare_folder(const std::string& folder, bool force) {
  std::vector<std::string> warnings;
  explaining_failure(folder, [&] {
    if (!fs::is_directory(folder)) return check_can_fill(folder);
    const Transaction settled(folder);
    check_can_fill(folder);
    const Record record = settled.written();
    for (const char* path : {"index.html", "report.tex", results_name})
      check_replaceable(folder, record, path, force);
    std::set<std::string> paths = record.paths();
    for (const std::string& path : paths) {
      if (force || !is_present(fs::path(folder) / path) || record.matches(folder, path)) continue;
      warnings.push_back(fmt::format(
          "{} was changed after episteer wrote it. If this study has such a file too, it will be "
          "refused, unless you add --force.",
          (fs::path(folder) / path).string()));
    }
    paths.insert({"figures/any", "tables/any"});
    check_subfolders(folder, paths);
  });
  return warnings;
}

void write_folder(const std::string& folder, std::vector<report::File> files, bool force,
                  std::span<const std::string> inputs) {
  explaining_failure(folder, [&] { replace_study(folder, files, force, inputs); });
}

}  // namespace episteer::host
