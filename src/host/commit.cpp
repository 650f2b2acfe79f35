#include "host/commit.hpp"

#include <fstream>
#include <iterator>
#include <utility>

#include "host/disk.hpp"

namespace episteer::host {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view record_name = ".episteer-files";
constexpr std::string_view draft_name = ".episteer-draft";
// The next three are in the draft.
constexpr std::string_view new_files_name = "new";
constexpr std::string_view replaced_name = "replaced";
constexpr std::string_view committed_name = "committed";

}  // namespace

Transaction::Transaction(fs::path folder, std::function<void()> before_change)
    : folder_(std::move(folder)),
      draft_(folder_ / draft_name),
      before_change_(std::move(before_change)),
      lock_(folder_) {
  settle();
}

Record Transaction::written() const { return Record::read(folder_ / record_name); }

void Transaction::commit(std::span<const report::File> files, const Record& replaced) {
  Record record;
  for (const report::File& file : files) record.add(file.path, file.bytes);
  try {
    write_draft(files, replaced);
    const Uninterrupted guard;
    announce();
    write_file_atomically((draft_ / committed_name).string(), record.text());
    settle();
  } catch (...) {
    std::error_code ignored;
    if (!fs::exists(draft_ / committed_name, ignored)) fs::remove_all(draft_, ignored);
    throw;
  }
}

void Transaction::write_draft(std::span<const report::File> files, const Record& replaced) {
  announce();
  fs::create_directories(draft_);
  write_file_atomically((draft_ / replaced_name).string(), replaced.text());
  for (const report::File& file : files) {
    announce();
    const fs::path path = draft_ / new_files_name / file.path;
    fs::create_directories(path.parent_path());
    write_file_atomically(path.string(), file.bytes);
  }
}

void Transaction::settle() {
  if (!fs::exists(fs::symlink_status(draft_))) return;
  if (fs::exists(draft_ / committed_name)) redo();
  announce();
  fs::remove_all(draft_);
}

/// Each step may have been made already. A file that the user has changed since then is left.
void Transaction::redo() {
  const Record replaced = Record::read(draft_ / replaced_name);
  const std::set<std::string> paths = Record::read(draft_ / committed_name).paths();
  for (const std::string& path : replaced.paths()) {
    if (paths.contains(path)) continue;
    if (replaced.matches(folder_, path) || !fs::exists(fs::symlink_status(folder_ / path)))
      remove_with_empty_folders(path);
  }
  for (const std::string& path : paths) {
    if (!fs::exists(draft_ / new_files_name / path)) continue;
    if (!fs::exists(fs::symlink_status(folder_ / path)) || replaced.matches(folder_, path))
      move_into_place(path);
  }
  announce();
  fs::rename(draft_ / committed_name, folder_ / record_name);
}

void Transaction::move_into_place(const std::string& path) {
  const fs::path from = draft_ / new_files_name / path;
  const fs::path to = folder_ / path;
  announce();
  fs::create_directories(to.parent_path());
  std::error_code failure;
  fs::rename(from, to, failure);
  if (!failure) return;
  // A subfolder may be a link to another drive.
  std::ifstream file(from, std::ios::binary);
  if (!file) throw fs::filesystem_error("", failure);
  write_file_atomically(to.string(), std::string(std::istreambuf_iterator<char>(file), {}));
}

void Transaction::remove_with_empty_folders(fs::path path) {
  announce();
  fs::remove(folder_ / path);
  std::error_code not_empty;
  while (path.has_parent_path()) {
    path = path.parent_path();
    if (!fs::is_directory(fs::symlink_status(folder_ / path))) continue;
    announce();
    fs::remove(folder_ / path, not_empty);
  }
}

void Transaction::announce() const {
  if (before_change_) before_change_();
}

}  // namespace episteer::host
