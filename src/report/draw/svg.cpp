#include <array>

#include <fmt/core.h>

#include "base/text.hpp"
#include "base/utf8.hpp"
#include "report/draw/drawing.hpp"
#include "report/typography.hpp"

namespace episteer::report {
namespace {

std::string pixels(double value) { return fmt::format("{}", std::round(value * 10) / 10 + 0.0); }

std::string attributes(const Paint& paint) {
  std::string text =
      paint.fill ? fmt::format(R"( fill="#{:06x}")", *paint.fill) : R"( fill="none")";
  if (paint.opacity < 1) text += fmt::format(R"( fill-opacity="{}")", paint.opacity);
  if (!paint.stroke) return text;
  text += fmt::format(R"( stroke="#{:06x}" stroke-width="{}")", *paint.stroke, paint.width);
  std::vector<std::string> dashes;
  for (const double dash : pattern_of(paint.dash)) dashes.push_back(pixels(dash));
  return dashes.empty() ? text
                        : fmt::format(R"({} stroke-dasharray="{}")", text, join(dashes, " "));
}

std::string element(const Path& path) {
  std::string steps;
  for (const Polyline& part : path.parts) {
    char command = 'M';
    for (const Point p : part) {
      steps += fmt::format("{}{},{}", command, pixels(p.x), pixels(p.y));
      command = 'L';
    }
    if (path.paint.fill) steps += 'Z';
  }
  return fmt::format("<path d=\"{}\"{}/>\n", steps, attributes(path.paint));
}

std::string element(const Dots& dots) {
  std::string group = fmt::format("<g{}>", attributes(dots.paint));
  for (const Point p : dots.centres) {
    group += fmt::format(R"(<circle cx="{}" cy="{}" r="{}"/>)", pixels(p.x), pixels(p.y),
                         pixels(dots.radius));
  }
  return group + "</g>\n";
}

/// Sets a closing exponent in raised plain digits, since few fonts have all the superscripts.
std::string content(std::string_view text) {
  const std::u32string characters = decode(text);
  const std::size_t start = characters.find_last_not_of(superscripts) + 1;
  if (start == characters.size()) return xml_text(text);
  std::u32string exponent;
  for (const char32_t c : characters.substr(start))
    exponent += U"0123456789−"[superscripts.find(c)];
  return fmt::format(R"({}<tspan dy="-4" font-size="75%">{}</tspan>)",
                     xml_text(to_utf8(characters.substr(0, start))), to_utf8(exponent));
}

std::string element(const Text& text) {
  constexpr std::array anchors{"start", "middle", "end"};
  const std::string x = pixels(text.baseline().x);
  const std::string y = pixels(text.baseline().y);
  return fmt::format(
      "<text x=\"{}\" y=\"{}\" font-size=\"{}\" fill=\"#{:06x}\" "
      "text-anchor=\"{}\"{}{}>{}</text>\n",
      x, y, text.font.size, text.font.colour, anchors[static_cast<int>(text.anchor)],
      text.font.bold ? R"( font-weight="bold")" : "",
      text.upwards ? fmt::format(R"x( transform="rotate(-90 {} {})")x", x, y) : "",
      content(text.text));
}

}  // namespace

std::string svg_element(const Drawing& drawing, std::string_view description) {
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}")"
      R"( font-family="Helvetica, Arial, sans-serif" fill-rule="evenodd" stroke-linejoin="round")",
      std::ceil(drawing.width), std::ceil(drawing.height));
  if (!description.empty())
    svg += fmt::format(R"( role="img" aria-label="{}")", xml_text(description));
  svg += ">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n";
  for (const Shape& shape : drawing.shapes) {
    svg += std::visit([](const auto& each) { return element(each); }, shape);
  }
  return svg + "</svg>\n";
}

}  // namespace episteer::report
