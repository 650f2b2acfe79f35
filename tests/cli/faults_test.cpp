#include <filesystem>

#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using test::run;
using test::shell;
using testing::HasSubstr;
using testing::Not;

/// The model warns, since x goes negative, so that there is something for standard error.
void write_fitted_model(const test::Folder& folder) {
  folder.write("d.csv", "day,x\n1,0.61\n2,0.37\n3,0.22\n");
  folder.write("m.toml", R"toml(days = 5
    compartments = { x = 1, y = 1 }
    parameters.k = 0.3
    flows = { decay = "x -> : k*x", drain = "y -> : 1" }
    fit = { data = "d.csv", estimate = ["k"], series.x = "x" })toml");
}

TEST(Faults, AStudyKeepsTheStoredFitThatItRead) {
  const test::Folder folder;
  write_fitted_model(folder);
  ASSERT_EQ(run("study m.toml -o s", folder).status, 0);
  const auto results = [&] { return nlohmann::json::parse(folder.read("s/results.json")); };
  const nlohmann::json fit = results().at("fit");
  for (const std::string days : {"6", "7"}) {
    const test::Outcome again =
        run("study m.toml --fitted ./s/results.json -o s --set duration=" + days, folder);
    ASSERT_EQ(again.status, 0) << again.err;
    EXPECT_EQ(results().at("fit"), fit);
    EXPECT_EQ(results()["model"]["days"], std::stod(days));
  }
}

TEST(Faults, NoOutputReplacesAnInputEvenByForce) {
  const test::Folder folder;
  write_fitted_model(folder);
  ASSERT_EQ(shell("mkdir s; episteer fit m.toml --json > s/results.json", folder).status, 0);
  const std::string stored = folder.read("s/results.json");
  EXPECT_THAT(run("study m.toml --fitted s/results.json -o s --force", folder).err,
              HasSubstr("would write over it"));
  EXPECT_EQ(folder.read("s/results.json"), stored);

  folder.write("d.svg", folder.read("d.csv"));
  EXPECT_THAT(run("fit m.toml --data d.svg --plot ./d.svg --force", folder).err,
              HasSubstr("would write over it"));
  EXPECT_EQ(folder.read("d.svg"), folder.read("d.csv"));
}

TEST(Faults, AnOutputThatCannotBeWrittenIsRefusedBeforeTheWork) {
  const test::Folder folder;
  folder.write("m.toml", "days = 5\ncompartments.x = 1\nequations.x = 'x^2'");
  folder.write("mine.svg", "mine");
  folder.write("s/figures", "mine");
  folder.write("folder.svg/mine", "mine");
  // The run would fail, with the status 1.
  for (const char* command :
       {"simulate m.toml --plot a.jpg", "simulate m.toml --plot missing/a.svg",
        "simulate m.toml --plot mine.svg", "simulate m.toml --plot folder.svg --force",
        "study m.toml -o mine.svg/s", "study m.toml -o s"}) {
    const test::Outcome outcome = run(command, folder);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, Not(HasSubstr("Simulation"))) << command;
  }
  EXPECT_THAT(run("simulate m.toml >&-", folder).err, HasSubstr("cannot write the output"));
}

TEST(Faults, NoFailureOfStandardErrorCostsAResult) {
  const test::Folder folder;
  write_fitted_model(folder);
  const test::Outcome usual = run("study m.toml -o usual --json", folder);
  ASSERT_THAT(usual.err, HasSubstr("warning"));
  // Descriptor 4 is a pipe whose reader has gone.
  const std::string broken_pipe = "mkfifo p; exec 3<>p 4>p 3<&-; rm p; ";
  for (const std::string streams : {"2>&-", "2>/dev/full", "2>&4", "<&- 2>&-"}) {
    const test::Outcome outcome =
        shell(broken_pipe + "rm -rf s; episteer study m.toml -o s --json " + streams, folder);
    EXPECT_EQ(outcome.status, 0) << streams;
    EXPECT_EQ(outcome.out, usual.out) << streams;
    EXPECT_EQ(shell("diff -r usual s", folder).status, 0) << streams;
  }
}

TEST(Faults, FilesAreWrittenThoughStandardOutputFails) {
  const test::Folder folder;
  write_fitted_model(folder);
  ASSERT_EQ(run("study m.toml -o usual", folder).status, 0);
  EXPECT_EQ(run("study m.toml -o s >&- 2>&-", folder).status, 1);
  EXPECT_EQ(shell("diff -r usual s", folder).status, 0);
  EXPECT_EQ(run("simulate m.toml --plot a.svg >/dev/full", folder).status, 1);
  EXPECT_TRUE(std::filesystem::exists(folder / "a.svg"));
}

}  // namespace
}  // namespace episteer
