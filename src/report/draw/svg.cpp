#include <array>
#include <utility>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/draw/drawing.hpp"
#include "report/math_text.hpp"
#include "report/render.hpp"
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

/// Shifts are given as distances, since not every program knows baseline-shift.
std::string content(const Text& text) {
  std::string spans;
  double shift = 0;
  for (const Run& run : label_runs(text.text)) {
    const bool is_script = run.face != Run::Face::plain;
    const double wanted = text.font.size * drop_of(run.face);
    const double step = wanted - std::exchange(shift, wanted);
    const std::string size =
        is_script ? fmt::format(R"( font-size="{}")", pixels(script_size * text.font.size)) : "";
    const std::string words = xml_text(run.text);
    spans += step == 0 ? words
                       : fmt::format(R"(<tspan dy="{}"{}>{}</tspan>)", pixels(step), size, words);
  }
  return spans;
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
      text.upwards ? fmt::format(R"x( transform="rotate(-90 {} {})")x", x, y) : "", content(text));
}

/// Without a scale, in points to the pixel, the size is in whole pixels.
std::string root_element(const Drawing& drawing, std::string_view description, double scale) {
  const auto side = [&](double length) {
    return scale > 0 ? std::round(length * 100) / 100 : std::ceil(length);
  };
  const auto size = [&](double length) {
    return scale > 0 ? fmt::format("{:.2f}pt", length * scale) : pixels(side(length));
  };
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" viewBox="0 0 {} {}")"
      R"( font-family="Helvetica, Arial, sans-serif" fill-rule="evenodd" stroke-linejoin="round")"
      R"( xml:space="preserve")",  // Or librsvg drops the space after a subscript.
      size(drawing.width), size(drawing.height), side(drawing.width), side(drawing.height));
  if (!description.empty())
    svg += fmt::format(R"( role="img" aria-label="{}")", xml_text(description));
  svg += ">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n";
  for (const Shape& shape : drawing.shapes) {
    svg += std::visit([](const auto& each) { return element(each); }, shape);
  }
  return svg + "</svg>\n";
}

}  // namespace

std::string svg_element(const Drawing& drawing, std::string_view description) {
  return root_element(drawing, description, 0);
}

std::string svg_file(const Drawing& drawing, double scale) {
  std::string svg = root_element(drawing, {}, scale);
  return svg.insert(svg.find('\n') + 1, std::string(svg_signature) + '\n');
}

}  // namespace episteer::report
