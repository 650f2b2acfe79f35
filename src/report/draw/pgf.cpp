// TikZ's own syntax takes TeX a millisecond a point. The quick commands of PGF, the layer under it,
// are many times faster.

#include <array>
#include <set>

#include <fmt/format.h>

#include "report/draw/drawing.hpp"
#include "report/latex_text.hpp"

namespace episteer::report {
namespace {

constexpr double points_per_pixel = 0.75;

std::string size(double pixels) { return fmt::format("{{{:.2f}pt}}", pixels * points_per_pixel); }
std::string position(Point p) { return size(p.x) + size(-p.y); }

class Picture {
 public:
  void draw(const Path& path) {
    begin(path.paint);
    for (const Polyline& part : path.parts) {
      for (std::size_t i = 0; i < part.size(); ++i) {
        commands_ += (i == 0 ? "\\pgfpathqmoveto" : "\\pgfpathqlineto") + position(part[i]);
        if (i % 4 == 3) commands_ += '\n';
      }
      if (path.paint.fill) commands_ += "\\pgfpathclose\n";
    }
    commands_ += use(path.paint) + "\\end{pgfscope}\n";
  }

  void draw(const Dots& dots) {
    begin(dots.paint);
    for (const Point centre : dots.centres) {
      commands_ += fmt::format("\\pgfpathcircle{{\\pgfqpoint{}}}{}{}\n", position(centre),
                               size(dots.radius), use(dots.paint));
    }
    commands_ += "\\end{pgfscope}\n";
  }

  void draw(const Text& text) {
    constexpr std::array anchors{",left", "", ",right"};
    commands_ += fmt::format(
        "\\pgftext[base{},at={{\\pgfqpoint{}}}{}]{{\\color{{{}}}\\scalebox{{{:.3f}}}{{{}{}}}}}\n",
        anchors[static_cast<int>(text.anchor)], position(text.baseline()),
        text.upwards ? ",rotate=90" : "", name(text.font.colour),
        text.font.size * points_per_pixel / 9.5, text.font.bold ? "\\bfseries " : "",
        latex_text(label_runs(text.text)));
  }

  [[nodiscard]] std::string finish(double width, double height) const {
    std::string picture = fmt::format(
        "\\begin{{pgfpicture}}\\normalsize\\sffamily\\pgfsetroundjoin\\pgfseteorule\n"
        "\\pgfpathrectangle{{\\pgfpointorigin}}{{\\pgfqpoint{}}}"
        "\\pgfusepath{{use as bounding box}}\n",
        position({width, height}));
    for (const Colour colour : colours_) {
      picture += fmt::format("\\definecolor{{c{0:06X}}}{{HTML}}{{{0:06X}}}\n", colour);
    }
    return picture + commands_ + "\\end{pgfpicture}";
  }

 private:
  std::string name(Colour colour) {
    colours_.insert(colour);
    return fmt::format("c{:06X}", colour);
  }

  void begin(const Paint& paint) {
    commands_ += "\\begin{pgfscope}";
    if (paint.fill) commands_ += fmt::format("\\pgfsetfillcolor{{{}}}", name(*paint.fill));
    if (paint.opacity < 1) commands_ += fmt::format("\\pgfsetfillopacity{{{}}}", paint.opacity);
    if (paint.stroke) {
      commands_ += fmt::format("\\pgfsetstrokecolor{{{}}}\\pgfsetlinewidth{}", name(*paint.stroke),
                               size(paint.width));
    }
    std::string dashes;
    for (const double dash : pattern_of(paint.dash)) dashes += size(dash);
    if (!dashes.empty()) commands_ += fmt::format("\\pgfsetdash{{{}}}{{0pt}}", dashes);
    commands_ += '\n';
  }

  static std::string use(const Paint& paint) {
    return fmt::format("\\pgfusepathq{}{}", paint.fill ? "fill" : "", paint.stroke ? "stroke" : "");
  }

  std::string commands_;
  std::set<Colour> colours_;
};

}  // namespace

std::string pgf_picture(const Drawing& drawing) {
  Picture picture;
  for (const Shape& shape : drawing.shapes) {
    std::visit([&](const auto& each) { picture.draw(each); }, shape);
  }
  return picture.finish(drawing.width, drawing.height);
}

}  // namespace episteer::report
