#include <cmath>

#include <gmock/gmock.h>

#include "base/text.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using test::run;
using test::run_json;
using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

TEST(Usage, ASlipExitsWithTwoAndASuggestion) {
  const std::pair<std::string, std::string> slips[] = {
      {"simulat sir", "did you mean 'simulate'?"},
      {"simulate sir --dyas 3", "did you mean '--days'?"},
      {"simulate sri", "did you mean 'sir'?"},
      {"simulate sir --set betta=1", "did you mean 'beta'?"},
      {"simulate sir --scenario faster_spred", "did you mean 'faster_spread'?"},
      {"simulate sir --step 0", "expected a number"},
      {"simulate sir --step 1 --step 2", "only one value"},
      {"simulate sir --step", "--step needs its DT"},
      {"simulate sir seir", "'seir' was not expected"},
      {"fit savicr --starts 1.5", "a whole number"},
      {"fit savicr --mcmc --chains 64 --draws 100000", "from 100 to 31250"},
      {"simulate", "MODEL is required"}};
  for (const auto& [arguments, message] : slips) {
    const test::Outcome outcome = run(arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(New, StartsAFileThatRunsAndOverwritesNothing) {
  const test::Folder folder;
  ASSERT_EQ(run("new bengal --from savicr", folder).status, 0);
  EXPECT_EQ(run("check bengal.toml", folder).status, 0);
  EXPECT_THAT(folder.read("west_bengal_2021.csv"), StartsWith("date,cases"));
  folder.write("mine.toml", "my work");
  EXPECT_EQ(run("new mine", folder).status, 2);
  EXPECT_EQ(folder.read("mine.toml"), "my work");
}

TEST(Check, PrintsTheEquations) {
  EXPECT_THAT(run("check sir").out, HasSubstr("dI/dt = beta*S*I/N - gamma*I"));
  EXPECT_THAT(run("check sir --latex").out, HasSubstr("\\frac{dI}{dt}"));
}

TEST(Check, FindsASlipInAScenarioOrInAStepsTable) {
  const test::Folder folder;
  const std::string model = "days = 1\ncompartments.x = 1\nequations.x = '-x'\n";
  folder.write("a.toml", model + "scenarios.s = { y = 2 }");
  folder.write("b.toml", model + "compare.cots = 'objective'");
  EXPECT_THAT(run("check a.toml", folder).err, HasSubstr("a.toml:4:17"));
  EXPECT_THAT(run("simulate b.toml", folder).err, HasSubstr("did you mean 'cost'?"));
}

TEST(Check, HoldsEveryTableToItsCommandsOptions) {
  const std::pair<std::string, std::string> slips[] = {
      {"[paramters]", "5:2: unknown key 'paramters'"},
      {"format = 2\nnovel = 1", "upgrade episteer"},
      {"years = 5", "with rates per year, write time_unit = \"year\" and duration = 5"},
      {"weeks = 2", "time_unit = \"week\" and duration = 2"},
      {"months = 6.5", "time_unit = \"month\" and duration = 6.5"},
      {"T = 50", "write duration = 50"},
      {"tf = 50", "write duration = 50"},
      {"control.holdd = 7", "did you mean 'hold'"},
      {"control.hold = '-k'", "5:17: expected a number of at least 0"},
      {"compare.willingness_to_pay = -1", "at least 0"},
      {"analyze.bifurcation = 'K'", "did you mean 'k'"},
      {"analyze.bifurcate = 'k'", "bifurcation"},
      {"analyze.range = [0, 1]", "this range has no parameter"},
      {"fits.a.los = 'poisson'", "did you mean 'loss'"},
      {"sweeps.a.day = 3", "did you mean 'days'"}};
  for (const auto& [line, message] : slips) {
    const test::Folder folder;
    folder.write("m.toml",
                 "days = 1\ncompartments.x = 1\nparameters.k = 1\nequations.x = '-k*x'\n" + line);
    EXPECT_THAT(run("simulate m.toml", folder).err, HasSubstr(message));
  }
}

TEST(Options, ComeFromTheCallerThenTheFileThenTheDefaults) {
  const test::Folder folder;
  ASSERT_EQ(run("new m", folder).status, 0);
  EXPECT_EQ(run_json("analyze m", folder)["at"], 0);
  folder.write("m.toml",
               folder.read("m.toml") + "[analyze]\nat = 7\n[control]\nhold = '4 / gamma'");
  EXPECT_EQ(run_json("analyze m", folder)["at"], 7);
  EXPECT_EQ(run_json("analyze m --at=9", folder)["at"], 9);
  EXPECT_EQ(run_json("control m", folder)["time"][1], 40);
  EXPECT_EQ(run_json("control m --hold 20", folder)["time"][1], 20);
}

TEST(Describe, ListsTheFlagsThatHelpShows) {
  const auto described = nlohmann::json::parse(run("describe").out);
  for (const auto& command : described["commands"]) {
    const std::string help = run(command["name"].get<std::string>() + " --help").out;
    const auto lines = split(help, '\n');
    const auto is_flag = [](const std::string& line) { return line.starts_with("  -"); };
    EXPECT_EQ(std::ranges::count_if(lines, is_flag), command["options"].size() + 1);
    for (const auto& option : command["options"]) {
      EXPECT_THAT(help, HasSubstr(option["flag"].get<std::string>() + " "));
      if (option["name"] != "level") continue;
      EXPECT_EQ(std::tuple(option["type"], option["min"], option["max"], option["default"]),
                std::tuple("number", 0.5, 0.999, 0.95));
    }
  }
}

TEST(Simulate, PrintsARowForEachStepAndForTheLastDay) {
  const std::vector<std::string> lines =
      split(run("simulate sir --days 0.35 --step 0.1").out, '\n');
  ASSERT_EQ(lines.size(), 7);
  EXPECT_EQ(lines[0], "time,date,S,I,R,cases,new_infections");
  EXPECT_EQ(lines[1], "0,2020-03-01,999990,10,0,0,0");
  EXPECT_THAT(lines[4], StartsWith("0.3,"));
  EXPECT_THAT(lines[5], StartsWith("0.35,"));
}

TEST(Simulate, ALongListOfJsonIsWhole) {
  const auto times = run_json("simulate sir --days 40 --step 0.001")["time"];
  ASSERT_EQ(times.size(), 40'001);
  for (const int k : {16'383, 16'384, 40'000}) EXPECT_EQ(times[k], k / 1000.0);
}

TEST(Simulate, VaccinationIsNotInfection) {
  const auto result = run_json("simulate sir --set beta=0 --set v=0.01");
  for (const double cases : result["outputs"]["new_infections"]) EXPECT_EQ(cases, 0);
  EXPECT_NEAR(result["compartments"]["S"][100], 999990 * std::exp(-1), 0.1);
}

// Gonorrhoea as an SIS model, whose prevalence is a logistic curve.
TEST(ClosedForm, GonorrhoeaFollowsTheLogisticCurve) {
  const test::Folder folder;
  folder.write("sis.toml", R"(infected = ["y"]
days = 400
compartments.y = 1e-6
parameters = { b = 0.08, cure = 0.02 }
equations.y = "b*y*(1 - y) - cure*y")");
  const auto result = run_json("simulate sis.toml", folder);
  for (int t = 0; t <= 400; ++t) {
    EXPECT_NEAR(result["compartments"]["y"][t], 0.75 / (1 + (0.75e6 - 1) * std::exp(-0.06 * t)),
                0.75e-6);
  }
  const auto analysis = run_json("analyze sis.toml", folder);
  EXPECT_NEAR(analysis["r0"], 4, 1e-12);
  EXPECT_NEAR(analysis["endemic"][0]["state"]["y"], 0.75, 1e-9);
}

// Malaria: Macdonald's R0 per generation, and Ross's endemic prevalence.
TEST(ClosedForm, MalariaHasRossAndMacdonaldsAnswers) {
  const double squared = 2 * 0.25 * 0.25 * 0.2 * 0.3 / (0.02 * 0.1);
  const auto analysis = run_json("analyze host_vector");
  EXPECT_NEAR(analysis["r0"], std::sqrt(squared), 1e-12);
  EXPECT_NEAR(analysis["elasticities"]["a"], 1, 1e-12);
  EXPECT_NEAR(analysis["elasticities"]["r"], -0.5, 1e-12);
  const double prevalence = 10000 * (squared - 1) / (squared + 0.25 * 0.3 / 0.1);
  EXPECT_NEAR(analysis["endemic"][0]["state"]["I_h"], prevalence, 1e-4);
  EXPECT_NEAR(run_json("simulate host_vector --days 3000")["compartments"]["I_h"].back(),
              prevalence, 1e-2);
}

TEST(ClosedForm, AnOutbreakHasKermackAndMcKendricksPeakAndFinalSize) {
  const auto outputs = run_json(
      "simulate sir --days 1000 --output 'peak(I)' --output 'final(S)' --output R0")["outputs"];
  const double threshold = 1e6 / 3;
  EXPECT_NEAR(outputs["R0"][0], 3, 1e-12);
  EXPECT_NEAR(outputs["peak(I)"][0], 1e6 - threshold * (1 + std::log(999990 / threshold)), 0.1);
  const double spared = outputs["final(S)"][0];
  EXPECT_NEAR(std::log(999990 / spared), (1e6 - spared) / threshold, 1e-6);
}

TEST(Plot, ReplacesOnlyAFigureOfOurOwn) {
  const test::Folder folder;
  EXPECT_EQ(run("simulate sir --plot a.svg", folder).status, 0);
  EXPECT_EQ(run("check sir --plot a.svg", folder).status, 0);
  folder.write("a.svg", "<svg>mine</svg>");
  EXPECT_THAT(run("simulate sir --plot a.svg", folder).err,
              AllOf(HasSubstr("exists"), HasSubstr("--force")));
  EXPECT_EQ(folder.read("a.svg"), "<svg>mine</svg>");
}

TEST(Compare, RanksATable) {
  const test::Folder folder;
  folder.write("t.csv", "Strategy;Cost;Effect\na;0;0\n=1+1;90;1\nc;100;3\nd;400;4\ne;500;3,5\n");
  const auto result = run_json("compare t.csv --willingness-to-pay 50", folder);
  EXPECT_EQ(result["strategies"][1]["status"], "extended_dominated");
  EXPECT_TRUE(result["strategies"][0]["icer"].is_null());
  EXPECT_EQ(result["strategies"][3]["icer"], 300);
  EXPECT_EQ(result["best"], "c");
  EXPECT_THAT(run("compare t.csv", folder).out, HasSubstr("extended dominance"));
}

TEST(Compare, MoreControlsNeverEndHigher) {
  const auto result = run_json("compare host_vector");
  std::map<std::string, double> objective;
  for (const auto& each : result["strategies"]) objective[each["name"]] = each["objective"];
  ASSERT_EQ(objective.size(), 4);
  EXPECT_LT(std::max(objective["nets"], objective["treatment"]), objective["none"]);
  EXPECT_LE(objective["nets+treatment"], std::min(objective["nets"], objective["treatment"]));
}

TEST(Compare, EffectIsTheInfectionsThatControlAverts) {
  const auto compared = run_json("compare sir")["strategies"];
  const auto controlled = run_json("control sir");
  const double unchecked =
      run_json("simulate sir --output 'cumulative(infection)'")["outputs"]["cumulative(infection)"]
          .back();
  EXPECT_EQ(compared[0]["name"], "none");
  EXPECT_NEAR(compared[1]["effect"], unchecked - controlled["infections"].get<double>(),
              1e-4 * unchecked);
}

// x' = k(1 - u) with a cost of 2u a day: u = 1 averts k at a cost of 2, so at a price of p it is
// the best value when k > 2/p.
TEST(Compare, AcceptabilityMatchesAKnownProbability) {
  const test::Folder folder;
  folder.write("m.toml", R"toml(days = 1
compartments.x = 0
parameters.k = 1
equations.x = "k * (1 - u)"
controls.u = { range = [0, 1], cost = "2 * u" }
objective.final = "10 * x"
compare.averted = "x")toml");
  const auto sampled =
      run_json("compare m.toml --samples 1000 --vary k=0:2", folder)["acceptability"];
  for (std::size_t k = 0; k < sampled["willingness_to_pay"].size(); ++k) {
    const double price = sampled["willingness_to_pay"][k];
    EXPECT_NEAR(sampled["strategies"]["u"]["probability"][k], std::max(0.0, 1 - 1 / price), 0.002);
  }
}

}  // namespace
}  // namespace episteer
