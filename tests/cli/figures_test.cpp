#include <algorithm>

#include <gmock/gmock.h>

#include "base/context.hpp"
#include "commands/definition/command.hpp"
#include "episteer/request.hpp"
#include "host/disk.hpp"
#include "report/contents.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

const std::string flu = R"(start = 2025-01-06
days = 60
infected = ["I"]
compartments = { S = 9990, I = 10, R = 0 }
parameters = { beta = 0.5, gamma = 0.25 }
flows = { infection = "S -> I : beta * S * I / 10000", recovery = "I -> R : gamma * I" }
)";

TEST(Plot, TheExtensionChoosesTheFormatAndOnlyOurOwnFileIsReplaced) {
  const test::Folder folder;
  for (const auto& [name, opening] :
       {std::pair{"a.pdf", "%PDF"}, {"a.PNG", "\x89PNG"}, {"a.eps", "%!PS"}, {"a.svg", "<svg"}}) {
    const std::string command = std::string("check sir --width 4.5cm --plot ") + name;
    folder.write(name, opening);
    EXPECT_THAT(test::run(command, folder).err, HasSubstr("episteer did not make it"));
    EXPECT_EQ(test::run(command + " --force", folder).status, 0);
    EXPECT_EQ(test::run(command, folder).status, 0);
    EXPECT_THAT(folder.read(name), StartsWith(opening));
  }
  EXPECT_THAT(folder.read("a.svg"), HasSubstr(R"(width="127.56pt")"));
}

TEST(Plot, MistakesAreNamed) {
  for (const auto& [arguments, message] :
       {std::pair{"--plot a.tif", ".svg, .pdf, .png or .eps"},
        {"--plot a.pdf --width 85", "with its unit"},
        {"--plot a.pdf --width 2mm", "from 40mm"},
        {"--width 85mm", "--width is for --plot"},
        {"--plot a.pdf --figure x", "the figures are flow_diagram"}}) {
    const test::Outcome outcome = test::run(std::string("check sir ") + arguments);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(FiguresTable, MistakesShowInAnyCommand) {
  for (const auto& [table, message] :
       {std::pair{"a = { y_lable = \"x\" }", "did you mean 'y_label'"},
        {"a = { y_limits = [2, 1] }", "must be below"},
        {"a = { y_limits = [0, 1], y_scale = \"log\" }", "above 0"},
        {"y_label = \"x\"", "[figures.NAME]"},
        {"formats = [\"tif\"]", "pdf"}}) {
    const test::Folder folder;
    folder.write("m.toml", flu + "[figures]\n" + table);
    const test::Outcome outcome = test::run("check m.toml", folder);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(FiguresTable, AStudyObeysItInEveryFormat) {
  const test::Folder folder;
  const std::string stored =
      test::shell("cat '" + test::project_file("tests/formats/1_figures/model.toml") + "'").out;
  folder.write("m.toml", stored + "[figures.simulaton]");
  const test::Outcome outcome = test::run("study m.toml -o out", folder);
  EXPECT_THAT(outcome.err, HasSubstr("names no figure of this study; did you mean 'simulation'?"));
  for (const char* file : {"index.html", "report.tex", "figures/simulation.eps"})
    EXPECT_THAT(folder.read(std::string("out/") + file), HasSubstr("Persons")) << file;
  EXPECT_THAT(folder.read("out/figures/simulation.eps"), HasSubstr("BoundingBox: 0 0 216 "));
  EXPECT_THAT(folder.read("out/figures/simulation.svg"), Not(HasSubstr("Jan")));
  for (const char* text : {">Ill<", ">Date of onset<", ">100<", ">10,000<"})
    EXPECT_THAT(folder.read("out/figures/simulation.svg"), HasSubstr(text));
  EXPECT_THAT(folder.read("out/index.html"), HasSubstr("The first wave."));
}

TEST(FiguresTable, ARequestGetsTheBytesThatTheCommandLineWrites) {
  const test::Folder folder;
  folder.write("m.toml", flu);
  test::run("check m.toml --plot a.pdf --width 85mm", folder);
  const nlohmann::json request{
      {"command", "check"}, {"model", flu}, {"options", {{"width", "85mm"}}}, {"include", {"pdf"}}};
  const auto reply = nlohmann::json::parse(run_request(request.dump()));
  EXPECT_EQ(reply["figures"]["figures/flow_diagram.pdf"]["base64"],
            test::shell("base64 -w0 a.pdf", folder).out);
}

/// Whether each axis names a quantity and each band has a name. A panel's title can name its y
/// axis.
struct IsLabelled {
  bool operator()(const report::XyChart& chart) const {
    return !chart.x.label.empty() && !(chart.y.label.empty() && chart.title.empty()) &&
           std::ranges::count(chart.bands, "", &report::Band::name) == 0;
  }
  bool operator()(const report::PanelGrid& grid) const {
    return std::ranges::all_of(grid.panels, *this);
  }
  bool operator()(const report::BarChart& chart) const { return !chart.axis.label.empty(); }
  bool operator()(const report::FlowDiagram&) const { return true; }
  bool operator()(const auto& chart) const {
    const report::Field& field = chart.field;
    return !field.x.label.empty() && !field.y.label.empty() && !field.z.label.empty();
  }
};

void expect_labelled(const std::string& command, const std::string& model,
                     const commands::Values& values = {}) {
  const ContextScope scope(host::local_context());
  const commands::Settings settings = prepare(commands::find_command(command), model, values);
  const commands::Outcome outcome = execute(settings);
  const auto document =
      outcome.document.value_or(report::Document{.sections = {outcome.section()}});
  const report::Attachments attachments(document);
  EXPECT_FALSE(attachments.figures().empty());
  for (const report::Figure* figure : attachments.figures())
    EXPECT_TRUE(std::visit(IsLabelled(), figure->chart)) << model << ": " << figure->file;
}

TEST(EveryFigure, OfAStudyNamesItsAxesAndBands) {
  expect_labelled("study", "sir");
  expect_labelled("study", "host_vector");
}

TEST(EveryFigure, OfUncertaintyNamesItsAxesAndBands) {
  expect_labelled("simulate", "sir", {{"samples", {"20"}}});
  expect_labelled(
      "fit", test::project_file("tests/formats/1/model.toml"),
      {{"profile", {"true"}}, {"forecast", {"7"}}, {"holdout", {"7"}}, {"backtest", {"3"}}});
}

}  // namespace
}  // namespace episteer
