#include <gmock/gmock.h>

#include "base/text.hpp"
#include "report/latex_text.hpp"
#include "report/paper/manuscript.hpp"
#include "report/paper/office_math.hpp"
#include "report/paper/wording.hpp"
#include "support/program.hpp"

namespace episteer::report::paper {
namespace {

using expr::Formula;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

TEST(PaperWording, DropsAdviceAndKeepsTheStatement) {
  const std::pair<const char*, const char*> cases[] = {
      {"It is flat. Add --profile to see it. R0 is 1.5.", "It is flat. R0 is 1.5."},
      {"It is flat; try --starts 50.", "It is flat."},
      {"Counted: infection (`new_infections` overrides f(x)). So.", "Counted: infection. So."},
      {"The effect is mixed: write averted = \"a. b\" in [compare].", "The effect is mixed."},
      {"They are confounded. Fix one, or add data.", "They are confounded."},
      {"Use of nets is low.", "Use of nets is low."},
      {"Values at 3 points; the JSON has all.", "Values at 3 points."},
      {"S[old] lies in [0, 1] (day 3): a - b.", "S[old] lies in [0, 1] (day 3): a - b."}};
  for (const auto& [text, kept] : cases) EXPECT_EQ(without_usage_remarks(text), kept);
}

TEST(PaperWording, TakesASubjectFromACaption) {
  EXPECT_EQ(subject_of("The flows. More."), "the flows");
  EXPECT_EQ(subject_of("Estimates, with 95% intervals."), "the estimates");
  EXPECT_EQ(subject_of("R0 at 2.5: more."), "R0 at 2.5");
  EXPECT_EQ(subject_of("Routh-Hurwitz conditions."), "Routh-Hurwitz conditions");
  EXPECT_EQ(subject_of("Tornado diagram of J."), "the tornado diagram of J");
  EXPECT_EQ(subject_of("Each series."), "each series");
  EXPECT_EQ(subject_of("A costate is a price."), "");
}

TEST(PaperWording, TellsAFormulaOfTheModelFromAKey) {
  EXPECT_EQ(with_plain_formulas("`u = 1e-3`, `total(S[old])`, `draws = u`, `--set u=1`, `f(2)`",
                                {"u", "S"}),
            "u = 1e-3, total(S[old]), `draws = u`, `--set u=1`, `f(2)`");
}

TEST(PaperWording, KeepsANoteThatStandsWithoutItsAdvice) {
  EXPECT_EQ(statement_in_note("Else R0 is 2. For that, write `x = 1`."), "Else R0 is 2.");
  EXPECT_EQ(statement_in_note("Add --vary. That is slower."), "");
}

TEST(PaperWording, PutsTheDecisionInTheAbstract) {
  const std::vector<std::string> findings{"Most is b.", "It depends.", "At 2, choose a: it is 3.",
                                          "So a is likely the right choice. More."};
  EXPECT_THAT(headlines_of(findings),
              ElementsAre("Most is b.", findings[2], "So a is likely the right choice."));
}

TEST(Manuscript, ListsTablesInOneSentenceAndKeepsAWideOneWhole) {
  const std::string words = "a few more words than fit here";
  Section model{.title = "Model"};
  model.add(Paragraph{"Of 'a b'."});
  model.add(Table{.caption = "Rates", .header = {"x"}, .rows = {{1.0}}});
  model.add(Table{.caption = "Costs", .header = {"x"}, .rows = {{1.0}}});
  model.add(Table{.caption = "Words", .rows = {{words, words, words, words, words, words}}});
  const Document report{"Title", "", {model, {.title = "This run"}}};
  const std::string latex = to_latex(edit(report, {}), {});
  EXPECT_THAT(latex, HasSubstr("Of `a b'. Table~\\ref{tab:1} gives the rates, Table~\\ref{tab:2} "
                               "the costs and Table~\\ref{tab:3} the words."));
  EXPECT_EQ(latex.find("\\begin{tabular}", latex.find("label{tab:3}")),
            latex.rfind("\\begin{tabular}"));
}

TEST(Manuscript, MakesSentencesOfFacts) {
  Section model{.title = "Model"};
  model.add(Facts{{{"Sum of squares", 2.0}, {"AIC", 3.0}}});
  model.add(Facts{{{"Gap, as a share", 0.5}, {"Number of steps", 4.0}}});
  EXPECT_THAT(to_latex(edit({"Title", "", {model, {.title = "This run"}}}, {}), {}),
              AllOf(HasSubstr("The sum of squares is 2 and AIC is 3."),
                    HasSubstr("The gap, as a share, is 0.5. The number of steps is 4.")));
}

TEST(Manuscript, EndsNoLineOfAnEquationInsideAShortBracket) {
  Formula sum = Formula::name("x");
  for (int k = 0; k < 40; ++k) {
    sum += Formula::sign("+") +
           bracketed(Formula::name("a") + Formula::sign("-") + Formula::name("b"));
  }
  const std::vector<std::string> lines = split(latex_formulas({&sum, 1}, 1), '\n');
  EXPECT_GT(lines.size(), 5);
  for (const std::string& line : lines)
    EXPECT_EQ(std::ranges::count(line, '('), std::ranges::count(line, ')')) << line;
}

TEST(PaperOfADecision, StatesWhatWasRunAndWhatWasChosen) {
  const test::Folder folder;
  folder.write("d.csv", "day,cases\n7,61\n14,148\n21,425\n28,980\n35,2710\n");
  folder.write("m.toml", R"toml(infected = ["E", "I"]
days = 100
compartments = { S = 1e6, E = 0, I = 20 }
parameters = { beta = 0.4, c1 = 2e6 }
objective = { burden = "20 * I" }
controls = { u = { range = [0, 0.6], cost = "c1 * u^2" } }
control = { from = "data_end" }
strategies = { steady = { u = 0.25 } }
compare = { effects = { cases = "infection" }, discount = 0.03, willingness_to_pay = 100, vary = "fitted", samples = 20 }
sensitivity = { samples = 30 }
[flows]
infection = "S -> E : (1 - u) * beta * S * I / 1e6"
onset = "E -> I : E / 2"
recovery = "I -> : I / 5"
[fit]
data = "d.csv"
loss = "poisson"
estimate = ["beta", "I"]
series = { cases = "new(onset)" }
)toml");
  const test::Outcome study = test::run("study m.toml -o out", folder);
  ASSERT_EQ(study.status, 0) << study.err;
  const std::string latex = test::shell("cat out/paper/paper.tex", folder).out;
  EXPECT_THAT(latex.substr(0, latex.find("end{abstract}")),
              AllOf(HasSubstr("the right choice"), HasSubstr("is discounted, at 3")));
  EXPECT_LT(latex.find("The model was fitted to 5 rows"), latex.find("\\section{Analysis}"));
  for (const char* words : {"and $I$(0) from 5 observations", "Joint draws of the estimates",
                            "The policy begins during the run, from the state", "has $u$ = 0.25",
                            "cumulative(infection) as cases", "varies by", "$p_{1}$"}) {
    EXPECT_THAT(latex, HasSubstr(words));
  }
  EXPECT_THAT(latex, Not(HasSubstr("texttt")));
}

TEST(PaperOfGroups, BreaksALongControlAndNamesItsAxes) {
  const test::Folder folder;
  folder.write("m.toml", R"toml(groups = ["MH", "KA", "DL", "UP"]
infected = ["I"]
days = 30
compartments = { S = 990, I = 10 }
parameters = { beta = [0.3, 0.4, 0.5, 0.6], N = 1000 }
objective = { burden = "total(I)" }
controls = { u = { range = [0, 0.5], cost = "5000 * u^2" } }
sensitivity = { samples = 30 }
flows = { infection = "S -> I : (1 - u) * beta * S * I / N", recovery = "I -> : I / 5" }
)toml");
  ASSERT_EQ(test::run("study m.toml -o out", folder).status, 0);
  const std::string latex = folder.read("out/paper/paper.tex");
  const std::size_t first = latex.find("& u^{*} = ");
  ASSERT_NE(first, std::string::npos);
  EXPECT_THAT(latex.substr(first, latex.find("label", first) - first),
              AllOf(HasSubstr("\\notag"), HasSubstr("/ 10000"), Not(HasSubstr("resizebox"))));
  EXPECT_THAT(folder.read("out/figures/controlled_by_group.svg"), HasSubstr(">Infected<"));
}

TEST(ScenarioFigure, HasDatesUnlessTheStartsDiffer) {
  for (const auto& [change, axis] :
       {std::pair{"k = 2", ">Date<"}, {"start = 2021-01-01", ">Day<"}}) {
    const test::Folder folder;
    folder.write("m.toml", std::string(R"toml(start = 2020-03-01
days = 30
infected = ["I"]
compartments = { S = 990, I = 10 }
parameters.k = 1
flows = { infection = "S -> I : k * S * I / 2000", recovery = "I -> : I / 5" }
[scenarios.other]
)toml") + change);
    ASSERT_EQ(test::run("compare m.toml --scenarios --plot s.svg", folder).status, 0);
    EXPECT_THAT(folder.read("s.svg"), HasSubstr(axis));
  }
}

TEST(OfficeMath, HasTheStructureOfTheFormula) {
  const Formula formula = fraction(Formula::name("beta_1"), bracketed(Formula::words("a<b")));
  EXPECT_THAT(office_math(formula.mathml, 60),
              ElementsAre(testing::MatchesRegex("<m:f><m:num><m:sSub><m:e>.*β.*</m:e><m:sub>.*1.*"
                                                "</m:num><m:den><m:d>.*a&lt;b.*</m:den></m:f>")));
}

TEST(OfficeMath, BreaksALongSumInsideBracketsAndLosesNoTerm) {
  Formula sum = Formula::name("x");
  for (int k = 1; k < 100; ++k) sum += Formula::sign("+") + Formula::name("x");
  const std::vector<std::string> lines = office_math(bracketed(sum).mathml, 60);
  EXPECT_GE(lines.size(), 5);
  int terms = 0;
  for (const std::string& line : lines) {
    for (std::size_t at = 0; (at = line.find(">x<", at + 1)) != std::string::npos;) ++terms;
  }
  EXPECT_EQ(terms, 100);
}

TEST(Manuscript, NumbersInReadingOrderAndKeepsWarnings) {
  const Table table{.caption = "Values", .header = {"x"}, .rows = {{1.0}}};
  Section model{.title = "Model", .findings = {"First.", "Second."}};
  model.add(Details{"More", {table}});
  model.add(table);
  model.add(Heading{"Only advice"});
  model.add(Paragraph{"Add --force."});
  const Section fit{.title = "Fit", .warnings = {"It is flat; try --profile."}};
  const Document report{"Title", "", {model, fit, {.title = "This run"}}};
  const Reference book{"key", "A, B.", 2000, "Title", "Press"};
  const std::vector<MethodsParagraph> methods{{"Topic", {{"One", {book}}, {"Two", {book}}}},
                                              {"Unused", {}}};
  const Manuscript manuscript = edit(report, methods);
  EXPECT_EQ(manuscript.abstract, "First.");
  EXPECT_EQ(manuscript.references.size(), 1);
  EXPECT_EQ(std::get<NumberedTable>(manuscript.appendix.back()).number, 2);
  EXPECT_THAT(to_latex(manuscript, {}),
              AllOf(HasSubstr("Second. Table~\\ref{tab:1} gives the values."),
                    HasSubstr("One~\\cite{key}. Two~\\cite{key}."),
                    HasSubstr("\\section{Limitations}\n\nIt is flat.\n"), Not(HasSubstr("advice")),
                    Not(HasSubstr("Unused")), Not(HasSubstr("This run"))));
}

/// A study with a control, and with markup in every text that a user can give.
class PaperOfAStudy : public testing::Test {
 protected:
  void SetUp() override {
    folder_.write("m.toml", R"(title = 'Việt \input{x} <w:p> & 100%'
about = 'Cases $ & <b>deaths</b>.'
infected = ["I"]
days = 60
compartments = { S = 990, I = { value = 10, about = '#1 & "ill" ]]>' } }
parameters = { beta = 0.4, gamma = 0.1, mu = 4.49135e-5 }
objective = { burden = "I" }
controls = { u = { range = [0, 0.5], cost = "500 * u^2" } }
[flows]
infection = "S -> I : (1 - u) * beta * S * I / 1000"
recovery = "I -> : (gamma + mu) * I"
)");
    ASSERT_EQ(test::run("study m.toml -o out", folder_).status, 0);
  }

  [[nodiscard]] test::Outcome in_paper(const std::string& command) const {
    return test::shell("cd out/paper && " + command, folder_);
  }

  static void expect_whole(const std::string& text) {
    EXPECT_THAT(text, AllOf(HasSubstr("input{x} <w:p> & 100%"), HasSubstr("<b>deaths</b>"),
                            HasSubstr("Figure 1"), HasSubstr("Pontryagin, L. S."),
                            Not(HasSubstr("Marquardt")), Not(HasSubstr("??")),
                            Not(HasSubstr("[?]")), Not(HasSubstr("¿")), Not(HasSubstr(" --"))));
  }

  test::Folder folder_;
};

TEST_F(PaperOfAStudy, CompilesWithAndWithoutBibtex) {
  if (test::shell("command -v pdflatex pdftotext && kpsewhich booktabs.sty").status != 0)
    GTEST_SKIP() << "needs pdflatex, booktabs and pdftotext";
  const std::string latex = "pdflatex -interaction=nonstopmode -halt-on-error paper.tex";
  ASSERT_EQ(in_paper(latex + " && " + latex).status, 0);
  expect_whole(in_paper("pdftotext paper.pdf -").out);
  const test::Outcome bibtex = in_paper("bibtex paper");
  EXPECT_EQ(bibtex.status, 0);
  EXPECT_THAT(bibtex.out, Not(HasSubstr("Warning")));
  EXPECT_THAT(
      in_paper(latex + " >/dev/null && " + latex).out,
      AllOf(HasSubstr("paper.bbl"), Not(HasSubstr("undefined")), Not(HasSubstr("multiply"))));
}

TEST_F(PaperOfAStudy, OpensInLibreOfficeWithItsEquationsAndFigures) {
  if (test::shell("command -v soffice && command -v pdftotext").status != 0)
    GTEST_SKIP() << "needs LibreOffice and pdftotext";
  const std::string profile = "-env:UserInstallation=file://" + folder_ / "profile";
  ASSERT_EQ(in_paper("soffice " + profile + " --headless --convert-to pdf paper.docx").status, 0);
  const std::string text = in_paper("pdftotext paper.pdf -").out;
  expect_whole(text);
  EXPECT_THAT(text, Not(HasSubstr("×1\n")));  // A number stays on one line of its cell.
  EXPECT_THAT(text, HasSubstr("λ"));          // Only the equations have a costate.
  EXPECT_EQ(in_paper("pdfimages -list paper.pdf | grep -c image").out,
            in_paper("ls figures | wc -l").out);
}

}  // namespace
}  // namespace episteer::report::paper
