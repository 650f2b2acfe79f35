#include "solve/ensemble.hpp"

#include <cstdlib>
#include <map>

#include "base/context.hpp"
#include "base/parallel.hpp"
#include "base/random.hpp"
#include "solve/pipeline.hpp"
#include "solve/runs.hpp"

namespace episteer::solve {
namespace {

using linalg::Vector;
using test::scalar;
using test::sir;
using test::Study;
using ::testing::HasSubstr;

struct Results {
  std::map<std::size_t, Vector> outputs;
  std::vector<MemberFailure> failures;
};

/// Each free value varies by ±30%.
Vector values_of(const Study& study, std::size_t member) {
  Random random(7, member);
  Vector values = study.values;
  for (double& value : values) value *= random.uniform(0.7, 1.3);
  return values;
}

Vector times_of(const Study& study) { return linalg::linspace(0, study.options.end, 5); }

Results run_members(const Study& study, std::size_t first, std::size_t count) {
  Results results;
  results.failures =
      Ensemble(study.model, study.graph, study.request)
          .run(
              {study.options, times_of(study), {}, first, count},
              [&](std::size_t member, std::span<double> values) {
                std::ranges::copy(values_of(study, member), values.begin());
              },
              [&](std::size_t member, std::span<const double> outputs) {
                EXPECT_TRUE(results.outputs.empty() || results.outputs.rbegin()->first < member);
                results.outputs[member].assign(outputs.begin(), outputs.end());
              });
  return results;
}

void expect_same_as_single_runs(const Study& study, double tolerance = 1e-7) {
  const Results results = run_members(study, 3, 40);
  ASSERT_EQ(results.outputs.size(), 40);
  const Simulator simulator(study.model, study.graph, study.request);
  for (const auto& [member, found] : results.outputs) {
    const linalg::Matrix alone =
        simulator.run(study.options, values_of(study, member)).outputs(times_of(study)).values;
    for (std::size_t k = 0; k < found.size(); ++k) {
      ASSERT_NEAR(found[k], alone.values()[k],
                  tolerance * linalg::max_abs(alone.column(k % alone.columns())))
          << "member " << member << ", value " << k;
    }
  }
}

TEST(Ensemble, StopsEachLaneAtItsOwnSeasons) {
  expect_same_as_single_runs(
      Study(sir("if(mod(t, day) < 10, beta, low) * gamma_function(1 + beta) + floor(t / day) / 50"),
            {"I", "R"}, {"beta", "day"}));
}

Study seasonal() {
  return Study(sir("beta * (1 + 0.3 * cos(t / 20)) * exp(-I / 1e5) * (S / N)^0.3"),
               {"I", "peak(I)", "new(infection)"}, {"beta", "gamma", "I"});
}

TEST(Ensemble, AgreesWithSingleRunsAtEachVectorLevel) {
  for (const char* level : {"none", "avx2", "avx512"}) {
    const ContextScope scope({.widest_vectors = level});
    expect_same_as_single_runs(seasonal());
  }
}

TEST(Ensemble, EachMemberHasItsOwnJumps) {
  expect_same_as_single_runs(
      Study(sir("if(t < day, beta, 0.15) + (abs(t - 2 * day) < 0.01)"), {"R"}, {"day", "beta"}));
  expect_same_as_single_runs(
      Study(sir("if(I > level, 0.2, beta) * if(t < 70, 1, 0.9)"), {"I", "infection"}, {"level"}));
}

TEST(Ensemble, MembersThatSlideOrAreStiffRunAlone) {
  expect_same_as_single_runs(Study(sir("if(I > level, low, beta)"), {"infection"}, {"level"}));
  expect_same_as_single_runs(
      Study(scalar("k * (2 + sin(t) - x)", 1, 5, "parameters.k = 1e6"), {"x"}, {"k"}));
}

TEST(Ensemble, TakesDrivesAndOutputsThatReadNoState) {
  Study study(
      scalar("k * u", 0, 4, "parameters.k = 1\ncontrols.u = { range = [0, 9], cost = '0' }"),
      {"x", "u"}, {"k"});
  study.request.driven = {study.model.controls[0].node};
  study.options.forcing = {{0, 1, 3}, {3, 1, {2, 4, 1}}, true};
  expect_same_as_single_runs(study);
  expect_same_as_single_runs(Study(sir(), {"beta * t"}, {"beta"}));
}

TEST(Ensemble, ClearsWhatUnderflows) {
  expect_same_as_single_runs(
      Study(scalar("k * (t - 100) * x", 1, 200, "parameters.k = 0.3"), {"x"}, {"k"}));
}

TEST(Ensemble, RunsFractionalOrders) {
  expect_same_as_single_runs(
      Study(scalar("-k * x", 1, 2, "order = 0.8\nparameters.k = 1"), {"x"}, {"k"}));
}

TEST(Ensemble, ResultsDependOnNeitherThreadsNorNeighbours) {
  Results one;
  Results many;
  with_threads(1, [&] { one = run_members(seasonal(), 0, 300); });
  with_threads(3, [&] { many = run_members(seasonal(), 0, 300); });
  EXPECT_EQ(one.outputs, many.outputs);
  EXPECT_EQ(run_members(seasonal(), 123, 1).outputs.at(123), one.outputs.at(123));
}

TEST(Ensemble, DeliversInOrderAndStopsAtAnError) {
  std::size_t delivered = 0;
  const auto make = [&](std::size_t index) -> Delivery {
    return [&, index] {
      if (index == 5000) throw ComputeError("stop");
      EXPECT_EQ(index, delivered++);
    };
  };
  with_threads(4, [&] { EXPECT_THROW(make_and_deliver(100'000, make), ComputeError); });
  EXPECT_EQ(delivered, 5000);
}

TEST(Ensemble, ReportsEveryFailureInOrder) {
  const Study study(scalar("k * x^2", 1, 1, "parameters.k = 1"), {"x"}, {"k"});
  const Results results = run_members(study, 0, 60);
  auto failure = results.failures.begin();
  for (std::size_t member = 0; member < 60; ++member) {
    const bool blows_up = values_of(study, member)[0] > 1;
    EXPECT_NE(results.outputs.contains(member), blows_up);
    if (!blows_up) continue;
    ASSERT_NE(failure, results.failures.end());
    EXPECT_EQ(failure->member, member);
    EXPECT_THAT((failure++)->cause, HasSubstr("x blows up"));
  }
}

}  // namespace
}  // namespace episteer::solve
