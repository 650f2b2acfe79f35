#include "report/print/font_set.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "base/utf8.hpp"
#include "report/accents.hpp"
#include "report/math_text.hpp"
#include "report/print/font_files.hpp"
#include "report/print/freetype.hpp"
#include "report/typography.hpp"

namespace episteer::report {
namespace {

/// A little larger than on a screen, so that a subscript too has 7 pt.
constexpr double printed_script_size = 0.85;

/// Hebrew and Arabic run from the right, and the scripts of South Asia join and reorder their
/// letters. Set one by one from the left, they would be misspelt.
bool needs_shaping(char32_t c) {
  return (c >= 0x590 && c < 0x10A0) || (c >= 0xFB1D && c <= 0xFDFF) || (c >= 0xFE70 && c < 0xFEFF);
}

Glyph load_glyph(FT_Face face, FT_UInt index, char32_t character) {
  check_freetype(FT_Load_Glyph(face, index, FT_LOAD_NO_SCALE));
  const FT_Outline& outline = face->glyph->outline;
  Glyph glyph{.character = character, .advance = face->glyph->metrics.horiAdvance};
  for (int k = 0; k < outline.n_points; ++k) {
    glyph.knots.push_back({outline.points[k].x, outline.points[k].y,
                           FT_CURVE_TAG(outline.tags[k]) == FT_CURVE_TAG_ON});
  }
  glyph.contour_ends.assign(outline.contours, outline.contours + outline.n_contours);
  return glyph;
}

}  // namespace

std::vector<GlyphRun> FontSet::set(const Text& text) {
  const Point way = text.upwards ? Point{0, -1} : Point{1, 0};
  const Point down{-way.y, way.x};
  std::vector<GlyphRun> runs;
  double width = 0;
  for (const Run& run : label_runs(text.text)) {
    const double size = text.font.size * (run.face == Run::Face::plain ? 1 : printed_script_size);
    const std::size_t first = runs.size();
    for (const char32_t character : composed(decode(run.text))) {
      const Place place = place_of(std::max(character, U' '), text.font.bold);
      if (runs.size() == first || runs.back().subset != place.subset) {
        const Point offset = width * way + text.font.size * drop_of(run.face) * down;
        runs.push_back({place.subset, size, text.baseline() + offset, way});
      }
      runs.back().glyphs.push_back(place.glyph);
      const Subset& subset = subsets_[place.subset];
      width += size * subset.glyphs[place.glyph].advance / subset.units_per_em;
    }
  }
  const double before = width * static_cast<int>(text.anchor) / 2;
  for (GlyphRun& run : runs) run.origin = run.origin - before * way;
  return runs;
}

FontSet::Place FontSet::place_of(char32_t character, bool bold) {
  if (const auto known = places_.find({character, bold}); known != places_.end())
    return known->second;
  if (!library_) {
    library_ = start_freetype();
    for (const std::string_view file : font_files()) {
      check_freetype(
          FT_New_Memory_Face(library_.get(), reinterpret_cast<const FT_Byte*>(file.data()),
                             static_cast<FT_Long>(file.size()), 0, &faces_.emplace_back()));
    }
  }
  const auto index_in = [&](FT_Face face) {
    return needs_shaping(character) ? 0 : FT_Get_Char_Index(face, character);
  };
  FT_Face face = faces_[bold ? 1 : 0];
  if (index_in(face) == 0) {
    const auto other = std::ranges::find_if(faces_, index_in);
    if (other != faces_.end()) face = *other;
  }
  if (index_in(face) == 0) add_once(missing_, to_utf8({&character, 1}));
  const std::size_t subset = subset_of(face);
  subsets_[subset].glyphs.push_back(load_glyph(face, index_in(face), character));
  return places_[{character, bold}] = {subset, subsets_[subset].glyphs.size() - 1};
}

std::size_t FontSet::subset_of(FT_Face face) {
  const auto [place, is_new] = subset_of_.emplace(face, subsets_.size());
  if (is_new) {
    const char* name = FT_Get_Postscript_Name(face);
    subsets_.push_back(
        {name != nullptr ? name : "Sans", face->units_per_EM, face->ascender, face->descender});
  }
  return place->second;
}

}  // namespace episteer::report
