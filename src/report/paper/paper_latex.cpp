// The manuscript for pdflatex.

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/latex_text.hpp"
#include "report/paper/manuscript.hpp"
#include "report/table_layout.hpp"

namespace episteer::report::paper {
namespace {

constexpr std::string_view paper_preamble = R"(\documentclass[11pt,a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,array,booktabs,graphicx,longtable}
\allowdisplaybreaks
\emergencystretch=3em
\renewcommand{\labelitemi}{$\bullet$}
\renewcommand{\floatpagefraction}{0.8}
\renewcommand{\topfraction}{0.9}
\setlength{\LTcapwidth}{\linewidth}
)";

/// The characters of a table that fit across the page, with the gaps between columns.
constexpr int characters_across = 88;
constexpr int small_characters_across = 112;
/// A table of more lines breaks across pages, and so cannot float.
constexpr std::size_t most_floating_lines = 40;
/// LaTeX can hold back 52 floats. Far fewer keep each near its text.
constexpr int most_floats_at_once = 12;

std::size_t lines_in(const std::vector<Column>& columns) {
  std::size_t lines = 0;
  for (std::size_t k = 0; k < columns.front().cells.size(); ++k) {
    int tallest = 1;
    for (const Column& column : columns) {
      tallest = std::max(tallest, 1 + character_count(column.cells[k]) / (column.width + 1));
    }
    lines += tallest;
  }
  return lines;
}

class PaperLatexWriter {
 public:
  PaperLatexWriter(const Manuscript& manuscript, std::span<const Artwork> artworks)
      : manuscript_(manuscript), artworks_(artworks) {}

  std::string write(const std::vector<Element>& elements) {
    std::string latex;
    for (const Element& element : elements) {
      // An equation belongs to the paragraph before it.
      if (!std::holds_alternative<Equations>(element)) latex += '\n';
      latex += std::visit([this](const auto& each) { return this->write(each); }, element);
    }
    return latex;
  }

  [[nodiscard]] std::string prose(std::string_view text) const {
    return latex_text(paper_runs(text, manuscript_.symbols));
  }

 private:
  std::string write(const Title& title) {
    const bool clears = title.level == 1 && floats_ >= most_floats_at_once;
    if (clears) floats_ = 0;
    return fmt::format("{}\\{}section{{{}}}\n", clears ? "\\clearpage\n" : "",
                       title.level == 1 ? "" : "sub", prose(title.text));
  }

  [[nodiscard]] std::string write(const Prose& paragraph) const {
    std::string latex;
    Phrase::Kind before = Phrase::Kind::text;
    for (const Phrase& phrase : paragraph.phrases) {
      switch (phrase.kind) {
        case Phrase::Kind::text:
          latex += prose(phrase.text);
          break;
        case Phrase::Kind::figure:
          latex += fmt::format("Figure~\\ref{{fig:{}}}", phrase.text);
          break;
        case Phrase::Kind::table:
          latex += fmt::format("Table~\\ref{{tab:{}}}", phrase.text);
          break;
        case Phrase::Kind::citation:
          if (before == phrase.kind) latex.pop_back();
          latex += (before == phrase.kind ? "," : "~\\cite{") + phrase.text + "}";
          break;
      }
      before = phrase.kind;
    }
    // Such as the "where" between two equations.
    const bool continues = latex[0] >= 'a' && latex[0] <= 'z';
    return (continues ? "\\noindent " : "") + latex + '\n';
  }

  [[nodiscard]] std::string write(const Bullets& bullets) const {
    std::string latex = "\\begin{itemize}\n";
    for (const std::string& item : bullets.items) latex += "\\item " + prose(item) + '\n';
    return latex + "\\end{itemize}\n";
  }

  static std::string write(const Equations& equations) {
    return latex_formulas(equations.lines, equations.first_number);
  }

  std::string write(const NumberedFigure& figure) {
    constexpr double mm_per_point = 25.4 / 72;
    const double width = std::min(text_width_mm, artworks_[figure.number - 1].width * mm_per_point);
    return fmt::format(
        "\\begin{{figure}}[!htbp]\n\\centering\n"
        "\\includegraphics[width={1:.0f}mm,height=0.85\\textheight,keepaspectratio]"
        "{{figures/{0}.pdf}}\n\\caption{{{2}}}\n\\label{{fig:{0}}}\n\\end{{figure}}\n{3}",
        figure.name, width, prose(figure.caption), count_float());
  }

  /// A wide table is set smaller. One that is still too wide comes in parts, each of which repeats
  /// the first column.
  std::string write(const NumberedTable& numbered) {
    const bool is_wide = fit_to_page(numbered.table, characters_across).size() > 1;
    const int across = is_wide ? small_characters_across : characters_across;
    const auto parts = fit_to_page(numbered.table, across, is_wide ? two_words : few_words);
    std::size_t lines = 0;
    for (const std::vector<Column>& part : parts) lines += 3 + lines_in(part);
    const bool floats = lines <= most_floating_lines;
    std::string caption = fmt::format("\\caption{{{}}}\\label{{tab:{}}}",
                                      prose(numbered.table.caption), numbered.name);
    std::string latex = floats ? "\\begin{table}[!htbp]\n\\centering\n" + caption + "\n" : "{";
    latex += is_wide ? "\\scriptsize\\setlength{\\tabcolsep}{3pt}\n" : "\\footnotesize\n";
    for (const std::vector<Column>& part : parts) {
      if (floats) {
        latex += fmt::format("\\par\\medskip\n\\begin{{tabular}}{{{}}}\n{}{}\\end{{tabular}}\n",
                             format_of(part, across), head_of(part), rows_of(part));
        continue;
      }
      // Each longtable takes a number, even without a caption.
      if (caption.empty()) latex += "\\addtocounter{table}{-1}\n";
      latex += fmt::format(
          "\\begin{{longtable}}{{{0}}}\n{1}{2}\\endfirsthead\n{2}\\endhead\n{3}\\end{{longtable}}"
          "\n",
          format_of(part, across), caption.empty() ? "" : caption + "\\\\\n", head_of(part),
          rows_of(part));
      caption.clear();
    }
    return latex + (floats ? "\\end{table}\n" + count_float() : "}\n");
  }

  static std::string format_of(const std::vector<Column>& columns, int across) {
    std::string format;
    for (const Column& column : columns) format += latex_column(column, across);
    return format;
  }

  [[nodiscard]] std::string head_of(const std::vector<Column>& columns) const {
    std::vector<std::string> cells;
    for (const Column& column : columns) cells.push_back(prose(column.header));
    if (join(cells, "").empty()) return "\\toprule\n";
    return "\\toprule\n" + join(cells, " & ") + " \\\\\n\\midrule\n";
  }

  [[nodiscard]] std::string rows_of(const std::vector<Column>& columns) const {
    std::string latex;
    for (std::size_t k = 0; k < columns.front().cells.size(); ++k) {
      std::vector<std::string> cells;
      for (const Column& column : columns) cells.push_back(prose(column.cells[k]));
      latex += join(cells, " & ") + " \\\\\n";
    }
    return latex + "\\bottomrule\n";
  }

  std::string count_float() {
    if (++floats_ < 3 * most_floats_at_once) return {};
    floats_ = 0;
    return "\\clearpage\n";
  }

  const Manuscript& manuscript_;
  std::span<const Artwork> artworks_;
  int floats_ = 0;  ///< Since the page was last cleared.
};

}  // namespace

std::string to_latex(const Manuscript& manuscript, std::span<const Artwork> artworks) {
  PaperLatexWriter writer(manuscript, artworks);
  std::string latex =
      fmt::format("\n\\title{{{}}}\n\\author{{}}\n\\date{{}}\n\n\\begin{{document}}\n\\maketitle\n",
                  latex_text(manuscript.title));
  if (!manuscript.abstract.empty()) {
    latex += fmt::format("\n\\begin{{abstract}}\n{}\n\\end{{abstract}}\n",
                         writer.prose(manuscript.abstract));
  }
  latex += writer.write(manuscript.body);
  latex += "\n\\clearpage\n\\bibliographystyle{unsrt}\n\\bibliography{references}\n";
  latex += "\\IfFileExists{\\jobname.bbl}{}{\\input{references}} % Until BibTeX has been run.\n";
  if (!manuscript.appendix.empty()) latex += "\n\\appendix\n" + writer.write(manuscript.appendix);
  return std::string(paper_preamble) + latex_letters(latex) + latex + "\n\\end{document}\n";
}

}  // namespace episteer::report::paper
