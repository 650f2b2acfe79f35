// Writes a subset as a TrueType file, with the tables that PDF and PostScript need (ISO 32000-1,
// 9.9). The outlines are written anew, so no glyph refers to another, and none has hints.

#include <algorithm>
#include <map>

#include "report/print/bytes.hpp"
#include "report/print/font_set.hpp"

namespace episteer::report {
namespace {

struct GlyphBounds {
  long left = 0;
  long bottom = 0;
  long right = 0;
  long top = 0;
};

GlyphBounds bounds_of(const std::vector<Glyph::Knot>& knots) {
  if (knots.empty()) return {};
  const auto across = std::ranges::minmax(knots, {}, &Glyph::Knot::x);
  const auto up = std::ranges::minmax(knots, {}, &Glyph::Knot::y);
  return {across.min.x, up.min.y, across.max.x, up.max.y};
}

void pad_to_word(std::string& bytes) { bytes.resize((bytes.size() + 3) / 4 * 4); }

void put_outline(std::string& bytes, const Glyph& glyph) {
  if (glyph.knots.empty()) return;
  const auto [left, bottom, right, top] = bounds_of(glyph.knots);
  put<2>(bytes, glyph.contour_ends.size(), left, bottom, right, top);
  for (const int end : glyph.contour_ends) put<2>(bytes, end);
  put<2>(bytes, 0);  // The length of the hints.
  for (const Glyph::Knot& knot : glyph.knots) put<1>(bytes, knot.on_curve);
  for (const auto coordinate : {&Glyph::Knot::x, &Glyph::Knot::y}) {
    long last = 0;
    for (const Glyph::Knot& knot : glyph.knots) {
      put<2>(bytes, knot.*coordinate - last);
      last = knot.*coordinate;
    }
  }
  pad_to_word(bytes);
}

std::uint32_t sum_of_words(std::string_view bytes) {
  std::uint32_t sum = 0;
  for (std::size_t k = 0; k < bytes.size(); ++k)
    sum += std::uint32_t{static_cast<unsigned char>(bytes[k])} << 8 * (3 - k % 4);
  return sum;
}

using FontTables = std::map<std::string, std::string>;

void add_headers(FontTables& tables, const Subset& subset) {
  constexpr std::uint32_t version_1 = 0x10000;
  std::vector<Glyph::Knot> knots;
  std::size_t most_knots = 0;
  std::size_t most_contours = 0;
  long widest = 0;
  for (const Glyph& glyph : subset.glyphs) {
    knots.insert(knots.end(), glyph.knots.begin(), glyph.knots.end());
    most_knots = std::max(most_knots, glyph.knots.size());
    most_contours = std::max(most_contours, glyph.contour_ends.size());
    widest = std::max(widest, glyph.advance);
  }
  const auto [left, bottom, right, top] = bounds_of(knots);

  put<4>(tables["head"], version_1, version_1, 0, 0x5F0F3CF5);
  put<2>(tables["head"], 3, subset.units_per_em);
  put<4>(tables["head"], 0, 0, 0, 0);                               // No dates.
  put<2>(tables["head"], left, bottom, right, top, 0, 8, 2, 1, 0);  // Offsets have four bytes.

  put<4>(tables["hhea"], version_1);
  put<2>(tables["hhea"], subset.ascent, subset.descent, 0, widest, left, 0, right);
  put<2>(tables["hhea"], 1, 0, 0, 0, 0, 0, 0, 0, subset.glyphs.size());

  put<4>(tables["maxp"], version_1);
  put<2>(tables["maxp"], subset.glyphs.size(), most_knots, most_contours);
  put<2>(tables["maxp"], 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0);
}

}  // namespace

std::string Subset::truetype(std::vector<std::size_t>* glyph_offsets) const {
  constexpr std::size_t directory_size = 12 + 6 * 16;  // The outlines come first after it.
  FontTables tables;
  for (const Glyph& glyph : glyphs) {
    put<4>(tables["loca"], tables["glyf"].size());
    put<2>(tables["hmtx"], glyph.advance, bounds_of(glyph.knots).left);
    put_outline(tables["glyf"], glyph);
    if (glyph_offsets != nullptr) glyph_offsets->push_back(directory_size + tables["glyf"].size());
  }
  put<4>(tables["loca"], tables["glyf"].size());
  add_headers(tables, *this);

  std::string file;
  put<2>(file, 1, 0, tables.size(), 64, 2, 32);  // The version, then aids to a binary search.
  std::string body;
  for (const auto& [tag, table] : tables) {
    file += tag;
    put<4>(file, sum_of_words(table), directory_size + body.size(), table.size());
    pad_to_word(body += table);
  }
  file += body;
  std::string adjustment;
  put<4>(adjustment, 0xB1B0AFBA - sum_of_words(file));
  return file.replace(directory_size + tables["glyf"].size() + 8, 4, adjustment);
}

std::string Subset::name() const {
  std::string characters;
  for (const Glyph& glyph : glyphs) put<4>(characters, glyph.character);
  std::string tag;
  for (std::uint32_t hash = crc_of(characters); tag.size() < 6; hash /= 26)
    tag += static_cast<char>('A' + hash % 26);
  return tag + '+' + family;
}

}  // namespace episteer::report
