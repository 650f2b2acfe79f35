#include "report/render.hpp"

#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "base/text.hpp"
#include "support/program.hpp"

namespace episteer::report {
namespace {

using expr::Formula;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

const XyChart line_chart{.series = {{"I", {0, 1, 2}, {1, 4, 2}}}};

/// A document with the same text in every place that takes any.
Document document_of(const std::string& text) {
  const Axis axis{text};
  const Field field{axis, axis, axis, {0, 1}, {0, 1}, {2, 2, {0, 1, 2, 3}}, Reference{1.5, text}};
  const XyChart chart{text,
                      axis,
                      axis,
                      {{text, {0, 1}, {0, 1}, Style::points, {}, {text, text}},
                       {"b", {0, 1}, {1, 0}, Style::dashed}},
                      {{text, {0, 1}, {0, 0}, {1, 1}}},
                      {{0.5, text}}};
  Section section{
      text,
      {Heading{text}, Paragraph{text}, Bullets{{text}}, Callout{Tone::error, text},
       Facts{{{text, text}}}, Table{text, text, {text, text}, {{text, -1.5}, {text, text}}},
       Table{text, text, {}, {}, true}, Formulas{{Formula::name(text), Formula::words(text)}},
       Details{text, {Code{text}}}},
      {text},
      {text}};
  for (const Chart& each : std::vector<Chart>{
           chart, BarChart{axis, {text}, {{text, {1}}}}, ContourChart{field}, SurfaceChart{field},
           FlowDiagram{{{text}, {text}}, {{0, 1, text}, {1, {}, text}}}}) {
    section.add(Figure{text, text, each});
  }
  return {text, text, {section, section}};
}

Formula long_sum(int terms) {
  Formula sum = Formula::name("Lambda");
  for (int i = 0; i < terms; ++i)
    sum += Formula::sign("+") + Formula::name("beta_" + std::to_string(i));
  return sum;
}

Table wide_table(int columns) {
  Table table{.caption = "Wide", .header = {"Name"}, .rows = {{"first"}}};
  for (int i = 0; i < columns; ++i) {
    table.header.push_back("Column " + std::to_string(i));
    table.rows[0].emplace_back(1234567.0 + i, 7);
  }
  return table;
}

TEST(Readable, RoundsAndGroupsDigits) {
  EXPECT_EQ(readable(1.63412), "1.634");
  EXPECT_EQ(readable(-12480.3), "-12,480");
  EXPECT_EQ(readable(999.96), "1,000");
  EXPECT_EQ(readable(1247185021), "1,247,000,000");
  EXPECT_EQ(readable(1247185021, 10), "1,247,185,021");
  EXPECT_EQ(readable(3.2e-7), "3.2e-7");
  EXPECT_EQ(readable(2e21), "2e21");
  EXPECT_EQ(readable(NAN), "–");
  EXPECT_EQ(roughly(387725), "388,000");
}

TEST(Text, AlignsTablesAndLeavesOutWhatATerminalCannotUse) {
  const Section section{
      "Fit",
      {Table{.header = {"Name", "Value"}, .rows = {{"β", 0.31234}, {"N", 1000}}}, Heading{"Curves"},
       Figure{.chart = line_chart}, Details{"More", {Paragraph{"folded"}}},
       Table{.rows = {{"data"}}, .csv_only = true}},
      {"It fits."},
      {"for standard error"}};
  EXPECT_EQ(to_text(section), R"(Fit
===

  - It fits.

  Name   Value
  ----  ------
  β     0.3123
  N      1,000
)");
}

TEST(Text, KeepsProseAndWideTablesWithinThePage) {
  const std::string sentence = join(std::vector<std::string>(60, "word"), " ");
  const std::string text =
      to_text({.blocks = {Paragraph{sentence}, Facts{{{"About", sentence}}}, wide_table(20)}});
  for (const std::string& line : split(text, '\n')) EXPECT_LE(character_count(line), 100);
  EXPECT_THAT(text, HasSubstr("1,234,586"));
}

TEST(Text, PutsTheRowsOfAMatrixUnderEachOther) {
  const std::vector<Formula> cells(2, Formula::name("a"));
  const Formula formula = expr::equation(Formula::name("F"), expr::matrix(cells, 1));
  EXPECT_EQ(to_text({.blocks = {Formulas{{formula}}}}), "  F = [ a ]\n      [ a ]\n");
}

TEST(Csv, HoldsExactNumbersAndNoFormulas) {
  const Table table{.header = {"name", "value"},
                    .rows = {{"=1+1", 0.1234567890123}, {"a,b", NAN}, {"short"}}};
  EXPECT_EQ(to_csv(table), "name,value\n'=1+1,0.1234567890123\n\"a,b\",\nshort,\n");
}

TEST(Html, OpensWithEveryFindingWarningAndError) {
  const std::string html = to_html(
      {.sections = {
           {"A", {}, {"R0 is 3."}, {"At a bound."}},
           {"B",
            {Details{"",
                     {Callout{Tone::error, "It failed."}, Callout{Tone::note, "An aside."}}}}}}});
  const std::string opening = html.substr(0, html.find("<nav>"));
  for (const char* sentence : {"R0 is 3.", "At a bound.", "It failed."})
    EXPECT_THAT(opening, HasSubstr(sentence));
  EXPECT_THAT(opening, Not(HasSubstr("An aside.")));
}

TEST(Html, SetsSymbolsNumbersAndCodeButNotOtherWords) {
  const Document document{
      .sections = {
          {.blocks =
               {Paragraph{
                    "beta@2[old] is -3.2e-7 for the delta wave; see `beta`, beta.csv, 2020-01-30"},
                Callout{Tone::note, "Try `--set` beta=1e-3"}},
           .symbols = {"beta"}}}};
  const std::string html = to_html(document);
  EXPECT_THAT(html, HasSubstr("β<sub>2,old</sub> is −3.2×10<sup>−7</sup> for the delta wave; "
                              "see <code>beta</code>, beta.csv, 2020-01-30"));
  EXPECT_THAT(html, HasSubstr("Try <code>--set</code> beta=1e-3"));
  EXPECT_THAT(to_latex(document), HasSubstr(R"(\ensuremath{\beta}\textsubscript{2,old} is)"));
  EXPECT_THAT(to_latex(document), HasSubstr(R"(\texttt{beta})"));
}

TEST(Svg, SetsNamesAsTheEquationsDo) {
  const std::string svg =
      to_svg(BarChart{{"R0"}, {"gamma_a*I_u", "silent_onset", "treat_I_u"}, {{"", {1, 2, 3}}}});
  EXPECT_THAT(svg,
              testing::ContainsRegex(R"(>γ<tspan dy="2.6"[^>]*>a</tspan><tspan dy="-2.6">·I<)"));
  for (const char* label : {">R<tspan", ">silent onset<", ">treat I<tspan"})
    EXPECT_THAT(svg, HasSubstr(label));
}

TEST(Html, BreaksSumsButNotFractions) {
  const auto breaks = [](const Formula& formula) {
    return split(to_html({.sections = {{.blocks = {Formulas{{formula}}}}}}), '<');
  };
  EXPECT_THAT(breaks(long_sum(5)), testing::Contains("wbr>").Times(5));
  EXPECT_THAT(breaks(expr::fraction(long_sum(5), long_sum(5))), Not(testing::Contains("wbr>")));
}

TEST(Html, TheIndexLinksEachReport) {
  const std::vector<IndexEntry> entries{{"sir/index.html", "S & I", {"R0 is 3."}}};
  EXPECT_THAT(index_page("Reports", entries),
              HasSubstr(R"(<a href="./sir/index.html">S &amp; I</a>)"));
}

TEST(Files, HaveSafeAndDistinctNames) {
  Section section;
  for (const char* name : {"Fit", "fit", "../../S[old].svg", "数据"})
    section.add(Figure{name, "", line_chart});
  section.add(Details{"", {Table{.file = "fit"}, Table{}}});
  std::vector<std::string> paths;
  for (const File& file : to_files({.sections = {section}})) {
    paths.push_back(file.path);
    if (file.path.ends_with(".svg")) {
      EXPECT_THAT(file.bytes, HasSubstr(std::string(svg_signature)));
    }
  }
  EXPECT_THAT(paths, ElementsAre("index.html", "report.tex", "figures/fit.svg", "figures/fit-2.svg",
                                 "figures/s-old.svg", "figures/figure.svg", "tables/fit.csv"));
}

TEST(Files, KeepUsersTextAsText) {
  for (const File& file : to_files(document_of("<script>\"\x1b\xff"))) {
    if (file.path.ends_with(".csv")) continue;
    for (const char* markup : {"<script", "\x1b", "\xff"})
      EXPECT_THAT(file.bytes, Not(HasSubstr(markup))) << file.path;
  }
  EXPECT_THAT(to_text(document_of("\x1b[2J").sections[0]), Not(HasSubstr("\x1b")));
}

TEST(Files, NeedNothingFromElsewhere) {
  const std::string html = to_html(document_of("text"));
  for (const char* fetch : {"<script", "<link", "src=", "url(", "@import", "href=\"http"}) {
    EXPECT_THAT(html, Not(HasSubstr(fetch)));
  }
}

class Latex : public testing::Test {
 protected:
  void SetUp() override {
    if (test::shell("command -v pdflatex && kpsewhich pgf.sty").status != 0)
      GTEST_SKIP() << "needs pdflatex and PGF";
  }

  /// The log of a run of pdflatex, which must succeed.
  static std::string compile(const std::string& latex) {
    const test::Folder folder;
    folder.write("report.tex", latex);
    const test::Outcome outcome = test::shell(
        "pdflatex -draftmode -interaction=nonstopmode -halt-on-error report.tex", folder);
    EXPECT_EQ(outcome.status, 0) << outcome.out;
    return outcome.out;
  }
};

TEST_F(Latex, CompilesWhateverTheTextHolds) {
  compile(to_latex(document_of(
      "[*\\input{x} $&#%_^~ βΑ≥₀⁻ éþő 数据😀 `a_b` x_1[%] 1e-3 \xff\n\n\\end{verbatim}")));
  compile(to_latex(Document{}));
}

TEST_F(Latex, LongFormulasAndWideTablesFitThePage) {
  const std::vector<Formula> cells(900, long_sum(1));
  const Section section{
      "Long",
      {Formulas{{long_sum(300), expr::fraction(long_sum(40), long_sum(40)),
                 expr::fraction(long_sum(3000), long_sum(2)), expr::matrix(cells, 30)}},
       wide_table(30), Figure{.chart = line_chart}}};
  const std::string fragment = to_latex(section);
  EXPECT_THAT(fragment, Not(HasSubstr("pgf")));
  EXPECT_THAT(compile("\\documentclass[a4paper]{article}\\usepackage[margin=22mm]{geometry}\n"
                      "\\usepackage{amsmath,array,graphicx,longtable}\\begin{document}\n" +
                      fragment + "\\end{document}\n"),
              Not(HasSubstr("Overfull \\hbox")));
}

}  // namespace
}  // namespace episteer::report
