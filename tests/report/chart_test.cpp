#include <algorithm>
#include <cmath>
#include <numbers>

#include <gmock/gmock.h>

#include "base/context.hpp"
#include "base/random.hpp"
#include "report/charts/axes/axis_scale.hpp"
#include "report/charts/axes/frame.hpp"
#include "report/charts/charts.hpp"
#include "report/charts/flow/layering.hpp"
#include "report/charts/height_field.hpp"
#include "report/charts/legend.hpp"

namespace episteer::report {
namespace {

using linalg::linspace;
using linalg::Vector;
using testing::Contains;
using testing::ElementsAre;
using testing::IsSupersetOf;

const Date march_2020 = *Date::from({2020, 3, 1});

template <class Kind>
std::vector<Kind> all(const Drawing& drawing) {
  std::vector<Kind> found;
  for (const Shape& shape : drawing.shapes) {
    if (const auto* each = std::get_if<Kind>(&shape)) found.push_back(*each);
  }
  return found;
}

std::vector<std::string> words(const Chart& chart) {
  std::vector<std::string> found;
  for (const Text& text : all<Text>(draw_chart(chart, page_pixels))) found.push_back(text.text);
  return found;
}

std::vector<std::string> labels(const std::vector<Tick>& ticks) {
  std::vector<std::string> found(ticks.size());
  std::ranges::transform(ticks, found.begin(), &Tick::label);
  return found;
}

/// The first fault of a drawing: something off the page, or one text on another.
std::string fault_of(const Drawing& drawing) {
  const Box page = Box{0, 0, drawing.width, drawing.height}.grown(1);
  for (const Path& path : all<Path>(drawing)) {
    for (const Polyline& part : path.parts) {
      if (!std::ranges::all_of(part, [&](Point p) { return page.contains(p); }))
        return "a stray path";
    }
  }
  const std::vector<Text> texts = all<Text>(drawing);
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (!page.contains(texts[i].box())) return texts[i].text + " is off the page";
    for (std::size_t j = 0; j < i; ++j) {
      if (texts[i].box().overlaps(texts[j].box())) return texts[i].text + " is on " + texts[j].text;
    }
  }
  return {};
}

void expect_tidy(const Chart& chart) {
  for (const double width : {page_pixels, phone_pixels}) {
    EXPECT_EQ(fault_of(draw_chart(chart, width)), "") << "at width " << width;
  }
}

Field field_of(double (*height)(double, double), std::size_t lines = 41) {
  Field field{{"x"}, {"y"}, {"z"}, linspace(-1, 1, lines), linspace(-1, 1, lines), {lines, lines}};
  for (std::size_t i = 0; i < lines; ++i) {
    for (std::size_t j = 0; j < lines; ++j) field.values(i, j) = height(field.xs[i], field.ys[j]);
  }
  return field;
}

double area_of(const std::vector<Polyline>& outlines) {
  double twice = 0;
  for (const Polyline& line : outlines) {
    for (std::size_t k = 1; k < line.size(); ++k) {
      twice += line[k - 1].x * line[k].y - line[k].x * line[k - 1].y;
    }
  }
  return twice / 2;
}

FlowDiagram random_flow(std::size_t nodes, Random& random) {
  FlowDiagram diagram;
  for (std::size_t i = 0; i < nodes; ++i) {
    diagram.nodes.push_back({"X" + std::to_string(i), i % 2 == 1});
    diagram.edges.push_back({random.below(nodes), i, "flow " + std::to_string(i)});
    if (i > 0 && random.below(3) > 0) diagram.edges.push_back({i - 1, i, "progression"});
    if (random.below(2) == 0) diagram.edges.push_back({i, {}, "natural death"});
    if (random.below(5) == 0) diagram.edges.push_back({{}, i, "birth"});
  }
  return diagram;
}

TEST(Ticks, AreRoundAndReadable) {
  EXPECT_THAT(labels(linear_ticks(-0.12, 0.21, 4)), ElementsAre("−0.1", "0", "0.1", "0.2"));
  EXPECT_THAT(labels(linear_ticks(0, 45000, 3)), ElementsAre("0", "20,000", "40,000"));
  EXPECT_THAT(labels(linear_ticks(0, 1.4e9, 3)), ElementsAre("0", "0.5B", "1.0B"));
  EXPECT_THAT(labels(linear_ticks(0, 4e-7, 2)), ElementsAre("0", "2×10⁻⁷", "4×10⁻⁷"));
  EXPECT_THAT(labels(log_ticks(0.5, 2e9, 3)), ElementsAre("1", "10³", "10⁶", "10⁹"));
}

TEST(Ticks, AreAtLeastTwoOnANarrowPanel) {
  for (double low = 0.01; low < 0.03; low += 0.0007) {
    const AxisScale scale({}, Extent::of(std::vector{low, low + 0.0028}), Ends::padded);
    EXPECT_GE(horizontal_ticks(scale, 100).size(), 2) << low;
  }
}

TEST(Ticks, FallOnTheFirstOfTheMonthAndNameNewYears) {
  const std::vector<Tick> ticks = date_ticks(0, 400, 5, {.start = march_2020});
  EXPECT_THAT(labels(ticks), ElementsAre("Apr", "Jul", "Oct", "Jan", "Apr"));
  EXPECT_EQ(ticks[0].value, 31);
  EXPECT_EQ(ticks[0].year + "," + ticks[1].year + "," + ticks[3].year, "2020,,2021");
  EXPECT_THAT(labels(date_ticks(0, 14, 2, {.start = march_2020})),
              ElementsAre("1 Mar", "8 Mar", "15 Mar"));
}

TEST(Geometry, ThinningKeepsAPeakOnePointWide) {
  Polyline line;
  for (const double x : linspace(0, 600, 100'000)) line.push_back({x, 10 * std::sin(x / 50)});
  line[54'321].y = 200;
  const Polyline kept = simplified(line);
  EXPECT_LT(kept.size(), 200U);
  EXPECT_EQ(std::ranges::max(kept, {}, &Point::y).y, 200);
}

TEST(Geometry, LinesBreakAtGapsAndStopAtTheBox) {
  const auto parts = clip_line({{-5, 0}, {5, 10}, {6, NAN}, {7, 1}, {8, 1}}, {0, 0, 10, 10});
  ASSERT_EQ(parts.size(), 2U);
  EXPECT_DOUBLE_EQ(parts[0].front().x, 0);
  EXPECT_DOUBLE_EQ(parts[0].front().y, 5);
  EXPECT_DOUBLE_EQ(parts[1].front().x, 7);
}

TEST(XyChart, GoesLogarithmicOnlyWhereASeriesWouldLieFlat) {
  XyChart chart{.y = {.scale = Scale::automatic},
                .series = {{"S", {0, 1}, {1e9, 9e8}}, {"I", {0, 1}, {1, 1e4}}}};
  EXPECT_THAT(words(chart), Contains("10⁴"));
  chart.series[1].y.back() = 2e8;
  EXPECT_THAT(words(chart), Contains("0.4B"));
}

TEST(XyChart, StepsHoldEachValueUntilTheNext) {
  const XyChart chart{.series = {{"", {0, 1, 4}, {1, 2}, Style::steps}}};
  const Polyline line = all<Path>(draw(chart, page_pixels)).back().parts.at(0);
  ASSERT_EQ(line.size(), 4U);
  EXPECT_EQ(line[0].y, line[1].y);
  EXPECT_EQ(line[1].x, line[2].x);
  EXPECT_NEAR((line[1].x - line[0].x) / (line[3].x - line[0].x), 0.25, 1e-9);
}

TEST(XyChart, IntervalsTakeTheColourOfTheirLineAndLayersTakeTheirOwn) {
  const Vector x{0, 1};
  const XyChart chart{
      .series = {{"Total", x, x}},
      .bands = {{"95%", x, x, x}, {"Young", x, x, x, {}, true}, {"Old", x, x, x, {}, true}}};
  const Legend legend({&chart, 1});
  EXPECT_EQ(legend.paint(chart.bands[0]).fill, legend.paint(chart.series[0]).stroke);
  EXPECT_EQ(legend.paint(chart.bands[1]).fill, palette(1));
  EXPECT_EQ(legend.paint(chart.bands[2]).fill, palette(2));
  EXPECT_EQ(legend.paint(chart.bands[2]).opacity, 1);
}

TEST(XyChart, LabelsEveryPointOfACrowd) {
  Random random(1);
  Series points{.name = "Strategies",
                .x = {0, 1},
                .y = {0, 1},
                .style = Style::points,
                .labels = {"none", "all"}};
  for (int i = 0; i < 10; ++i) {
    points.x.push_back(random.uniform(0.5, 0.56));
    points.y.push_back(random.uniform(0.5, 0.56));
    points.labels.push_back("u" + std::to_string(i));
  }
  const XyChart chart{
      .series = {points}, .horizontal = {{0.5, "limit"}}, .vertical = {{0.5, "now"}}};
  EXPECT_THAT(words(chart), IsSupersetOf(points.labels));
  expect_tidy(chart);
}

TEST(XyChart, IsTidyAtAnyMagnitude) {
  Random random(2);
  for (int trial = 0; trial < 200; ++trial) {
    SCOPED_TRACE(trial);
    const auto values = [&] {
      const double start = std::pow(10, random.uniform(-12, 15)) * random.uniform(-0.3, 1);
      return linspace(start, start + std::abs(start) * std::pow(10, random.uniform(-4, 5)), 3);
    };
    const auto axis = [&] { return Axis{"Label", static_cast<Scale>(random.below(3))}; };
    XyChart chart{.x = axis(), .y = axis(), .series = {{"a", values(), values()}}};
    if (trial % 3 == 0) {
      chart.x = time_axis({.start = march_2020 + static_cast<int>(random.below(365))});
      chart.series[0].x = linspace(0, std::pow(10, random.uniform(-1, 7)), 3);
    }
    expect_tidy(chart);
  }
}

TEST(PanelGrid, IsTidyWithFewPanelsOrMany) {
  for (const int count : {1, 3, 4, 7, 30}) {
    PanelGrid grid;
    for (int i = 0; i < count; ++i) {
      grid.panels.push_back(
          {.title = "A panel with a rather long title",
           .x = time_axis({.start = march_2020}),
           .y = {"People"},
           .series = {{"Run " + std::to_string(i), {0, 300}, {0, std::pow(7, i - 9)}}}});
    }
    expect_tidy(grid);
  }
}

TEST(Charts, SurviveEmptyConstantAndNonFiniteData) {
  const std::vector<Vector> awkward{{},         {0},           {5, 5},          {0, 0},
                                    {NAN, NAN}, {1, INFINITY}, {-1e308, 1e308}, {0, 5e-324}};
  for (const Vector& x : awkward) {
    for (const Vector& y : awkward) {
      for (const Scale scale : {Scale::linear, Scale::log, Scale::automatic}) {
        SCOPED_TRACE(testing::PrintToString(std::pair{x, y}));
        const Axis axis{"Label", scale};
        expect_tidy(
            XyChart{.x = axis, .y = axis, .series = {{"a", x, y}}, .bands = {{"b", x, x, y}}});
        expect_tidy(
            XyChart{.x = time_axis({.start = march_2020}), .series = {{"a", x, y, Style::points}}});
        expect_tidy(BarChart{axis, {"a", "b"}, {{"", x, y, y}}});
        Field field{axis, axis, axis, x, x, {y.size(), y.size()}, Reference{1, "level"}};
        for (std::size_t i = 0; i < y.size(); ++i)
          std::ranges::copy(y, field.values.row(i).begin());
        expect_tidy(ContourChart{field});
        expect_tidy(SurfaceChart{field});
      }
    }
  }
  EXPECT_THAT(words(XyChart{}), Contains("No data"));
  EXPECT_THAT(words(PanelGrid{}), Contains("No data"));
  EXPECT_THAT(words(FlowDiagram{}), Contains("No data"));
}

TEST(BarChart, BarsRunFromZeroInProportion) {
  std::vector<Path> bars =
      all<Path>(draw(BarChart{{}, {"up", "down"}, {{"", {0.9, -0.3}}}}, page_pixels));
  std::erase_if(bars, [](const Path& path) { return !path.paint.fill; });
  ASSERT_EQ(bars.size(), 2U);
  const auto reach = [](const Path& bar) { return bar.parts[0][0].x - bar.parts[0][1].x; };
  EXPECT_NEAR(reach(bars[0]) / reach(bars[1]), -3, 1e-9);
  EXPECT_NE(bars[0].paint.fill, bars[1].paint.fill);
}

TEST(HeightField, TheContourOfABowlIsACircle) {
  const HeightField surface(field_of([](double x, double y) { return x * x + y * y; }), 100);
  const double height = surface.z.share(0.6 * 0.6);
  const std::vector<Polyline> lines = surface.contour(height);
  ASSERT_EQ(lines.size(), 1U);
  for (const Point p : lines[0]) EXPECT_NEAR(length(p - Point{0.5, 0.5}), 0.3, 1e-3);
  EXPECT_NEAR(area_of(surface.region_above(height)), 1 - std::numbers::pi * 0.3 * 0.3, 2e-3);
}

TEST(HeightField, AMissingValueLeavesAHoleOfFourCells) {
  Field field = field_of([](double x, double y) { return x * y; }, 11);
  field.values(3, 7) = NAN;
  EXPECT_NEAR(area_of(HeightField(field, 100).region_above(0)), 0.96, 1e-12);
}

TEST(ContourChart, NamesItsLevelOnlyWhereTheFieldReachesIt) {
  Field field = field_of([](double x, double y) { return 2 + x + y; });
  field.level = {1, "R0 = 1"};
  for (const Chart& chart : {Chart{ContourChart{field}}, Chart{SurfaceChart{field}}}) {
    EXPECT_THAT(words(chart), Contains("R0 = 1"));
    expect_tidy(chart);
  }
  field.level->value = 9;
  EXPECT_THAT(words(ContourChart{field}), testing::Not(Contains("R0 = 1")));
}

TEST(Layering, FollowsTheFlowAndTurnsOnlyTheLinkThatClosesACycle) {
  const Layering layering(3, std::vector<Link>{{0, 1}, {1, 2}, {2, 0}});
  EXPECT_THAT(std::span(layering.layer_of).first(3), ElementsAre(0, 2, 4));
  EXPECT_FALSE(layering.routes[1].runs_back);
  EXPECT_TRUE(layering.routes[2].runs_back);
}

TEST(Layering, UndoesCrossings) {
  const Layering layering(4, std::vector<Link>{{0, 3}, {1, 2}});
  EXPECT_EQ(layering.place_of[0], layering.place_of[3]);
}

TEST(FlowDiagram, NoTextMeetsALineOrOtherText) {
  Random random(3);
  for (const std::size_t nodes : {1, 2, 3, 5, 8, 12, 20, 30}) {
    SCOPED_TRACE(nodes);
    const FlowDiagram diagram = random_flow(nodes, random);
    expect_tidy(diagram);
    const Drawing drawing = draw(diagram, page_pixels);
    const std::vector<Text> texts = all<Text>(drawing);
    EXPECT_EQ(std::ranges::count_if(texts, [](const Text& t) { return t.font.bold; }), nodes);
    for (const Path& path : all<Path>(drawing)) {
      for (const Text& text : texts)
        EXPECT_TRUE(clip_line(path.parts[0], text.box()).empty()) << text.text;
    }
  }
}

TEST(FlowDiagram, NumbersItsArrowsWhereTheirNamesWouldNotFit) {
  FlowDiagram fan{{{"S"}}};
  for (std::size_t i = 1; i <= 5; ++i) {
    fan.nodes.push_back({"I" + std::to_string(i)});
    fan.edges.push_back({i - 1, i, "progression"});
    if (i > 1) fan.edges.push_back({0, i, "hospitalisation"});
  }
  EXPECT_THAT(words(fan), Contains("progression"));
  const Drawing narrow = draw(fan, phone_pixels);
  EXPECT_EQ(narrow.width, phone_pixels);
  EXPECT_EQ(all<Text>(narrow).back().text, "1:\u00A0progression; 2:\u00A0hospitalisation");
}

TEST(FlowDiagram, FoldsALongChainIntoRows) {
  FlowDiagram chain;
  for (std::size_t i = 0; i < 30; ++i) {
    chain.nodes.push_back({"I" + std::to_string(i)});
    if (i > 0) chain.edges.push_back({i - 1, i, "stage"});
  }
  EXPECT_LT(draw(chain, page_pixels).height, 500);
  EXPECT_THAT(words(chain), Contains("stage").Times(29));
  expect_tidy(chain);
}

TEST(Layering, CanBeStopped) {
  const std::atomic<bool> stop = true;
  const ContextScope scope(Context{.stop = &stop});
  // A complete bipartite graph always has a crossing left to work on.
  EXPECT_THROW(Layering(4, std::vector<Link>{{0, 2}, {0, 3}, {1, 2}, {1, 3}}), Stopped);
}

}  // namespace
}  // namespace episteer::report
