#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "base/random.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using test::run_json;
using ::testing::HasSubstr;

std::string closed_epidemic(double beta, double days) {
  return fmt::format("days = {}\nparameters.beta = {}\n", days, beta) + R"toml(infected = ["I"]
compartments = { S = 999990, I = 10, R = 0 }
scenarios.same = { R = 0 }
[flows]
infection = "S -> I : beta*S*I/1e6"
recovery = "I -> R : 0.2*I"
)toml";
}

double exact_peak(double beta) {
  const double threshold = 1e6 * 0.2 / beta;
  return 1e6 - threshold * (1 + std::log(999990 / threshold));
}

double top_of(const nlohmann::json& curve) {
  return std::ranges::max(curve.get<std::vector<double>>());
}

TEST(Runs, PeaksAndFiguresDependOnNeitherStepNorHorizon) {
  Random random(3);
  const test::Folder folder;
  for (int trial = 0; trial < 3; ++trial) {
    const double beta = random.uniform(0.4, 2);
    const double peak = exact_peak(beta);
    std::vector<std::string> findings;
    for (const double days : {300.0, 36500.0}) {
      folder.write("m.toml", closed_epidemic(beta, days));
      for (const char* step : {"7", "250"}) {
        const auto run = run_json(
            fmt::format("simulate m.toml --step {0} --plot {0}.svg --force", step), folder);
        EXPECT_NEAR(run["infected"]["I"]["peak"], peak, 1e-6 * peak);
      }
      EXPECT_EQ(folder.read("7.svg"), folder.read("250.svg"));
      const auto study = run_json("study m.toml", folder);
      EXPECT_NEAR(top_of(study["simulate"]["compartments"]["I"]), peak, 1e-6 * peak);
      EXPECT_NEAR(study["scenarios"][1]["peak"], peak, 1e-6 * peak);
      const std::string all = study["findings"].dump();
      const std::size_t first = all.find("Among the infected");
      findings.push_back(all.substr(first, all.find('"', first) - first));
    }
    EXPECT_EQ(findings[0], findings[1]);
  }
}

TEST(Runs, SweepsAndBandsFollowABriefOutbreak) {
  const test::Folder folder;
  folder.write("m.toml", closed_epidemic(0.6, 100000));
  const auto sweep = run_json("sweep m.toml --vary beta=0.6,1,2 --output I", folder);
  for (std::size_t k = 0; k < 3; ++k) {
    const double peak = exact_peak(sweep["grid"]["beta"][k]);
    EXPECT_NEAR(sweep["peaks"][k], peak, 1e-6 * peak);
    EXPECT_NEAR(top_of(sweep["values"][k]), peak, 0.01 * peak);
  }
  for (const char* step : {"500", "20000"})
    run_json(fmt::format("simulate m.toml --samples 20 --step {0} --plot {0}.svg", step), folder);
  EXPECT_EQ(folder.read("500.svg"), folder.read("20000.svg"));
  const auto ranked = run_json("sensitivity m.toml --output I --samples 50", folder);
  EXPECT_LT(ranked["over_time"]["time"][0], 40);
}

TEST(Runs, AFitIsDrawnBetweenSparseRows) {
  const test::Folder folder;
  folder.write("m.toml", closed_epidemic(0.6, 100) +
                             "[fit]\ndata = 'few.csv'\nestimate = ['beta']\nseries = { I = 'I' }");
  folder.write("few.csv", "time,I\n1,15\n5,74\n10,545\n15,4000\n70,900\n90,30\n");
  const auto fit = run_json("fit m.toml", folder);
  EXPECT_NEAR(top_of(fit["series"]["I"]["curve"]["values"]), exact_peak(0.6),
              0.03 * exact_peak(0.6));
}

TEST(Runs, ControlledAndUncontrolledRunsKeepTheirPeaks) {
  const test::Folder folder;
  folder.write("m.toml", closed_epidemic(0.6, 7300) + R"toml(care = "I -> R : u*I"
[controls]
u = { range = [0, 0.05], cost = "u^2" }
[objective]
burden = "I"
[constraints]
beds = "I <= 4e5")toml");
  const auto result = run_json("control m.toml --hold 730", folder);
  EXPECT_NEAR(top_of(result["uncontrolled"]["compartments"]["I"]), exact_peak(0.6), 1000);
  // The most care is best, and makes the rate of recovery 0.25.
  const double peak = exact_peak(0.6 * 0.2 / 0.25);
  EXPECT_NEAR(result["constraints"]["beds"]["reached"], peak, 50);
  EXPECT_NEAR(top_of(result["curves"]["compartments"]["I"]), peak, 1000);
}

TEST(Runs, EveryCommandReportsANegativeCompartment) {
  const test::Folder folder;
  folder.write("cases.csv", "time,I\n1,12\n2,15\n3,18\n4,20\n5,25\n");
  folder.write("m.toml", R"toml(infected = ["I"]
days = 60
compartments = { S = 990, I = 10, R = 0 }
parameters = { v = 0, beta = 0.3 }
scenarios.fast = { v = 50 }
controls.u = { range = [0, 0.1], cost = "1000*u^2" }
objective.burden = "I"
fit = { data = "cases.csv", estimate = ["beta"], series = { I = "I" } }
[flows]
infection = "S -> I : beta * S * I / 1000"
recovery = "I -> R : (0.1 + u) * I"
doses = "S -> R : v"
)toml");
  const auto warnings = [&](const std::string& arguments) {
    return test::run(arguments, folder).err;
  };
  EXPECT_THAT(warnings("sweep m.toml --vary v=0,50,100 --output 'final(R)'"),
              testing::AllOf(HasSubstr("2 of 3 runs"), HasSubstr("v = 50"), HasSubstr("doses")));
  EXPECT_EQ(warnings("sweep m.toml --vary beta=0.1:5:40 --output 'final(R)'"), "");
  for (const std::string command :
       {"sensitivity m.toml --output 'final(R)' --samples 64",
        "sensitivity m.toml --output 'final(R)' --method sobol --samples 64",
        "simulate m.toml --samples 64", "simulate m.toml --samples 64 --method stiff",
        "compare m.toml --samples 64"}) {
    EXPECT_THAT(warnings(command + " --vary v=0:100"), HasSubstr("goes negative in")) << command;
  }
  EXPECT_THAT(warnings("compare m.toml --scenarios"), HasSubstr("Scenario fast: S goes negative"));
  EXPECT_THAT(warnings("fit m.toml --set v=50 --forecast 30"), HasSubstr("S goes negative"));
}

}  // namespace
}  // namespace episteer
