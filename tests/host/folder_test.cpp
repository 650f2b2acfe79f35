#include "host/folder.hpp"

#include <deque>
#include <filesystem>
#include <fstream>
#include <map>

#include <gmock/gmock.h>

#include "host/commit.hpp"
#include "support/files.hpp"

namespace episteer::host {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;
using testing::HasSubstr;
using Contents = std::map<std::string, std::string>;

const std::vector<report::File> old_study{{"index.html", "old"},
                                          {"figures/a.svg", "old a"},
                                          {"figures/b.svg", "old b"},
                                          {"tables/deep/gone.csv", "old table"}};
const std::vector<report::File> new_study{{"index.html", "new"},
                                          {"figures/a.svg", "new a"},
                                          {"paper/figures/a.pdf", "%PDF\0\r\n\x1a\xff"s},
                                          {"paper/empty.docx", ""}};

/// Every file and folder, the hidden ones too.
Contents contents(const test::Folder& folder) {
  Contents all;
  for (const fs::path& path : fs::recursive_directory_iterator(folder.path())) {
    const std::string name = path.lexically_relative(folder.path()).generic_string();
    all[name] = fs::is_directory(path) ? "a folder" : folder.read(name);
  }
  return all;
}

/// What a kill would leave, before each change to the disk.
class Snapshots : public std::deque<test::Folder> {
 public:
  std::function<void()> of(const test::Folder& folder) {
    return [&] { fs::copy(folder.path(), emplace_back().path(), fs::copy_options::recursive); };
  }
};

void commit_new_study(const test::Folder& folder, Snapshots& snapshots) {
  Transaction transaction(folder.path(), snapshots.of(folder));
  transaction.commit(new_study, transaction.written());
}

TEST(Transaction, AKillAtAnyStepOrInTheTidyingLeavesOneWholeStudy) {
  const test::Folder folder;
  folder.write("figures/mine.txt", "mine");
  write_folder(folder.path(), old_study, false, {});
  const Contents before = contents(folder);
  Snapshots kills;
  commit_new_study(folder, kills);
  const Contents after = contents(folder);
  for (const report::File& file : new_study) EXPECT_EQ(after.at(file.path), file.bytes);
  EXPECT_EQ(after.at("figures/mine.txt"), "mine");
  EXPECT_FALSE(after.contains("tables") || after.contains("figures/b.svg"));

  std::string outcomes;
  for (const test::Folder& killed : kills) {
    Snapshots second_kills;
    const Transaction tidied(killed.path(), second_kills.of(killed));
    const Contents left = contents(killed);
    outcomes += left == before ? "o" : left == after ? "n" : "?";
    for (const test::Folder& again : second_kills) {
      EXPECT_THAT(prepare_folder(again.path(), false), testing::IsEmpty());
      EXPECT_EQ(contents(again), left);
    }
  }
  EXPECT_THAT(outcomes, testing::MatchesRegex("oooooo+nnnnnnnn+"));
}

TEST(Transaction, TidyingSparesWhatTheUserChangedAfterTheKill) {
  const test::Folder folder;
  write_folder(folder.path(), old_study, false, {});
  Snapshots kills;
  commit_new_study(folder, kills);
  for (const test::Folder& killed : kills) {
    const auto edited = {"figures/a.svg", "figures/b.svg", "paper/empty.docx"};
    for (const char* path : edited) killed.write(path, "my edits");
    const Transaction tidied(killed.path());
    for (const char* path : edited) EXPECT_EQ(killed.read(path), "my edits");
  }
}

TEST(Folder, KnowsTheRecordAndTheDraftOfTheFirstRelease) {
  const test::Folder folder;
  folder.write("index.html", "a");
  folder.write("tables/t.csv", "foobar");
  folder.write(".episteer-files", "85944171f73967e8 tables/t.csv\naf63dc4c8601ec8c index.html");
  folder.write(".episteer-draft/index.html", "half");
  write_folder(folder.path(), {{"index.html", "new"}}, false, {});
  EXPECT_THAT(contents(folder), testing::ElementsAre(testing::Key(".episteer-files"),
                                                     testing::Pair("index.html", "new")));
}

TEST(Folder, RemovesNothingOutsideItself) {
  const test::Folder folder;
  const std::string outside = folder.write("mine.txt", "a");
  folder.write("s/.episteer-files", "af63dc4c8601ec8c ../mine.txt\naf63dc4c8601ec8c " + outside);
  write_folder(folder / "s", new_study, true, {});
  EXPECT_EQ(folder.read("mine.txt"), "a");
}

TEST(Folder, NeverRemovesOrChangesAnInput) {
  const test::Folder folder;
  write_folder(folder.path(), old_study, false, {});
  const Contents before = contents(folder);
  const std::vector figure{folder / "figures/../figures/a.svg"};
  EXPECT_THAT(test::input_error([&] { write_folder(folder.path(), new_study, true, figure); }),
              HasSubstr("would write over it"));
  write_folder(folder.path(), old_study, false, figure);
  EXPECT_EQ(contents(folder), before);

  write_folder(folder.path(), new_study, false, std::vector{folder / "tables/deep/gone.csv"});
  write_folder(folder.path(), new_study, false, {});
  EXPECT_EQ(folder.read("tables/deep/gone.csv"), "old table");
}

TEST(Folder, RefusesWhatIsInTheWayBeforeItChangesAnything) {
  for (const char* obstacle : {"paper", "paper/empty.docx/mine.txt"}) {
    const test::Folder folder;
    write_folder(folder.path(), old_study, false, {});
    folder.write(obstacle, "mine");
    const Contents before = contents(folder);
    EXPECT_THAT(test::input_error([&] { write_folder(folder.path(), new_study, true, {}); }),
                HasSubstr(", not a f"));
    EXPECT_EQ(contents(folder), before);
  }
}

TEST(Folder, WarnsOfAnEditedFileBeforeTheWork) {
  const test::Folder folder;
  write_folder(folder.path(), old_study, false, {});
  folder.write("figures/a.svg", "my edits");
  EXPECT_THAT(prepare_folder(folder.path(), false),
              testing::ElementsAre(HasSubstr("a.svg was changed")));
  EXPECT_THAT(prepare_folder(folder.path(), true), testing::IsEmpty());
}

}  // namespace
}  // namespace episteer::host
