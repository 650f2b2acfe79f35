#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/charts/charts.hpp"
#include "report/contents.hpp"
#include "report/latex_text.hpp"
#include "report/render.hpp"
#include "report/table_layout.hpp"

namespace episteer::report {
namespace {

constexpr std::string_view preamble = R"(\documentclass[a4paper]{article}
\usepackage[margin=22mm]{geometry}
\usepackage{amsmath,array,graphicx,longtable,pgf}
\allowdisplaybreaks
\sloppy
\renewcommand{\labelitemi}{$\bullet$}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\setlength{\LTcapwidth}{\linewidth}
)";

/// The characters of small type that fit across the page, with the gaps between columns.
constexpr int table_width = 92;

std::string long_table(const std::vector<Column>& columns, const Table& table,
                       const std::string& caption, const std::set<std::string>& symbols) {
  const auto row = [&](const auto& text_of) {
    std::vector<std::string> cells(columns.size());
    std::ranges::transform(columns, cells.begin(), [&](const Column& column) {
      return latex_text(prose_runs(text_of(column), symbols));
    });
    return join(cells, " & ") + " \\\\\n";
  };
  std::string latex = "{\\small\\setlength{\\tabcolsep}{5pt}\\begin{longtable}{";
  for (const Column& column : columns) latex += latex_column(column, table_width);
  latex += "}\n" + caption;
  if (!table.header.empty()) {
    const std::string header =
        "\\hline\n" + row([](const Column& c) { return c.header; }) + "\\hline\n";
    latex += header + "\\endfirsthead\n" + header + "\\endhead\n\\hline\n\\endfoot\n";
  }
  for (std::size_t k = 0; k < table.rows.size(); ++k) {
    latex += row([k](const Column& c) { return c.cells[k]; });
  }
  // Each longtable takes a number, even without a caption.
  return latex + "\\end{longtable}" + (caption.empty() ? "\\addtocounter{table}{-1}}\n" : "}\n");
}

class LatexWriter {
 public:
  /// Without attachments, figures and the names of files are left out.
  LatexWriter(const Attachments* attachments, std::set<std::string> symbols)
      : attachments_(attachments), symbols_(std::move(symbols)) {}

  [[nodiscard]] std::string write(const Section& section) const {
    std::string latex;
    if (!section.title.empty())
      latex = fmt::format("\\section{{{}}}\n\n", latex_text(section.title));
    for (const Callout& warning : unplaced_warnings(section)) latex += write(warning) + '\n';
    return latex + write(section.blocks);
  }

  [[nodiscard]] std::string write(const Bullets& bullets) const {
    std::string items;
    for (const std::string& item : bullets.items) items += "\\item " + prose(item) + '\n';
    return items.empty() ? "" : "\\begin{itemize}\n" + items + "\\end{itemize}\n";
  }

  static std::string write(const Callout& callout) {
    return fmt::format("\\begin{{quote}}\\textbf{{{}.}} {}\\end{{quote}}\n", name_of(callout.tone),
                       latex_text(literal_runs(callout.text)));
  }

 private:
  [[nodiscard]] std::string prose(std::string_view text) const {
    return latex_text(prose_runs(text, symbols_));
  }

  [[nodiscard]] std::string write(const std::vector<Block>& blocks) const {
    std::string latex;
    for (const Block& block : blocks) {
      const std::string part =
          std::visit([this](const auto& each) { return this->write(each); }, block);
      if (!part.empty()) latex += part + '\n';
    }
    return latex;
  }

  [[nodiscard]] std::string write(const Heading& heading) const {
    return fmt::format("\\subsection*{{{}}}\n", prose(heading.text));
  }
  [[nodiscard]] std::string write(const Paragraph& paragraph) const {
    return prose(paragraph.text) + '\n';
  }
  static std::string write(const Formulas& formulas) { return latex_formulas(formulas.lines); }
  static std::string write(const Code& code) { return latex_code(code.text); }
  [[nodiscard]] std::string write(const Facts& facts) const { return write(as_table(facts)); }

  [[nodiscard]] std::string write(const Details& details) const {
    const std::string body = write(details.blocks);
    if (body.empty()) return {};
    return fmt::format("\\subsubsection*{{{}}}\n\n{}", prose(details.summary), body);
  }

  [[nodiscard]] std::string write(const Table& table) const {
    if (table.csv_only) {
      if (attachments_ == nullptr) return {};
      return fmt::format("{} (data in {})\n", prose(table.caption),
                         latex_text(attachments_->path(table)));
    }
    std::string caption = table.caption.empty()
                              ? ""
                              : "\\caption[]{" + prose(as_sentence(table.caption)) + "} \\\\\n";
    std::string latex;
    for (const std::vector<Column>& part : fit_to_page(table, table_width)) {
      latex += long_table(part, table, std::exchange(caption, {}), symbols_);
    }
    return latex;
  }

  /// A figure stays where it is, since there can be more of them than LaTeX can keep afloat.
  [[nodiscard]] std::string write(const Figure& figure) const {
    if (attachments_ == nullptr) return {};
    constexpr double tallest = 900;
    const Drawing drawing = draw_chart(figure.chart, page_pixels);
    const double share = std::min(
        {1.0, drawing.width / page_pixels, drawing.width / page_pixels * tallest / drawing.height});
    return fmt::format(
        "\\begin{{center}}\\begin{{minipage}}{{\\linewidth}}\\centering\n"
        "\\resizebox{{{:.3f}\\linewidth}}{{!}}{{{}}}\\par\\medskip\n"
        "\\refstepcounter{{figure}}\\small Figure \\thefigure: {}\n"
        "\\end{{minipage}}\\end{{center}}\n",
        share, pgf_picture(drawing), prose(figure.caption));
  }

  const Attachments* attachments_;
  std::set<std::string> symbols_;
};

std::string opening(const Document& document, const LatexWriter& writer) {
  Bullets findings;
  std::string alerts;
  for (const Section& section : document.sections) {
    findings.items.insert(findings.items.end(), section.findings.begin(), section.findings.end());
    for (const Callout& alert : alerts_of(section)) alerts += LatexWriter::write(alert);
  }
  if (findings.items.empty() && alerts.empty()) return {};
  return "\\section*{Findings}\n" + writer.write(findings) + alerts + '\n';
}

}  // namespace

std::string to_latex(const Document& document) {
  const Attachments attachments(document);
  const LatexWriter writer(&attachments, symbols_of(document));
  std::string latex = fmt::format(
      "\n\\begin{{document}}\n\n"
      "\\begin{{center}}\n{{\\LARGE {}\\par}}\n\\medskip\n{}\n\\end{{center}}\n\n{}",
      latex_text(document.title), latex_text(document.subtitle), opening(document, writer));
  for (const Section& section : document.sections) latex += writer.write(section);
  return std::string(preamble) + latex_letters(latex) + latex + "\\mbox{}\\end{document}\n";
}

std::string to_latex(const Section& section) {
  const std::string latex = LatexWriter(nullptr, section.symbols).write(section);
  return "% Needs \\usepackage{amsmath,array,graphicx,longtable}\n" + latex_letters(latex) + latex;
}

}  // namespace episteer::report
