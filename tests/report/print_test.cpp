// Figures for print are read back by other programs: Poppler and Ghostscript.

#include "report/print.hpp"

#include <cmath>
#include <numbers>

#include <gmock/gmock.h>

#include "base/text.hpp"
#include "report/charts/charts.hpp"
#include "report/charts/flow/rate_label.hpp"
#include "report/figure_style.hpp"
#include "report/latex_text.hpp"
#include "report/math_text.hpp"
#include "report/print/canvas.hpp"
#include "report/render.hpp"
#include "support/program.hpp"

namespace episteer::report {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr PrintSize column{.width = 85 * points_per_mm};

/// Three bands that cross, over grid lines.
XyChart crossing_bands() {
  return {.x = {"Việt Nam, Корь"},
          .y = {"beta_h ≤ 2 ∈ ₹"},
          .series = {{"Median", {0, 1}, {1, 2}}},
          .bands = {{"Rising", {0, 1}, {0, 2}, {2, 4}, 0},
                    {"Falling", {0, 1}, {2, 0}, {4, 2}, 1},
                    {"Level", {0, 1}, {1.5, 1.5}, {2.5, 2.5}, 2}}};
}

template <class Kind>
std::vector<Kind> shapes_of(const Drawing& drawing) {
  std::vector<Kind> found;
  for (const Shape& shape : drawing.shapes) {
    if (const auto* each = std::get_if<Kind>(&shape)) found.push_back(*each);
  }
  return found;
}

std::string texts_of(const Drawing& drawing) {
  std::string texts = "|";
  for (const Text& text : shapes_of<Text>(drawing)) texts += text.text + '|';
  return texts;
}

class Printed : public testing::Test {
 protected:
  void SetUp() override {
    if (test::shell("command -v pdffonts && command -v gs").status != 0)
      GTEST_SKIP() << "needs Poppler and Ghostscript";
  }

  std::string output_of(const std::string& command) const {
    const test::Outcome outcome = test::shell(command, folder);
    EXPECT_EQ(outcome.status, 0) << command;
    EXPECT_EQ(outcome.err, "") << command;
    return outcome.out;
  }

  test::Folder folder;
};

TEST_F(Printed, APdfHasItsWidthAndEmbeddedTextThatCanBeSearched) {
  const PrintedFigure pdf = to_print(crossing_bands(), FigureFormat::pdf, column);
  EXPECT_THAT(pdf.warnings, IsEmpty());
  folder.write("f.pdf", pdf.bytes);
  EXPECT_THAT(output_of("pdfinfo f.pdf"), HasSubstr("240.945 x"));
  const std::string fonts = output_of("pdffonts f.pdf | tail -n +3");
  for (const std::string& font : split(trim(fonts), '\n'))
    EXPECT_THAT(font, testing::ContainsRegex("CID TrueType.*yes yes yes"));
  const std::string text = output_of("pdftotext f.pdf -");
  for (const char* words : {"Việt Nam, Корь", "β", "≤", "∈", "₹", "Falling"})
    EXPECT_THAT(text, HasSubstr(words));
}

TEST_F(Printed, AnEpsHasTheColoursOfTheTransparentPdf) {
  folder.write("f.pdf", to_print(crossing_bands(), FigureFormat::pdf, column).bytes);
  folder.write("f.eps", to_print(crossing_bands(), FigureFormat::eps, column).bytes);
  const std::string gs = "gs -q -r150 -g500x400 -dFIXEDMEDIA -sDEVICE=ppmraw -o - ";
  const std::string exact = output_of(gs + "f.pdf");
  const std::string blended = output_of(gs + "f.eps");
  ASSERT_EQ(exact.size(), blended.size());
  std::size_t different = 0;
  for (std::size_t k = 0; k < exact.size(); ++k) {
    different +=
        std::abs(static_cast<unsigned char>(exact[k]) - static_cast<unsigned char>(blended[k])) > 3;
  }
  EXPECT_LT(different, exact.size() / 50);  // Edges may fall on other dots.
  EXPECT_THAT(output_of("gs -q -sDEVICE=pdfwrite -o g.pdf f.eps && pdftotext g.pdf -"),
              HasSubstr("Корь"));
}

TEST(Png, RecordsItsSizeAndDensity) {
  const std::string png = to_print(crossing_bands(), FigureFormat::png, {144, 254}).bytes;
  using namespace std::literals;
  EXPECT_THAT(png, HasSubstr("IHDR\0\0\x01\xFC"s));                // 508 dots.
  EXPECT_THAT(png, HasSubstr("pHYs\0\0\x27\x10\0\0\x27\x10\1"s));  // 10,000 to the metre.
  EXPECT_THAT(test::input_error([] {
                to_print(crossing_bands(), FigureFormat::png, {2800, 2400});
              }),
              HasSubstr("too large"));
}

double inked_area(const Path& path) {
  Canvas canvas(200, 200, 2);
  canvas.draw(path);
  double ink = 0;
  for (const unsigned char byte : canvas.bytes()) ink += 255 - byte;
  return ink / 255 / 3 / 4;
}

TEST(Png, ShapesCoverTheirExactAreas) {
  const Polyline outer = Box{10.3, 10, 90.3, 90}.outline();
  EXPECT_NEAR(inked_area({{outer, Box{30, 30, 50, 50}.outline()}, {.fill = 0}}), 6000, 5);
  EXPECT_NEAR(inked_area({{outer}, {.fill = 0, .opacity = 0.2}}), 1280, 5);
  EXPECT_NEAR(inked_area({{{{10, 10}, {70, 90}}}, {.stroke = 0, .width = 2, .dash = Dash::dashed}}),
              120, 2);
  Polyline circle;  // It has more points than FreeType takes at once.
  for (int k = 0; k < 40000; ++k)
    circle.push_back(Point{50, 50} + 40 * Point{std::cos(k * std::numbers::pi / 2e4),
                                                std::sin(k * std::numbers::pi / 2e4)});
  EXPECT_NEAR(inked_area({{circle}, {.fill = 0}}), std::numbers::pi * 1600, 10);
}

TEST(Print, IsTheSameEachTimeAndKnownForOurs) {
  for (const auto format :
       {FigureFormat::svg, FigureFormat::pdf, FigureFormat::png, FigureFormat::eps}) {
    const std::string bytes = to_print(crossing_bands(), format, {200, 72}).bytes;
    EXPECT_EQ(bytes, to_print(crossing_bands(), format, {200, 72}).bytes);
    EXPECT_TRUE(is_own_figure(bytes));
  }
  EXPECT_FALSE(is_own_figure("%PDF-1.4\n"));
}

TEST(Print, WarnsOfMissingLettersAndOfTooMuchHeight) {
  EXPECT_THAT(to_print(XyChart{.x = {"登 Ж"}}, FigureFormat::pdf).warnings,
              ElementsAre(HasSubstr("lack 登,")));
  const auto warnings_for = [](std::size_t panels) {
    return to_print(PanelGrid{std::vector(panels, crossing_bands())}, FigureFormat::svg, column)
        .warnings;
  };
  EXPECT_THAT(warnings_for(6), IsEmpty());
  EXPECT_THAT(warnings_for(30), ElementsAre(HasSubstr("tall")));
}

TEST(Print, PanelsHaveLettersAndNoAxisOrBandIsNameless) {
  const XyChart panel{.title = "S: susceptible", .bands = {{"", {0, 1}, {0, 0}, {1, 1}}}};
  const std::string texts = texts_of(draw_lettered({{panel, panel}}, 640, 900));
  for (const char* text : {"|(a) S: susceptible|", "|(b) S: susceptible|", "|S|", "|Interval|"})
    EXPECT_THAT(texts, HasSubstr(text));
}

TEST(Restyle, ChoosesAndRenamesCurvesPanelsAndBars) {
  Figure curves{.chart = crossing_bands()};
  EXPECT_THAT(restyle(curves, {.y = {.label = "Cases", .max = 3.0},
                               .z = {.label = "Depth"},
                               .curves = {"Median", "Level", "Risen"},
                               .labels = {{"Level", "Flat"}}}),
              ElementsAre("it has no z axis", HasSubstr("nothing called 'Risen'")));
  const auto& chart = std::get<XyChart>(curves.chart);
  EXPECT_THAT(chart.bands, ElementsAre(testing::Field(&Band::name, "Flat")));
  EXPECT_EQ(chart.y.max, 3);

  Figure beyond{.chart = crossing_bands()};
  EXPECT_THAT(restyle(beyond, {.y = {.min = 9.0}}), ElementsAre(HasSubstr("beyond the data")));

  XyChart second = crossing_bands();
  second.title = "I: ill";
  Figure panels{.chart = PanelGrid{{crossing_bands(), second}}};
  EXPECT_THAT(restyle(panels, {.curves = {"I"}}), IsEmpty());
  EXPECT_THAT(std::get<PanelGrid>(panels.chart).panels,
              ElementsAre(testing::Field(&XyChart::bands, testing::SizeIs(3))));

  Figure bars{.chart = BarChart{{"x"}, {"a", "b", "c"}, {{"PRCC", {1, 2, 3}}}}};
  EXPECT_THAT(restyle(bars, {.curves = {"c", "a"}}), IsEmpty());
  EXPECT_THAT(std::get<BarChart>(bars.chart).bars[0].values, ElementsAre(1, 3));
}

TEST(FlowRates, FactorsStandSideBySideWhereThatIsClear) {
  EXPECT_EQ(rate_label("beta_h * S * I / N"), "beta_h\u200AS\u200AI/N");
  EXPECT_EQ(rate_label("beta / N * S"), "beta/N·S");
  EXPECT_EQ(label_runs(rate_label("delta^alpha * S^0.5")),
            (Runs{{"δ"},
                  {"α", report::Run::Face::raised},
                  {"\u200AS"},
                  {"0.5", report::Run::Face::raised}}));
  EXPECT_EQ(rate_label("S * 2"), "S·2");
  EXPECT_EQ(rate_label("contact * (1 - u)"), "contact·(1\u00A0−\u00A0u)");
}

TEST(FlowInfluences, DashedLinesCrossNoBoxAndNoText) {
  FlowDiagram diagram{.nodes = {{"S"}, {"E"}, {"I"}, {"R"}, {"B"}, {"S_v"}, {"I_v"}},
                      .influences = {{4, 0}, {2, 0}, {6, 0}, {2, 4}}};
  for (const auto& [from, to] : {std::pair{0, 1}, {1, 2}, {2, 3}, {2, 4}, {5, 6}, {3, 0}})
    diagram.edges.push_back({.from = from, .to = to, .rate = "beta * S * B / (K + B)"});
  for (std::size_t node = 0; node < 7; ++node)
    diagram.edges.push_back({.from = node, .rate = "mu"});
  for (const double width : {page_pixels, phone_pixels}) {
    const Drawing drawing = draw(diagram, width);
    std::vector<Box> solid;
    for (const Text& text : shapes_of<Text>(drawing)) solid.push_back(text.box());
    for (const Path& path : shapes_of<Path>(drawing)) {
      if (path.paint.fill && path.paint.stroke) solid.push_back(bounds_of(path.parts).grown(-1));
    }
    int dashed = 0;
    for (const Path& path : shapes_of<Path>(drawing)) {
      if (path.paint.dash != Dash::dashed) continue;
      ++dashed;
      EXPECT_TRUE((Box{0, 0, drawing.width, drawing.height}.contains(bounds_of(path.parts))));
      for (const Box& box : solid) EXPECT_THAT(clip_line(path.parts[0], box), IsEmpty());
    }
    EXPECT_EQ(dashed, 4);
  }
}

TEST_F(Printed, LatexSetsVietnameseAndCyrillicAndWarnsOfChinese) {
  if (test::shell("command -v pdflatex && kpsewhich pgf.sty").status != 0) GTEST_SKIP();
  const std::string words = "Việt Đường Корь Київ";
  const std::string latex = to_latex(
      Document{words, "登", {{.title = words, .blocks = {Figure{"f", words, crossing_bands()}}}}});
  EXPECT_THAT(latex_warnings(latex), ElementsAre(HasSubstr("lack 登,")));
  folder.write("r.tex", latex);
  EXPECT_THAT(output_of("pdflatex -interaction=nonstopmode -halt-on-error r.tex"),
              Not(HasSubstr("Missing character")));
  const std::string text = output_of("pdftotext r.pdf -");
  for (const char* word : {"Việt", "Корь"}) EXPECT_THAT(text, HasSubstr(word));
}

}  // namespace
}  // namespace episteer::report
