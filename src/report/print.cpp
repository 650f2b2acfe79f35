#include "report/print.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/charts/charts.hpp"
#include "report/print/page.hpp"
#include "report/render.hpp"

namespace episteer::report {
namespace {

/// As in CSS. It makes the smallest text of a chart 8.25 pt.
constexpr double printed_pixel = 0.75;
constexpr double least_legible = 7;
constexpr double tallest_figure = 235 * points_per_mm;

/// A drawing that is narrower than the page is centred, and a wider one is shrunk.
Page page_of(const Chart& chart, double width) {
  const double pixels = width / printed_pixel;
  const auto* grid = std::get_if<PanelGrid>(&chart);
  Drawing drawing = grid != nullptr ? draw_lettered(*grid, pixels, tallest_figure / printed_pixel)
                                    : draw_chart(chart, pixels);
  drawing.widen(pixels);
  const double scale = width / drawing.width;
  return {std::move(drawing), scale};
}

std::vector<std::string> faults_of_size(const Page& page) {
  double smallest = least_legible;
  for (const Shape& shape : page.drawing.shapes) {
    if (const auto* text = std::get_if<Text>(&shape))
      smallest = std::min(smallest, text->font.size * page.scale);
  }
  std::vector<std::string> faults;
  const double width = page.width() / points_per_mm;
  if (smallest < least_legible) {
    faults.push_back(
        fmt::format("At {:.0f} mm its text is only {:.1f} pt; it needs {:.0f} mm for {} pt.", width,
                    std::floor(10 * smallest) / 10, std::ceil(width * least_legible / smallest),
                    least_legible));
  }
  if (page.height() > tallest_figure + 1) {
    faults.push_back(
        fmt::format("At {:.0f} mm it is {:.0f} mm tall, which is more than a journal's page holds.",
                    width, page.height() / points_per_mm));
  }
  return faults;
}

}  // namespace

PrintedFigure to_print(const Chart& chart, FigureFormat format, const PrintSize& size) {
  const Page page = page_of(chart, size.width);
  PrintedFigure printed{.height = page.height(), .warnings = faults_of_size(page)};
  FontSet fonts;
  switch (format) {
    case FigureFormat::svg:
      printed.bytes = svg_file(page.drawing, page.scale);
      break;
    case FigureFormat::pdf:
      printed.bytes = pdf_file(page, fonts);
      break;
    case FigureFormat::png:
      printed.bytes = png_file(page, fonts, size.dpi);
      break;
    case FigureFormat::eps:
      printed.bytes = eps_file(page, fonts);
      break;
  }
  if (!fonts.missing().empty()) {
    printed.warnings.push_back(
        fmt::format("The fonts lack {}, so a box is drawn for each. SVG can show any letter.",
                    join(fonts.missing(), " ")));
  }
  return printed;
}

bool is_own_figure(std::string_view bytes) {
  constexpr std::size_t longest_opening = 200;
  return bytes.find(svg_signature) != bytes.npos ||
         bytes.substr(0, longest_opening).find(print_signature) != bytes.npos;
}

}  // namespace episteer::report
