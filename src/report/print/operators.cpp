#include "report/print/operators.hpp"

#include <fmt/format.h>

namespace episteer::report {
namespace {

double hundredths(double value) { return std::round(value * 100) / 100 + 0.0; }

std::string setting_of(const Paint& paint) {
  std::string text;
  if (paint.fill) text += operands_of(*paint.fill) + " rg ";
  if (paint.stroke) {
    text += fmt::format("{} RG {} w [{}] 0 d", operands_of(*paint.stroke), paint.width,
                        fmt::join(pattern_of(paint.dash), " "));
  }
  return text + '\n';
}

const char* painting_of(const Paint& paint) {
  return paint.fill && paint.stroke ? "B*\n" : paint.fill ? "f*\n" : paint.stroke ? "S\n" : "n\n";
}

/// Four cubic curves.
std::string circle_operators(Point centre, double radius) {
  constexpr double handle = 0.5523;
  Point from{radius, 0};
  std::string text = operands_of(centre + from) + " m";
  for (int quarter = 0; quarter < 4; ++quarter) {
    const Point to{-from.y, from.x};
    text += fmt::format(" {} {} {} c", operands_of(centre + from + handle * to),
                        operands_of(centre + to + handle * from), operands_of(centre + to));
    from = to;
  }
  return text + " h ";
}

}  // namespace

std::string operands_of(Point point) {
  return fmt::format("{} {}", hundredths(point.x), hundredths(point.y));
}

std::string operands_of(Colour colour) {
  const auto share = [&](int shift) { return (colour >> shift & 0xFF) / 255.0; };
  return fmt::format("{:.3f} {:.3f} {:.3f}", share(16), share(8), share(0));
}

std::string outline_operators(const Path& path) {
  std::string text;
  for (const Polyline& part : path.parts) {
    for (std::size_t i = 0; i < part.size(); ++i)
      text += operands_of(part[i]) + (i == 0 ? " m\n" : " l\n");
    if (path.paint.fill) text += "h\n";
  }
  return text;
}

std::string operators_of(const Path& path) {
  return setting_of(path.paint) + outline_operators(path) + painting_of(path.paint);
}

std::string operators_of(const Dots& dots) {
  std::string text = setting_of(dots.paint);
  for (const Point centre : dots.centres)
    text += circle_operators(centre, dots.radius) + painting_of(dots.paint);
  return text;
}

}  // namespace episteer::report
