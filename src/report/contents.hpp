#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "report/document.hpp"

/// What a document holds, wherever in its sections and details that is.
namespace episteer::report {

std::string_view name_of(Tone tone);

/// The errors and warnings of a section, whether in its list or among its blocks, each once.
std::vector<Callout> alerts_of(const Section& section);

/// The warnings in a section's list that none of its blocks shows already.
std::vector<Callout> unplaced_warnings(const Section& section);

std::set<std::string> symbols_of(const Document& document);

/// In the order of `Attachments::figures`.
std::vector<Figure*> figures_in(Document& document);

/// A caption with a full stop at its end.
std::string as_sentence(const std::string& caption);

/// The files that go beside a page. It points into the document, which must outlive it.
class Attachments {
 public:
  explicit Attachments(const Document& document);

  [[nodiscard]] const std::vector<const Figure*>& figures() const { return figures_; }
  [[nodiscard]] const std::vector<const Table*>& tables() const { return tables_; }
  [[nodiscard]] const std::string& path(const Figure& figure) const { return paths_.at(&figure); }
  /// The name of its file, without the folder and the extension.
  [[nodiscard]] std::string name(const Figure& figure) const;
  /// Empty for a table that has no file.
  [[nodiscard]] std::string path(const Table& table) const;

 private:
  std::vector<const Figure*> figures_;
  std::vector<const Table*> tables_;
  std::map<const void*, std::string> paths_;
};

}  // namespace episteer::report
