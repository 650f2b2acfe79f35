#include <cmath>

#include "solve/ensemble.hpp"
#include "solve/outputs/sampling.hpp"
#include "solve/runs.hpp"

namespace episteer::solve {
namespace {

using linalg::Vector;
using test::IsNear;
using test::Study;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

/// The outputs at the end, from one lane of an ensemble.
Vector in_a_lane(const Study& study) {
  Vector found;
  const auto failures = Ensemble(study.model, study.graph, study.request)
                            .run(
                                {.run = study.options, .times = {study.options.end}, .count = 1},
                                [&](std::size_t, std::span<double> values) {
                                  std::ranges::copy(study.values, values.begin());
                                },
                                [&](std::size_t, std::span<const double> outputs) {
                                  found.assign(outputs.begin(), outputs.end());
                                });
  EXPECT_THAT(failures, IsEmpty());
  return found;
}

/// S' = -k S^p, which empties at t = 100^(1 - p) / (k (1 - p)), and what it has lost decays.
std::string emptying(double power, const std::string& top = "") {
  return top + "\nparameters = { k = 3, p = " + std::to_string(power) + R"toml( }
    infected = ["I"]
    days = 40
    compartments = { S = 100, I = 0 }
    flows = { drain = "S -> I : k * S^p", decay = "I -> : 0.1 * I" })toml";
}

TEST(Powers, EmptyACompartmentInEverySolver) {
  for (const double p : {0.2, 0.5, 0.8}) {
    Study study(emptying(p), {"S", "cumulative(drain)", "drain"}, {"k"});
    for (const Method method : {Method::automatic, Method::stiff}) {
      study.options.method = method;
      EXPECT_THAT(study.state_at(2)[0],
                  IsNear(std::pow(std::pow(100, 1 - p) - 6 * (1 - p), 1 / (1 - p)), 1e-6));
      for (const Vector& end : {study.outputs_at(40), in_a_lane(study)}) {
        EXPECT_EQ(end[0], 0) << p;
        EXPECT_THAT(end[1], IsNear(100, 1e-6));
        EXPECT_EQ(end[2], 0);
      }
      EXPECT_THAT(study.run().warnings(), IsEmpty());
    }
  }
}

TEST(Powers, KeepTheirSensitivitiesPastZero) {
  for (const double p : {0.3, 0.5, 0.8}) {
    for (const Method method : {Method::automatic, Method::stiff}) {
      Study study(emptying(p), {"I"}, {"k", "p"});
      study.options.method = method;
      study.request.sensitivities = true;
      const Samples samples = study.run().outputs(std::array{40.0});
      study.request.sensitivities = false;
      for (std::size_t j = 0; j < 2; ++j) {
        Study up = study;
        Study down = study;
        up.values[j] += 1e-3;
        down.values[j] -= 1e-3;
        EXPECT_THAT(samples.gradients[j](0, 0),
                    IsNear((up.outputs_at(40)[0] - down.outputs_at(40)[0]) / 2e-3, 1e-3))
            << p;
      }
    }
  }
}

TEST(Powers, PassOnTheBirthsOfAnEmptyCompartment) {
  for (const double p : {0.1, 0.3, 0.5}) {
    std::string text = emptying(p);
    text.replace(text.find("decay"), 0, "birth = '-> S : 1e-4', ");
    Study study(text, {"S", "cumulative(drain)", "I"}, {"k"});
    for (const Vector& end : {study.outputs_at(40), in_a_lane(study)}) {
      EXPECT_NEAR(end[0], 0, 1e-5);
      EXPECT_THAT(end[1], IsNear(100.004, 1e-6));
    }
    EXPECT_THAT(study.run().warnings(), IsEmpty());
    Study more = study;
    more.values[0] += 1e-4;
    const double difference = (more.outputs_at(40)[2] - study.outputs_at(40)[2]) / 1e-4;
    study.request.sensitivities = true;
    EXPECT_THAT(study.run().outputs(std::array{40.0}).gradients[0](0, 2), IsNear(difference, 1e-2));
  }
}

TEST(Powers, DoNotEndAFractionalRun) {
  for (const std::string order : {"0.7", "0.99"}) {
    Study study(emptying(0.5, "order = " + order));
    for (const Method method : {Method::automatic, Method::adams}) {
      study.options.method = method;
      EXPECT_NEAR(study.state_at(40)[0], 0, order == "0.7" ? 10 : 0.01);
    }
  }
}

TEST(Powers, StillRefuseABaseThatIsTrulyNegative) {
  EXPECT_EQ(Study(test::scalar("-sqrt(x)", 1, 5)).state_at(5)[0], 0);
  EXPECT_THROW(std::ignore = Study(test::scalar("1 + sqrt(2 - x)", 1, 5)).run(), ComputeError);
  const Study dosed(emptying(0.5).replace(emptying(0.5).find("decay"), 0, "doses = 'S -> : 5', "));
  EXPECT_THAT(dosed.run().warnings(), Contains(HasSubstr("the flow doses takes from it")));
}

std::string with_births(double mu, double size = 1e6) {
  return "parameters = { mu = " + std::to_string(mu) + ", N = " + std::to_string(size) + R"toml( }
    infected = ["I"]
    days = 20000
    compartments = { S = "N - I", I = "N / 1e5", R = 0 }
    [flows]
    infection = "S -> I : 0.6 * S * I / N"
    recovery = "I -> R : 0.2 * I"
    birth = "-> S : mu * N"
    death = "S, I, R -> : mu * source")toml";
}

TEST(Troughs, AnInfectionReturnsFromTheDeepest) {
  Study study(with_births(4e-5), {"peak(I * (t > 1000))", "peak_day(I * (t > 1000))"}, {"mu"});
  for (const Method method : {Method::automatic, Method::stiff}) {
    study.options.method = method;
    for (const Vector& second_wave : {study.outputs_at(20000), in_a_lane(study)}) {
      EXPECT_NEAR(second_wave[0], 48954, 2);
      EXPECT_NEAR(second_wave[1], 18370, 1);
    }
    EXPECT_THAT(study.run().warnings(),
                Contains(testing::ContainsRegex("I falls below one.*e-285")));
  }
  EXPECT_THAT(Study(with_births(4e-5, 1)).run().warnings(),
              testing::Not(Contains(HasSubstr("below one"))));
  EXPECT_THAT(Study(with_births(2e-5)).run().warnings(), Contains(HasSubstr("I is cut to 0")));
}

TEST(Troughs, AreJudgedByEachStrainWithAllItsStages) {
  const auto warnings = [](const std::string& flow) {
    return Study(R"toml(infected = ["I", "J"]
      days = 100
      compartments = { I = 100, J = 100 }
      [flows]
      fall = "I -> : if(t < 50, 1, -1.1) * I"
      )toml" + flow)
        .run()
        .warnings();
  };
  EXPECT_THAT(warnings(""),
              testing::ElementsAre(HasSubstr("I falls below one individual on day 4.61")));
  EXPECT_THAT(warnings("relapse = 'J -> I : 1e-9 * J'"), IsEmpty());
}

TEST(Sampling, LinesFollowTheSolutionWithFewPoints) {
  const Solution solution = Study(with_births(4e-4)).run();
  const Vector times = following_times(solution.trajectory(), 3, {0, 10000, 20000});
  EXPECT_LT(times.size(), 1500);
  const Vector drawn = solution.compartments(times).column(1);
  const Vector dense = linalg::linspace(0, 19999, 40000);
  const Vector exact = solution.compartments(dense).column(1);
  double worst = 0;
  for (std::size_t k = 0; k < dense.size(); ++k) {
    const std::size_t i = std::ranges::upper_bound(times, dense[k]) - times.begin();
    const double line =
        std::lerp(drawn[i - 1], drawn[i], (dense[k] - times[i - 1]) / (times[i] - times[i - 1]));
    worst = std::max(worst, std::abs(line - exact[k]));
  }
  EXPECT_LT(worst, 4e-3 * linalg::max_abs(exact));
}

}  // namespace
}  // namespace episteer::solve
