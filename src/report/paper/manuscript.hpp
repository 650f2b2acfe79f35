#pragma once

#include <set>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "report/document.hpp"
#include "report/paper/references.hpp"

/// A report edited into a paper, apart from its format.
namespace episteer::report::paper {

/// A stretch of a paragraph: text, or a number that the format keeps up to date.
struct Phrase {
  enum class Kind { text, figure, table, citation };

  Kind kind = Kind::text;
  std::string text;  ///< The words, the name of the figure or table, or the reference's key.
  int number = 0;
};

struct Prose {
  std::vector<Phrase> phrases;
};

struct Title {
  std::string text;
  int level = 1;
};

struct Equations {
  std::vector<expr::Formula> lines;
  int first_number = 0;
};

struct NumberedTable {
  std::string name;
  int number = 0;
  Table table;
};

struct NumberedFigure {
  std::string name;
  int number = 0;
  std::string caption;
  const Chart* chart = nullptr;
};

using Element = std::variant<Title, Prose, Bullets, Equations, NumberedTable, NumberedFigure>;

/// It points into the document that it was made from.
struct Manuscript {
  std::string title;
  std::string abstract;
  std::vector<Element> body;
  std::vector<Reference> references;  ///< In the order of their first citations.
  std::vector<Element> appendix;
  std::set<std::string> symbols;

  [[nodiscard]] std::vector<const NumberedFigure*> figures() const;
};

/// A sentence of the methods, without its full stop, and the works that it cites.
struct Method {
  std::string sentence;
  std::vector<Reference> references;
};

struct MethodsParagraph {
  std::string topic;
  std::vector<Method> methods;
};

/// The report's first section states the model, and the methods follow it. Its last section is
/// about the run itself, and is left out.
Manuscript edit(const Document& report, std::span<const MethodsParagraph> methods);

/// A figure as it was drawn for the paper. Sizes are in points.
struct Artwork {
  std::string png;
  double width = 0;
  double height = 0;
};

/// The text block of an A4 page with margins of 25 mm.
constexpr double text_width_mm = 160;

/// It includes figures/NAME.pdf, and cites references.bib. There is an artwork for each figure.
std::string to_latex(const Manuscript& manuscript, std::span<const Artwork> artworks);
std::string to_docx(const Manuscript& manuscript, std::span<const Artwork> artworks);

}  // namespace episteer::report::paper
