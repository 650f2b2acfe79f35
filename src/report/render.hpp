#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/document.hpp"

namespace episteer::report {

/// A terminal gets the title, the findings, then the blocks. Figures are left out, and so are the
/// section's warnings, which belong on standard error.
std::string to_text(const Section& section);

/// One page that needs no script, font or network.
std::string to_html(const Document& document);

/// A whole document for pdflatex, figures included.
std::string to_latex(const Document& document);
/// A fragment without figures, to paste into a paper. A comment names the packages that it needs.
std::string to_latex(const Section& section);

/// Every SVG file carries this, so that it can be told from a file of the user's.
constexpr std::string_view svg_signature = "<!-- made by episteer -->";
std::string to_svg(const Chart& chart);

std::string to_csv(const Table& table);

/// A number as tables show it, for use in sentences: 1.634, 12,480, 1,247,000,000, 3.2e-7.
std::string readable(double value, int digits = 4);
/// A number with no more than three digits at any size: 388,000.
std::string roughly(double value);

struct File {
  std::string path;  ///< Relative, with forward slashes.
  std::string bytes;
};

/// index.html, report.tex, figures/*.svg and tables/*.csv, under safe and distinct names.
std::vector<File> to_files(const Document& document);

struct IndexEntry {
  std::string path;  ///< The path of a report's page, relative to the index.
  std::string title;
  std::vector<std::string> findings;
};

/// A page that links several reports.
std::string index_page(std::string_view title, std::span<const IndexEntry> entries);

}  // namespace episteer::report
