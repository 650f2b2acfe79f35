#include "episteer/request.hpp"

#include <clocale>
#include <cstdlib>
#include <future>
#include <locale>
#include <set>

#include <gmock/gmock.h>

#include "episteer/episteer.h"
#include "model/examples.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using nlohmann::json;
using testing::HasSubstr;

json ask(const json& request, const RequestControl& control = {}) {
  return json::parse(run_request(request.dump(), control));
}

json on_example(const char* command, const char* example, const json& options = json::object()) {
  return {{"command", command}, {"example", example}, {"options", options}};
}

const std::string decay = R"(days = 4
compartments.x = 1
parameters.k = 0.1
equations.x = "-k * x"
fit = { data = "d.csv", estimate = ["k"], series.x = "x" })";
const std::string halvings = "day,x\n1,0.5\n2,0.25\n3,0.125\n";

TEST(Request, GivesWhatTheCommandLinePrints) {
  const std::pair<json, std::string> pairs[] = {
      {on_example("check", "sir", {{"set", {"beta=0.4", "gamma=0.2"}}}),
       "check sir --set beta=0.4 --set gamma=0.2"},
      {on_example("simulate", "sir", {{"days", 9}, {"step", 0.5}, {"output", "peak(I)"}}),
       "simulate sir --days 9 --step 0.5 --output 'peak(I)'"},
      {on_example("analyze", "seir", {{"bifurcation", "beta"}, {"range", "0.1:1"}}),
       "analyze seir --bifurcation beta --range 0.1:1"},
      {on_example("sweep", "sir", {{"vary", "beta=0.1:1:4"}}), "sweep sir --vary beta=0.1:1:4"},
      {on_example("sensitivity", "sir", {{"samples", 50}, {"seed", UINT64_MAX}}),
       "sensitivity sir --samples 50 --seed 18446744073709551615"},
      {on_example("fit", "savicr", {{"estimate", {"beta"}}, {"forecast", 3}, {"mcmc", false}}),
       "fit savicr --estimate beta --forecast 3"},
      {on_example("control", "sir", {{"hold", 20}, {"threads", 1}}), "control sir --hold 20"},
      {on_example("compare", "sir", {{"willingness_to_pay", 2}}),
       "compare sir --willingness-to-pay 2"},
      {on_example("study", "sir"), "study sir"},
      {{{"command", "data"}, {"name", "west_bengal_2021.csv"}}, "data west_bengal_2021.csv"},
      {{{"command", "examples"}}, "examples"},
      {{{"command", "describe"}}, "describe"}};
  for (const auto& [request, arguments] : pairs) {
    const json reply = ask(request);
    ASSERT_EQ(reply["status"], 0) << reply;
    EXPECT_EQ(reply["result"], test::run_json(arguments)) << arguments;
    EXPECT_TRUE(reply["warnings"].is_array() && reply["notes"].is_array());
  }
}

TEST(Request, CarriesItsOwnFilesAsTextOrBytes) {
  const json fit = ask({{"command", "fit"}, {"model", decay}, {"files", {{"d.csv", halvings}}}});
  EXPECT_NEAR(fit["result"]["estimates"]["k"]["value"], std::log(2), 1e-6);
  const json later = ask({{"command", "simulate"},
                          {"model", decay},
                          {"files", {{"fit.json", fit["result"].dump()}}},
                          {"options", {{"fitted", "fit.json"}}}});
  EXPECT_NEAR(later["result"]["compartments"]["x"][4], 0.0625, 1e-6);

  // "t,é\n1,2\n2,3" in UTF-16, which JSON text cannot hold.
  const json table = ask({{"command", "data"},
                          {"files", {{"a.csv", {{"base64", "//50ACwA6QAKADEALAAyAAoAMgAsADMA"}}}}},
                          {"include", {"text"}}});
  EXPECT_THAT(table["text"].get<std::string>(), testing::EndsWith(",é\n1,2\n2,3\n"));
}

TEST(Request, ComparesRivalsAmongItsFiles) {
  std::string linear = decay;
  linear.replace(linear.find("-k * x"), 6, "-k");
  const json reply = ask({{"command", "fit"},
                          {"model", linear},
                          {"files", {{"d.csv", halvings}, {"decay.toml", decay}}},
                          {"options", {{"rivals", {"decay.toml"}}}}});
  const json& rival = reply.at("result").at("models").at(1);
  EXPECT_EQ(rival["model"], "decay.toml");
  EXPECT_NEAR(rival["weight"], 1, 1e-6);
}

TEST(Request, SeesNothingOfTheMachine) {
  const test::Folder folder;
  const std::string path = folder.write("d.csv", halvings);
  setenv("EPISTEER_DATA", folder.path().c_str(), 1);
  setenv("EPISTEER_VECTORS", "nonsense", 1);
  testing::internal::CaptureStderr();
  EXPECT_EQ(ask({{"command", "fit"}, {"model", decay}})["status"], 2);
  EXPECT_EQ(ask({{"command", "fit"}, {"model", decay}, {"options", {{"data", path}}}})["status"],
            2);
  EXPECT_EQ(ask({{"command", "compare"}, {"name", path}})["status"], 2);
  EXPECT_EQ(ask({{"command", "check"}, {"example", folder.write("m.toml", decay)}})["status"], 2);
  EXPECT_EQ(ask(on_example("study", "sir"))["status"], 0);
  EXPECT_EQ(ask({{"command", "new"}, {"name", folder / "flu"}})["files"][folder / "flu.toml"],
            *model::example_text("sir"));
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_EQ(test::shell("ls", folder).out, "d.csv\nm.toml\n");
  unsetenv("EPISTEER_VECTORS");
}

TEST(Request, KeepsAnErrorAsData) {
  const json in_model = ask(
      {{"command", "check"},
       {"model", "days = 1\ncompartments.x = 1\nparameters.rate = 1\nequations.x = '-rte * x'"}});
  EXPECT_EQ(in_model, json::parse(R"({"status": 2, "error": {"message": "unknown name 'rte'",
    "hint": "did you mean 'rate'?", "file": "model.toml", "line": 4, "column": 17, "option": ""}})"));
  const json in_data = ask({{"command", "fit"},
                            {"model", decay},
                            {"files", {{"d.csv", "day,x\n1,2\n2,3\n3,two\n4,5\n"}}}})["error"];
  EXPECT_EQ(std::tuple(in_data["file"], in_data["line"], in_data["column"]),
            std::tuple("d.csv", 4, 3));
  const json in_option = ask(on_example("compare", "sir", {{"willingness_to_pay", -1}}))["error"];
  EXPECT_EQ(std::tuple(in_option["option"], in_option["file"]),
            std::tuple("willingness_to_pay", ""));
  const json blow_up = ask(
      {{"command", "simulate"}, {"model", "days = 2\ncompartments.x = 1\nequations.x = 'x^2'"}});
  EXPECT_EQ(blow_up["status"], 1);
  EXPECT_FALSE(blow_up.contains("result"));
}

TEST(Request, RefusesAMalformedOne) {
  const std::pair<std::string, std::string> slips[] = {
      {"", "not a JSON object"},
      {"{\"command\": \"\xFF\"}", "not a JSON object"},
      {std::string(100'000, '['), "too deeply"},
      {"{}", "'command' in the request must be text"},
      {R"({"command": "fitt"})", "did you mean 'fit'?"},
      {R"({"command": "fit", "modle": ""})", "did you mean 'model'?"},
      {R"({"command": "fit"})", "needs a 'model' or an 'example'"},
      {R"({"command": "fit", "model": "", "example": "sir"})", "both"},
      {R"({"command": "fit", "options": []})", "must be an object"},
      {R"({"command": "fit", "options": {"date-order": "dmy"}})", "did you mean 'date_order'?"},
      {R"({"command": "fit", "options": {"set": {"a": 1}}})", "expected text"},
      {R"({"command": "fit", "options": {"plot": "a.svg"}})", "writes no files"},
      {R"({"command": "fit", "example": "sir", "options": {"profile": "yes"}})", "cannot be 'yes'"},
      {R"({"command": "fit", "include": ["htm"]})", "did you mean 'html'?"},
      {R"({"command": "data", "files": {"a": 1}})", "must be text"},
      {R"({"command": "data", "files": {"a": {"base64": "?"}}})", "not in base64"}};
  for (const auto& [request, message] : slips) {
    const std::string reply = run_request(request);
    EXPECT_EQ(json::parse(reply)["status"], 2) << reply;
    EXPECT_THAT(reply, HasSubstr(message));
  }
}

TEST(Request, IncludesTheReportThatTheCommandLineWrites) {
  const test::Folder folder;
  ASSERT_EQ(test::run("study sir -o .", folder).status, 0);
  json request = on_example("study", "sir");
  request["include"] = {"text", "html", "latex", "figures", "tables"};
  const json study = ask(request);
  EXPECT_EQ(study["html"], folder.read("index.html"));
  EXPECT_EQ(study["latex"], folder.read("report.tex"));
  EXPECT_EQ(study["figures"]["figures/controls.svg"], folder.read("figures/controls.svg"));
  EXPECT_EQ(study["tables"]["tables/strategies.csv"], folder.read("tables/strategies.csv"));

  request["command"] = "analyze";
  const json analysis = ask(request);
  EXPECT_EQ(analysis["text"], test::run("analyze sir").out);
  EXPECT_EQ(analysis["latex"], test::run("analyze sir --latex").out);
  EXPECT_THAT(analysis["html"].get<std::string>(), HasSubstr("<svg"));
}

TEST(Request, RunsBesideOthersWhichItNeitherSeesNorStops) {
  const auto fit = [](int k, bool stopped) {
    const std::atomic<bool> stop = stopped;
    const std::string data = "day,x\n1," + std::to_string(0.1 * k) + "\n2,0.01\n3,0.002\n";
    return ask({{"command", "study"},
                {"model", decay},
                {"files", {{"d.csv", data}}},
                {"options", {{"threads", k}}}},
               {.stop = &stop});
  };
  std::vector<std::future<json>> replies;
  for (int k = 1; k <= 6; ++k) replies.push_back(std::async(std::launch::async, fit, k, k == 3));
  for (int k = 1; k <= 6; ++k) {
    const json reply = replies[k - 1].get();
    EXPECT_EQ(reply["status"], k == 3 ? 130 : 0);
    EXPECT_EQ(reply, fit(k, k == 3));
  }
}

TEST(Request, IsTheSameUnderAGermanLocale) {
  const test::Folder folder;
  ASSERT_EQ(test::shell("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8", folder).status, 0);
  json requests = {on_example("analyze", "sevir"), on_example("study", "sir"),
                   on_example("sweep", "sir", {{"vary", "beta=0.1:0.7:4"}, {"set", "gamma=0.15"}})};
  const auto replies = [&] {
    std::string all;
    for (json& request : requests) {
      request["include"] = {"text", "html", "latex", "tables"};
      all += run_request(request.dump());
    }
    return all;
  };
  const std::string plain = replies();
  setenv("LOCPATH", folder.path().c_str(), 1);
  const std::locale earlier = std::locale::global(std::locale("de_DE.UTF-8"));
  EXPECT_STREQ(std::localeconv()->decimal_point, ",");
  const std::string german = replies();
  std::locale::global(earlier);
  EXPECT_TRUE(german == plain);
}

// Each would run for minutes. The stop comes from the second report, so from within the work.
TEST(Request, StopsInsideEveryKindOfLongWork) {
  const json endless[] = {
      on_example("fit", "savicr", {{"starts", 10000}}),
      on_example("fit", "savicr", {{"estimate", "beta"}, {"starts", 1}, {"bootstrap", 100000}}),
      on_example("fit", "savicr", {{"estimate", "beta"}, {"starts", 1}, {"draws", 400000}}),
      on_example("sensitivity", "sevir", {{"method", "sobol"}, {"samples", 10000000}}),
      on_example("simulate", "savicr", {{"samples", 10000000}}),
      on_example("sweep", "savicr",
                 {{"vary", {"beta=0.1:1:900", "xi=0.1:1:900"}}, {"output", "peak(I)"}}),
      on_example("compare", "savicr", {{"samples", 1000000}})};
  for (const json& request : endless) {
    std::atomic<bool> stop = false;
    int reports = 0;
    const json reply = ask(request, {[&](const ProgressEvent&) { stop = ++reports >= 2; }, &stop});
    EXPECT_EQ(reply["status"], 130) << request << reply["error"];
  }
}

TEST(CInterface, ReportsEachStepAndCancelsAStudyAtAnyOfThem) {
  struct Listener {
    episteer_job* job;
    std::string cancel_at;
    std::set<std::string> steps;
  };
  const auto run = [](const std::string& cancel_at) {
    Listener listener{episteer_create(R"({"command": "study", "example": "sir"})"), cancel_at};
    const auto on_progress = [](void* user, const char* step, const char*, double fraction) {
      Listener& own = *static_cast<Listener*>(user);
      EXPECT_LE(fraction, 1);
      if (*step != '\0') own.steps.insert(step);
      if (step == own.cancel_at) episteer_cancel(own.job);
    };
    const json reply = json::parse(episteer_run(listener.job, on_progress, &listener));
    episteer_free(listener.job);
    return std::pair(reply["status"].get<int>(), listener.steps);
  };
  const auto [status, steps] = run("never");
  EXPECT_EQ(status, 0);
  EXPECT_THAT(steps, testing::IsSupersetOf({"Analysis", "Sensitivity", "Optimal control"}));
  for (const std::string& step : steps) EXPECT_EQ(run(step).first, 130) << step;
}

}  // namespace
}  // namespace episteer
