#include "fit/draws.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "base/files.hpp"
#include "fit/fitting.hpp"
#include "fit/stored.hpp"

namespace episteer::fit {
namespace {

Result fit_of_line(const Options& options, const std::string& model = line_model) {
  return fit_to(model, daily_csv({with_normal_noise(linalg::linspace(5, 43, 20), 1.5, Random(7))}),
                "estimate = ['x', 'b']\nseries.y = 'x'", options);
}

Result stored_and_read(const Json& json) {
  const test::Folder folder;
  return read_stored(folder.write("fitted.json", json.dump()));
}

double correlation_of(const Matrix& draws) {
  const Vector a = draws.column(0);
  const Vector b = draws.column(1);
  return (linalg::dot(a, b) / a.size() - stats::mean(a) * stats::mean(b)) /
         std::sqrt(stats::variance(a) * stats::variance(b));
}

TEST(JointDraws, ComeFromTheBestSourceAndSurviveStoring) {
  const std::vector<std::pair<Options, IntervalMethod>> cases{
      {{}, IntervalMethod::hessian},
      {{.profile = true}, IntervalMethod::hessian},
      {{.bootstrap = 400}, IntervalMethod::bootstrap},
      {{.bootstrap = 20, .mcmc = true}, IntervalMethod::mcmc}};
  for (const auto& [options, source] : cases) {
    const Result result = fit_of_line(options);
    const JointDraws draws = joint_draws(result, 4000, 3);
    EXPECT_EQ(draws.source, source);
    EXPECT_THAT(draws.names, testing::ElementsAre("x", "b"));
    const Estimate& slope = result.estimates[1];
    const Interval interval = stats::central_interval(draws.values.column(1), 0.95);
    const Interval& reported = result.intervals.back().of_estimates[1];
    EXPECT_NEAR(interval.lower, reported.lower, 0.2 * slope.standard_error);
    EXPECT_NEAR(interval.upper, reported.upper, 0.2 * slope.standard_error);
    EXPECT_NEAR(correlation_of(draws.values), result.correlation(0, 1), 0.1);
    EXPECT_EQ(joint_draws(stored_and_read(to_json(result)), 4000, 3).values.column(1),
              draws.values.column(1));
  }
}

TEST(JointDraws, StayWithinTheRange) {
  std::string model = line_model;
  model.replace(model.rfind("100]"), 3, "2.05");
  const Vector slopes = joint_draws(fit_of_line({}, model), 500, 1).values.column(1);
  EXPECT_LE(std::ranges::max(slopes), 2.05);
  EXPECT_LT(std::ranges::min(slopes), 1.95);
}

TEST(JointDraws, OfFrozenFitsHaveTheStoredIntervals) {
  const std::vector<std::pair<std::string, IntervalMethod>> files{
      {"1/fit.json", IntervalMethod::hessian},
      {"1/fit_memory.json", IntervalMethod::hessian},
      {"1_joint_draws/hessian.json", IntervalMethod::hessian},
      {"1_joint_draws/bootstrap.json", IntervalMethod::bootstrap}};
  for (const auto& [name, source] : files) {
    const std::string path = test::project_file("tests/formats/" + name);
    const Json stored = Json::parse(read_file(path, 1 << 20));
    const JointDraws draws = joint_draws(read_stored(path), 4000, 1);
    EXPECT_EQ(draws.source, source) << name;
    for (std::size_t j = 0; j < draws.names.size(); ++j) {
      const double lower = stored["estimates"][draws.names[j]]["lower"];
      const double upper = stored["estimates"][draws.names[j]]["upper"];
      const Interval interval = stats::central_interval(draws.values.column(j), 0.95);
      EXPECT_NEAR(interval.lower, lower, 0.1 * (upper - lower)) << name << draws.names[j];
    }
  }
}

TEST(JointDraws, OfAnOlderFitAreThoseOfItsPosterior) {
  Json json = to_json(fit_of_line({.mcmc = true, .draws = 500}));
  json.erase("joint_draws");
  const JointDraws draws = joint_draws(stored_and_read(json), 2000, 1);
  EXPECT_EQ(draws.source, IntervalMethod::mcmc);
  EXPECT_NEAR(stats::mean(draws.values.column(1)), json["mcmc"]["parameters"]["b"]["mean"], 1e-12);
}

TEST(JointDraws, ThatAreDamagedOrMissingAreRefused) {
  Json json = to_json(fit_of_line({.bootstrap = 20}));
  json["joint_draws"]["parameters"]["b"]["values"].erase(0);
  EXPECT_THAT(test::input_error([&] { stored_and_read(json); }), HasSubstr("b are incomplete"));
  json["joint_draws"] = nullptr;
  EXPECT_THAT(test::input_error([&] { joint_draws(stored_and_read(json), 10, 1); }),
              HasSubstr("no joint draws"));
}

TEST(JointDraws, MoveTheStartAndKeepTheChangesOnTheirDays) {
  const Result result{.converged = true,
                      .estimates = {{.name = "start", .value = -3}},
                      .changes = {{"beta", {0, 20}, {{0.4}, {0.2}}}}};
  const std::vector<model::Entry> entries = overrides(result, Vector{-5});
  EXPECT_EQ(entries.front().items[1].items[1].number, 25);
  EXPECT_EQ(entries.back().number, -5);
}

}  // namespace
}  // namespace episteer::fit
