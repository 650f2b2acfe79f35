#include "report/print/canvas.hpp"

#include <algorithm>
#include <numbers>
#include <type_traits>

#include "base/progress.hpp"
#include "report/print/freetype.hpp"

namespace episteer::report {
namespace {

/// FreeType counts in 64ths of a dot, and an outline holds at most 32767 points.
constexpr double subdots = 64;
constexpr std::size_t most_filled_points = 30000;
constexpr std::size_t most_stroked_points = 500;
/// Its fixed pool holds about 600 dots of an edge in one row, and a nearly level line has more.
constexpr FT_Pos widest_strip = 400;

/// The strokes of a dashed line.
std::vector<Polyline> dashes_of(const Polyline& line, const std::vector<double>& pattern) {
  if (pattern.empty()) return {line};
  std::vector<Polyline> pieces{{line.front()}};
  double left = pattern.front();
  for (const Point next : line) {
    while (length(next - pieces.back().back()) > left) {
      const Point last = pieces.back().back();
      const Point cut = between(last, next, left / length(next - last));
      pieces.back().push_back(cut);
      left = pattern[pieces.size() % pattern.size()];
      pieces.push_back({cut});
    }
    left -= length(next - pieces.back().back());
    pieces.back().push_back(next);
  }
  std::vector<Polyline> strokes;
  for (std::size_t k = 0; k < pieces.size(); k += 2) strokes.push_back(std::move(pieces[k]));
  return strokes;
}

struct Brush {
  unsigned char* bytes;
  int width;
  Colour colour;
  double opacity;
};

void paint_spans(int y, int count, const FT_Span* spans, void* user) {
  const Brush& brush = *static_cast<const Brush*>(user);
  for (const FT_Span& span : std::span(spans, count)) {
    const long cover = std::lround(span.coverage * brush.opacity);
    unsigned char* byte = brush.bytes + 3 * (static_cast<std::size_t>(y) * brush.width + span.x);
    for (int k = 0; k < 3 * span.len; ++k, ++byte) {
      const long own = brush.colour >> (16 - 8 * (k % 3)) & 0xFF;
      *byte = static_cast<unsigned char>((own * cover + *byte * (255 - cover) + 127) / 255);
    }
  }
}

}  // namespace

struct Canvas::Outline {
  // These types changed their sign in FreeType 2.13.3.
  using Tag = std::remove_pointer_t<decltype(FT_Outline::tags)>;
  using Index = std::remove_pointer_t<decltype(FT_Outline::contours)>;

  std::vector<FT_Vector> points;
  std::vector<Tag> tags;
  std::vector<Index> ends;
  int flags = FT_OUTLINE_NONE;

  void add(FT_Vector point, bool on_curve) {
    points.push_back(point);
    tags.push_back(on_curve ? FT_CURVE_TAG_ON : FT_CURVE_TAG_CONIC);
  }
  FT_Outline view() {
    return {static_cast<Index>(ends.size()),
            static_cast<Index>(points.size()),
            points.data(),
            tags.data(),
            ends.data(),
            flags};
  }
};

Canvas::Canvas(int width, int height, double zoom)
    : library_(start_freetype()),
      width_(width),
      height_(height),
      zoom_(zoom),
      bytes_(std::size_t{3} * width * height, 0xFF) {}

void Canvas::draw(const Path& path) {
  const bool is_closed = path.paint.fill.has_value();
  if (is_closed) fill(path.parts, path.paint, {0, 0, width_ / zoom_, height_ / zoom_});
  if (!path.paint.stroke) return;
  for (const Polyline& part : path.parts) {
    for (const Polyline& dash : dashes_of(part, pattern_of(path.paint.dash)))
      stroke(dash, is_closed && path.paint.dash == Dash::solid, path.paint);
  }
}

void Canvas::draw(const Dots& dots) {
  constexpr int corners = 48;
  for (const Point centre : dots.centres) {
    Polyline circle;
    for (int k = 0; k < corners; ++k) {
      const double angle = 2 * std::numbers::pi * k / corners;
      circle.push_back(centre + dots.radius * Point{std::cos(angle), std::sin(angle)});
    }
    draw(Path{{std::move(circle)}, dots.paint});
  }
}

void Canvas::draw(const GlyphRun& run, const Subset& subset, Colour colour) {
  const Point along = run.size / subset.units_per_em * run.way;
  const Point up{along.y, -along.x};
  Point origin = run.origin;
  for (const std::size_t index : run.glyphs) {
    const Glyph& glyph = subset.glyphs[index];
    Outline outline{.ends = {glyph.contour_ends.begin(), glyph.contour_ends.end()}};
    for (const Glyph::Knot& knot : glyph.knots)
      outline.add(to_dots(origin + knot.x * along + knot.y * up), knot.on_curve);
    render(outline, colour, 1);
    origin = origin + glyph.advance * along;
  }
}

FT_Vector Canvas::to_dots(Point point) const {
  return {std::lround(point.x * zoom_ * subdots), std::lround(point.y * zoom_ * subdots)};
}

/// A shape of too many points is cut in two between rows of dots, where no seam shows.
void Canvas::fill(const std::vector<Polyline>& parts, const Paint& paint, const Box& window) {
  Outline outline{.flags = FT_OUTLINE_EVEN_ODD_FILL};
  std::vector<Polyline> clipped;
  for (const Polyline& part : parts) {
    Polyline inside = clip_polygon(part, window);
    if (inside.empty()) continue;
    for (const Point point : inside) outline.add(to_dots(point), true);
    outline.ends.push_back(static_cast<Outline::Index>(outline.points.size() - 1));
    clipped.push_back(std::move(inside));
  }
  if (outline.points.size() <= most_filled_points)
    return render(outline, *paint.fill, paint.opacity);
  if (window.height() * zoom_ < 1.5) throw Error("the figure has too much detail for a PNG");
  const double middle = std::round(window.centre().y * zoom_) / zoom_;
  fill(clipped, paint, {window.left, window.top, window.right, middle});
  fill(clipped, paint, {window.left, middle, window.right, window.bottom});
}

/// A long line goes in pieces, each of which repeats a step of the one before, for the join.
void Canvas::stroke(const Polyline& line, bool is_closed, const Paint& paint) {
  FT_Stroker stroker = nullptr;
  check_freetype(FT_Stroker_New(library_.get(), &stroker));
  const std::unique_ptr<FT_StrokerRec_, decltype(&FT_Stroker_Done)> owner(stroker, FT_Stroker_Done);
  std::vector<FT_Vector> points;
  for (std::size_t k = 0; k < line.size() + (is_closed ? 2 : 0); ++k) {
    const FT_Vector point = to_dots(line[k % line.size()]);
    if (points.empty() || point.x != points.back().x || point.y != points.back().y)
      points.push_back(point);
  }
  for (std::size_t first = 0; first + 1 < points.size(); first += most_stroked_points) {
    FT_Stroker_Set(stroker, std::lround(paint.width / 2 * zoom_ * subdots), FT_STROKER_LINECAP_BUTT,
                   FT_STROKER_LINEJOIN_ROUND, 0);
    check_freetype(FT_Stroker_BeginSubPath(stroker, &points[first], 1));
    for (std::size_t k = first + 1; k < std::min(points.size(), first + most_stroked_points + 2);
         ++k)
      check_freetype(FT_Stroker_LineTo(stroker, &points[k]));
    check_freetype(FT_Stroker_EndSubPath(stroker));
    FT_UInt size = 0;
    FT_UInt contours = 0;
    check_freetype(FT_Stroker_GetCounts(stroker, &size, &contours));
    Outline outline{std::vector<FT_Vector>(size), std::vector<Outline::Tag>(size),
                    std::vector<Outline::Index>(contours)};
    FT_Outline empty = outline.view();
    empty.n_points = empty.n_contours = 0;
    FT_Stroker_Export(stroker, &empty);
    render(outline, *paint.stroke, 1);
  }
}

void Canvas::render(Outline& outline, Colour colour, double opacity) {
  checkpoint();
  if (outline.points.empty()) return;
  Brush brush{bytes_.data(), width_, colour, opacity};
  FT_Raster_Params parameters{
      .flags = FT_RASTER_FLAG_AA | FT_RASTER_FLAG_DIRECT | FT_RASTER_FLAG_CLIP,
      .gray_spans = paint_spans,
      .user = &brush};
  FT_Outline view = outline.view();
  // FreeType visits each row that it may paint, so it is given only those of the outline.
  FT_BBox box;
  FT_Outline_Get_CBox(&view, &box);
  const FT_Pos right = std::min<FT_Pos>(box.xMax / 64 + 1, width_);
  for (FT_Pos left = std::max<FT_Pos>(box.xMin / 64, 0); left < right; left += widest_strip) {
    parameters.clip_box = {left, std::max<FT_Pos>(box.yMin / 64, 0),
                           std::min(left + widest_strip, right),
                           std::min<FT_Pos>(box.yMax / 64 + 1, height_)};
    check_freetype(FT_Outline_Render(library_.get(), &view, &parameters));
  }
}

}  // namespace episteer::report
