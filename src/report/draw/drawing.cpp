#include "report/draw/drawing.hpp"

#include <algorithm>
#include <array>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "report/math_text.hpp"
#include "report/typography.hpp"

namespace episteer::report {
namespace {

double em_of(const Font& font) { return font.size * (font.bold ? 1.13 : 1); }

}  // namespace

Colour palette(int index) {
  // Okabe and Ito's colours, with Paul Tol's wine for their yellow, which is faint on white.
  constexpr std::array<Colour, palette_size> hues{0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                                  0xE69F00, 0x56B4E9, 0x222222, 0x882255};
  return index < 0 ? colours::faint : hues[index % palette_size];
}

Colour shade(double share) {
  // Evenly spaced stops of viridis, by van der Walt and Smith.
  constexpr std::array<Colour, 9> stops{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C,
                                        0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725};
  const double place = std::clamp(share, 0.0, 1.0) * (stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  return blend(stops[below], stops[below + 1], place - below);
}

Colour blend(Colour from, Colour to, double share) {
  Colour mixed = 0;
  for (const int shift : {0, 8, 16}) {
    mixed |= std::lround(std::lerp(from >> shift & 0xFF, to >> shift & 0xFF, share)) << shift;
  }
  return mixed;
}

std::vector<double> pattern_of(Dash dash) {
  switch (dash) {
    case Dash::dashed:
      return {6, 4};
    case Dash::dotted:
      return {2, 3};
    case Dash::dash_dot:
      return {9, 3, 2, 3};
    default:
      return {};
  }
}

double Font::width(std::string_view text) const {
  double ems = 0;
  for (const Run& run : label_runs(text)) {
    ems += width_of(run.text, proportional) * (run.face == Run::Face::plain ? 1 : script_size);
  }
  return em_of(*this) * ems;
}

std::vector<std::string> Font::fit(std::string_view text, double width,
                                   std::size_t most_lines) const {
  if (!text.empty() && this->width(text) <= width) return {printable(text)};
  std::vector<std::string> lines = wrap(spaced_words(text), width / em_of(*this), proportional);
  if (lines.size() > most_lines) {
    lines[most_lines - 1] = shorten(join(std::span(lines).subspan(most_lines - 1), " "), width);
    lines.resize(most_lines);
  }
  return lines;
}

std::string Font::shorten(std::string_view text, double width) const {
  if (this->width(text) <= width) return printable(text);
  return elide(text, width / em_of(*this), proportional);
}

Point Text::baseline() const {
  const double drop = 0.35 * font.size;
  return at + (upwards ? Point{drop, 0} : Point{0, drop});
}

Box Text::box() const {
  const double width = font.width(text);
  const double shift = anchor == Anchor::middle  ? 0
                       : anchor == Anchor::start ? width / 2
                                                 : -width / 2;
  return upwards ? Box::around(at - Point{0, shift}, font.size, width)
                 : Box::around(at + Point{shift, 0}, width, font.size);
}

void translate(Shape& shape, Point shift) {
  const auto move = [&](Polyline& points) {
    for (Point& p : points) p = p + shift;
  };
  if (auto* text = std::get_if<Text>(&shape)) text->at = text->at + shift;
  if (auto* dots = std::get_if<Dots>(&shape)) move(dots->centres);
  if (auto* path = std::get_if<Path>(&shape)) std::ranges::for_each(path->parts, move);
}

void Drawing::add(Path path) {
  checkpoint();
  std::erase_if(path.parts, [](const Polyline& part) { return part.size() < 2; });
  if (!path.parts.empty()) shapes.emplace_back(std::move(path));
}

void Drawing::add(Dots dots) {
  if (!dots.centres.empty()) shapes.emplace_back(std::move(dots));
}

void Drawing::add(Text text) {
  if (!text.text.empty()) shapes.emplace_back(std::move(text));
}

void Drawing::line(Point from, Point to, const Paint& paint) { add(Path{{{from, to}}, paint}); }

void Drawing::write(std::span<const std::string> lines, Text first) {
  for (const std::string& each : lines) {
    first.text = each;
    add(first);
    (first.upwards ? first.at.x : first.at.y) += first.font.line_height();
  }
}

void Drawing::footnote(std::string_view text) {
  const std::vector<std::string> lines = wrap(text, (width - 8) / fonts::tick.size, proportional);
  write(lines, {.at = {width / 2, height + 10}, .font = fonts::tick});
  height += 8 + lines.size() * fonts::tick.line_height();
}

void Drawing::widen(double least_width) {
  const double margin = std::max(0.0, least_width - width) / 2;
  width += 2 * margin;
  for (Shape& shape : shapes) translate(shape, {margin, 0});
}

}  // namespace episteer::report
