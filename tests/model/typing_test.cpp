// Model files as people type and paste them.

#include <gmock/gmock.h>

#include "expr/walk.hpp"
#include "model/model.hpp"
#include "support/files.hpp"

namespace episteer::model {
namespace {

using testing::HasSubstr;
using Cases = std::initializer_list<std::pair<std::string, std::string>>;

/// A model whose parameters end with these lines.
std::string with_lines(const std::string& lines) {
  return R"(days = 10
[compartments]
S = 990
I = 10
[equations]
S = "-beta * S * I"
I = "beta * S * I"
[parameters]
beta = 0.5
u = 3
"μ" = 0.25
"ε" = 2
gamma_1 = 4
)" + lines;
}

double value_of_x(const std::string& text) {
  const Model model = parse(text);
  return expr::evaluate(model.graph, model.names.at("x")[0]);
}

double value_of(const std::string& expression) {
  return value_of_x(with_lines("x = \"" + expression + "\""));
}

std::string refusal_of_file(const std::string& text) {
  return test::input_error([&] { parse(text); });
}

std::string refusal_of(const std::string& expression) {
  return refusal_of_file(with_lines("x = \"" + expression + "\""));
}

TEST(Typing, ReadsNumbersAsJournalsPrintThem) {
  const std::pair<const char*, double> cases[] = {
      {"0·1", 0.1},         {"0⋅25 * 2", 0.5},    {"1·05", 1.05},       {"0 · 5", 0.5},
      {"2·5×10⁻³", 2.5e-3}, {"1.0 × 10−4", 1e-4}, {"1.0×10-4", 1e-4},   {"3 × 10 −2", 0.03},
      {"2·10−3", 2e-3},     {"2·10^3", 2000},     {"1.5·10³", 1500},    {"1×10⁻¹", 0.1},
      {"1×10¹²", 1e12},     {"1e−4", 1e-4},       {"2.5E–3 * 2", 5e-3}, {"14⁻¹", 1.0 / 14},
      {"u⁻²", 1.0 / 9},     {"(1 + u)⁴", 256},    {"pow(10,-1)", 0.1},  {"u.^2.*u./3", 9},
      {"u ~= 2", 1},        {"（u＋1）＊2", 8},   {"u\u2062u", 9},      {"0·3 × 10–2", 3e-3}};
  for (const auto& [text, value] : cases) EXPECT_DOUBLE_EQ(value_of(text), value) << text;
}

TEST(Typing, LeavesArithmeticAlone) {
  const std::pair<const char*, double> cases[] = {
      {"2*10 - 4", 16},    {"u*10-4", 26},       {"1000-10-1", 989},  {"2 · 3", 6},
      {"u^2·3", 27},       {"1.5·2", 3},         {"1–0.25", 0.75},    {"1–2*u", -5},
      {"2 × 100", 200},    {"2 × 1000", 2000},   {"2*105", 210},      {"max(1,2,3)", 3},
      {"max(1,500)", 500}, {"if(u<10,0, 1)", 0}, {"1/10/2000", 5e-5}, {"1/70/365", 1.0 / 70 / 365},
      {"0.1²", 0.01},      {"2000-1", 1999},     {"1 - 2", -1},       {"2000-10-5", 1985}};
  for (const auto& [text, value] : cases) EXPECT_DOUBLE_EQ(value_of(text), value) << text;
}

TEST(Typing, RefusesWhatHasTwoReadingsWithWhatToWrite) {
  for (const auto& [text, advice] : Cases{{"2·5", "write 2.5 or 2 * 5"},
                                          {"2.5 × 105", "write 2.5e5 or"},
                                          {"1.38×109", "write 1.38e9 or"},
                                          {"10-4", "write 1e-4 or 10 - 4"},
                                          {"u * 10−4", "write 1e-4 or"},
                                          {"3*10-4", "write 3e-4 or 3 * 10 - 4"},
                                          {"3 × 10 − 4", "write 3e-4 or"},
                                          {"0.25¹⁴", "write 0.25 or 0.25^14"},
                                          {"0.1–0.3", "range = [0.1, 0.3]"},
                                          {"5-7", "range = [5, 7]"},
                                          {"1/(5–7)", "range = [5, 7]"},
                                          {"max(1,000, 5)", "write 1000;"},
                                          {"max(1,500, u)", "write 1500;"},
                                          {"min(u, 0,5)", "write 0.5;"},
                                          {"max(0,05)", "write 0.05;"},
                                          {"if(t > 2020-03-25, 1, 2)", "looks like a date"},
                                          {"25/03/2020", "looks like a date"},
                                          {"3/25/2020", "looks like a date"}}) {
    EXPECT_THAT(refusal_of(text), HasSubstr(advice)) << text;
  }
}

TEST(Typing, SaysHowToWriteOtherNotations) {
  for (const auto& [text, advice] : Cases{{"1 x 10^3", "write 1e3"},
                                          {"2.5x10-4", "write 2.5e-4"},
                                          {"1 X 10^(-3)", "write 1e-3"},
                                          {"1e^-4", "write 1e-4"},
                                          {"1d-4", "write 1e-4"},
                                          {"2 u", "write 2 * u"},
                                          {"10 000", "no spaces: 10000"},
                                          {"0.1 per day", "leave out the unit"},
                                          {"1/5 days", "leave out the unit"},
                                          {"0.3 ± 0.1", "range = "},
                                          {"u;", "remove the ;"},
                                          {"log10(u)", "log(x) / log(10)"},
                                          {"𝛽𝑆𝐼", "write beta * S * I"},
                                          {"cos(2*π)", "write pi"},
                                          {"u*ð1", "write ( for ð"}}) {
    EXPECT_THAT(refusal_of(text), HasSubstr(advice)) << text;
  }
}

TEST(Typing, SaysHowToWriteFractionsAndCitations) {
  for (const auto& [text, advice] : Cases{{"½", "write (1/2) for ½"},
                                          {"½u", "write (1/2) for ½, and * between"},
                                          {"u * ⅔", "write (2/3) for ⅔"},
                                          {"1/2½", "write (2 + 1/2) for 2½"},
                                          {"1 ⅛", "write (1 + 1/8) for 1⅛"},
                                          {"¼", "may also stand for ="},
                                          {"0.2[12]", "leave out the citation [12]"},
                                          {"(1/5) [3, 7–9]", "leave out the citation [3, 7–9]"},
                                          {"0.2 [0.1, 0.3]", "range = "}}) {
    EXPECT_THAT(refusal_of(text), HasSubstr(advice)) << text;
  }
  EXPECT_THAT(refusal_of_file(with_lines("x = 0.2[12]")), HasSubstr("write x = 0.2 # [12]"));
  EXPECT_EQ(value_of_x(with_lines("'t½' = 7\nx = '2 * t½'")), 14);
}

TEST(Typing, ReadsFullWidthDigits) {
  const std::pair<const char*, double> cases[] = {
      {"０．５", 0.5},    {"０.２５＊u", 0.75}, {"1０", 10},  {"１ｅ－３", 1e-3},
      {"１－３＊２", -5}, {"１０⁻²", 0.01},     {"０＊５", 0}};
  for (const auto& [text, value] : cases) EXPECT_DOUBLE_EQ(value_of(text), value) << text;
  EXPECT_EQ(value_of_x(with_lines("'１日' = 7\nx = '２ * １日'")), 14);
}

TEST(Typing, KnowsLatexWhateverTomlMakesOfItsBackslash) {
  for (const auto& [text, advice] : Cases{{R"(-\beta S I)", "write beta without the backslash"},
                                          {R"(2*\theta)", "write theta without the backslash"},
                                          {R"(2*\nu)", "write nu without the backslash"},
                                          {R"(\rho_1)", "write rho without the backslash"},
                                          {R"(\gamma)", "write gamma without the backslash"},
                                          {R"(\\mu)", "write mu without the backslash"},
                                          {R"(\upsilon)", "write upsilon without the backslash"},
                                          {R"(\frac{1}{2})", "write (a) / (b)"},
                                          {R"(2 \times 3)", "write * for"}}) {
    EXPECT_THAT(refusal_of(text), HasSubstr(advice)) << text;
  }
  EXPECT_EQ(value_of(R"(2 *\n beta)"), 1);
  EXPECT_EQ(value_of_x(with_lines("x = \"\"\"2 * ...\nu\"\"\"")), 6);
  const std::string title = R"(The rate \beta)";
  EXPECT_EQ(parse("title = \"" + title + "\"\n" + with_lines("")).title, title);
}

TEST(Typing, TakesNamesThatArePrintedAlikeForOne) {
  const std::pair<const char*, double> cases[] = {
      {"µ", 0.25}, {"mu", 0.25}, {"𝜇", 0.25}, {"ϵ", 2},      {"β", 0.5},
      {"𝛽", 0.5},  {"𝑢", 3},     {"γ₁", 4},   {"gamma1", 4}, {"𝑒𝑥𝑝(0)", 1}};
  for (const auto& [text, value] : cases) EXPECT_EQ(value_of(text), value) << text;
  EXPECT_THAT(refusal_of("Β"), HasSubstr("unknown name"));

  const std::string both = "\"ϵ\" = 7\n";
  EXPECT_EQ(value_of_x(with_lines(both + "x = \"10 * ϵ + ε\"")), 72);
  EXPECT_THAT(refusal_of_file(with_lines(both + "x = \"epsilon\"")), HasSubstr("unknown name"));
}

TEST(Typing, TakesLookAlikesWhereverANameStands) {
  // The Е and І are Cyrillic.
  const Model model = parse(R"(days = 10
infected = ["Е", "𝐼"]
compartments = { S = 990, E = 0, I = 10 }
parameters = { "μ" = 0.5 }
[flows]
infection = "𝑆 --> Е : µ*𝑆*𝐼/1000"
onset = "E → І : µ * source"
)");
  EXPECT_THAT(model.infected(), testing::ElementsAre(1, 2));
  EXPECT_EQ(model.flows[0].from, 0);
  EXPECT_EQ(model.flows[1].to, 2);
  const Model changed = model.with(std::array{parse_assignment("--set", "mu=0·75")});
  EXPECT_EQ(changed.constants(Entry::of("estimate", std::string("µ"))).at(0).value, 0.75);
  EXPECT_EQ(changed.number(Entry::of("at", std::string("2 * µ"))), 1.5);
}

TEST(Typing, GivesTheLineToWriteForOneThatIsNotToml) {
  for (const auto& [line, advice] :
       Cases{{"x = 0.1 % recovery", "comments begin with #; write x = 0.1 # recovery"},
             {"% x = 1", "comments begin with #"},
             {"x = 0.1;", "remove the ; at the end; write x = 0.1"},
             {"x = 1/7; // rate", "write x = \"1/7\" # rate"},
             {"x = 1; y = 2;", "a line of its own"},
             {"x <- 0.1", "write x = 0.1"},
             {"x = .5", "write x = 0.5"},
             {"x = 0,5", "write x = 0.5"},
             {"x = 1,000,000", "write x = 1000000"},
             {"x = 5%", "write x = 0.05"},
             {"x = 1×10⁻⁴", "write x = \"1×10⁻⁴\""},
             {"x = 1,500", "write numbers like"},
             {"x = [1 2; 3 4]", "put commas between"},
             {"x = [0,1, 0,25]", "write 0.1;"},
             {"x = \"beta\n - u\"", "begins and ends with \"\"\""},
             {"x = “beta”\ny = 1;", "write y = 1"},
             {"[fit]\ndata = \"C:\\Users\\me\\a.csv\"", "data = \"C:/Users/me/a.csv\""},
             {"[fit]\ndata = \"data\\new.csv\"", "data = \"data/new.csv\""},
             {"x = { file = \"in\\table.csv\" }", "in/table.csv"}}) {
    EXPECT_THAT(refusal_of_file(with_lines(line)), HasSubstr(advice)) << line;
  }
  EXPECT_THAT(refusal_of_file("groups = [\">=65\"]\n" + with_lines("")), HasSubstr("\"65+\""));
}

TEST(Typing, ReadsWhatIsInsideAMarkdownFence) {
  const std::string model = with_lines("x = 7\n");
  EXPECT_EQ(value_of_x("```\n" + model + "```\n"), 7);
  EXPECT_EQ(value_of_x("Run:\n```sh\nls\n```\nwith:\n```toml\n" + model + "```\nDone."), 7);
  EXPECT_THAT(refusal_of_file("Here:\n```toml\n" + with_lines("x = 1;\n```")),
              HasSubstr("model.toml:16:"));
}

TEST(Typing, SaysWhenItGuessedTheEncoding) {
  const Model guessed = parse("title = \"caf\xE9\"\n" + std::string(R"(days = 1
compartments.x = 1
equations.x = "-x")"));
  EXPECT_EQ(guessed.title, "café");
  EXPECT_THAT(guessed.warnings, testing::ElementsAre(HasSubstr("read as Windows-1252")));
  EXPECT_THAT(parse(with_lines("")).warnings, testing::IsEmpty());
}

TEST(Typing, NamesTheFormatOfADocument) {
  EXPECT_THAT(refusal_of_file(R"({\rtf1\ansi days = 5\})"), HasSubstr("rich text"));
  EXPECT_THAT(refusal_of_file("PK\x03\x04zip"), HasSubstr("Word document"));
  EXPECT_THAT(refusal_of_file("\xD0\xCF\x11\xE0\xA1\xB1"), HasSubstr("Word document"));
}

}  // namespace
}  // namespace episteer::model
