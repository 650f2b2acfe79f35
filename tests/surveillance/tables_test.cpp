// Published layouts, through the commands that read them.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

constexpr std::string_view weekly_model = R"toml(
infected = ["I"]
start = 2019-12-30
days = 200
[compartments]
S = "N - I"
I = 10
R = 0
[parameters]
N = 1000000
beta = 0.3
gamma = 0.1
[flows]
infection = "S -> I : beta * S * I / N"
recovery = "I -> R : gamma * I"
[fit]
data = "a.csv"
loss = "poisson"
estimate = ["beta"]
)toml";

/// The cases of six weeks with R0 = 2, which are 20 (exp(0.7 k) - exp(0.7 (k - 1))) so early.
constexpr std::array weekly_cases = {20, 41, 82, 165, 332, 668};

/// `row` is a format with the week as {0} and its cases as {1}.
std::string weekly(std::string header, std::string_view row) {
  for (std::size_t k = 0; k < weekly_cases.size(); ++k)
    header += '\n' + fmt::format(fmt::runtime(row), k + 1, weekly_cases[k]);
  return header;
}

nlohmann::json fit(const std::string& table, const std::string& flags = "",
                   const std::string& keys = "", const std::string& column = "cases") {
  const test::Folder folder;
  folder.write("a.csv", table);
  folder.write("m.toml", fmt::format("{}{}\n[fit.series]\n{} = \"new(infection)\"\n", weekly_model,
                                     keys, column));
  return test::run_json("fit m.toml " + flags, folder);
}

double r0_of(const nlohmann::json& fitted) { return fitted["r0"]; }

TEST(WeeklyFit, AsksForAFlagThatWorks) {
  const std::string table = weekly("period,cases", "2020{0:02},{1}");
  EXPECT_THAT([&] { fit(table); }, testing::ThrowsMessage<Error>(HasSubstr("--time-unit week")));
  EXPECT_NEAR(r0_of(fit(table, "--time-unit week")), 2, 0.005);
}

TEST(WeeklyFit, DoesNotTakeAFewRisingWeeksForARunningTotal) {
  EXPECT_THAT(fit(weekly("Week,cases", "{0},{1}"))["warnings"].dump(),
              testing::Not(HasSubstr("cumulative")));
}

TEST(WeeklyFit, IsTheSameHoweverTheWeeksAreWritten) {
  const double r0 = r0_of(fit(weekly("week,cases", "2020-W{0:02},{1}")));
  EXPECT_NEAR(r0, 2, 0.005);
  for (const nlohmann::json& fitted :
       {fit(weekly("S.No,Year,Week,cases", "{0},2020,{0},{1}")),
        fit(weekly("Week,cases", "{0},{1}")), fit(weekly("t,cases", "{0},{1}"), "--time-unit week"),
        fit(weekly("year_week,cases", "2020-{0:02},{1}")),
        fit(weekly("Week,cases", "{0},{1}"), "--year 2020 --weeks iso"),
        fit(weekly("a,b,cases", "2020,{0},{1}"), "--time a,b --time-unit week"),
        fit(weekly("a,b,cases", "2020,{0},{1}") + "\n2020,7,X", "",
            "time = [\"a\", \"b\"]\ntime_unit = \"week\"\nmissing = \"X\"")}) {
    EXPECT_NEAR(r0_of(fitted), r0, 1e-5);
  }
}

TEST(WeeklyFit, CountsALineList) {
  std::string list = "week,sex";
  for (std::size_t k = 0; k < weekly_cases.size(); ++k) {
    for (int i = 0; i < weekly_cases[k]; ++i) list += fmt::format("\n2020-W{:02},F", k + 1);
  }
  EXPECT_NEAR(r0_of(fit(list, "--count", "", "count")), 2, 0.005);
}

TEST(WeeklyFit, PassesOnTheWarningsOfTheReader) {
  EXPECT_THAT(fit(weekly("S.No,cases", "{0},{1}"))["warnings"].dump(),
              HasSubstr("only numbers the rows"));
}

TEST(DataFlags, AnswerTheReadersQuestions) {
  const test::Folder folder;
  folder.write("a.csv", "y,w,n\n2022,1,X\n2022,2,-9\n2022,3,5\n");
  EXPECT_EQ(test::run("data a.csv --time y,w --time-unit week --weeks cdc --missing X --missing -9",
                      folder)
                .out,
            "date,n\n2022-01-02,\n2022-01-09,\n2022-01-16,5\n");
  folder.write("b.csv", "date,n\n13/01/48,1\n");
  const std::string both = test::shell("episteer data b.csv 2>&1", folder).out;
  EXPECT_LT(both.find("warning"), both.find("date,n"));
}

TEST(CostTable, IsReadAsAPaperPrintsIt) {
  const test::Folder folder;
  const auto ranked = [&](std::string_view table, const std::string& flags = "") {
    folder.write("a.csv", table);
    return test::run_json("compare a.csv " + flags, folder)["strategies"];
  };
  const nlohmann::json plain = ranked("strategy,cost,effect\nA,58000,3300\nB,76000,4100\n");
  ASSERT_EQ(plain.size(), 2);
  EXPECT_EQ(ranked("Strategy,Total infections averted,Total cost ($),Cost per case "
                   "averted,ICER\nA,3300,58000,17.6,17.6\nB,4100,76000,18.5,22.5\n"),
            plain);
  EXPECT_EQ(ranked("strategy,cost,effect\nA,5.8×10^4,3.3×10^3\nB,7.6×10^4,4.1×10^3\n"), plain);
  EXPECT_EQ(ranked("Scenario,Price,Deaths averted,Cases averted\nA,58000,1,3300\nB,76000,2,4100\n",
                   "--cost-column Price --effect-column 'Cases averted'"),
            plain);
  EXPECT_THAT(test::run("compare a.csv --cost-column Price", folder).err,
              HasSubstr("--effect-column \"Deaths averted\""));
}

test::Outcome simulate_with(std::string_view matrix,
                            std::string_view groups = R"("child", "old")") {
  const test::Folder folder;
  folder.write("C.csv", matrix);
  folder.write("m.toml", fmt::format(R"(groups = [{}]
infected = ["I"]
days = 2
[compartments]
S = [300, 200]
I = 1
[parameters]
C = {{ file = "C.csv" }}
[flows]
infection = "S -> I : 1e-4 * mix(C, I) * S"
)",
                                     groups));
  return test::run("simulate m.toml", folder);
}

TEST(ContactMatrix, FollowsItsLabels) {
  const test::Outcome plain = simulate_with("9,2\n3,4\n");
  ASSERT_EQ(plain.status, 0) << plain.err;
  for (const char* matrix :
       {",0-19,20+\n20+,3,4\n0-19,9,2\n", ",X20.,X0.19\n0-19,2,9\n20+,4,3\n",
        "from,to,mean\nold,old,4\nold,child,3\nchild,old,2\nchild,child,9\n"}) {
    EXPECT_EQ(simulate_with(matrix).out, plain.out) << matrix;
  }
  const std::string_view ages = R"("0-19", "20-99")";
  EXPECT_EQ(simulate_with(",20+,0-19\n20+,4,3\n0-19,2,9\n", ages).out,
            simulate_with("9,2\n3,4\n", ages).out);
}

TEST(ContactMatrix, SaysWhichLabelWentToWhichGroup) {
  EXPECT_THAT(simulate_with(",Elderly,Children\nElderly,4,3\nChildren,2,9\n").err,
              HasSubstr("'Elderly' as child and 'Children' as old"));
  EXPECT_EQ(simulate_with("X1,X2\n9,2\n3,4\n").err, "");
}

}  // namespace
}  // namespace episteer
