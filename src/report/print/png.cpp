#include <algorithm>

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "base/progress.hpp"
#include "report/print/bytes.hpp"
#include "report/print/canvas.hpp"
#include "report/print/page.hpp"

namespace episteer::report {
namespace {

std::string png_chunk(std::string_view type, std::string_view data) {
  std::string chunk;
  put<4>(chunk, data.size());
  chunk.append(type).append(data);
  put<4>(chunk, crc_of(std::string_view(chunk).substr(4)));
  return chunk;
}

/// Each row as its difference from the one above, which is mostly zero in a figure.
std::string filtered_rows(const std::vector<unsigned char>& bytes, std::size_t row_size) {
  constexpr char up_filter = 2;
  std::string rows(bytes.size() / row_size * (row_size + 1), up_filter);
  char* next = rows.data();
  for (const unsigned char* row = bytes.data(); row < bytes.data() + bytes.size();
       row += row_size) {
    checkpoint();
    const unsigned char* above = row == bytes.data() ? nullptr : row - row_size;
    ++next;
    for (std::size_t k = 0; k < row_size; ++k)
      *next++ = static_cast<char>(row[k] - (above != nullptr ? above[k] : 0));
  }
  return rows;
}

}  // namespace

std::string png_file(const Page& page, FontSet& fonts, int dpi) {
  constexpr double most_dots = 1e8;
  constexpr double longest_side = 32000;  // FreeType's rows are no longer.
  const double width = std::round(page.width() / 72 * dpi);
  const double height = std::ceil(page.height() / 72 * dpi);
  const std::string job = fmt::format("a PNG of {} by {} dots", width, height);
  constexpr const char* hint = "lower the dpi or the width, or use PDF, which is sharp at any size";
  if (width * height > most_dots || std::max(width, height) > longest_side)
    reject(job + " is too large", hint);
  require_memory(6 * width * height, job, hint);
  Canvas canvas(static_cast<int>(width), static_cast<int>(height), width / page.drawing.width);
  for (const Shape& shape : page.drawing.shapes) {
    if (const auto* path = std::get_if<Path>(&shape)) canvas.draw(*path);
    if (const auto* dots = std::get_if<Dots>(&shape)) canvas.draw(*dots);
    if (const auto* text = std::get_if<Text>(&shape)) {
      for (const GlyphRun& run : fonts.set(*text))
        canvas.draw(run, fonts.subsets()[run.subset], text->font.colour);
    }
  }
  std::string header;
  put<4>(header, width, height);
  put<1>(header, 8, 2, 0, 0, 0);  // Eight bits each of red, green and blue.
  std::string density;
  const long dots_per_metre = std::lround(dpi / 0.0254);
  put<4>(density, dots_per_metre, dots_per_metre);
  put<1>(density, 1);
  const std::string rows = filtered_rows(canvas.bytes(), 3 * static_cast<std::size_t>(width));
  return "\x89PNG\r\n\x1A\n" + png_chunk("IHDR", header) + png_chunk("pHYs", density) +
         png_chunk("tEXt", fmt::format("Comment{}{}", '\0', print_signature)) +
         png_chunk("IDAT", deflated(rows)) + png_chunk("IEND", "");
}

}  // namespace episteer::report
