// The manuscript for Word. Numbers are fields, so that they follow when the author adds a figure.

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/print/notation.hpp"
#include "report/math_text.hpp"
#include "report/paper/docx_package.hpp"
#include "report/paper/office_math.hpp"
#include "report/table_layout.hpp"
#include "report/typography.hpp"

namespace episteer::report::paper {
namespace {

/// In twentieths of a point.
constexpr int text_width_twips = 9072;
constexpr int table_characters = 104;
constexpr int equation_characters = 64;

std::string word_run(std::string_view text, std::string_view properties = {}) {
  if (text.empty()) return {};
  return fmt::format(R"(<w:r><w:rPr>{}</w:rPr><w:t xml:space="preserve">{}</w:t></w:r>)",
                     properties, xml_text(text));
}

std::string word_run(const Run& run) {
  constexpr std::string_view lowered = R"(<w:vertAlign w:val="subscript"/>)";
  constexpr std::array<std::string_view, 4> faces{
      "", lowered, R"(<w:vertAlign w:val="superscript"/>)",
      R"(<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/>)"};
  if (run.face != Run::Face::symbol) {
    return word_run(run.text, faces.at(static_cast<std::size_t>(run.face)));
  }
  const expr::Spelling spelling = expr::spell(run.text);
  return word_run(spelling.stem, "<w:i/>") + word_run(spelling.subscript, lowered);
}

std::string word_paragraph(std::string_view style, std::string_view content,
                           std::string_view properties = {}) {
  return fmt::format(R"(<w:p><w:pPr><w:pStyle w:val="{}"/>{}</w:pPr>{}</w:p>)", style, properties,
                     content);
}

std::string field(std::string_view instruction, int value) {
  return fmt::format(R"(<w:fldSimple w:instr=" {} ">{}</w:fldSimple>)", instruction,
                     word_run(std::to_string(value)));
}

/// `counter` is Figure, Table, Equation or Reference.
std::string cross_reference(std::string_view counter, int number) {
  return field(fmt::format("REF _Ref{}{} \\h", counter, number), number);
}

std::string table_cell(int width, std::string_view content, std::string_view properties = {}) {
  return fmt::format(R"(<w:tc><w:tcPr><w:tcW w:w="{}" w:type="dxa"/>{}</w:tcPr>{}</w:tc>)", width,
                     properties, content);
}

std::string word_table(std::span<const int> widths, std::string_view rows,
                       std::string_view borders = {}) {
  std::string grid;
  int total = 0;
  for (const int width : widths) {
    grid += fmt::format(R"(<w:gridCol w:w="{}"/>)", width);
    total += width;
  }
  // Word would join two tables that have no paragraph between them.
  return fmt::format(
      R"(<w:tbl><w:tblPr><w:tblW w:w="{}" w:type="dxa"/><w:jc w:val="center"/>{})"
      R"(<w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="70" w:type="dxa"/>)"
      R"(<w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr><w:tblGrid>{}</w:tblGrid>{})"
      R"(</w:tbl>{})",
      total, borders, grid, rows, word_paragraph("Cell", ""));
}

std::string rule(std::string_view side, int eighths_of_a_point) {
  return fmt::format(R"(<w:{} w:val="single" w:sz="{}" w:space="0" w:color="000000"/>)", side,
                     eighths_of_a_point);
}

class WordWriter {
 public:
  WordWriter(const Manuscript& manuscript, std::span<const Artwork> artworks)
      : manuscript_(manuscript), artworks_(artworks) {}

  std::string write_all() {
    std::string xml = word_paragraph("Title", word_run(manuscript_.title));
    if (!manuscript_.abstract.empty()) {
      xml += word_paragraph("Abstract",
                            word_run("Abstract. ", "<w:b/>") + prose(manuscript_.abstract));
    }
    xml += write(manuscript_.body);
    xml += word_paragraph("Heading1", word_run("References"),
                          R"(<w:numPr><w:numId w:val="0"/></w:numPr>)");
    for (int number = 0; const Reference& reference : manuscript_.references) {
      xml += word_paragraph("Bibliography", word_run("[") + count("Reference", ++number) +
                                                word_run("] " + as_listed(reference)));
    }
    heading_style_ = "Appendix";
    return xml + write(manuscript_.appendix);
  }

 private:
  std::string write(const std::vector<Element>& elements) {
    std::string xml;
    for (const Element& element : elements) {
      xml += std::visit([this](const auto& each) { return this->write(each); }, element);
    }
    return xml;
  }

  [[nodiscard]] std::string prose(std::string_view text) const {
    std::string xml;
    for (const Run& run : paper_runs(text, manuscript_.symbols)) xml += word_run(run);
    return xml;
  }

  /// The next number of a counter, marked so that it can be referred to.
  std::string count(std::string_view counter, int number) {
    ++bookmarks_;
    return fmt::format(
        R"(<w:bookmarkStart w:id="{0}" w:name="_Ref{1}{2}"/>{3}<w:bookmarkEnd w:id="{0}"/>)",
        bookmarks_, counter, number, field(fmt::format("SEQ {} \\* ARABIC", counter), number));
  }

  [[nodiscard]] std::string write(const Title& title) const {
    return word_paragraph(fmt::format("{}{}", heading_style_, title.level), prose(title.text));
  }

  [[nodiscard]] std::string write(const Prose& paragraph) const {
    const std::vector<Phrase>& phrases = paragraph.phrases;
    const auto cites = [&](std::size_t k) {
      return k < phrases.size() && phrases[k].kind == Phrase::Kind::citation;
    };
    std::string xml;
    for (std::size_t k = 0; k < phrases.size(); ++k) {
      const Phrase& phrase = phrases[k];
      if (phrase.kind == Phrase::Kind::text) {
        xml += prose(phrase.text);
      } else if (cites(k)) {
        xml += word_run(cites(k - 1) ? ", " : "\u00A0[") +
               cross_reference("Reference", phrase.number) + word_run(cites(k + 1) ? "" : "]");
      } else {
        const std::string counter = phrase.kind == Phrase::Kind::figure ? "Figure" : "Table";
        xml += word_run(counter + "\u00A0") + cross_reference(counter, phrase.number);
      }
    }
    return word_paragraph("Normal", xml);
  }

  [[nodiscard]] std::string write(const Bullets& bullets) const {
    std::string xml;
    for (const std::string& item : bullets.items) xml += word_paragraph("ListBullet", prose(item));
    return xml;
  }

  /// Word has no numbers for equations, so each stands in a table beside its own.
  std::string write(const Equations& equations) {
    constexpr std::array widths{text_width_twips - 720, 720};
    std::string rows;
    for (int number = equations.first_number; const expr::Formula& formula : equations.lines) {
      std::string lines;
      for (const std::string& line : office_math(formula.mathml, equation_characters)) {
        lines += word_paragraph(
            "Equation",
            R"(<m:oMathPara><m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr><m:oMath>)" + line +
                "</m:oMath></m:oMathPara>");
      }
      const std::string label = word_run("(") + count("Equation", number++) + word_run(")");
      rows += "<w:tr>" + table_cell(widths[0], lines) +
              table_cell(widths[1], word_paragraph("Equation", label, R"(<w:jc w:val="right"/>)"),
                         R"(<w:vAlign w:val="center"/>)") +
              "</w:tr>";
    }
    return word_table(widths, rows);
  }

  std::string write(const NumberedFigure& figure) {
    constexpr double emus_per_point = 12700;
    constexpr double tallest = 620;
    const Artwork& artwork = artworks_[figure.number - 1];
    const double scale = emus_per_point * std::min({1.0, text_width_twips / 20.0 / artwork.width,
                                                    tallest / artwork.height});
    const std::string drawing = fmt::format(
        R"(<w:r><w:drawing><wp:inline><wp:extent cx="{1:.0f}" cy="{2:.0f}"/>)"
        R"(<wp:docPr id="{0}" name="{3}" descr="{4}"/><a:graphic><a:graphicData )"
        R"(uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic><pic:nvPicPr>)"
        R"(<pic:cNvPr id="{0}" name="{3}"/><pic:cNvPicPr/></pic:nvPicPr><pic:blipFill>)"
        R"(<a:blip r:embed="image{0}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>)"
        R"(<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext cx="{1:.0f}" cy="{2:.0f}"/></a:xfrm>)"
        R"(<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData>)"
        R"(</a:graphic></wp:inline></w:drawing></w:r>)",
        figure.number, artwork.width * scale, artwork.height * scale, figure.name,
        xml_text(figure.caption));
    return word_paragraph("Figure", drawing) +
           word_paragraph("Caption", caption("Figure", figure.number, figure.caption));
  }

  std::string write(const NumberedTable& numbered) {
    std::string xml = word_paragraph(
        "Caption", caption("Table", numbered.number, numbered.table.caption), "<w:keepNext/>");
    for (const std::vector<Column>& part :
         fit_to_page(numbered.table, table_characters, two_words)) {
      std::vector<int> widths;
      for (const Column& column : part) {
        // 1.5e-5 is set as 1.5×10⁻⁵, which is wider.
        const auto is_power = [&](const std::string& cell) {
          return std::cmp_greater_equal(cell.size() + 1, column.width) &&
                 cell.find('e') != std::string::npos;
        };
        const int extra = column.is_numeric && std::ranges::any_of(column.cells, is_power) ? 2 : 0;
        widths.push_back((column.width + extra + column_gap) * text_width_twips /
                             (table_characters + column_gap) +
                         40);
      }
      std::string rows = numbered.table.header.empty() ? "" : row(part, widths, {});
      for (std::size_t k = 0; k < numbered.table.rows.size(); ++k) rows += row(part, widths, k);
      xml += word_table(widths, rows,
                        "<w:tblBorders>" + rule("top", 8) + rule("bottom", 8) + "</w:tblBorders>");
    }
    return xml;
  }

  /// Without an index, the header.
  [[nodiscard]] std::string row(const std::vector<Column>& columns, std::span<const int> widths,
                                std::optional<std::size_t> index) const {
    constexpr std::size_t rows_kept_together = 25;
    const std::size_t count = columns.front().cells.size();
    const bool keeps = !index || (count <= rows_kept_together && *index + 1 < count);
    std::string xml = index ? "<w:tr>" : "<w:tr><w:trPr><w:tblHeader/></w:trPr>";
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const Column& column = columns[i];
      const std::string properties =
          fmt::format(R"({}<w:jc w:val="{}"/>)", keeps ? "<w:keepNext/>" : "",
                      column.is_numeric ? "right" : "left");
      xml += table_cell(
          widths[i],
          word_paragraph("Cell", prose(index ? column.cells[*index] : column.header), properties),
          index ? "" : "<w:tcBorders>" + rule("bottom", 4) + "</w:tcBorders>");
    }
    return xml + "</w:tr>";
  }

  std::string caption(const std::string& counter, int number, std::string_view text) {
    return word_run(counter + " ") + count(counter, number) + word_run(": ") + prose(text);
  }

  const Manuscript& manuscript_;
  std::span<const Artwork> artworks_;
  std::string_view heading_style_ = "Heading";
  int bookmarks_ = 0;
};

}  // namespace

std::string to_docx(const Manuscript& manuscript, std::span<const Artwork> artworks) {
  return docx_package(WordWriter(manuscript, artworks).write_all(), artworks);
}

}  // namespace episteer::report::paper
