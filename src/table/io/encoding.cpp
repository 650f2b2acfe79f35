// No other file sees iconv.

#include "table/io/encoding.hpp"

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <utility>

#include <fmt/format.h>
#include <iconv.h>

#include "base/error.hpp"

namespace episteer::table {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
constexpr std::string_view replacement_bytes = "\xEF\xBF\xBD";
constexpr std::size_t longest_character = 4;

/// The name of the 16- or 32-bit encoding that the file begins in; else empty. Without a mark,
/// the sign is the zero bytes that pad digits, separators and line ends.
std::string wide_encoding(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  start = start.substr(0, 4096);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 4] += start[i] == '\0';
  const std::size_t words = start.size() / 4;
  if (words > 0 && zeros[3] >= words && zeros[2] >= words && zeros[0] < words) return "UTF-32LE";
  if (words > 0 && zeros[0] >= words && zeros[1] >= words && zeros[3] < words) return "UTF-32BE";
  const std::size_t even = zeros[0] + zeros[2];
  const std::size_t odd = zeros[1] + zeros[3];
  if (odd > words / 4 + 4 * even) return "UTF-16LE";
  if (even > words / 4 + 4 * odd) return "UTF-16BE";
  return {};
}

/// The length of the well-formed character of several bytes that `bytes` begins with; else 0.
/// The ranges are those of table 3-7 of the Unicode standard.
std::size_t sequence_length(std::string_view bytes) {
  const auto within = [&](std::size_t i, int low, int high) {
    if (i >= bytes.size()) return false;
    const auto byte = static_cast<unsigned char>(bytes[i]);
    return byte >= low && byte <= high;
  };
  if (within(0, 0xC2, 0xDF)) return within(1, 0x80, 0xBF) ? 2 : 0;
  const int low = bytes[0] == '\xE0' ? 0xA0 : bytes[0] == '\xF0' ? 0x90 : 0x80;
  const int high = bytes[0] == '\xED' ? 0x9F : bytes[0] == '\xF4' ? 0x8F : 0xBF;
  if (!within(1, low, high) || !within(2, 0x80, 0xBF)) return 0;
  if (within(0, 0xE0, 0xEF)) return 3;
  return within(0, 0xF0, 0xF4) && within(3, 0x80, 0xBF) ? 4 : 0;
}

bool begins_with_eight_ascii(std::string_view bytes) {
  std::uint64_t word = 0;
  if (bytes.size() < sizeof word) return false;
  std::memcpy(&word, bytes.data(), sizeof word);
  return (word & 0x8080808080808080) == 0;
}

std::size_t valid_utf8_prefix(std::string_view bytes) {
  std::string_view rest = bytes;
  while (!rest.empty()) {
    while (begins_with_eight_ascii(rest)) rest.remove_prefix(8);
    if (rest.empty()) break;
    const std::size_t length = (rest[0] & 0x80) == 0 ? 1 : sequence_length(rest);
    if (length == 0) break;
    rest.remove_prefix(length);
  }
  return bytes.size() - rest.size();
}

/// Moves what it can from `bytes` to `text`. What is no character becomes U+FFFD, a whole code unit
/// at a time, so that the rest stays in step. Returns whether there was any such.
bool convert(iconv_t converter, std::size_t unit_bytes, std::string_view& bytes, bool is_last,
             std::string& text) {
  std::array<char, 4096> buffer;
  const auto run = [&](char** in, std::size_t* in_left) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    const int fault = iconv(converter, in, in_left, &out, &out_left) == SIZE_MAX ? errno : 0;
    text.append(buffer.data(), out);
    return fault;
  };
  bool is_broken = false;
  while (!bytes.empty()) {
    char* in = const_cast<char*>(bytes.data());  // iconv only reads it.
    std::size_t in_left = bytes.size();
    const int fault = run(&in, &in_left);
    bytes.remove_prefix(bytes.size() - in_left);
    if (fault == EINVAL && !is_last) break;
    if (fault != 0 && fault != E2BIG && !bytes.empty()) {
      text += replacement_bytes;
      bytes.remove_prefix(std::min(unit_bytes, bytes.size()));
      is_broken = true;
    }
  }
  // Some converters hold a letter back, in case an accent follows it.
  if (is_last) run(nullptr, nullptr);
  return is_broken;
}

/// The bytes that a digit takes. The first one written may bring a byte-order mark with it.
std::size_t bytes_of_digit(const std::string& encoding) {
  iconv_t converter = iconv_open(encoding.c_str(), "UTF-8");
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return 1;
  std::string written;
  for (std::string_view digit : {"0", "0"}) {
    written.clear();
    convert(converter, 1, digit, false, written);
  }
  iconv_close(converter);
  return written.size() == 2 || written.size() == 4 ? written.size() : 1;
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  std::string text;
  Decoder().decode(bytes, true, text);
  return text;
}

Decoder::Decoder(const std::string& encoding) {
  if (!encoding.empty()) use(encoding);
}

void Decoder::use(const std::string& encoding) {
  converter_ = open(encoding);
  unit_bytes_ = bytes_of_digit(encoding);
}

void Decoder::Closer::operator()(void* converter) const { iconv_close(converter); }

Decoder::Converter Decoder::open(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    reject(fmt::format("unknown encoding '{}'", encoding),
           "some known ones are utf-8, utf-16le, windows-1252, windows-1251, gb18030, shift_jis");
  }
  return Converter(converter);
}

void Decoder::decode(std::string_view block, bool is_last, std::string& text) {
  if (at_start_ && !converter_) {
    if (const std::string wide = wide_encoding(block); !wide.empty()) use(wide);
  }
  const std::size_t first = text.size();
  std::string_view bytes = waiting_.empty() ? block : waiting_.append(block);
  if (converter_) {
    met_broken_character_ |= convert(converter_.get(), unit_bytes_, bytes, is_last, text);
  } else {
    copy_utf8(bytes, is_last, text);
  }
  waiting_ = std::string(bytes);
  if (std::exchange(at_start_, false)) {
    while (std::string_view(text).substr(first).starts_with(byte_order_mark)) {
      text.erase(first, byte_order_mark.size());
    }
  }
  unify_line_ends(text, first);
}

/// The encoding is judged byte by byte: the first accent may come after 100 MB, and files
/// that were pasted together hold both encodings.
void Decoder::copy_utf8(std::string_view& bytes, bool is_last, std::string& text) {
  while (true) {
    const std::size_t valid = valid_utf8_prefix(bytes);
    text += bytes.substr(0, valid);
    bytes.remove_prefix(valid);
    if (bytes.empty() || (bytes.size() < longest_character && !is_last)) return;
    if (!code_page_) code_page_ = open("WINDOWS-1252");
    std::string_view stray = bytes.substr(0, 1);
    convert(code_page_.get(), 1, stray, true, text);
    bytes.remove_prefix(1);
    guessed_code_page_ = true;
  }
}

void Decoder::unify_line_ends(std::string& text, std::size_t first) {
  if (!after_return_ && text.find('\r', first) == std::string::npos) return;
  std::size_t kept = first;
  for (const char c : std::string_view(text).substr(first)) {
    const bool ends_pair = std::exchange(after_return_, c == '\r') && c == '\n';
    if (!ends_pair) text[kept++] = c == '\r' ? '\n' : c;
  }
  text.resize(kept);
}

}  // namespace episteer::table
