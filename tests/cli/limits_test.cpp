#include <filesystem>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

const std::string fitted_decay =
    "days = 5\ncompartments.x = 1\nparameters.k = 0.3\nequations.x = '-k*x'\n"
    "fit = { data = 'd.csv', estimate = ['k'], series.x = 'x' }";

TEST(Limits, AStoredFitIsRefusedByItsSize) {
  const test::Folder folder;
  std::filesystem::resize_file(folder.write("f.json", "{}"), (256 << 20) + 1);
  const test::Outcome outcome = test::run("check sir --fitted f.json", folder);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("f.json is larger than the limit of 256 MB"));
}

/// The last row is an error, so a fit that read to the end would say that instead.
TEST(Limits, AFitStopsReadingOnceItHasTooManyRows) {
  const test::Folder folder;
  std::string data = "t,x\n";
  for (int row = 1; row <= 1'200'000; ++row) data += std::to_string(row) + ",1\n";
  folder.write("d.csv", data + "1,x\n");
  folder.write("m.toml", fitted_decay);
  EXPECT_THAT(test::run("fit m.toml", folder).err,
              HasSubstr("d.csv: it has more than 1100000 rows"));
}

TEST(Limits, AJobThatCannotFitInMemoryIsRefusedBeforeItStarts) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "a sanitizer cannot run under a cap on addresses";
#endif
  const test::Folder folder;
  folder.write("m.toml", fitted_decay);
  folder.write("d.csv", "day,x\n1,0.61\n2,0.37\n3,0.22\n");
  std::string nested = "[";
  for (int i = 0; i < 4'000'000; ++i) nested += "[],";
  folder.write("f.json", nested + "0]");
  for (const char* job :
       {"simulate m.toml --days 9e6 --json", "simulate m.toml --days 4e5 --samples 1000",
        "sweep sir --vary beta=0.1:1:2200 --vary gamma=0.1:1:2200",
        "fit m.toml --mcmc --chains 2 --draws 1000000", "check m.toml --fitted f.json"}) {
    const test::Outcome outcome =
        test::shell(fmt::format("ulimit -v 300000; episteer {} --threads 1000", job), folder);
    EXPECT_EQ(outcome.status, 2) << job;
    EXPECT_THAT(outcome.err, HasSubstr("of memory or more, and the limit here is 249 MB")) << job;
  }
}

}  // namespace
}  // namespace episteer
