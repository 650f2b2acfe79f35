#include <numbers>

#include "solve/runs.hpp"
#include "support/files.hpp"

namespace episteer {
namespace {

using test::IsNear;
using test::scalar;
using test::sir;
using test::Study;
using testing::HasSubstr;

double integral(const std::string& rate, double days, const std::string& more = "") {
  return Study(scalar(rate, 0, days, more)).state_at(days)[0];
}

TEST(Staircases, AreIntegratedExactly) {
  EXPECT_NEAR(integral("floor(t)", 10), 45, 1e-11);
  EXPECT_NEAR(integral("ceil(-t / 2)", 10), -20, 1e-11);
  EXPECT_NEAR(integral("mod(t, 2)", 10), 10, 1e-11);
  EXPECT_NEAR(integral("mod(t, -2)", 10), -10, 1e-11);
  EXPECT_NEAR(integral("floor(mod(t, 7) / 5)", 70), 20, 1e-11);
  EXPECT_NEAR(integral("floor(sqrt(t))", 16), 3 + 2 * 5 + 3 * 7, 1e-10);
  EXPECT_NEAR(integral("mod(t^2, 1)", 2), 8.0 / 3 - (5 - std::sqrt(2) - std::sqrt(3)), 1e-10);
}

TEST(Staircases, HideNoShortPulseOrBump) {
  EXPECT_NEAR(integral("1000 * (mod(t - 30, 365) < 0.001)", 36500), 100, 1e-6);
  EXPECT_NEAR(integral("t - 0.1 * floor(t / 0.1) < 0.01", 100), 10, 1e-9);
  EXPECT_THAT(integral("exp(-((mod(t, 365) - 100) / 0.1)^2)", 3650),
              IsNear(std::sqrt(std::numbers::pi), 1e-6));
}

TEST(Staircases, AreStoppedAtByTheCaputoSolver) {
  double exact = 0;  // The fractional integral of each unit step.
  for (int k = 1; k < 5; ++k) exact += std::pow(5 - k, 0.7) / std::tgamma(1.7);
  EXPECT_THAT(integral("floor(t)", 5, "order = 0.7"), IsNear(exact, 1e-5));
}

void expect_exact_gradients(const std::string& text, const Study::Names& free, double tolerance) {
  Study study(text, {"R"}, free);
  study.options.rtol = 1e-11;
  const std::array end{study.options.end};
  const solve::Simulator plain(study.model, study.graph, study.request);
  study.request.sensitivities = true;
  const solve::Samples samples = study.run().outputs(end);
  for (std::size_t j = 0; j < study.values.size(); ++j) {
    const auto shifted = [&](double share) {
      linalg::Vector values = study.values;
      values[j] *= 1 + share;
      return plain.run(study.options, values).outputs(end).values(0, 0);
    };
    const double difference = (shifted(1e-5) - shifted(-1e-5)) / (2e-5 * study.values[j]);
    EXPECT_THAT(samples.gradients[j](0, 0), IsNear(difference, tolerance)) << text;
  }
}

TEST(Staircases, MoveTheSensitivitiesWhenAParameterMovesTheirJumps) {
  for (const char* force :
       {"if(mod(t - day, 45) < 20, beta, low)", "if(mod(t, day) < 20, beta, low)",
        "beta * mod(t, day) / 30", "beta / ceil(t / day + 0.3)",
        "beta * floor(mod(t - day, 45) / 13) / 2", "beta * floor(mod(t, 70) / day + 0.4)",
        "beta * mod(sqrt(t * day + 1), 9) / 9"}) {
    expect_exact_gradients(sir(force), {"beta", "day"}, 1e-5);
  }
  expect_exact_gradients("order = 0.9\n" + sir("if(mod(t - day, 45) < 20, beta, low)"), {"day"},
                         1e-3);
}

TEST(Staircases, AreRefusedWhereNoSolverCouldStopAtThem) {
  EXPECT_THAT(test::input_error([] { Study(sir("beta / ceil(I / 100)")); }),
              HasSubstr("'infection' cannot take ceil(...) of a compartment"));
  EXPECT_THAT(test::input_error([] { (void)Study(sir(), {"cumulative(floor(I))"}).run(); }),
              HasSubstr("cannot be integrated"));
  EXPECT_EQ(Study(sir(), {"floor(I / 3)"}).outputs_at(0)[0], 3);
  EXPECT_THAT(test::compute_error([] { integral("mod(t, 1e-9)", 10); }), HasSubstr("too often"));
  Study moving(sir("floor(t / 50 + step(t - day)) / 10"), {"R"}, {"day"});
  moving.request.sensitivities = true;
  EXPECT_THAT(test::input_error([&] { (void)moving.run(); }), HasSubstr("whose time varies"));
}

TEST(Staircases, GiveWayToTheNamesOfTheFile) {
  const std::string names = "parameters = { floor = 3, mod = 2, pow = 1 }";
  EXPECT_NEAR(integral("floor * mod * pow + mod(t, mod)", 2, names), 14, 1e-12);
  EXPECT_THAT(test::input_error([&] { integral("floor(1 - 0.5)", 2, names); }),
              HasSubstr("write floor * (...)"));
}

}  // namespace
}  // namespace episteer
