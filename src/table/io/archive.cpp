// No other file sees libzip.

#include "table/io/archive.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <zip.h>

#include "base/error.hpp"
#include "base/progress.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

zip* open_zip(std::string_view bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  zip* archive = zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive == nullptr) zip_source_free(source);
  return archive;
}

/// Adds up the sizes that the archive declares. `Part` refuses a part that exceeds its own.
double unpacked_size(zip* archive) {
  double total = 0;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive, 0); ++i) {
    zip_stat_t facts;
    if (zip_stat_index(archive, i, 0, &facts) == 0) total += static_cast<double>(facts.size);
  }
  return total;
}

/// Finds the opening tag of the first element of this name, under any namespace prefix.
std::string_view opening_tag(std::string_view xml, std::string_view name) {
  for (std::size_t first = xml.find('<'); first != std::string::npos;) {
    const std::size_t last = xml.find('>', first);
    if (last == std::string::npos) break;
    const std::string_view tag = xml.substr(first, last - first + 1);
    const std::string_view full_name = tag.substr(1, tag.find_first_of(" \t\r\n/>") - 1);
    if (full_name.substr(full_name.find(':') + 1) == name) return tag;
    first = xml.find('<', last);
  }
  return {};
}

}  // namespace

Archive::Archive(const Input& input)
    : name_(input.name), packed_(input.bytes->whole()), zip_(open_zip(packed_)) {
  if (!zip_) reject_damaged("it cannot be unpacked");
  const double most = std::max<double>(limits::bytes_at_any_growth,
                                       limits::growth * static_cast<double>(packed_.size()));
  if (unpacked_size(zip_.get()) > most) {
    reject_large(
        fmt::format("it unpacks to more than the limit of {} times its size", limits::growth));
  }
}

void Archive::Closer::operator()(zip* archive) const { zip_discard(archive); }

bool Archive::has(const std::string& part) const {
  return zip_name_locate(zip_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

std::string Archive::read(const std::string& part) const {
  std::string text;
  for (Part file(*this, part, limits::whole_part_bytes); file.read(text);) {
  }
  return text;
}

void Archive::reject_damaged(std::string_view cause) const {
  reject(fmt::format("{} is a damaged workbook: {}", name_, cause),
         "download it again, or open it in a spreadsheet and save it as CSV");
}

void Archive::reject_large(std::string_view cause) const {
  reject(fmt::format("{}: {}", name_, cause), "save the sheet as CSV");
}

Part::Part(const Archive& archive, const std::string& name, std::size_t most_bytes)
    : archive_(&archive), file_(zip_fopen(archive.zip_.get(), name.c_str(), ZIP_FL_NOCASE)) {
  zip_stat_t facts;
  if (!file_ || zip_stat(archive.zip_.get(), name.c_str(), ZIP_FL_NOCASE, &facts) != 0) {
    archive.reject_damaged(fmt::format("its part {} cannot be read", name));
  }
  if (facts.size > most_bytes) {
    archive.reject_large(
        fmt::format("its part {} unpacks to more than the limit of {} MB", name, most_bytes >> 20));
  }
  bytes_left_ = facts.size;
}

void Part::Closer::operator()(zip_file* file) const { zip_fclose(file); }

bool Part::read(std::string& text) {
  constexpr std::size_t block = 1 << 17;
  checkpoint();
  const std::size_t before = text.size();
  text.resize(before + block);
  const zip_int64_t count = zip_fread(file_.get(), &text[before], block);
  if (count < 0 || static_cast<std::size_t>(count) > bytes_left_) {
    archive_->reject_damaged("a part of it cannot be unpacked");
  }
  bytes_left_ -= count;
  text.resize(before + count);
  return count > 0;
}

XmlBatches::XmlBatches(const Archive& archive, const std::string& part, std::size_t most_bytes,
                       std::string_view parent, std::string_view child)
    : archive_(&archive), part_(archive, part, most_bytes) {
  read_more();
  if (text_.starts_with("\xFF\xFE") || text_.starts_with("\xFE\xFF") || text_.find('\0') < 2) {
    decoder_.emplace().decode(std::exchange(text_, {}), false, text_);
  }
  while (opening_tag(text_, parent).empty()) read_more();
  const std::string_view tag = opening_tag(text_, parent);
  const std::string_view prefix = tag.substr(1, tag.find(parent) - 1);
  child_start_ = fmt::format("<{}{}", prefix, child);
  parent_end_ = fmt::format("</{}{}", prefix, parent);
  at_end_ = tag.ends_with("/>");
  text_.erase(0, tag.data() + tag.size() - text_.data());
}

bool XmlBatches::next(std::string& batch) {
  if (at_end_) return false;
  while (true) {
    const std::size_t end = text_.find(parent_end_);
    at_end_ = end != std::string::npos;
    const std::size_t cut = at_end_ ? end : text_.rfind(child_start_);
    if (at_end_ || (cut != std::string::npos && cut > 0)) {
      batch.assign(text_, 0, cut);
      text_.erase(0, cut);
      return true;
    }
    read_more();
  }
}

void XmlBatches::read_more() {
  if (text_.size() > limits::row_bytes) {
    archive_->reject_large(
        fmt::format("a row is longer than the limit of {} MB", limits::row_bytes >> 20));
  }
  std::string block;
  if (!part_.read(decoder_ ? block : text_)) archive_->reject_damaged("a part of it ends early");
  if (decoder_) decoder_->decode(block, false, text_);
}

}  // namespace episteer::table
