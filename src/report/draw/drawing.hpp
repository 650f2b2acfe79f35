#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "report/draw/geometry.hpp"

/// The few shapes that every chart comes down to, and that every format can draw.
namespace episteer::report {

using Colour = std::uint32_t;  ///< 0xRRGGBB.

namespace colours {
constexpr Colour paper = 0xFFFFFF;
constexpr Colour ink = 0x1F2933;
constexpr Colour muted = 0x52606D;
constexpr Colour faint = 0x9099A3;
constexpr Colour grid = 0xE7EAEE;
}  // namespace colours

/// Colours of series, which readers with any common colour blindness can tell apart. They repeat.
constexpr int palette_size = 8;
Colour palette(int index);
/// From dark to light as the share goes from 0 to 1.
Colour shade(double share);
Colour blend(Colour from, Colour to, double share);

enum class Dash { solid, dashed, dotted, dash_dot };
/// The lengths of strokes and gaps in turn.
std::vector<double> pattern_of(Dash dash);

struct Paint {
  std::optional<Colour> fill;
  std::optional<Colour> stroke;
  double width = 1;
  Dash dash = Dash::solid;
  double opacity = 1;  ///< It applies only to the fill.
};

/// With a fill, the parts are closed, and one inside another is a hole.
struct Path {
  std::vector<Polyline> parts;
  Paint paint;
};

struct Dots {
  std::vector<Point> centres;
  double radius = 3;
  Paint paint;
};

enum class Anchor { start, middle, end };

struct Font {
  double size = 12;
  Colour colour = colours::ink;
  bool bold = false;

  [[nodiscard]] double line_height() const { return 1.25 * size; }
  [[nodiscard]] double width(std::string_view text) const;
  /// At most so many lines, the last of which is cut short if need be.
  [[nodiscard]] std::vector<std::string> fit(std::string_view text, double width,
                                             std::size_t most_lines) const;
  [[nodiscard]] std::string shorten(std::string_view text, double width) const;
};

namespace fonts {
constexpr Font tick{.size = 11, .colour = colours::muted};
constexpr Font label{.size = 12};
constexpr Font title{.size = 12, .bold = true};
constexpr Font note{.size = 11};
}  // namespace fonts

struct Text {
  Point at;          ///< Level with the middle of the letters.
  std::string text;  ///< Set as `label_runs` says.
  Font font;
  Anchor anchor = Anchor::middle;
  bool upwards = false;

  [[nodiscard]] Point baseline() const;
  [[nodiscard]] Box box() const;
};

using Shape = std::variant<Path, Dots, Text>;

void translate(Shape& shape, Point shift);

struct Drawing {
  double width = 0;
  double height = 0;
  std::vector<Shape> shapes;

  void add(Path path);
  void add(Dots dots);
  void add(Text text);
  void line(Point from, Point to, const Paint& paint);
  /// Lines of text one under another, of which the first is where `first` says.
  void write(std::span<const std::string> lines, Text first);
  /// Makes the drawing taller by small print.
  void footnote(std::string_view text);
  /// Adds equal margins, if the drawing is narrower than this.
  void widen(double least_width);
};

/// The element alone. A description is read out to those who cannot see it.
std::string svg_element(const Drawing& drawing, std::string_view description = {});
/// With a scale, in points to the pixel, it has a size on paper.
std::string svg_file(const Drawing& drawing, double scale = 0);
/// A pgfpicture, at 3/4 of a point to the pixel.
std::string pgf_picture(const Drawing& drawing);

}  // namespace episteer::report
