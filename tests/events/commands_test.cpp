#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using nlohmann::json;
using testing::HasSubstr;

constexpr std::string_view open_sir = R"(infected = ["I"]
days = 200
compartments = { S = "N - I", I = 10, R = 0 }
[parameters]
N = 1e6
beta = 0.3
gamma = 0.1
mu = 1e-4
share = { value = 0.4, range = [0, 1] }
t0 = { value = 30, range = [5, 60] }
[flows]
infection = "S -> I : beta * S * I / N"
recovery = "I -> R : gamma * I"
births = "-> S : mu * N"
deaths = "S, I, R -> : mu * source"
[events]
)";

const std::string campaign = "campaign = { at = 't0', every = 365, move = 'S -> R : share * S' }\n";
const std::string on_off =
    "close = { when = 'I > 20000', set.beta = 0.05 }\n"
    "reopen = { when = 'I < 5000', set.beta = 0.3 }\n";

class Events : public testing::Test {
 protected:
  void write(const std::string& events) { folder.write("m.toml", std::string(open_sir) + events); }
  json run(const std::string& command, const std::string& options = "") {
    return test::run_json(command + " m.toml " + options, folder);
  }

  test::Folder folder;
};

TEST_F(Events, AreListedAndCounted) {
  write(campaign + on_off);
  EXPECT_EQ(run("check")["events"]["close"]["set"]["beta"], "0.05");
  EXPECT_THAT(test::run("check m.toml", folder).out, HasSubstr("from S to R"));
  const json simulation = run("simulate", "--output 'cumulative(campaign)'");
  EXPECT_EQ(simulation["events"]["campaign"]["times"], json({30}));
  EXPECT_EQ(simulation["events"]["campaign"]["total_moved"],
            simulation["outputs"]["cumulative(campaign)"].back());
  EXPECT_NEAR(simulation["infected"]["I"]["peak"], 20000, 1e-3);
  EXPECT_EQ(simulation["outputs"]["beta"][0], 0.3);
}

TEST_F(Events, HaveTheirTimeAndSizeFitted) {
  write(campaign);
  const json truth = run("simulate", "--set t0=41.3 --set share=0.55 --set beta=0.28 --days 120");
  std::string csv = "day,I\n";
  for (int day = 0; day <= 120; day += 3)
    csv += fmt::format("{},{}\n", day, truth["compartments"]["I"][day].get<double>());
  folder.write("d.csv", csv);
  write(campaign + "[fit]\ndata = 'd.csv'\nestimate = ['t0', 'share', 'beta']\nseries.I = 'I'\n");
  const json estimates = run("fit")["estimates"];
  EXPECT_NEAR(estimates["t0"]["value"], 41.3, 1e-3);
  EXPECT_NEAR(estimates["share"]["value"], 0.55, 1e-5);
}

TEST_F(Events, KeepTheirDatesOrMoveWithAFittedStart) {
  const std::string model = "start = 2020-03-01\n" + std::string(open_sir) +
                            "dated = { at = 2020-04-10, move = 'S -> R : share * S' }\n"
                            "weekly = { at = [0, -3], every = 7, move = 'S -> I : 2' }\n"
                            "never = { when = 'S > 1', set.beta = 0 }\n"
                            "first = { when = 'S > 1', at_start = true, set.I = '2 * I' }\n"
                            "late = { when = 't > 70.5', set.gamma = 0.2 }\n";
  folder.write("m.toml", model);
  const json truth = run("simulate", "--set start=2020-02-22 --set share=0.25");
  std::string csv = "day,cases\n";
  for (int day = 10; day <= 100; ++day) {
    csv += fmt::format("{},{}\n", day - 8, truth["outputs"]["new_infections"][day].get<double>());
  }
  folder.write("d.csv", csv);
  folder.write("m.toml", model +
                             "[fit]\ndata = 'd.csv'\nestimate = ['start', 'share']\nseries.cases = "
                             "'new(infection)'\n");
  const json estimates = run("fit")["estimates"];
  EXPECT_NEAR(estimates["start"]["value"], -8, 1e-4);
  EXPECT_NEAR(estimates["share"]["value"], 0.25, 1e-5);
}

TEST_F(Events, AreCountedInThePeriodThatTheyBegin) {
  const std::string model =
      "start = 2021-02-01\ndays = 90\ncompartments = { S = 1e5, V = 0 }\nparameters.n = 50\n"
      "flows.x = 'S -> V : 0'\n"
      "events.v = { at = [2021-02-01, 2021-03-01], move = 'S -> V : n' }\n"
      "[fit]\ndata = 'd.csv'\nestimate = ['n']\nloss = 'squares'\n"
      "series = { doses = 'new(v)', total = 'cumulative(v)', V = 'V' }\n";
  folder.write("m.toml", model);
  for (const char* rows :
       {"month,doses,total,V\n2021-01,0,0,100\n2021-02,100,100,200\n2021-03,100,200,200\n"
        "2021-04,0,200,200\n",
        "week,doses,total,V\n2021-W05,100,100,100\n2021-W06,0,100,100\n2021-W07,0,100,100\n"
        "2021-W08,0,100,200\n2021-W09,100,200,200\n",
        "date,doses,total,V\n2021-02-27,0,100,100\n2021-02-28,0,100,100\n2021-03-01,100,200,200\n"
        "2021-03-02,0,200,200\n"}) {
    folder.write("d.csv", rows);
    EXPECT_NEAR(run("fit")["estimates"]["n"]["value"], 100, 1e-4) << rows;
  }
}

TEST_F(Events, AndTablesOfNumberedTimesMoveWithAFittedStart) {
  folder.write("x.csv", "day,x\n0,1\n30,5\n200,5\n");
  std::string csv = "day,a\n";
  for (int day = 0; day <= 60; day += 4) {
    csv += fmt::format("{},{}\n", day, 2 * (day + 10 + 4 * std::max(day - 20, 0)));
  }
  folder.write("d.csv", csv);
  folder.write("m.toml",
               "start = 2020-03-01\ndays = 60\ncompartments.A = 0\nflows.a = '-> A : k * x'\n"
               "parameters = { k = 1.5, x = { file = 'x.csv', time = 'day' } }\n"
               "[fit]\ndata = 'd.csv'\nestimate = ['start', 'k']\nseries.a = 'A'\n");
  const json fit = run("fit");
  EXPECT_NEAR(fit["estimates"]["start"]["value"], -10, 1e-3);
  EXPECT_NEAR(fit["estimates"]["k"]["value"], 2, 1e-4);
}

TEST_F(Events, BringTheirParametersIntoSensitivity) {
  write(campaign);
  EXPECT_THAT(run("sensitivity", "--samples 64 --output 'peak(I)'").dump(), HasSubstr("\"t0\""));
}

// The mean of S on the disease-free cycle has a closed form (Shulgin, Stone and Agur 1998).
TEST_F(Events, ThatRepeatHaveAThreshold) {
  write(campaign);
  const double decay = std::exp(-365e-4);
  const double mean = 1 - 0.4 * (1 - decay) / (365e-4 * (1 - 0.6 * decay));
  for (const char* first : {"30", "0", "1000"}) {
    const json analysis = run("analyze", std::string("--set t0=") + first);
    EXPECT_NEAR(analysis["r0_seasonal"]["r0"], 0.3 / 0.1001 * mean, 1e-7);
    EXPECT_EQ(analysis["r0_seasonal"]["period"], 365);
    EXPECT_EQ(analysis["endemic"], json::array());
    EXPECT_EQ(analysis["global_stability"], nullptr);
  }
}

// The first value is from a separate Runge-Kutta code, with the cycle of S in closed form.
TEST(Measles, HasAThresholdWithSeasonsAndACampaign) {
  const auto threshold = [](const std::string& options) {
    return test::run_json("analyze measles " + options)["r0_seasonal"]["r0"].get<double>();
  };
  EXPECT_NEAR(threshold(""), 2.33680989, 1e-6);
  EXPECT_LT(threshold("--scenario elimination"), 1);
  EXPECT_NEAR(threshold("--scenario no_campaign --set amplitude=0"),
              0.7 * 1100 * 45.625 / (45.655 * 73.03), 1e-6);
}

TEST_F(Events, ThatCullOrSetARateCountInTheThreshold) {
  write("cull = { at = 3, every = 7, move = 'I -> R : share * I' }");
  EXPECT_NEAR(run("analyze")["r0_seasonal"]["r0"], 0.3 / (0.1001 - std::log(0.6) / 7), 1e-7);
  write(
      "rest = { at = 5, every = 7, set.beta = 0.1 }\nwork = { at = 0, every = 7, set.beta = 0.3 }");
  EXPECT_NEAR(run("analyze")["r0_seasonal"]["r0"], (5 * 0.3 + 2 * 0.1) / 7 / 0.1001, 1e-7);
  write("import = { at = 3, every = 7, move = 'S -> I : 1' }");
  EXPECT_THAT(run("analyze")["warnings"].dump(), HasSubstr("'import' keeps bringing in cases"));
}

TEST_F(Events, ThatScaleARateCountFromTheirFirstFiring) {
  const auto mean_factor = [&](int halved, int doubled) {
    write(
        fmt::format("close = {{ at = {}, every = 365, set.beta = 'beta / 2' }}\n"
                    "open = {{ at = {}, every = 365, set.beta = 'beta * 2' }}",
                    halved, doubled));
    return run("analyze")["r0_seasonal"]["r0"].get<double>() * 0.1001 / 0.3;
  };
  EXPECT_NEAR(mean_factor(355, 375), 355 / 365.0, 1e-7);
  EXPECT_NEAR(mean_factor(0, 20), 355 / 365.0, 1e-7);
  EXPECT_NEAR(mean_factor(345, 365), 355 / 365.0, 1e-7);
  EXPECT_NEAR(mean_factor(10, 760), 355 / 365.0 / 4, 1e-7);
  EXPECT_NEAR(mean_factor(-10, 10), 2 * 355 / 365.0, 1e-7);
}

TEST_F(Events, HaveAFindingThatSaysWhatItAssumes) {
  const auto text = [&](const std::string& options = "") {
    std::string out = test::run("analyze m.toml " + options, folder).out;
    std::erase_if(out, [](char c) { return c == ' ' || c == '\n'; });  // Lines wrap anywhere.
    return out;
  };
  write("v = { at = 0, every = 365, move = 'S -> R : if(t < 1000, 0.9, 0) * S' }");
  EXPECT_THAT(text(), HasSubstr("theeffectof'v'heldasonday0"));
  EXPECT_THAT(text(), HasSubstr("changeslater"));
  EXPECT_THAT(text("--at 2000"), testing::Not(HasSubstr("changeslater")));
  write(campaign + "more = { at = 50, set.beta = 3 }");
  EXPECT_THAT(text(), HasSubstr("butwithouttheevent'more'"));
  EXPECT_THAT(text("--threshold share"), HasSubstr("share.ThissearchusestheR0thatleavesout"));
}

TEST_F(Events, QualifyWhatTheAnalysisClaims) {
  write("more = { at = 50, set.beta = 0.3 }");
  const json analysis = run("analyze", "--set beta=0.05");
  EXPECT_EQ(analysis["global_stability"], nullptr);
  EXPECT_THAT(analysis["warnings"].dump(), HasSubstr("'more'"));
}

// With x' = u, an event that halves x at t = 1, and J = ∫ u² dt + (x(2) − 1)², u is a / 2 and then
// a, where a = 1 / (1 + 1/4 + 1) is also J.
TEST(ControlWithEvents, FindsTheExactOptimum) {
  const test::Folder folder;
  const auto objective = [&](const std::string& events, const std::string& burden = "0") {
    folder.write("m.toml", fmt::format(R"(days = 2
compartments.x = 0
parameters.gain = 1
equations.x = "gain * u"
controls.u = {{ range = [-2, 2], cost = "u^2" }}
objective = {{ burden = "{}", final = "(x - 1)^2" }}
events.e = {{ {} }})",
                                       burden, events));
    return test::run_json("control m.toml", folder)["objective"].get<double>();
  };
  EXPECT_NEAR(objective("at = 1, set.x = 'x / 2'"), 1 / 2.25, 1e-5);
  EXPECT_NEAR(objective("at = 1, set.gain = 2"), 1 / 6.0, 1e-5);
  EXPECT_NEAR(objective("at = 2, set.x = 'x / 2'"), 1 / 1.5, 1e-5);
  EXPECT_NEAR(objective("at = [0, 1, 2], move = '-> x : 0.1'", "5 * e"), 0.49 / 3 + 1.5, 1e-5);
}

TEST_F(Events, AreRefusedByNameWhereTheyCannotBeTaken) {
  const std::string control =
      "[controls]\nu = { range = [0, 1], cost = 'u^2' }\n[objective]\nburden = 'I'";
  const auto refusal = [&](const std::string& arguments) {
    const test::Outcome outcome = test::run(arguments, folder);
    EXPECT_EQ(outcome.status, 2) << arguments;
    return outcome.err;
  };
  write(campaign + on_off + control);
  EXPECT_THAT(refusal("control m.toml"), HasSubstr("the event 'close'"));
  EXPECT_THAT(refusal("compare m.toml"), HasSubstr("the event 'close'"));
  write(campaign + control);
  EXPECT_THAT(refusal("control m.toml --method sweep"), HasSubstr("the event 'campaign'"));
  EXPECT_THAT(refusal("control m.toml --derive"), HasSubstr("the event 'campaign'"));
  EXPECT_THAT(refusal("simulate m.toml --method adams"), HasSubstr("the event 'campaign'"));
  write("pulse = { at = 9, move = 'S -> R : u * S' }\n" + control);
  EXPECT_THAT(refusal("control m.toml"), HasSubstr("'pulse', which reads a control"));
}

TEST_F(Events, AppearInAStudy) {
  write(on_off);
  const json study = run("study", "-o out");
  EXPECT_EQ(study["failures"], json::array());
  EXPECT_THAT(study["findings"].dump(), HasSubstr("peaks at about 20,000"));
  EXPECT_THAT(folder.read("out/index.html"), HasSubstr("turns true"));
}

}  // namespace
}  // namespace episteer
