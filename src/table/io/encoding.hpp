#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace episteer::table {

/// A whole file as UTF-8 with LF line ends and no byte-order mark. The file may be in UTF-8,
/// UTF-16 or UTF-32, with or without a mark, or in Windows-1252.
std::string to_utf8(std::string_view bytes);

/// Does what `to_utf8` does, to a file that comes in blocks.
class Decoder {
 public:
  /// `encoding` is a name that iconv knows, or empty to go by the bytes.
  explicit Decoder(const std::string& encoding = {});

  /// Appends the block to `text`. A character that the block cuts in two waits for the next.
  void decode(std::string_view block, bool is_last, std::string& text);

  /// Whether some bytes were not UTF-8, and were taken for Windows-1252.
  [[nodiscard]] bool guessed_code_page() const { return guessed_code_page_; }
  /// Whether some bytes were no character of the file's encoding.
  [[nodiscard]] bool met_broken_character() const { return met_broken_character_; }

 private:
  struct Closer {
    void operator()(void* converter) const;
  };
  using Converter = std::unique_ptr<void, Closer>;

  static Converter open(const std::string& encoding);
  void use(const std::string& encoding);
  void copy_utf8(std::string_view& bytes, bool is_last, std::string& text);
  void unify_line_ends(std::string& text, std::size_t first);

  Converter converter_;  ///< Null for UTF-8.
  Converter code_page_;
  std::size_t unit_bytes_ = 1;  ///< 2 in UTF-16, and 4 in UTF-32.
  std::string waiting_;
  bool at_start_ = true;
  bool after_return_ = false;
  bool guessed_code_page_ = false;
  bool met_broken_character_ = false;
};

}  // namespace episteer::table
