#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "support/program.hpp"

namespace episteer {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;

/// R0 is beta / gamma.
class SamplingCommand : public testing::Test {
 protected:
  SamplingCommand() {
    folder.write("sir.toml", R"(
      infected = ["I"]
      days = 60
      compartments = { S = 990, I = 10, R = 0 }
      parameters = { beta = 0.3, gamma = 0.1 }
      flows = { infection = "S -> I : beta * S * I / 1000", recovery = "I -> R : gamma * I" }
      [sweeps.line]
      days = 30
      vary = { gamma = [0.1, 0.15] })");
  }

  test::Outcome run(const std::string& arguments) { return test::run(arguments, folder); }
  json json_of(const std::string& arguments) { return json::parse(run(arguments + " --json").out); }

  test::Folder folder;
};

TEST_F(SamplingCommand, SweepNestsValuesWithTheFirstParameterOutermost) {
  const json grid = json_of("sweep sir.toml --vary beta=10:20:11 --vary gamma=1,2 --output R0");
  EXPECT_EQ(grid["grid"]["gamma"], json({1, 2}));
  ASSERT_EQ(grid["values"].size(), 11);
  EXPECT_NEAR(grid["values"][3][1], 6.5, 1e-12);
  EXPECT_NEAR(json_of("sweep sir.toml")["values"][1], 2, 1e-12);
  const json curves = json_of("sweep sir.toml --sweep line --output I");
  EXPECT_EQ(curves["values"][1].size(), 121);
  EXPECT_EQ(json_of("sweep sir.toml --output I --days 12")["time"].back(), 12);
}

TEST_F(SamplingCommand, SweepPrintsTextOrCsvAndDraws) {
  EXPECT_THAT(run("sweep sir.toml --vary beta=0:1:9 --vary gamma=0.1:1:9 --plot r0.svg").out,
              HasSubstr("below 1 at"));
  EXPECT_THAT(folder.read("r0.svg"), HasSubstr("= 1<"));
  EXPECT_EQ(run("sweep sir.toml --vary beta=1:2:2 --output 2*beta --csv").out,
            "beta,2*beta\n1,2\n2,4\n");
}

TEST_F(SamplingCommand, SensitivityGivesIndicesWithIntervalsAndRanges) {
  const json prcc = json_of("sensitivity sir.toml --output 'peak(I)' --samples 200");
  EXPECT_GT(prcc["indices"]["beta"]["lower"], 0.9);
  EXPECT_LT(prcc["indices"]["gamma"]["upper"], -0.9);
  EXPECT_NEAR(prcc["ranges"]["gamma"]["high"], 0.12, 1e-15);

  const json sobol = json_of("sensitivity sir.toml --method sobol --output I --samples 64");
  EXPECT_LT(sobol["indices"]["beta"]["total_lower"], sobol["indices"]["beta"]["total"]);
  EXPECT_EQ(sobol["over_time"]["indices"]["beta"]["total"].back(),
            sobol["indices"]["beta"]["total"]);
}

TEST_F(SamplingCommand, SensitivitySaysWhatItChose) {
  const test::Outcome outcome = run("sensitivity sir.toml --plot tornado.svg");
  EXPECT_THAT(outcome.out, HasSubstr("R0 rises most with beta"));
  EXPECT_THAT(outcome.out, HasSubstr("±20%"));
  EXPECT_THAT(folder.read("tornado.svg"), HasSubstr(">γ<"));
}

TEST_F(SamplingCommand, AConstantOutputGivesAMessageAndNoNan) {
  const test::Outcome outcome = run("sensitivity sir.toml --output 'final(S + I + R)'");
  EXPECT_THAT(outcome.err, HasSubstr("does not vary"));
  EXPECT_THAT(outcome.out, Not(testing::ContainsRegex("\\b[Nn]a[Nn]\\b")));
}

TEST_F(SamplingCommand, BadRangesAreRefused) {
  for (const char* arguments :
       {"sweep sir.toml --vary beta", "sweep sir.toml --sweep lime",
        "sweep sir.toml --vary b=0:1:3", "sensitivity sir.toml --vary beta=2:1",
        "sensitivity sir.toml --samples 3"}) {
    EXPECT_EQ(run(arguments).status, 2) << arguments;
  }
}

class Cluster : public SamplingCommand {
 protected:
  void SetUp() override {
    if (test::shell("command -v episteer_mpi && mpirun --version | grep 'Open MPI'").status != 0) {
      GTEST_SKIP() << "needs Open MPI, and the target episteer_mpi";
    }
  }

  /// The ranks talk through shared memory, and to their launcher over loopback.
  test::Outcome launch(const std::string& ranks) {
    // Open MPI leaks at exit, from modules that it has unloaded and that no rule can then name.
    return test::shell(
        "ASAN_OPTIONS=detect_leaks=0 timeout 60 mpirun --allow-run-as-root --oversubscribe "
        "--bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo " +
            ranks,
        folder);
  }
};

TEST_F(Cluster, TwoRanksPrintWhatOneDoes) {
  for (const std::string arguments :
       {"sensitivity sir.toml --json --output I --samples 101 --vary I=-1:9 --vary beta",
        "sensitivity sir.toml --json --output R0 --method sobol --samples 10001",
        "sweep sir.toml --json --vary beta=0.5 --output 'peak(I)' --plot one.svg"}) {
    const test::Outcome together = launch("-n 2 episteer_mpi " + arguments);
    EXPECT_EQ(together.status, 0) << together.err;
    EXPECT_EQ(together.out, run(arguments).out);
  }
}

TEST_F(Cluster, ARankThatFailsStopsTheOthers) {
  const test::Outcome outcome =
      launch("-n 1 episteer_mpi sweep sir.toml : -n 1 episteer_mpi sweep missing.toml");
  EXPECT_THAT(outcome.status, testing::AnyOf(1, 2));
  EXPECT_THAT(outcome.err, HasSubstr("another MPI rank stopped"));
}

}  // namespace
}  // namespace episteer
