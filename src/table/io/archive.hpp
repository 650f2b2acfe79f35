#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "table/io/encoding.hpp"
#include "table/io/input.hpp"

struct zip;
struct zip_file;

namespace episteer::table {

/// The zip file that a workbook is.
class Archive {
 public:
  explicit Archive(const Input& input);

  [[nodiscard]] bool has(const std::string& part) const;
  [[nodiscard]] std::string read(const std::string& part) const;
  [[noreturn]] void reject_damaged(std::string_view cause) const;
  [[noreturn]] void reject_large(std::string_view cause) const;

 private:
  friend class Part;
  struct Closer {
    void operator()(zip* archive) const;
  };

  std::string name_;
  std::string packed_;
  std::unique_ptr<zip, Closer> zip_;
};

/// One file of an archive, unpacked as it is read.
class Part {
 public:
  Part(const Archive& archive, const std::string& name, std::size_t most_bytes);

  /// Appends a block, or returns false at the end.
  bool read(std::string& text);

 private:
  struct Closer {
    void operator()(zip_file* file) const;
  };

  const Archive* archive_;
  std::unique_ptr<zip_file, Closer> file_;
  std::size_t bytes_left_ = 0;
};

/// The children of one XML element, a batch at a time, so that a sheet is never whole in memory.
class XmlBatches {
 public:
  XmlBatches(const Archive& archive, const std::string& part, std::size_t most_bytes,
             std::string_view parent, std::string_view child);

  /// Sets `batch` to the text of some whole children, or returns false at the end.
  bool next(std::string& batch);

 private:
  void read_more();

  const Archive* archive_;
  Part part_;
  std::optional<Decoder> decoder_;  ///< For a part in UTF-16.
  std::string text_;
  std::string child_start_;
  std::string parent_end_;
  bool at_end_ = false;
};

}  // namespace episteer::table
