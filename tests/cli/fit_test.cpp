#include <filesystem>
#include <set>

#include <gmock/gmock.h>

#include "base/files.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;
using testing::Not;

class FitCommand : public testing::Test {
 protected:
  FitCommand() {
    folder_.write("m.toml", R"x(infected = ["I"]
start = 2021-01-01
days = 12
compartments = { S = 990, I = 10 }
parameters = { beta = 0.3, gamma = 0.2 }
flows = { infection = "S -> I : beta * S * I / 1000", recovery = "I -> : gamma * I" }
[fit]
data = "cases.csv"
where = { Town = "A" }
changes = { beta = [2021-01-06] }
series = { Ill = "I" }
)x");
    std::string csv = "Date,Town,Ill\n";
    int day = 0;
    for (const int ill : {10, 15, 22, 34, 48, 71, 69, 64, 63, 58, 56}) {
      const std::string date = "2021-01-" + std::to_string(100 + ++day).substr(1);
      csv += date + ",A," + std::to_string(ill) + "\n" + date + ",B,-45\n";
    }
    folder_.write("cases.csv", csv);
  }

  [[nodiscard]] test::Outcome run(const std::string& arguments) const {
    return test::run(arguments, folder_);
  }
  [[nodiscard]] nlohmann::json json(const std::string& arguments) const {
    return test::run_json(arguments, folder_);
  }

  test::Folder folder_;
};

TEST_F(FitCommand, PrintsEstimatesAndDraws) {
  const test::Outcome outcome = run("fit m.toml --plot fit.svg");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("beta@2"));
  EXPECT_THAT(outcome.out, HasSubstr("from 2021-01-06"));
  EXPECT_THAT(folder_.read("fit.svg"), HasSubstr("Observed"));
}

TEST_F(FitCommand, OtherCommandsTakeItsJson) {
  const nlohmann::json fit = json("fit m.toml");
  EXPECT_EQ(fit["converged"], true);
  const nlohmann::json& beta = fit["estimates"]["beta@1"];
  EXPECT_LT(beta["lower"], beta["value"]);
  EXPECT_GT(beta["upper"], beta["value"]);
  EXPECT_NEAR(fit["r0"], beta["value"].get<double>() / 0.2, 1e-9);
  folder_.write("fitted.json", fit.dump());
  EXPECT_NEAR(json("simulate m.toml --fitted fitted.json")["compartments"]["I"][10],
              fit["series"]["Ill"]["fitted"][10], 1e-3);
}

TEST_F(FitCommand, EveryMethodAtOnce) {
  const std::string command =
      "fit m.toml --loss poisson --profile --bootstrap 100 --mcmc --forecast 5 --holdout 2";
  const nlohmann::json fit = json(command);
  EXPECT_EQ(fit["interval_method"], "mcmc");
  EXPECT_EQ(fit["estimates"]["beta@1"]["intervals"].size(), 4);
  EXPECT_EQ(fit["forecast"]["time"].back(), 15);
  EXPECT_EQ(fit["holdout"]["series"]["Ill"]["naive_mae"], 6);
  EXPECT_THAT(run(command).out, HasSubstr("R-hat"));
}

TEST_F(FitCommand, ComparesRivalsThatAreGivenOrNamedInTheFile) {
  const std::string text = folder_.read("m.toml");
  std::filesystem::create_directory(folder_ / "sub");
  folder_.write("sub/steady.toml", text.substr(0, text.find("changes")) +
                                       "estimate = ['beta']\nseries = { Ill = 'I' }");
  folder_.write("sub/both.toml", text + "rivals = ['steady.toml']\n");
  const nlohmann::json models = json("fit m.toml sub/steady.toml").at("models");
  EXPECT_EQ(models[1]["model"], "sub/steady.toml");
  EXPECT_NEAR(models[0]["weight"], 1, 1e-6);
  EXPECT_EQ(json("fit sub/both.toml")["models"][1]["aic"], models[1]["aic"]);
  EXPECT_THAT(run("fit m.toml sub/steady.toml --plot r.svg").out, HasSubstr("the data favour m,"));
  EXPECT_THAT(folder_.read("r.svg"), HasSubstr("steady"));
  EXPECT_THAT(run("fit m.toml cases.csv").err, HasSubstr("--data"));
}

TEST_F(FitCommand, AStoredFitKeepsItsSectionsInAStudy) {
  folder_.write("all.toml",
                folder_.read("m.toml") +
                    "loss = 'poisson'\nprofile = true\nmcmc = true\nforecast = 2\nholdout = 2\n"
                    "backtest = 3\nrivals = ['m.toml']\n");
  ASSERT_EQ(run("study all.toml -o fresh").status, 0);
  ASSERT_EQ(run("study all.toml --fitted fresh/results.json -o stored").status, 0);
  EXPECT_EQ(folder_.read("stored/results.json"), folder_.read("fresh/results.json"));
  for (const std::string name :
       {"profiles", "traces", "pairs", "forecast", "backtest", "holdout", "rivals"}) {
    const std::string file = "/figures/fit_" + name + ".svg";
    EXPECT_EQ(folder_.read("stored" + file), folder_.read("fresh" + file)) << name;
  }
  EXPECT_EQ(folder_.read("stored/index.html"), folder_.read("fresh/index.html"));

  nlohmann::json cut = nlohmann::json::parse(folder_.read("fresh/results.json")).at("fit");
  cut["series"]["Ill"]["fitted"].erase(0);
  folder_.write("cut.json", cut.dump());
  ASSERT_EQ(run("study m.toml --fitted cut.json -o cut").status, 0);
  EXPECT_THAT(folder_.read("cut/index.html"), HasSubstr("lacks the details"));
}

TEST_F(FitCommand, ReadsAPipe) {
  const test::Outcome outcome =
      test::shell("cat cases.csv | episteer fit m.toml --data /dev/stdin", folder_);
  EXPECT_THAT(outcome.out, HasSubstr("11 rows")) << outcome.err;

  std::string text = folder_.read("m.toml");
  folder_.write("two.toml", text.replace(text.rfind(" }"), 2,
                                         ", z = { column = 'Ill', model = 'I', to = 3 } }"));
  EXPECT_THAT(test::shell("cat cases.csv | episteer fit two.toml --data /dev/stdin", folder_).out,
              HasSubstr("15 observations"));
}

TEST_F(FitCommand, AFitThatDoesNotConvergeIsNoAnswer) {
  // The data ask for more than 1, where the model has no solution.
  folder_.write("wall.toml", R"x(days = 3
compartments.x = 0
parameters.k = 0.5
equations.x = "k + if(k > 1, log(1 - k), 0)"
fit = { data = "wall.csv", estimate = ["k"], series.y = "x" }
)x");
  folder_.write("wall.csv", "day,y\n1,3\n2,6\n3,9\n");
  const test::Outcome outcome = run("fit wall.toml");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, HasSubstr("These are not estimates"));
  folder_.write("wall.json", run("fit wall.toml --json").out);
  EXPECT_THAT(run("simulate wall.toml --fitted wall.json").err, HasSubstr("did not converge"));
}

TEST_F(FitCommand, FlagsReplaceKeys) {
  EXPECT_EQ(json("fit m.toml --to 2021-01-05 --estimate beta,gamma")["time"].size(), 5);
  const test::Outcome negative = run("fit m.toml --where Town=B --loss poisson");
  EXPECT_EQ(negative.status, 2);
  EXPECT_THAT(negative.err, HasSubstr("cases.csv:3"));
  EXPECT_THAT(run("fit m.toml --loss poison").err, HasSubstr("did you mean 'poisson'"));
  EXPECT_THAT(run("fit m.toml --data absent.csv").err, HasSubstr("cannot find"));
}

TEST_F(FitCommand, RefusesWhatIsPastTheLimits) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"--starts 10001", "10000"},
      {"--bootstrap 100001", "100000"},
      {"--chains 65", "64"},
      {"--chains 8 --draws 250001", "with 8 chains, draws must be from 100 to 250000"},
      {"--forecast 20001", "limit of 20000 rows"},
      {"--data /dev/zero", "limit of 256 MB"}};
  for (const auto& [arguments, message] : cases) {
    const test::Outcome outcome = run("fit m.toml " + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

/// A file of the first format, which must never change.
std::string frozen(const std::string& name) {
  return test::project_file("tests/formats/1/" + name);
}

nlohmann::json frozen_json(const std::string& name) {
  return nlohmann::json::parse(read_file(frozen(name), 1 << 20));
}

/// The keys at every depth, but for those that are the user's names.
std::set<std::string> keys_of(const nlohmann::json& json, const std::string& path = "") {
  const bool has_names = path.ends_with("/estimates") || path.ends_with("/changes") ||
                         path.ends_with("/series") || path.ends_with("/parameters");
  std::set<std::string> keys;
  if (json.is_primitive()) return keys;
  for (const auto& item : json.items()) {
    const bool is_key = json.is_object() && !has_names;
    const std::string inner = path + "/" + (is_key ? item.key() : "*");
    if (is_key) keys.insert(inner);
    keys.merge(keys_of(item.value(), inner));
  }
  return keys;
}

TEST(FormatOne, StoredFitsGiveTheCurvesThatTheyHold) {
  for (const std::string name : {"fit.json", "fit_memory.json"}) {
    const nlohmann::json fit = frozen_json(name);
    const std::string arguments = "'" + frozen("model.toml") + "' --fitted '" + frozen(name) + "'";
    EXPECT_NEAR(test::run_json("analyze " + arguments)["r0"], fit["r0"], 1e-9);
    for (const nlohmann::json& series : fit["series"]) {
      const std::string daily = series["model"];
      const nlohmann::json days =
          test::run_json("simulate " + arguments + " --output '" + daily + "'")["outputs"][daily];
      for (std::size_t row = 0; row < fit["time"].size(); ++row) {
        const int end = fit["time"][row];
        double week = 0;
        for (int day = end - 6; day <= end; ++day) week += days[day].get<double>();
        EXPECT_NEAR(series["fitted"][row], week, 1e-5 * week) << name << ": " << daily;
      }
    }
  }
}

TEST(FormatOne, AStudyShowsAStoredFit) {
  for (const auto& [file, sentence] :
       {std::pair{"fit.json", "Fitted without the last 14 days"},
        {"../1_backtest/fit.json", "In a backtest of 3 forecasts"}}) {
    const test::Folder folder;
    const test::Outcome outcome =
        test::run("study '" + frozen("model.toml") + "' --fitted '" + frozen(file) + "'", folder);
    EXPECT_THAT(outcome.out, HasSubstr(sentence)) << outcome.err;
  }
}

TEST(FormatOne, ANewFitKeepsTheEstimatesAndKeysAndDocumentsAllOfItsOwn) {
  const std::string page = read_file(test::project_file("docs/fitting.md"), 1 << 20);
  const std::string documented = page.substr(page.find("## JSON"));
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"fit.json", "--profile --bootstrap 100 --mcmc --forecast 14 --holdout 14"},
      {"fit_memory.json", "--fit memory"}};
  for (const auto& [name, options] : cases) {
    const nlohmann::json then = frozen_json(name);
    const nlohmann::json now = test::run_json("fit '" + frozen("model.toml") + "' " + options);
    for (const auto& item : then["estimates"].items()) {
      const double value = item.value()["value"];
      EXPECT_NEAR(now.at("estimates").at(item.key()).at("value"), value, 1e-3 * value);
    }
    EXPECT_THAT(keys_of(now), testing::IsSupersetOf(keys_of(then)));
    for (const std::string& key : keys_of(now)) {
      EXPECT_NE(documented.find('`' + key.substr(key.rfind('/') + 1) + '`'), std::string::npos)
          << key;
    }
  }
}

TEST(Fit, SaysOnceWhatHoldsOfEverySeries) {
  const test::Folder folder;
  std::string rows = "day,a,b,c,d\n";
  for (int day = 0; day <= 12; ++day) {
    const std::string count = "," + std::to_string(20 + day % 3);
    rows += std::to_string(day) + count + count + count + count + "\n";
  }
  folder.write("d.csv", rows);
  folder.write("m.toml", R"toml(days = 20
compartments = { X = 0 }
parameters = { rate = 10 }
flows = { arrival = "-> X : rate" }
[fit]
data = "d.csv"
loss = "poisson"
estimate = ["rate"]
series = { a = "new(arrival)", b = "new(arrival)", c = "new(arrival)", d = "new(arrival)" }
)toml");
  const test::Outcome fit = test::run("fit m.toml --forecast 2 --backtest 2 --starts 1", folder);
  ASSERT_EQ(fit.status, 0) << fit.err;
  EXPECT_THAT(fit.out, HasSubstr("Left out 1 value of each series"));
  EXPECT_THAT(fit.out, testing::ContainsRegex("held[ \n]+100%[ \n]+to[ \n]+100%"));
}

TEST_F(FitCommand, McmcCanBeSwitchedOffWhateverImpliesIt) {
  const std::string model = folder_.read("m.toml");
  const auto samples = [&](const std::string& keys, const std::string& flags) {
    folder_.write("m.toml", model + keys);
    return nlohmann::json::parse(run("fit m.toml --json " + flags).out).contains("mcmc");
  };
  EXPECT_TRUE(samples("draws = 100", ""));
  EXPECT_FALSE(samples("draws = 100", "--mcmc=false"));
  EXPECT_FALSE(samples("draws = 100\nmcmc = false", ""));
  EXPECT_TRUE(samples("mcmc = false", "--draws 100"));
}

TEST_F(FitCommand, SaysThatDataAreConstant) {
  folder_.write("zeros.toml", R"x(infected = ["I"]
days = 20
compartments = { S = 1000, I = 20 }
parameters = { beta = 1e-4 }
flows = { infection = "S -> I : beta * S * I", recovery = "I -> : 0.3 * I" }
fit = { data = "zeros.csv", estimate = ["beta"], series = { c = "new(infection)" } }
)x");
  std::string csv = "day,c\n";
  for (int day = 1; day <= 20; ++day) csv += std::to_string(day) + ",0\n";
  folder_.write("zeros.csv", csv);
  for (const std::string loss : {"poisson", "squares"}) {
    const test::Outcome outcome = run("fit zeros.toml --loss " + loss);
    EXPECT_THAT(outcome.err, HasSubstr("'c' is 0 in every row")) << loss;
    EXPECT_THAT(outcome.err, Not(HasSubstr("autocorrelated"))) << loss;
    EXPECT_THAT(outcome.out, HasSubstr("the data are constant")) << loss;
    EXPECT_THAT(outcome.out, Not(HasSubstr("So poor a fit"))) << loss;
  }
}

TEST_F(FitCommand, RefusesASpanWithTooManyObservations) {
  std::string series;
  std::string csv = "day,c\n";
  for (int k = 0; k < 100; ++k)
    series += "s" + std::to_string(k) + " = { column = 'c', model = 'I' }\n";
  for (int day = 1; day <= 10'100; ++day) csv += std::to_string(day) + ",1\n";
  folder_.write("long.csv", csv);
  folder_.write("long.toml", R"x(days = 20
compartments = { I = 20 }
parameters = { gamma = 0.1 }
equations = { I = "-gamma * I" }
[fit]
data = "long.csv"
from = 11
estimate = ["gamma"]
[fit.series]
)x" + series);
  EXPECT_THAT(run("fit long.toml").err, HasSubstr("limit of 1000000 observations at day 10011"));
}

}  // namespace
}  // namespace episteer
