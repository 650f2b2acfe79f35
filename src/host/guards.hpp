#pragma once

#include <filesystem>

/// What replacing a study needs of the system, beyond the standard library's files.
namespace episteer::host {

/// Keeps other studies out of a folder. The system releases it however the program ends.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

 private:
  int descriptor_;
};

/// Puts off Ctrl-C and the like while it lives. Only one thread has one at a time.
class Uninterrupted {
 public:
  Uninterrupted();
  ~Uninterrupted();
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;
};

}  // namespace episteer::host
