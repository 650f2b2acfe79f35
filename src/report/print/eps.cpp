// Encapsulated PostScript of level 2, with fonts of Type 42 (Adobe's Technical Note 5012).
//
// PostScript has only opaque paint. So each overlap of translucent bands is clipped to, and is
// painted with what lies under it in the colours that they would have had.

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "report/print/operators.hpp"
#include "report/print/page.hpp"

namespace episteer::report {
namespace {

constexpr std::string_view eps_prolog = R"(/episteer 40 dict def episteer begin
/m /moveto load def /l /lineto load def /c /curveto load def /h /closepath load def
/n /newpath load def /w /setlinewidth load def /d /setdash load def
/rg { 3 array astore /inside exch def } bind def
/RG { 3 array astore /edge exch def } bind def
/f* { inside aload pop setrgbcolor eofill } bind def
/S { edge aload pop setrgbcolor stroke } bind def
/B* { gsave f* grestore S } bind def
/g /glyphshow load def
end
)";

bool is_ascii_glyph(const Glyph& glyph) { return glyph.character < 0x7F; }

/// From these names a reader recovers the text.
std::string glyph_name(const Glyph& glyph) {
  const std::uint32_t code = glyph.character;
  if (code == 0) return "/.notdef";
  return code < 0x10000 ? fmt::format("/uni{:04X}", code) : fmt::format("/u{:X}", code);
}

/// The font file in strings, which may hold 65535 bytes, and end only where a glyph or a table
/// does.
std::string font_strings(const Subset& subset) {
  constexpr std::size_t long_enough = 30000;
  std::vector<std::size_t> ends;
  const std::string file = subset.truetype(&ends);
  std::string strings = "<";
  for (std::size_t k = 0, start = 0; k < file.size(); ++k) {
    if (k > start + long_enough && std::ranges::binary_search(ends, k)) {
      strings += "00>\n<";
      start = k;
    }
    strings +=
        fmt::format("{:02X}{}", static_cast<unsigned char>(file[k]), k % 36 == 35 ? "\n" : "");
  }
  return strings + "00>";
}

std::string type_42_font(const Subset& subset) {
  std::string encoding;
  std::string indices;
  for (std::size_t k = 0; k < subset.glyphs.size(); ++k) {
    const Glyph& glyph = subset.glyphs[k];
    if (is_ascii_glyph(glyph)) {
      encoding +=
          fmt::format("dup {} {} put\n", static_cast<int>(glyph.character), glyph_name(glyph));
    }
    indices += fmt::format("{} {}\n", glyph_name(glyph), k);
  }
  return fmt::format(
      "%%BeginResource: font {0}\n/{0} <<\n/FontName /{0} /FontType 42 /PaintType 0\n"
      "/FontMatrix [1 0 0 1 0 0] /FontBBox [-0.5 -0.5 1.5 1.2]\n"
      "/Encoding [256 {{/.notdef}} repeat]\n{1}/CharStrings <<\n{2}>>\n/sfnts [{3}]\n"
      ">> definefont pop\n%%EndResource\n",
      subset.name(), encoding, indices, font_strings(subset));
}

/// ASCII is shown as strings, and any other glyph by its name.
std::string showing(const GlyphRun& run, const Subset& subset) {
  std::string text = "(";
  for (const std::size_t index : run.glyphs) {
    const Glyph& glyph = subset.glyphs[index];
    if (!is_ascii_glyph(glyph)) {
      text += fmt::format(") show\n{} g (", glyph_name(glyph));
      continue;
    }
    if (glyph.character == '(' || glyph.character == ')' || glyph.character == '\\') text += '\\';
    text += static_cast<char>(glyph.character);
  }
  return text + ") show\n";
}

Paint on_paper(Paint paint) {
  if (paint.fill) paint.fill = blend(colours::paper, *paint.fill, paint.opacity);
  paint.opacity = 1;
  return paint;
}

/// Translucent paths, lowest first.
using Overlap = std::vector<std::size_t>;

/// Each set of the bands that covers some point, as upright lines a quarter of a pixel apart find
/// them. Smaller sets come first, so that the last to be painted at a point is the whole set there.
std::vector<Overlap> overlaps_of(const std::vector<const Path*>& bands) {
  constexpr double step = 0.25;
  std::map<long, std::vector<std::pair<double, std::size_t>>> crossings;
  std::set<Overlap> found;
  for (std::size_t band = 0; band < bands.size(); ++band) {
    found.insert({band});
    for (const Polyline& part : bands[band]->parts) {
      for (std::size_t k = 0; k < part.size(); ++k) {
        const Point a = part[k];
        const Point b = part[(k + 1) % part.size()];
        const auto [left, right] = std::minmax(a.x, b.x);
        for (long line = std::lround(std::ceil(left / step)); line * step < right; ++line)
          crossings[line].emplace_back(between(a, b, (line * step - a.x) / (b.x - a.x)).y, band);
      }
    }
  }
  for (auto& [line, edges] : crossings) {
    checkpoint();
    std::ranges::sort(edges);
    std::set<std::size_t> inside;
    for (std::size_t k = 0; k + 1 < edges.size(); ++k) {
      if (inside.erase(edges[k].second) == 0) inside.insert(edges[k].second);
      if (!inside.empty() && edges[k + 1].first > edges[k].first)
        found.emplace(inside.begin(), inside.end());
    }
  }
  std::vector<Overlap> overlaps(found.begin(), found.end());
  std::ranges::stable_sort(overlaps, {}, &Overlap::size);
  return overlaps;
}

class EpsContent {
 public:
  EpsContent(const Drawing& drawing, FontSet& fonts) : fonts_(fonts) {
    for (const Shape& shape : drawing.shapes) {
      const auto* path = std::get_if<Path>(&shape);
      if (path != nullptr && path->paint.fill && path->paint.opacity < 1) {
        bands_.push_back(path);
        continue;
      }
      draw_bands();
      std::visit([this](const auto& each) { this->draw(each); }, shape);
    }
    draw_bands();
  }

  [[nodiscard]] const std::string& operators() const { return operators_; }

 private:
  void draw(const Path& path) {
    operators_ += operators_of(path);
    painted_.push_back(path);
  }

  void draw(const Dots& dots) {
    operators_ += operators_of(Dots{dots.centres, dots.radius, on_paper(dots.paint)});
  }

  void draw(const Text& text) {
    operators_ += operands_of(text.font.colour) + " setrgbcolor\n";
    for (const GlyphRun& run : fonts_.set(text)) {
      const Point along = run.size * run.way;
      operators_ += fmt::format("F{} [{} {} 0 0] selectfont {} m ", run.subset, operands_of(along),
                                operands_of(Point{along.y, -along.x}), operands_of(run.origin)) +
                    showing(run, fonts_.subsets()[run.subset]);
    }
    operators_ += "n\n";
  }

  void draw_bands() {
    for (std::size_t k = 0; k < bands_.size(); ++k)
      operators_ += fmt::format("/band{} {{\n{}}} def\n", k, outline_operators(*bands_[k]));
    for (const Overlap& overlap : overlaps_of(bands_)) draw_overlap(overlap);
    for (const Path* band : bands_) painted_.push_back({band->parts, on_paper(band->paint)});
    bands_.clear();
  }

  void draw_overlap(const Overlap& overlap) {
    const auto tinted = [&](std::optional<Colour> colour) {
      for (const std::size_t k : overlap) {
        if (colour) colour = blend(*colour, *bands_[k]->paint.fill, bands_[k]->paint.opacity);
      }
      return colour;
    };
    operators_ += "gsave\n";
    for (const std::size_t k : overlap) operators_ += fmt::format("band{} eoclip n\n", k);
    operators_ +=
        fmt::format("band{} {} rg f*\n", overlap.back(), operands_of(*tinted(colours::paper)));
    const Box area = bounds_of(bands_[overlap.back()]->parts);
    for (const Path& under : painted_) {
      if (!bounds_of(under.parts).grown(under.paint.width).overlaps(area)) continue;
      const Paint& paint = under.paint;
      operators_ += operators_of(
          Path{under.parts, {tinted(paint.fill), tinted(paint.stroke), paint.width, paint.dash}});
    }
    operators_ += "grestore\n";
  }

  FontSet& fonts_;
  std::string operators_;
  std::vector<const Path*> bands_;  ///< Translucent, one after another, and yet to be painted.
  std::vector<Path> painted_;
};

}  // namespace

std::string eps_file(const Page& page, FontSet& fonts) {
  const EpsContent content(page.drawing, fonts);
  std::string supplied;
  std::string definitions;
  std::string names;
  for (std::size_t k = 0; k < fonts.subsets().size(); ++k) {
    const Subset& subset = fonts.subsets()[k];
    supplied +=
        (k == 0 ? "%%DocumentSuppliedResources: font " : "%%+ font ") + subset.name() + '\n';
    definitions += type_42_font(subset);
    names += fmt::format("/F{} /{} def\n", k, subset.name());
  }
  return fmt::format(
      "%!PS-Adobe-3.0 EPSF-3.0\n%%Creator: {0}\n%%BoundingBox: 0 0 {1} {2}\n"
      "%%HiResBoundingBox: 0 0 {3:.3f} {4:.3f}\n%%LanguageLevel: 2\n%%Pages: 1\n{5}%%EndComments\n"
      "%%BeginProlog\n{6}%%EndProlog\n%%BeginSetup\n{7}%%EndSetup\n%%Page: 1 1\n"
      "gsave episteer begin\n{8}[{9:.6f} 0 0 -{9:.6f} 0 {4:.3f}] concat 1 setlinejoin\n"
      "{10}end grestore showpage\n%%EOF\n",
      print_signature, std::ceil(page.width()), std::ceil(page.height()), page.width(),
      page.height(), supplied, eps_prolog, definitions, names, page.scale, content.operators());
}

}  // namespace episteer::report
