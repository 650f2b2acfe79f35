#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "report/chart.hpp"

/// Figures for print: laid out for a width on paper, with lettered panels and embedded fonts.
namespace episteer::report {

enum class FigureFormat { svg, pdf, png, eps };
/// They are also the extensions of the files.
constexpr std::array<std::string_view, 4> figure_format_names{"svg", "pdf", "png", "eps"};

constexpr double points_per_inch = 72;
constexpr double points_per_mm = points_per_inch / 25.4;

struct PrintSize {
  double width = 170 * points_per_mm;  ///< In points.
  int dpi = 300;                       ///< Only a PNG has it.
};

struct PrintedFigure {
  std::string bytes;
  double height = 0;  ///< In points. The width is the one asked for.
  /// Letters that the fonts lack, text under 7 pt, or more height than a page has.
  std::vector<std::string> warnings;
};

/// The same chart gives the same bytes.
PrintedFigure to_print(const Chart& chart, FigureFormat format, const PrintSize& size = {});

/// Whether `to_print` or `to_svg` made this file.
bool is_own_figure(std::string_view bytes);

}  // namespace episteer::report
