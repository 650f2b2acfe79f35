#include <cmath>
#include <filesystem>

#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using test::run;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

const std::string decay =
    "days = 5\ncompartments.x = 1\nparameters.k = 0.3\nequations.x = '-k*x'\n";

nlohmann::json results(const test::Folder& folder) {
  return nlohmann::json::parse(folder.read("out/results.json"));
}

TEST(Study, FitsIndiasCasesAndGoesOnWithTheEstimates) {
  const auto data = test::data_file("case_time_series.csv");
  if (!data) GTEST_SKIP() << "case_time_series.csv is not in EPISTEER_DATA";
  const test::Folder folder;
  const test::Outcome outcome = run("study seaijhrd -o out --data '" + *data + "'", folder);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto json = results(folder);
  EXPECT_NEAR(json["fit"]["loss"], 5.703714e9, 1e4);
  const double beta = json["fit"]["estimates"]["beta@1"]["value"];
  EXPECT_NEAR(json["analyze"]["r0"], 1.633929 * beta / 0.5313, 1e-5);
  EXPECT_TRUE(json["control"]["converged"]);
  EXPECT_EQ(json["compare"]["strategies"].size(), 16);
  EXPECT_FALSE(json["sensitivity"]["indices"].empty());
  EXPECT_THAT(folder.read("out/index.html"),
              AllOf(HasSubstr("<svg"), HasSubstr("fitted values of beta")));
}

TEST(Study, SaysThatItDidNotFitAndWhereToGetTheData) {
  const test::Folder folder;
  folder.write(
      "m.toml",
      decay + "[fit]\ndata = 'd.csv'\nsource = 'the ministry'\nestimate = ['k']\nseries.x = 'x'");
  const test::Outcome outcome = run("study m.toml -o out", folder);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("not fitted"), HasSubstr("the ministry")));
  EXPECT_THAT(folder.read("out/index.html"),
              AllOf(HasSubstr("not fitted"), HasSubstr("the ministry")));
  EXPECT_FALSE(results(folder).contains("fit"));
  EXPECT_EQ(run("study m.toml -o out --data missing.csv", folder).status, 2);

  folder.write("d.csv", "day,x\n1,0.61\n2,0.37\n3,0.22\n");
  ASSERT_EQ(run("study m.toml -o out", folder).status, 0);
  EXPECT_NEAR(results(folder)["model"]["parameters"]["k"], 0.5, 0.01);
  ASSERT_EQ(run("study m.toml -o out --no-fit", folder).status, 0);
  EXPECT_EQ(results(folder)["model"]["parameters"]["k"], 0.3);
}

TEST(Study, AStepThatFailsIsReportedAndTheRestIsKept) {
  const test::Folder folder;
  folder.write("m.toml", "days = 5\ncompartments.x = 1\nequations.x = 'x^2'");
  EXPECT_EQ(run("study m.toml -o out", folder).status, 1);
  EXPECT_THAT(folder.read("out/index.html"),
              AllOf(HasSubstr("Simulation failed"), HasSubstr("<math")));
}

TEST(Study, ReplacesItsOwnFilesAndNoOthers) {
  const test::Folder folder;
  folder.write("m.toml", decay);
  folder.write("out/notes.txt", "mine");
  ASSERT_EQ(run("study sir -o out", folder).status, 0);
  ASSERT_TRUE(std::filesystem::exists(folder / "out/tables/strategies.csv"));
  ASSERT_EQ(run("study m.toml -o out", folder).status, 0);
  EXPECT_FALSE(std::filesystem::exists(folder / "out/tables/strategies.csv"));
  EXPECT_EQ(folder.read("out/notes.txt"), "mine");

  folder.write("out/report.tex", "my edits");
  EXPECT_EQ(run("study m.toml -o out", folder).status, 2);
  EXPECT_EQ(folder.read("out/report.tex"), "my edits");
  EXPECT_EQ(run("study m.toml -o out --force", folder).status, 0);
}

// A limit on the size of files stops the writing as a full disk does: by an error, or by a kill.
TEST(Study, AFailedWriteLeavesTheEarlierStudyWhole) {
  const test::Folder folder;
  folder.write("m.toml", decay);
  ASSERT_EQ(test::shell("episteer study m.toml -o out && cp -r out earlier", folder).status, 0);
  for (const std::string handling : {"trap '' XFSZ;", ""}) {
    EXPECT_NE(test::shell("(" + handling + " ulimit -f 8; episteer study m.toml --set k=1 -o out)",
                          folder)
                  .status,
              0);
    EXPECT_EQ(test::shell("diff -r -x .episteer-draft earlier out", folder).status, 0);
  }
  EXPECT_EQ(run("study m.toml --set k=1 -o out", folder).status, 0);
  EXPECT_FALSE(std::filesystem::exists(folder / "out/.episteer-draft"));
}

TEST(Study, UsersTextStaysText) {
  const test::Folder folder;
  ASSERT_EQ(
      test::shell(
          "episteer new m && sed -i 's/^title.*/title = \"<script>1\\\\\\\\input{x}\"/' m.toml && "
          "printf '[strategies]\\n\"=1+1\" = [\"v\"]\\n\"<script>\" = [\"v\"]' >> m.toml && "
          "episteer study m.toml -o out",
          folder)
          .status,
      0);
  EXPECT_THAT(folder.read("out/index.html"),
              AllOf(HasSubstr("&lt;script&gt;"), Not(HasSubstr("<script"))));
  EXPECT_THAT(folder.read("out/figures/cost_effectiveness_plane.svg"), Not(HasSubstr("<script")));
  EXPECT_THAT(folder.read("out/report.tex"), Not(HasSubstr("\\input{x}")));
  EXPECT_THAT(folder.read("out/tables/strategies.csv"), HasSubstr("'=1+1"));
}

TEST(Study, KeepsHostsAndVectorsApartAndDescribesControlsAsTheyLook) {
  const std::string findings = test::run_json("study host_vector")["findings"].dump();
  EXPECT_THAT(findings, AllOf(HasSubstr("stable with I_h = "), HasSubstr("; I_v ")));
  EXPECT_THAT(findings, testing::ContainsRegex("treatment [^\"]* and ends at 0\\.\""));
}

TEST(Study, OpensWithTheSeasonalR0) {
  const test::Folder folder;
  folder.write("m.toml", R"toml(
    days = 730
    infected = ["I"]
    compartments = { S = 0.99, I = 0.01 }
    flows.infection = "S -> I : 0.2 * (1 + 0.5 * cos(2 * pi * t / 365)) * S * I"
    flows.recovery = "I -> S : 0.1 * I")toml");
  ASSERT_EQ(run("study m.toml -o out", folder).status, 0);
  EXPECT_THAT(results(folder)["findings"].dump(), HasSubstr("the seasonal R0 is 2."));
}

TEST(Study, DoesNotCallAFaintControlConstant) {
  const test::Folder folder;
  folder.write("m.toml",
               "days = 5\ncompartments.x = 1\nequations.x = '-1e11*u*x'\n"
               "controls.u = { range = [0, 1], cost = '1e22*u^2' }\nobjective.burden = 'x'");
  EXPECT_THAT(run("control m.toml", folder).out, HasSubstr("u is hardly used"));
}

TEST(Study, DrawsAnArrowThatAFactoredEquationHidesAndEachGroup) {
  const test::Folder folder;
  folder.write("m.toml", R"toml(
    days = 50
    groups = ["young", "old"]
    infected = ["I"]
    compartments = { S = 0.99, I = 0.01 }
    equations = { S = "0.01 - (0.3*I + 0.01)*S", I = "0.3*I*S - (0.1 + u)*I" }
    controls.u = { range = [0, 1], cost = "u^2" }
    objective.burden = "total(I)")toml");
  ASSERT_EQ(run("study m.toml -o out", folder).status, 0);
  const std::string arrow_of_infection = R"(stroke="#d55e00" stroke-width="1.7")";
  EXPECT_THAT(folder.read("out/figures/flow_diagram.svg"), HasSubstr(arrow_of_infection));
  EXPECT_THAT(folder.read("out/figures/controlled_by_group.svg"),
              AllOf(HasSubstr(">young<"), HasSubstr(">old<")));
}

TEST(Study, ShowsStrategiesOfNearlyEqualEffectFromCloserUp) {
  const test::Folder folder;
  ASSERT_EQ(run("study sevir --no-fit -o out", folder).status, 0);
  const std::string page = folder.read("out/index.html");
  EXPECT_THAT(page, AllOf(HasSubstr("from closer up"), HasSubstr("a large one can persist")));
}

// The file must never change. Its deaths are from SciPy's DOP853.
TEST(FormatOne, AFileWithEveryTableRunsEveryStep) {
  const auto json =
      test::run_json("study '" + test::project_file("tests/formats/1/every_table.toml") + "'");
  EXPECT_NEAR(json["analyze"]["r0"], 0.2 * (6 + std::sqrt(10)), 1e-12);
  EXPECT_NEAR(json["simulate"]["compartments"]["D[old]"].back(), 8.746519, 1e-5);
  for (const char* step : {"sensitivity", "sweeps", "compare", "control", "scenarios"})
    EXPECT_TRUE(json.contains(step)) << step;
}

TEST(Study, IsTheSameOnAnyNumberOfThreads) {
  EXPECT_EQ(test::run_json("study host_vector --threads 1"),
            test::run_json("study host_vector --threads 3"));
}

TEST(Study, CountsTheInfectionsOfHostsAlone) {
  const test::Folder folder;
  const std::string model = R"toml(infected = ["I", "Y"]
days = 10
compartments = { S = 99, I = 1, X = 900, Y = 10 }
controls.u = { range = [0, 0.5], cost = "10*u^2" }
objective.burden = "I"
[flows]
bite = "S -> I : 0.001*(1 - u)*S*Y"
meal = "X -> Y : 0.01*X*I"
recovery = "I -> S : 0.2*I"
turnover = "Y -> X : 0.5*Y"
)toml";
  folder.write("mixed.toml", model + "[scenarios]\nlonger = { days = 20 }");
  folder.write("people.toml", model + "[compare]\naverted = \"bite\"");
  const auto json = [&](const std::string& command) {
    return nlohmann::json::parse(test::run(command + " --json", folder).out);
  };
  const auto strategy = json("compare mixed.toml")["strategies"].back();
  EXPECT_EQ(strategy["effect"], json("compare people.toml")["strategies"].back()["effect"]);
  EXPECT_GT(strategy["infections"], 2 * strategy["host_infections"].get<double>());
  for (const std::string command : {"compare", "control", "sensitivity --vary u=0:0.5"}) {
    const test::Outcome outcome = test::run(command + " mixed.toml", folder);
    EXPECT_THAT(outcome.out + outcome.err, HasSubstr("Only the infections of I")) << command;
  }
  const std::string scenarios = test::run("compare mixed.toml --scenarios", folder).out;
  EXPECT_THAT(scenarios, testing::AllOf(HasSubstr("Peak of Y"), Not(HasSubstr("I + Y"))));
  EXPECT_THAT(test::run("compare sir").out, Not(HasSubstr("vectors")));
}

}  // namespace
}  // namespace episteer
