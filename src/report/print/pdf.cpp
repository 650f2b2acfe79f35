// A PDF of one page, after ISO 32000-1. It has no date, so the same drawing gives the same bytes.

#include <set>

#include <fmt/format.h>

#include "report/print/bytes.hpp"
#include "report/print/operators.hpp"
#include "report/print/page.hpp"

namespace episteer::report {
namespace {

class PdfObjects {
 public:
  /// Each returns a reference to the object.
  std::string add(std::string_view object) {
    offsets_.push_back(file_.size());
    file_ += fmt::format("{} 0 obj\n{}\nendobj\n", offsets_.size(), object);
    return ahead(0);
  }
  std::string add_stream(std::string_view bytes, std::string_view entries = "") {
    const std::string packed = deflated(bytes);
    return add(fmt::format("<< /Length {} /Filter /FlateDecode{} >>\nstream\n{}\nendstream",
                           packed.size(), entries, packed));
  }
  /// A reference to the object that will be added so many after the last.
  [[nodiscard]] std::string ahead(std::size_t count) const {
    return fmt::format("{} 0 R", offsets_.size() + count);
  }

  [[nodiscard]] std::string finish(std::string_view catalog, std::string_view info) const {
    std::string table = fmt::format("xref\n0 {}\n0000000000 65535 f \n", offsets_.size() + 1);
    for (const std::size_t offset : offsets_) table += fmt::format("{:010} 00000 n \n", offset);
    return fmt::format("{}{}trailer\n<< /Size {} /Root {} /Info {} >>\nstartxref\n{}\n%%EOF\n",
                       file_, table, offsets_.size() + 1, catalog, info, file_.size());
  }

 private:
  std::string file_ = fmt::format("%PDF-1.4\n%{}\n% {}\n", "\xE2\xE3\xCF\xD3", print_signature);
  std::vector<std::size_t> offsets_;
};

std::string utf16_digits(std::uint32_t c) {
  if (c < 0x10000) return fmt::format("{:04X}", c);
  return fmt::format("{:04X}{:04X}", 0xD800 + ((c - 0x10000) >> 10), 0xDC00 + (c & 0x3FF));
}

/// It lets a reader search and copy the text.
std::string to_unicode_map(const Subset& subset) {
  constexpr std::size_t most_at_once = 100;
  std::string map =
      "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n"
      "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def\n"
      "/CMapName /Adobe-Identity-UCS def /CMapType 2 def\n"
      "1 begincodespacerange <0000> <FFFF> endcodespacerange\n";
  for (std::size_t first = 1; first < subset.glyphs.size(); first += most_at_once) {
    const std::size_t end = std::min(first + most_at_once, subset.glyphs.size());
    map += fmt::format("{} beginbfchar\n", end - first);
    for (std::size_t k = first; k < end; ++k)
      map += fmt::format("<{:04X}> <{}>\n", k, utf16_digits(subset.glyphs[k].character));
    map += "endbfchar\n";
  }
  return map + "endcmap CMapName currentdict /CMap defineresource pop end end";
}

std::string add_font(PdfObjects& objects, const Subset& subset) {
  const double unit = 1000.0 / subset.units_per_em;
  const std::string name = subset.name();
  const std::string file = subset.truetype();
  const std::string descriptor = objects.add(fmt::format(
      "<< /Type /FontDescriptor /FontName /{0} /Flags 4 /FontBBox [-500 {2:.0f} 1500 {1:.0f}] "
      "/ItalicAngle 0 /Ascent {1:.0f} /Descent {2:.0f} /CapHeight 700 /StemV 80 /FontFile2 {3} >>",
      name, unit * subset.ascent, unit * subset.descent,
      objects.add_stream(file, fmt::format(" /Length1 {}", file.size()))));
  std::string widths;
  for (const Glyph& glyph : subset.glyphs) widths += fmt::format("{:.1f} ", unit * glyph.advance);
  const std::string glyphs = objects.add(fmt::format(
      "<< /Type /Font /Subtype /CIDFontType2 /BaseFont /{} /FontDescriptor {} /W [0 [{}]] "
      "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
      "/CIDToGIDMap /Identity >>",
      name, descriptor, widths));
  return objects.add(
      fmt::format("<< /Type /Font /Subtype /Type0 /BaseFont /{} /Encoding /Identity-H "
                  "/DescendantFonts [{}] /ToUnicode {} >>",
                  name, glyphs, objects.add_stream(to_unicode_map(subset))));
}

class PdfContent {
 public:
  PdfContent(const Page& page, FontSet& fonts) : fonts_(fonts) {
    operators_ = fmt::format("{0:.6f} 0 0 -{0:.6f} 0 {1:.3f} cm 1 j\n", page.scale, page.height());
    for (const Shape& shape : page.drawing.shapes)
      std::visit([this](const auto& each) { this->draw(each); }, shape);
  }

  [[nodiscard]] const std::string& operators() const { return operators_; }

  [[nodiscard]] std::string graphics_states() const {
    std::string states;
    for (const long percent : opacities_)
      states += fmt::format("/A{} << /ca {} >> ", percent, percent / 100.0);
    return states;
  }

 private:
  void draw(const auto& shape) {
    const long percent = std::lround(100 * shape.paint.opacity);
    if (percent < 100) opacities_.insert(percent);
    operators_ += percent < 100 ? fmt::format("q /A{} gs {}Q\n", percent, operators_of(shape))
                                : operators_of(shape);
  }

  void draw(const Text& text) {
    operators_ += fmt::format("BT {} rg\n", operands_of(text.font.colour));
    for (const GlyphRun& run : fonts_.set(text)) {
      operators_ += fmt::format("/F{} {:.2f} Tf {} {} {} Tm <{:04X}> Tj\n", run.subset, run.size,
                                operands_of(run.way), operands_of(Point{run.way.y, -run.way.x}),
                                operands_of(run.origin), fmt::join(run.glyphs, ""));
    }
    operators_ += "ET\n";
  }

  FontSet& fonts_;
  std::string operators_;
  std::set<long> opacities_;
};

}  // namespace

std::string pdf_file(const Page& page, FontSet& fonts) {
  const PdfContent content(page, fonts);
  PdfObjects objects;
  std::string font_entries;
  for (std::size_t k = 0; k < fonts.subsets().size(); ++k)
    font_entries += fmt::format("/F{} {} ", k, add_font(objects, fonts.subsets()[k]));
  const std::string contents = objects.add_stream(content.operators());
  const std::string leaf = objects.add(
      fmt::format("<< /Type /Page /Parent {} /MediaBox [0 0 {:.3f} {:.3f}] /Contents {} "
                  "/Resources << /Font << {}>> /ExtGState << {}>> >> >>",
                  objects.ahead(2), page.width(), page.height(), contents, font_entries,
                  content.graphics_states()));
  const std::string pages =
      objects.add(fmt::format("<< /Type /Pages /Kids [{}] /Count 1 >>", leaf));
  const std::string catalog = objects.add(fmt::format("<< /Type /Catalog /Pages {} >>", pages));
  const std::string info = objects.add("<< /Producer (episteer) >>");
  return objects.finish(catalog, info);
}

}  // namespace episteer::report
