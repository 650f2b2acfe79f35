#pragma once

#include <string>
#include <string_view>

#include "report/draw/drawing.hpp"
#include "report/print/font_set.hpp"

namespace episteer::report {

/// A drawing at its size on paper.
struct Page {
  Drawing drawing;
  double scale = 1;  ///< Points to the pixel.

  [[nodiscard]] double width() const { return drawing.width * scale; }
  [[nodiscard]] double height() const { return drawing.height * scale; }
};

/// Each file opens with this, so that it can be told from a file of the user's.
constexpr std::string_view print_signature = "made by episteer";

std::string pdf_file(const Page& page, FontSet& fonts);
std::string eps_file(const Page& page, FontSet& fonts);
std::string png_file(const Page& page, FontSet& fonts, int dpi);

}  // namespace episteer::report
