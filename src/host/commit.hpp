#pragma once

#include <filesystem>
#include <functional>
#include <span>

#include "host/guards.hpp"
#include "host/record.hpp"
#include "report/render.hpp"

namespace episteer::host {

/// Replaces a folder's files as one change, by a redo log. The new files are written to a hidden
/// draft, and their record last of all. Without that record, a draft is thrown away. With it, the
/// change is completed, by this program or by the next that opens the folder. It needs only that
/// renaming a file is atomic.
class Transaction {
 public:
  /// Waits for other studies to leave the folder, and settles any change that was cut short.
  /// `before_change` is called before each change to the disk, so that tests can see every state.
  explicit Transaction(std::filesystem::path folder, std::function<void()> before_change = {});

  /// The files that the last change wrote.
  [[nodiscard]] Record written() const;

  /// Writes `files`. Those in `replaced` are overwritten or removed, and no others are touched.
  void commit(std::span<const report::File> files, const Record& replaced);

 private:
  void write_draft(std::span<const report::File> files, const Record& replaced);
  void settle();
  void redo();
  void move_into_place(const std::string& path);
  void remove_with_empty_folders(std::filesystem::path path);
  void announce() const;

  std::filesystem::path folder_;
  std::filesystem::path draft_;
  std::function<void()> before_change_;
  FolderLock lock_;
};

}  // namespace episteer::host
