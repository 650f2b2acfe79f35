#include "report/paper/references.hpp"

#include <fmt/format.h>

#include "report/latex_text.hpp"

namespace episteer::report::paper {

std::string as_listed(const Reference& reference) {
  std::string authors(reference.authors);
  constexpr std::string_view separator = " and ";
  while (authors.find(separator) != authors.rfind(separator)) {
    authors.replace(authors.find(separator), separator.size(), ", ");
  }
  std::string text =
      fmt::format("{} ({}). {}. {}", authors, reference.year, reference.title, reference.venue);
  if (!reference.volume.empty()) text += fmt::format(" {}, {}", reference.volume, reference.pages);
  return text + (reference.doi.empty() ? "." : fmt::format(". doi:{}", reference.doi));
}

std::string to_bibtex(std::span<const Reference> references) {
  std::string bibtex;
  for (const Reference& each : references) {
    const bool is_article = !each.volume.empty();
    bibtex += fmt::format("@{}{{{},\n", is_article ? "article" : "book", each.key);
    const auto add = [&](std::string_view field, const std::string& latex) {
      if (!latex.empty()) bibtex += fmt::format("  {} = {{{}}},\n", field, latex);
    };
    add("author", latex_text(each.authors));
    add("title", "{" + latex_text(each.title) + "}");  // The inner braces keep the capitals.
    add(is_article ? "journal" : "publisher", latex_text(each.venue));
    add("volume", latex_text(each.volume));
    add("pages", latex_text(each.pages));
    add("year", std::to_string(each.year));
    add("doi", std::string(each.doi));
    bibtex += "}\n\n";
  }
  return bibtex;
}

std::string to_bbl(std::span<const Reference> references) {
  std::string bbl = "\\begin{thebibliography}{99}\n";
  for (const Reference& each : references) {
    bbl += fmt::format("\\bibitem{{{}}} {}\n", each.key, latex_text(as_listed(each)));
  }
  return bbl + "\\end{thebibliography}\n";
}

}  // namespace episteer::report::paper
