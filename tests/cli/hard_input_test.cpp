#include <fmt/format.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include "support/program.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

#ifdef __SANITIZE_ADDRESS__
constexpr std::string_view caps;  // The sanitizer reserves terabytes of addresses.
#else
constexpr std::string_view caps = "ulimit -v 2000000; ulimit -t 60;";
#endif

const std::string decay = "days = 5\ncompartments.x = 1\nequations.x = '-x'\n";

/// The pattern for 0, 1, 2 and so on, each in the place of {0}.
std::string repeated(std::string_view pattern, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += fmt::format(fmt::runtime(pattern), i);
  return text;
}

void expect_refusal(const std::string& command, const std::string& model, const char* cause) {
  const test::Folder folder;
  folder.write("m.toml", model);
  const test::Outcome outcome =
      test::shell(fmt::format("({} episteer {} m.toml --threads 2)", caps, command), folder);
  EXPECT_EQ(outcome.status, 2) << cause;
  EXPECT_THAT(outcome.err, HasSubstr(cause));
}

TEST(HardInput, AModelFilePastALimitIsRefused) {
  const auto defining = [](const std::string& text) {
    return decay + "definitions.d = '" + text + "'";
  };
  const std::pair<std::string, const char*> files[] = {
      {decay + std::string(5 << 20, '\n'), "limit of 4 MB"},
      {decay + repeated("parameters.p{0} = 1\n", 10'001), "more than 10000 entries"},
      {decay + repeated("scenarios.s{0} = {{}}\n", 201), "more than 200 scenarios"},
      {decay + repeated("compartments.y{0} = 1\n", 5000), "more than 5000 compartments"},
      {decay + "groups = [" + repeated("'g{0}',", 501) + "]", "from 1 to 500 names"},
      {decay + "about = " + std::string(100'000, '['), "nested"},
      {decay + "about = " + repeated("“", 1'000'000), "not valid TOML"},
      {defining(std::string(100'000, '(')), "nested more than 200 deep"},
      {defining(repeated("x + ", 60'000) + "x"), "longer than the limit"},
      {"days = 1e8\n" + decay.substr(decay.find('\n')), "at most 1e7"}};
  for (const auto& [model, cause] : files) expect_refusal("check", model, cause);
}

TEST(HardInput, AShortFileThatExpandsWithoutMeasureIsRefused) {
  const std::string row = "[" + repeated("{0},", 300) + "],";
  const std::string grouped = fmt::format("{}groups = [{}]\nparameters.C = [{}]\n", decay,
                                          repeated("'g{0}',", 300), repeated(row, 300));
  expect_refusal("check", grouped + "definitions.d = 'min(" + repeated("C,", 50'000) + "C)'",
                 "more than 5000000 operations");
  expect_refusal("check", grouped + repeated("definitions.d{0} = 'mix(C, x + {0})'\n", 1000),
                 "more than 5000000 operations");
}

TEST(HardInput, ARequestPastALimitIsRefused) {
  const std::string model = decay + "parameters.k = 1";
  expect_refusal("simulate --days 1e7 --step 0.1 --json", model, "--step");
  expect_refusal("sensitivity --output 'final(x)' --samples 1e12", model, "expected a number");
  expect_refusal("sweep --output 'final(x)' --vary k=0:1:1e5 --vary x=0:1:1e5", model, "points");
}

TEST(HardInput, AReadOnlyFolderKeepsItsEarlierStudy) {
  const test::Folder folder;
  folder.write("m.toml", decay);
  // Root may write anywhere, unless it gives up that right.
  const std::string as_user =
      geteuid() == 0 ? "setpriv --bounding-set=-dac_override --inh-caps=-dac_override " : "";
  if (test::shell(as_user + "true").status != 0) GTEST_SKIP() << "root cannot give up its rights";
  ASSERT_EQ(test::shell("episteer study m.toml -o out && cp -r out earlier", folder).status, 0);
  const test::Outcome outcome =
      test::shell("chmod a-w out; " + as_user + "episteer study m.toml --set x=2 -o out", folder);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.err, "error: cannot write to out: Permission denied\n");
  EXPECT_EQ(test::shell("chmod u+w out; diff -r earlier out", folder).status, 0);
}

}  // namespace
}  // namespace episteer
