#pragma once

#include <span>
#include <string>
#include <string_view>

namespace episteer::report::paper {

/// An article, or with no volume a book or a program. The fields are plain text that lasts as long
/// as the program.
struct Reference {
  std::string_view key;
  std::string_view authors;  ///< As "Marino, S. and Hogue, I. B.".
  int year = 0;
  std::string_view title;
  std::string_view venue;  ///< The journal or the publisher.
  std::string_view volume;
  std::string_view pages;
  std::string_view doi;
};

/// The entry of a list of references.
std::string as_listed(const Reference& reference);

std::string to_bibtex(std::span<const Reference> references);

/// What BibTeX would make, so that pdflatex alone is enough until the author cites more.
std::string to_bbl(std::span<const Reference> references);

}  // namespace episteer::report::paper
