#include <fmt/format.h>

#include "solve/runs.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

/// The equation x' = p, where p may read a table.
class Schedules : public testing::Test {
 protected:
  std::string model_with(const std::string& p, double days, const std::string& more = "") {
    std::string text = test::scalar("p", 0, days, more + "\nparameters.p = " + p);
    if (const std::size_t at = text.find("FILE"); at != std::string::npos)
      text.replace(at, 4, "'" + (folder / "p.csv") + "'");
    return text;
  }

  double total(const std::string& p, double days, const std::string& more = "") {
    return test::Study(model_with(p, days, more)).state_at(days)[0];
  }

  std::string error(const std::string& p) {
    return test::input_error([&] { total(p, 10); });
  }

  test::Folder folder;
};

TEST_F(Schedules, RepeatBeforeAndAfterTheirFirstCycle) {
  EXPECT_NEAR(total("{ value = [3, 1], at = [0, 2], repeat = 10 }", 31), 3 * 14 + 3, 1e-11);
  EXPECT_NEAR(total("{ value = [3, 1], at = [4, 6], repeat = 10 }", 15), 14 + 4 + 3, 1e-11);
  EXPECT_NEAR(total("{ value = [4, 0], at = [0, 2], repeat = '2 * 5', shape = 'linear' }", 32), 64,
              1e-11);
}

TEST_F(Schedules, RefuseACycleThatCannotBe) {
  EXPECT_THAT(error("{ value = [3, 1], at = [0, 10], repeat = 10 }"), HasSubstr("do not fit"));
  EXPECT_THAT(error("{ value = [3, 1], at = [0, 1], repeat = 't' }"),
              HasSubstr("a constant above 0"));
  EXPECT_THAT(error("{ value = 3, repeat = 10 }"), HasSubstr("only together with 'at'"));
}

TEST_F(Schedules, ComeFromATableInStepsOrLines) {
  folder.write("p.csv", "day,a,b\n2,1,0\n4,3,0\n8,5,0\n");
  EXPECT_NEAR(total("{ file = FILE, column = 'a' }", 10), 4 + 12 + 10, 1e-11);
  EXPECT_NEAR(total("{ file = FILE, column = 'a', shape = 'linear' }", 10), 2 + 4 + 16 + 10, 1e-11);
  EXPECT_NEAR(total("{ file = FILE, column = 'a', repeat = 8 }", 16), 2 * (2 + 12 + 10), 1e-11);
  EXPECT_NEAR(total("{ file = FILE, column = 'a', repeat = 8, shape = 'linear' }", 16),
              2 * (4 + 16 + 6), 1e-11);
  EXPECT_THAT(model::parse(model_with("{ file = FILE, column = 'a' }", 50)).warnings,
              testing::ElementsAre(HasSubstr("has its first value, 1"),
                                   HasSubstr("keeps its last value, 5")));
  EXPECT_THAT(error("{ file = FILE }"), HasSubstr("2 columns of numbers to choose from"));
  EXPECT_THAT(error("{ file = FILE, column = 'a', range = [0, 1] }"), HasSubstr("no meaning"));
}

TEST_F(Schedules, ReadATableWithTheKeysOfAFit) {
  folder.write("p.csv", "date;place;n\n01/03/2020;A;1,5\n01/03/2020;B;9\n03/03/2020;A;2\n");
  const std::string p =
      "{ file = FILE, column = 'n', where = { place = 'A' }, date_order = 'dmy' }";
  EXPECT_NEAR(total(p, 3, "start = 2020-03-01"), 5, 1e-12);
  EXPECT_THAT(error(p), HasSubstr("start"));
}

TEST_F(Schedules, FollowTheUnitOfTime) {
  const auto total_in = [&](const std::string& heading) {
    const test::Study study(heading + "\ncompartments.x = 0\nequations.x = 'p'\nparameters.p = '" +
                            folder / "p.csv" + "'");
    return study.state_at(study.options.end)[0];
  };
  folder.write("p.csv", "date,a\n2020-01-01,1\n2020-04-01,5\n");
  EXPECT_NEAR(total_in("time_unit = 'year'\nstart = 2020\nduration = 1"), 4, 1e-12);
  folder.write("p.csv", "Week,a\n0,1\n2,5\n");
  EXPECT_NEAR(total_in("time_unit = 'day'\ndays = 20"), 14 + 30, 1e-11);
  EXPECT_NEAR(total_in("days = 20"), 2 + 90, 1e-11);
  EXPECT_THAT(model::parse(model_with("FILE", 4)).warnings,
              testing::Contains(HasSubstr("seem to count weeks")));
  folder.write("p.csv", "Year,a\n2001,1\n2002,5\n");
  EXPECT_NEAR(total_in("time_unit = 'month'\nstart = 2001\nduration = 24"), 72, 1e-11);
}

TEST_F(Schedules, TakeAColumnForEachGroup) {
  folder.write("p.csv", "day,a,b\n0,1,10\n5,2,20\n");
  const test::Study study(model_with("{ file = FILE, column = ['b', 'a'], shape = 'step' }", 10,
                                     "groups = ['young', 'old']"));
  EXPECT_THAT(study.state_at(10), testing::Pointwise(testing::DoubleNear(1e-11), {150.0, 15.0}));
}

TEST_F(Schedules, TakeALongTable) {
  std::string csv = "day,a\n";
  for (int day = 0; day <= 2000; ++day) csv += fmt::format("{},{}\n", day, day % 2);
  folder.write("p.csv", csv);
  EXPECT_NEAR(total("{ file = FILE, shape = 'linear' }", 2000), 1000, 1e-8);
}

std::string closed_sir(const std::string& days, const std::string& parameters,
                       const std::string& flows = "") {
  return "infected = ['I']\ndays = " + days + "\ncompartments = { S = 'N - I', I = 10, R = 0 }\n" +
         "parameters = { N = 1e6, " + parameters + " }\n[flows]\n" +
         "infection = 'S -> I : beta * S * I / N'\nrecovery = 'I -> R : gamma * I'\n" + flows;
}

// The values are from SciPy, restarted at each jump.
TEST_F(Schedules, GiveTheReferenceEpidemics) {
  const auto last_s = [&](const std::string& text) {
    const test::Study study(text);
    return study.state_at(study.options.end)[0];
  };
  EXPECT_NEAR(last_s(closed_sir(
                  "730", "gamma = 0.1, beta = 'if(t - 365 * floor(t / 365) < 180, 0.16, 0.08)'")),
              534'074, 1);
  EXPECT_NEAR(
      last_s(closed_sir("1460",
                        "gamma = 0.15, beta = { value = [0.3, 0.15, 0.1, 0.25], "
                        "at = [0, 91.25, 182.5, 273.75], repeat = 365 }",
                        "births = '-> S : 1e-4 * N'\ndeaths = 'S, I, R -> : 1e-4 * source'")),
      346'794, 1);
  EXPECT_NEAR(
      last_s(closed_sir("730", "gamma = 0.1, beta = 0.15",
                        "campaign = 'S -> R : if(mod(t - 30, 365) < 1, -log(0.6), 0) * S'")),
      359'723, 10);
  std::string csv = "day,doses\n";
  for (int day = 0; day <= 100; day += 10) csv += fmt::format("{},{}\n", day, 100 * day);
  const std::string doses =
      "gamma = 0.1, beta = 0.15, doses = { file = '" + folder.write("d.csv", csv);
  EXPECT_NEAR(last_s(closed_sir("100", doses + "', shape = 'linear' }", "v = 'S -> R : doses'")),
              499'020, 1);
  EXPECT_NEAR(last_s(closed_sir("100", doses + "' }", "v = 'S -> R : doses'")), 548'797, 1);
}

TEST_F(Schedules, AreFollowedByAnOptimalControl) {
  folder.write("p.csv", "day,a\n0,0\n3.3,1\n");
  folder.write("m.toml", R"toml(
    days = 10
    compartments.x = 0
    equations.x = "(p + q) * u"
    parameters.p = { file = "p.csv" }
    parameters.q = { value = [1, 0], at = [0, 0.7], repeat = 4 }
    controls.u = { range = [0, 5], cost = "u^2 / 2" }
    objective.final = "-x")toml");
  // The optimum is u = p + q, which is 2 for 1.4 days and 1 for 6.
  EXPECT_NEAR(test::run_json("control m.toml", folder)["objective"], -(4 * 1.4 + 6) / 2, 1e-5);
}

TEST_F(Schedules, GiveAFitTheR0OfEachSeasonInEachCycle) {
  folder.write("i.csv", "t,I\n0,10\n1,10\n2.95,10\n");
  folder.write(
      "m.toml",
      closed_sir("3", "gamma = 1, beta = { value = [3, 0.5], at = [0, 0.1], repeat = 0.3 }") +
          "[fit]\ndata = 'i.csv'\nestimate = []\nseries.I = 'I'");
  const auto periods = test::run_json("fit m.toml", folder)["r0_periods"];
  ASSERT_EQ(periods.size(), 20);
  for (std::size_t k = 0; k < periods.size(); ++k)
    EXPECT_NEAR(periods[k]["value"], k % 2 == 0 ? 3 : 0.5, 1e-12) << k;
}

TEST_F(Schedules, HaveTheirPhaseAndValuesFitted) {
  std::string csv = "day,x\n";
  double x = 0;
  for (int day = 1; day <= 40; ++day) {
    const int phase = day % 10;  // The rate is 3 from 2.5 to 6.5, and else 1.
    x += phase == 3 || phase == 7 ? 2 : phase > 3 && phase < 7 ? 3 : 1;
    csv += fmt::format("{},{}\n", day, x);
  }
  folder.write("x.csv", csv);
  folder.write("m.toml",
               model_with("{ value = [2, 2.2], at = ['first', 'first + 4'], repeat = 10 }", 40,
                          "parameters.first = { value = 2.2, range = [1, 4] }") +
                   "\n[fit]\ndata = 'x.csv'\nestimate = ['p', 'first']\nseries.x = 'x'");
  const auto json = test::run_json("fit m.toml", folder);
  EXPECT_NEAR(json["estimates"]["first"]["value"], 2.5, 1e-6);
  EXPECT_NEAR(json["estimates"]["p@1"]["value"], 3, 1e-6);
}

}  // namespace
}  // namespace episteer
