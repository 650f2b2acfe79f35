#include <algorithm>
#include <filesystem>

#include <gmock/gmock.h>

#include "base/date.hpp"
#include "base/error.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "host/disk.hpp"
#include "support/program.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

TEST(Error, PutsTheCaretUnderTheCharacterNotTheByte) {
  const SourceLocation place = SourceLocation::in_line("m.toml", "β * betta", 7, 5);
  EXPECT_EQ(describe(place, "unknown", "fix it"),
            "m.toml:7:5: unknown\n    β * betta\n        ^\n  hint: fix it");
}

TEST(Error, SuggestsOnlyNearMisses) {
  const std::vector<std::string> names{"beta", "gamma", "S"};
  EXPECT_EQ(suggest("betta", names), "did you mean 'beta'?");
  EXPECT_EQ(suggest("gamam", names), "did you mean 'gamma'?");
  EXPECT_EQ(suggest("s", names), "did you mean 'S'?");
  EXPECT_EQ(suggest("Q", names), "the choices are beta, gamma, S");
}

TEST(Text, WritesNumbersShortly) {
  EXPECT_EQ(exact_number(1e-7), "1e-7");
  EXPECT_EQ(exact_number(-0.0), "0");
  EXPECT_EQ(rounded(5.703714e9, 4), "5.704e9");
  EXPECT_EQ(rounded(97860.2, 3), "97860");
}

TEST(Date, KnowsLeapYears) {
  EXPECT_EQ(*Date::from_iso("2020-03-01") - *Date::from_iso("2020-02-28"), 2);
  EXPECT_FALSE(Date::from_iso("2021-02-29"));
  EXPECT_EQ((Date{} + 18321).iso(), "2020-02-29");
}

TEST(Files, AFailedWriteLeavesNoDraft) {
  const test::Folder folder;
  folder.write("taken/file", "kept");
  EXPECT_THAT(test::input_error([&] { host::write_file_atomically(folder / "taken", "new"); }),
              HasSubstr("cannot write"));
  EXPECT_EQ(folder.read("taken/file"), "kept");
  EXPECT_EQ(std::ranges::distance(std::filesystem::directory_iterator(folder.path())), 1);
}

TEST(Parallel, RethrowsTheFailureOfTheLowestIndex) {
  const auto fail_from_17 = [](std::size_t i) {
    if (i >= 17) throw ComputeError(std::to_string(i));
  };
  EXPECT_EQ(test::compute_error([&] { parallel_for(1000, fail_from_17); }), "17");
}

TEST(Layers, TheCheckFailsOnAnIncludeThatIsNotFromBelow) {
  const test::Folder folder;
  const std::string check = "'" + test::project_file("tools/check_layers.sh") + "' src";
  folder.write("src/fit/a.cpp", "#include \"solve/b.hpp\"\n");
  EXPECT_EQ(test::shell(check, folder).status, 0);
  folder.write("src/fit/a.cpp", "#include \"control/b.hpp\"\n");
  EXPECT_THAT(test::shell(check, folder).err, HasSubstr("fit/a.cpp may not include control/b.hpp"));
}

TEST(Layers, TheCheckFailsOnACycleACrowdedFolderAndACallToTheMachine) {
  const test::Folder folder;
  folder.write("src/fit/a/a.cpp", "#include \"fit/b/b.hpp\"\nauto home = std::getenv(\"HOME\");\n");
  folder.write("src/fit/b/b.cpp", "#include \"fit/a/a.hpp\"\n");
  for (int i = 0; i < 31; ++i) folder.write("src/base/" + std::to_string(i) + ".cpp", "");
  const test::Outcome outcome =
      test::shell("'" + test::project_file("tools/check_layers.sh") + "' src", folder);
  EXPECT_EQ(outcome.status, 1);
  for (const char* fault : {"include each other", "base has 31 files", "getenv"}) {
    EXPECT_THAT(outcome.err, HasSubstr(fault));
  }
}

}  // namespace
}  // namespace episteer
