#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "report/draw/drawing.hpp"

struct FT_LibraryRec_;
struct FT_FaceRec_;

namespace episteer::report {

/// A letter's outline of quadratic curves, in the units of its font, with y upwards.
struct Glyph {
  struct Knot {
    long x = 0;
    long y = 0;
    bool on_curve = true;
  };

  char32_t character = 0;
  long advance = 0;
  std::vector<Knot> knots;
  std::vector<int> contour_ends;  ///< The index of the last knot of each.
};

/// The glyphs of one font that a figure uses.
struct Subset {
  std::string family;  ///< The font's name in PostScript.
  int units_per_em = 0;
  int ascent = 0;
  int descent = 0;
  std::vector<Glyph> glyphs{1};  ///< TrueType keeps the first for itself.

  /// As a font file of its own.
  [[nodiscard]] std::string truetype(std::vector<std::size_t>* glyph_offsets = nullptr) const;
  /// With six letters before it that differ between subsets, so that figures can share a document.
  [[nodiscard]] std::string name() const;
};

/// Glyphs of one subset and size, each after the advance of the one before.
struct GlyphRun {
  std::size_t subset = 0;
  double size = 0;
  Point origin;
  Point way;  ///< Along the baseline, of length 1.
  std::vector<std::size_t> glyphs;
};

/// Sets texts in the program's own fonts, and keeps the glyphs that this takes.
class FontSet {
 public:
  std::vector<GlyphRun> set(const Text& text);

  [[nodiscard]] const std::vector<Subset>& subsets() const { return subsets_; }
  /// The letters that were set as boxes.
  [[nodiscard]] const std::vector<std::string>& missing() const { return missing_; }

 private:
  struct Place {
    std::size_t subset;
    std::size_t glyph;
  };

  Place place_of(char32_t character, bool bold);
  std::size_t subset_of(FT_FaceRec_* face);

  std::shared_ptr<FT_LibraryRec_> library_;
  std::vector<FT_FaceRec_*> faces_;
  std::vector<Subset> subsets_;
  std::map<FT_FaceRec_*, std::size_t> subset_of_;
  std::map<std::pair<char32_t, bool>, Place> places_;
  std::vector<std::string> missing_;
};

}  // namespace episteer::report
