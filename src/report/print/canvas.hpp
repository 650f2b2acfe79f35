#pragma once

#include <memory>
#include <vector>

#include "report/draw/drawing.hpp"
#include "report/print/font_set.hpp"

struct FT_Vector_;

namespace episteer::report {

/// White paper on which FreeType paints shapes with smooth edges.
class Canvas {
 public:
  /// The size is in dots, of which `zoom` go to a pixel of the drawing.
  Canvas(int width, int height, double zoom);

  void draw(const Path& path);
  void draw(const Dots& dots);
  void draw(const GlyphRun& run, const Subset& subset, Colour colour);

  /// Red, green and blue for each dot, in rows from the top.
  [[nodiscard]] const std::vector<unsigned char>& bytes() const { return bytes_; }

 private:
  struct Outline;

  [[nodiscard]] FT_Vector_ to_dots(Point point) const;
  void fill(const std::vector<Polyline>& parts, const Paint& paint, const Box& window);
  void stroke(const Polyline& line, bool is_closed, const Paint& paint);
  void render(Outline& outline, Colour colour, double opacity);

  std::shared_ptr<FT_LibraryRec_> library_;
  int width_;
  int height_;
  double zoom_;
  std::vector<unsigned char> bytes_;
};

}  // namespace episteer::report
