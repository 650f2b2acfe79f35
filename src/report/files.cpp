#include "report/charts/charts.hpp"
#include "report/contents.hpp"
#include "report/render.hpp"
#include "table/io/csv_writer.hpp"

namespace episteer::report {

std::string to_svg(const Chart& chart) { return svg_file(draw_chart(chart, page_pixels)); }

std::string to_csv(const Table& table) {
  table::CsvWriter csv;
  if (!table.header.empty()) csv.texts(table.header).end_row();
  for (const std::vector<Cell>& row : table.rows) {
    for (const Cell& cell : row) {
      if (const auto* number = std::get_if<double>(&cell.value)) {
        csv.number(*number);
      } else {
        csv.text(std::get<std::string>(cell.value));
      }
    }
    for (std::size_t i = row.size(); i < table.header.size(); ++i) csv.text("");
    csv.end_row();
  }
  return csv.take();
}

std::vector<File> to_files(const Document& document) {
  std::vector<File> files{{"index.html", to_html(document)}, {"report.tex", to_latex(document)}};
  const Attachments attachments(document);
  for (const Figure* figure : attachments.figures()) {
    files.push_back({attachments.path(*figure), to_svg(figure->chart)});
  }
  for (const Table* table : attachments.tables()) {
    files.push_back({attachments.path(*table), to_csv(*table)});
  }
  return files;
}

}  // namespace episteer::report
