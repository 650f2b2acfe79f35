#include <array>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/charts/charts.hpp"
#include "report/contents.hpp"
#include "report/math_text.hpp"
#include "report/render.hpp"
#include "report/stylesheet.hpp"
#include "report/table_layout.hpp"
#include "report/typography.hpp"

namespace episteer::report {
namespace {

using Symbols = std::set<std::string>;

std::string markup(const Runs& runs) {
  constexpr std::array tags{"", "sub", "sup", "code"};
  std::string html;
  for (const auto& [text, face] : runs) {
    const std::string_view tag = tags.at(static_cast<std::size_t>(face));
    html += tag.empty() ? xml_text(text) : fmt::format("<{0}>{1}</{0}>", tag, xml_text(text));
  }
  return html;
}

std::string element(std::string_view tag, std::string_view html) {
  return fmt::format("<{0}>{1}</{0}>\n", tag, html);
}

std::string prose(std::string_view text, const Symbols& symbols) {
  return markup(prose_runs(text, symbols));
}

std::string link(std::string_view target, std::string_view text) {
  return fmt::format(R"(<a href="{}">{}</a>)", xml_text(target), xml_text(text));
}

std::string file_link(std::string_view path, std::string_view format) {
  return path.empty() ? "" : fmt::format(R"( <a class="file" href="{}">{}</a>)", path, format);
}

std::string list(const std::vector<std::string>& items, const Symbols& symbols) {
  std::string html;
  for (const std::string& item : items) html += element("li", prose(item, symbols));
  return html.empty() ? "" : "<ul>\n" + html + "</ul>\n";
}

/// `source` is markup, which says where the callout comes from.
std::string callout_box(const Callout& callout, std::string_view source = {}) {
  return fmt::format("<p class=\"{}\"><b>{}{}.</b> {}</p>\n", lower_case(name_of(callout.tone)),
                     name_of(callout.tone), source, markup(literal_runs(callout.text)));
}

/// Browsers do not break MathML, so each term of a sum is an element, and lines break between them.
std::string breakable_math(std::string_view mathml) {
  std::string html = "<math>";
  int depth = 0;
  for (; !mathml.empty(); mathml.remove_prefix(1)) {
    const bool is_sign = mathml.starts_with("<mo>+<") || mathml.starts_with("<mo>−<");
    // The empty row keeps the sign from being spaced as a prefix.
    if (depth == 0 && is_sign) html += "</math><wbr><math><mi></mi>";
    if (mathml.starts_with("</") || mathml.starts_with("/>")) {
      --depth;
    } else if (mathml.starts_with('<')) {
      ++depth;
    }
    html += mathml.front();
  }
  return html + "</math>";
}

std::string_view class_of(const Column& column) {
  if (column.is_numeric) return "numeric";
  return column.width <= 24 ? "short" : "prose";
}

/// On a phone, each row of a table that is too wide becomes a card, whose cells carry their labels.
std::string table_element(const Table& table, const Symbols& symbols) {
  constexpr int characters_on_phone = 38;
  const std::vector<Column> columns = columns_of(table);
  const bool has_cards = !table.header.empty() && columns.size() > 3 &&
                         fit_to_page(table, characters_on_phone).size() > 1;
  std::string html = has_cards ? "<table class=\"cards\">\n" : "<table>\n";
  if (!table.header.empty()) {
    html += "<thead><tr>";
    for (const Column& column : columns) {
      html +=
          fmt::format(R"(<th class="{}">{}</th>)", class_of(column), prose(column.header, symbols));
    }
    html += "</tr></thead>\n";
  }
  html += "<tbody>\n";
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    html += "<tr>";
    for (const Column& column : columns) {
      const std::string& text = column.cells[row];
      const std::string label = has_cards && !text.empty()
                                    ? fmt::format(R"( data-label="{}")", xml_text(column.header))
                                    : "";
      html +=
          fmt::format(R"(<td class="{}"{}>{}</td>)", class_of(column), label, prose(text, symbols));
    }
    html += "</tr>\n";
  }
  return html + "</tbody></table>";
}

/// A chart shrinks to its screen, unless it would then be too small to read, and scrolls instead.
std::string chart_for(std::string_view screen, double width, const Figure& figure) {
  const Drawing drawing = draw_chart(figure.chart, width);
  return fmt::format("<div class=\"{} scroll\" style=\"--least: {:.0f}px\">{}</div>\n", screen,
                     0.75 * drawing.width, svg_element(drawing, figure.caption));
}

/// Writes blocks in order, and numbers the figures and tables among them.
class HtmlWriter {
 public:
  explicit HtmlWriter(const Document& document)
      : attachments_(document), symbols_(symbols_of(document)) {}

  std::string write(const std::vector<Block>& blocks) {
    std::string html;
    for (const Block& block : blocks) {
      html += std::visit([this](const auto& each) { return this->write(each); }, block);
    }
    return html;
  }

 private:
  [[nodiscard]] std::string set(std::string_view text) const { return prose(text, symbols_); }

  std::string write(const Heading& heading) { return element("h3", set(heading.text)); }
  std::string write(const Paragraph& paragraph) { return element("p", set(paragraph.text)); }
  std::string write(const Bullets& bullets) { return list(bullets.items, symbols_); }
  static std::string write(const Callout& callout) { return callout_box(callout); }
  static std::string write(const Code& code) { return element("pre", xml_text(code.text)); }

  std::string write(const Facts& facts) {
    std::string html = "<dl>\n";
    for (const Fact& fact : facts.items)
      html += element("dt", set(fact.name)) + element("dd", set(shown(fact.value)));
    return html + "</dl>\n";
  }

  static std::string write(const Formulas& formulas) {
    std::string html;
    for (const expr::Formula& formula : formulas.lines) {
      html += "<div class=\"formula\">" + breakable_math(printable(formula.mathml)) + "</div>\n";
    }
    return html;
  }

  std::string write(const Table& table) {
    const std::string path = attachments_.path(table);
    if (table.csv_only) {
      return fmt::format("<p class=\"data\">Data: {}{}</p>\n", set(table.caption),
                         file_link(path, path));
    }
    std::string caption;
    if (!table.caption.empty())
      caption = fmt::format("<b>Table {}.</b> {}", ++tables_, set(as_sentence(table.caption)));
    return fmt::format(
        "<figure><figcaption>{}{}</figcaption>\n<div class=\"scroll{}\">{}</div></figure>\n",
        caption, file_link(path, "CSV"), table.rows.size() > 40 ? " long" : "",
        table_element(table, symbols_));
  }

  std::string write(const Figure& figure) {
    return fmt::format(
        "<figure class=\"chart\">\n{}{}<figcaption><b>Figure {}.</b> {}{}</figcaption></figure>\n",
        chart_for("desktop", page_pixels, figure), chart_for("phone", phone_pixels, figure),
        ++figures_, set(figure.caption), file_link(attachments_.path(figure), "SVG"));
  }

  std::string write(const Details& details) {
    return "<details>" + element("summary", set(details.summary)) + write(details.blocks) +
           "</details>\n";
  }

  Attachments attachments_;
  Symbols symbols_;
  int figures_ = 0;
  int tables_ = 0;
};

std::string section_link(const Document& document, std::size_t index) {
  return link(fmt::format("#section-{}", index + 1), document.sections[index].title);
}

std::string opening(const Document& document) {
  const Symbols symbols = symbols_of(document);
  std::string findings;
  std::string alerts;
  for (std::size_t i = 0; i < document.sections.size(); ++i) {
    const Section& section = document.sections[i];
    if (!section.findings.empty()) {
      findings += "<div class=\"findings\">" + section_link(document, i) +
                  list(section.findings, symbols) + "</div>\n";
    }
    for (const Callout& alert : alerts_of(section)) {
      alerts += callout_box(alert, " (" + section_link(document, i) + ")");
    }
  }
  if (findings.empty() && alerts.empty()) return {};
  return "<section id=\"findings\"><h2>Findings</h2>\n" + findings + alerts + "</section>\n";
}

std::string contents_list(const Document& document) {
  if (document.sections.size() < 2) return {};
  std::string html = "<nav><h2>Contents</h2><ol>\n";
  for (std::size_t i = 0; i < document.sections.size(); ++i)
    html += "<li>" + section_link(document, i) + "</li>\n";
  return html + "</ol></nav>\n";
}

std::string page(std::string_view title, std::string_view subtitle, std::string_view body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="episteer">
<title>{0}</title>
<style>{1}</style>
</head>
<body>
<header><h1>{0}</h1>{2}</header>
<main>
{3}</main>
</body>
</html>
)",
                     xml_text(title), stylesheet,
                     subtitle.empty() ? "" : element("p", xml_text(subtitle)), body);
}

}  // namespace

std::string to_html(const Document& document) {
  std::string body = opening(document) + contents_list(document);
  HtmlWriter writer(document);
  int number = 0;
  for (const Section& section : document.sections) {
    body +=
        fmt::format("<section id=\"section-{0}\"><h2><span class=\"number\">{0}</span>{1}</h2>\n",
                    ++number, xml_text(section.title));
    for (const Callout& warning : unplaced_warnings(section)) body += callout_box(warning);
    body += writer.write(section.blocks) + "</section>\n";
  }
  return page(document.title, document.subtitle, body);
}

std::string index_page(std::string_view title, std::span<const IndexEntry> entries) {
  std::string body;
  for (const IndexEntry& entry : entries) {
    body += "<h2>" + link("./" + entry.path, entry.title) + "</h2>\n" + list(entry.findings, {});
  }
  return page(title, {}, body);
}

}  // namespace episteer::report
