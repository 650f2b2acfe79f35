#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

constexpr std::string_view totals =
    "Date;Land;Cases;Deaths\n14.03.2020;A;1.500,5;2\n13.03.2020;A;900;1\n"
    "14.03.2020;B;20;NA\n13.03.2020;B;10;0\n";

TEST(DataCommand, PrintsCleanCsvAndKeepsNotesApart) {
  const test::Folder folder;
  folder.write("数据 2021.csv", totals);
  const test::Outcome outcome = test::run("data '数据 2021.csv' --where land=A", folder);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.out, "Date,Cases,Deaths\n2020-03-13,900,1\n2020-03-14,1500.5,2\n");
  EXPECT_THAT(outcome.err, HasSubstr("Kept 2 of 4 rows"));
}

TEST(DataCommand, SumsAndDifferencesFromAPipe) {
  const test::Folder folder;
  folder.write("a.csv", totals);
  EXPECT_EQ(test::shell("cat a.csv | episteer data - --sum --difference-column cases", folder).out,
            "Date,Cases,Deaths\n2020-03-13,,1\n2020-03-14,610.5,2\n");
}

TEST(DataCommand, PrintsJsonWithNullForAnEmptyCell) {
  const test::Folder folder;
  folder.write("a.csv", totals);
  const nlohmann::json json = test::run_json("data a.csv --where Land=B --column Deaths", folder);
  EXPECT_EQ(json["time"].dump(), R"(["2020-03-13","2020-03-14"])");
  EXPECT_EQ(json["columns"].dump(), R"({"Deaths":[0.0,null]})");
}

TEST(DataCommand, FailsAsBadInputAndPrintsNoTable) {
  const test::Folder folder;
  folder.write("a.csv", totals);
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"a.csv", "--where Land=A"},
      {"b.csv", "cannot find the file 'b.csv'"},
      {"a.csv --where Land", "COLUMN=VALUE"},
      {"a.csv --sum --date-order dym", "dmy, mdy or ymd"},
      {"a.csv --decimal point", "decimal mark"},
      {"a.csv --separator ab", "cannot be a separator"}};
  for (const auto& [arguments, message] : cases) {
    const test::Outcome outcome = test::run("data " + arguments, folder);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_EQ(outcome.out, "") << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

}  // namespace
}  // namespace episteer
