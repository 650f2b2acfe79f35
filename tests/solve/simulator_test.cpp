#include "solve/runs.hpp"
#include "solve/steppers/step_control.hpp"
#include "support/files.hpp"

namespace episteer::solve {
namespace {

using linalg::Matrix;
using linalg::Vector;
using test::IsNear;
using test::scalar;
using test::sir;
using test::Study;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::string failure_of(const std::string& text) {
  return test::compute_error([&] { static_cast<void>(Study(text).run()); });
}

/// The largest error in any column, as a share of that column's peak.
double error_of_peaks(const Matrix& found, const Matrix& exact) {
  double worst = 0;
  for (std::size_t i = 0; i < exact.columns(); ++i) {
    const double error = linalg::max_abs((found - exact).column(i));
    if (error != 0) worst = std::max(error / linalg::max_abs(exact.column(i)), worst);
  }
  return worst;
}

/// Of one step of y' = y cos t from t = 0.3: the errors at its end and at a third of it.
std::pair<double, double> errors_of_one_step(double h) {
  const auto exact = [](double t) { return std::exp(std::sin(0.3 + t)); };
  const auto rates = [&](double c, const double* y, double* f) { *f = *y * std::cos(0.3 + c * h); };
  dop853::Stages<4> stages(1);
  *stages.start() = exact(0);
  rates(0, stages.start(), stages.slope(0));
  const dop853::Stages<4>::Row steps{{h}};
  stages.attempt<kernel::Pack2>(steps, rates);

  double inside = 0;
  dop853::Stages<4>::Powers powers;
  stages.interpolate(steps, 0, powers);
  for (std::size_t k = powers.size(); k-- > 0;) inside = inside / 3 + powers[k][0];
  return {std::abs(*stages.end() - exact(h)), std::abs(inside - exact(h / 3))};
}

TEST(RungeKutta, HasOrderEightAndDenseOutputOfOrderSeven) {
  const auto [long_end, long_inside] = errors_of_one_step(0.4);
  const auto [short_end, short_inside] = errors_of_one_step(0.2);
  EXPECT_GT(std::log2(long_end / short_end), 8.5);
  EXPECT_GT(std::log2(long_inside / short_inside), 7.5);
}

TEST(Simulator, BothMethodsFollowTheLogisticCurve) {
  for (const Method method : {Method::automatic, Method::stiff}) {
    Study study(scalar("0.2 * x * (1 - x / 1e9)", 1, 200));
    study.options.method = method;
    for (const double t : {0.0, 0.37, 50.0, 103.6, 200.0}) {
      EXPECT_THAT(study.state_at(t)[0], IsNear(1e9 / (1 + (1e9 - 1) * std::exp(-0.2 * t)), 5e-7));
    }
  }
}

TEST(Simulator, GivesSixDigitsOfEachPeakInTheExamples) {
  for (const char* name : {"svfpeaitrd", "seaijhrd", "sevir", "seihr"}) {
    const model::Model model = model::load(name);
    const Simulator simulator(model, model.graph, {});
    const Vector times = linalg::linspace(0, model.duration, 1001);
    const Matrix exact = simulator.run({model.duration, 1e-13}).compartments(times);
    for (const Method method : {Method::automatic, Method::stiff}) {
      const Solution solution = simulator.run({.end = model.duration, .method = method});
      EXPECT_LT(error_of_peaks(solution.compartments(times), exact), 5e-7) << name;
      EXPECT_THAT(solution.warnings(), IsEmpty()) << name;
    }
  }
}

TEST(Simulator, IsAsAccurateInSharesAsInPeople) {
  Study study(sir(), {}, {"N", "I"});
  study.values = {1.4e9, 1};
  const Solution people = study.run();
  study.values = {1, 1 / 1.4e9};
  const Solution shares = study.run();
  study.options.rtol = 1e-13;
  EXPECT_EQ(people.trajectory().knots().size(), shares.trajectory().knots().size());
  for (const double t : {1.0, 30.0, 110.0, 200.0}) {
    const double exact = study.state_at(t)[1];
    EXPECT_THAT(shares.compartments(std::array{t})(0, 1), IsNear(exact, 1e-6));
    EXPECT_THAT(people.compartments(std::array{t})(0, 1), IsNear(1.4e9 * exact, 1e-6));
  }
}

TEST(Simulator, AnInfectionRegrowsFromADeepTrough) {
  for (const Method method : {Method::automatic, Method::stiff}) {
    Study study(scalar("(t - 100) / 50 * x", 1, 200));  // The trough is exp(-100).
    study.options.method = method;
    EXPECT_THAT(study.state_at(200)[0], IsNear(1.0, 1e-6));
  }
}

TEST(Simulator, WhatUnderflowsStaysAtZero) {
  for (const Method method : {Method::automatic, Method::stiff}) {
    Study study(scalar("(t - 100) / 5 * x", 1, 200));  // The trough is exp(-1000).
    study.options.method = method;
    EXPECT_EQ(study.state_at(200)[0], 0);
  }
}

TEST(Simulator, FillsALongChainOfEmptyCompartments) {
  std::string text = "days = 30\ncompartments.x0 = 1\n";
  for (int k = 1; k <= 20; ++k) {
    const std::string from = "x" + std::to_string(k - 1);
    const std::string to = "x" + std::to_string(k);
    text += "compartments." + to + " = 0\nflows.to_" + to + " = '" + from + " -> " + to + " : " +
            from + "'\n";
  }
  const Study study(text);
  EXPECT_THAT(study.state_at(19)[19], IsNear(std::pow(19, 19) / std::exp(19) / tgamma(20), 1e-6));
  EXPECT_THAT(study.run().warnings(), IsEmpty());
}

TEST(Simulator, HandsAStiffSystemOver) {
  Study study(R"toml(
    infected = ["E", "I"]
    days = 25550
    compartments = { S = 999990, E = 0, I = 10, R = 0 }
    parameters = { mu = "1 / 25550", beta = 0.3 }
    [flows]
    birth = "-> S : mu * 1e6"
    infection = "S -> E : beta * S * I / 1e6"
    onset = "E -> I : 86400 * E"
    recovery = "I -> R : 0.1 * I"
    death = "S, E, I, R -> : mu * source"
  )toml");
  const Solution solution = study.run();
  EXPECT_EQ(solution.method(), "CVODES");
  EXPECT_LT(solution.trajectory().knots().size(), 40'000);
  EXPECT_THAT(solution.warnings(), testing::ElementsAre(HasSubstr("below one individual")));
  const Study instant(sir("beta", "birth = '-> S : N / 25550'\nd = 'S, I, R -> : source / 25550'"));
  EXPECT_THAT(solution.compartments(std::array{60.0})(0, 2), IsNear(instant.state_at(60)[1], 1e-4));
  EXPECT_EQ(instant.run().method(), "Dormand-Prince");

  study.options = {.end = 100, .method = Method::runge_kutta, .most_steps = 500};
  EXPECT_THAT(test::compute_error([&] { static_cast<void>(study.run()); }),
              HasSubstr("more than 500 steps"));
}

TEST(Simulator, SurvivesRatesThatAreRoundingNoise) {
  const Study study(R"toml(
    days = 100
    compartments = { a = 1e9, x = 0, seed = 1e-6 }
    equations = { a = "-0.01 * a", x = "2 * ((a + 0.1) * 3 - 3 * a - 0.3)", seed = "0" }
  )toml");
  EXPECT_THAT(study.state_at(100)[0], IsNear(1e9 / std::exp(1), 1e-7));
  EXPECT_THAT(study.run().warnings(), ElementsAre(HasSubstr("rounding noise")));
}

TEST(Simulator, SeeksNoDigitsInWhatCancels) {
  const Study study(
      scalar("0.3 - 0.7 * x", 1, 1000, "compartments.y = 0\nequations.y = 'x - 3/7 - y'"));
  EXPECT_LT(study.run().trajectory().knots().size(), 500);
  EXPECT_THAT(study.run().warnings(), IsEmpty());
}

TEST(Simulator, NamesWhatFailsAndWhen) {
  EXPECT_THAT(failure_of(scalar("x^2", 1, 5)), HasSubstr("x blows up at t = 1:"));
  EXPECT_THAT(failure_of(scalar("1 / (5 - t)", 1, 9)), HasSubstr("at t = 5"));
  EXPECT_THAT(failure_of(scalar("-1 + 0.1 * root", 1, 9, "definitions.root = 'sqrt(x)'")),
              AllOf(HasSubstr("root cannot be computed at t = 1.07"), HasSubstr("root of x")));
  EXPECT_EQ(failure_of(R"toml(
    days = 10
    compartments = { S = 0, I = 0 }
    definitions.N = "S + I"
    flows.infection = "S -> I : 0.3 * S * I / N"
  )toml"),
            "infection cannot be computed at t = 0: it divides by N, which is 0");
}

TEST(Simulator, GivesUpEarlyOnARunThatNeedsTooManySteps) {
  const std::string waves =
      "days = 1e7\ncompartments = { x = 1, y = 0 }\n"
      "equations = { x = 'y + sin(t)', y = '-2 * x' }\n";
  std::string groups = "groups = [";
  for (int i = 0; i < 250; ++i) groups += "'g" + std::to_string(i) + "', ";
  EXPECT_THAT(failure_of(waves), HasSubstr("needs more than 2000000 steps"));
  EXPECT_THAT(failure_of("order = 0.9\n" + waves), HasSubstr("needs more than 200000 steps"));
  EXPECT_THAT(failure_of(groups + "]\n" + waves), HasSubstr("needs more than 50000 steps"));
  EXPECT_THAT(failure_of(scalar("sin(t) - x", 1, 1e6, "order = 0.9")), HasSubstr("jump or turn"));
}

TEST(Simulator, WarnsOfANegativeCompartment) {
  const std::string start = "days = 30\ncompartments = { S = 1000, V = 0 }\n";
  EXPECT_THAT(Study(start + "flows.doses = 'S -> V : 100'").run().warnings(),
              ElementsAre(AllOf(HasSubstr("S goes negative on day 10 "), HasSubstr("flow doses"))));
  EXPECT_THAT(Study(scalar("-1", 1, 5)).run().warnings(), IsEmpty());
}

TEST(Outputs, ReduceTheContinuousSolution) {
  const Vector found = Study(scalar("(1 - t / 7.3) * exp(-t / 7.3)", 0, 50),
                             {"peak(x)", "peak_day(x)", "final(x)", "cumulative(x)", "new(x)",
                              "x / peak(x)", "peak_day(new(x))"})
                           .outputs_at(20);
  const auto x = [](double t) { return t * std::exp(-t / 7.3); };
  const auto integral = [](double t) { return 7.3 * (7.3 - (t + 7.3) * std::exp(-t / 7.3)); };
  EXPECT_THAT(
      found, ElementsAre(IsNear(x(7.3), 1e-7), IsNear(7.3, 1e-6), IsNear(x(50), 1e-6),
                         IsNear(integral(20), 1e-7), IsNear(integral(20) - integral(19), 1e-6),
                         IsNear(x(20) / x(7.3), 1e-6), IsNear(1 / (1 - std::exp(-1 / 7.3)), 1e-6)));
}

TEST(Outputs, ThePeakOfSirIsKnown) {
  const double s0 = 1e6 - 10;
  const double turning = 1e6 / 3;
  EXPECT_THAT(Study(sir(), {"peak(I)"}).outputs_at(0)[0],
              IsNear(1e6 - turning * (1 + std::log(s0 / turning)), 1e-7));
}

TEST(Outputs, APeakMayBeTheMomentBeforeAJump) {
  const Study study(sir("if(t < day, beta, low)"), {"peak(infection)", "peak_day(infection)"});
  const Vector y = study.state_at(30.5);
  EXPECT_THAT(study.outputs_at(0),
              ElementsAre(IsNear(0.3 * y[0] * y[1] / 1e6, 1e-9), IsNear(30.5, 1e-9)));
}

TEST(Outputs, ThePeakDayOfAPlateauIsItsFirst) {
  for (const std::string brake : {"0.6", "0.7", "0.9", "1.3", "2.1", "3.7"}) {
    const std::string rate = "x * (0.3 + 0.1 * cos(t) - if(x > exp(3 + 0.1 * sin(10)), " + brake;
    EXPECT_THAT(Study(scalar(rate + ", 0))", 1, 50), {"peak_day(x)"}).outputs_at(0),
                ElementsAre(IsNear(10.0, 1e-7)))
        << brake;
  }
  // Flat to seven digits from where exp(-t) is 1e-7; and flat, but for noise, from the start.
  EXPECT_THAT(Study(scalar("0", 0, 50), {"peak_day(1 - exp(-t))", "peak_day(1 + 1e-12 * sin(t))"})
                  .outputs_at(0),
              ElementsAre(IsNear(std::log(1e7), 1e-5), 0));
}

TEST(Outputs, PeriodsBeginWhereAskedAndNoEarlierThanZero) {
  const Solution solution = Study(scalar("1", 0, 10), {"new(x)"}).run();
  EXPECT_THAT(solution.outputs(Vector{0, 0.5, 3}).values.column(0),
              ElementsAre(0, IsNear(0.125, 1e-9), IsNear(2.5, 1e-9)));
  EXPECT_THAT(solution.outputs(Vector{9}, Vector{2}).values(0, 0), IsNear(38.5, 1e-9));
}

TEST(Outputs, VaccinationIsNoInfection) {
  EXPECT_EQ(Study(sir("0 * beta", "v = 'S -> R : 0.1 * S'"), {"cumulative(infection)"})
                .outputs_at(200)[0],
            0);
}

TEST(Drives, HoldOrRamp) {
  Study study(scalar("u", 0, 4, "controls.u = { range = [0, 9], cost = '0' }"), {"x", "u"});
  study.request.driven = {study.model.controls[0].node};
  study.options.forcing = {{0, 1, 3}, {3, 1, {2, 4, 1}}};
  EXPECT_THAT(study.outputs_at(2), ElementsAre(IsNear(6.0, 1e-11), 4));
  EXPECT_THAT(study.outputs_at(4), ElementsAre(IsNear(11.0, 1e-11), 1));
  study.options.forcing.linear = true;
  EXPECT_THAT(study.outputs_at(2), ElementsAre(IsNear(6.25, 1e-11), 2.5));
  EXPECT_THAT(study.outputs_at(4), ElementsAre(IsNear(9.0, 1e-11), 1));
}

/// Compares each gradient with central differences, in units of the output over the parameter.
void expect_exact_gradients(Study study, double t, double tolerance = 1e-5) {
  study.request.sensitivities = true;
  const Samples exact = study.run().outputs(std::array{t});
  study.request.sensitivities = false;
  study.options = {.end = study.options.end, .rtol = 1e-12};
  for (std::size_t j = 0; j < study.values.size(); ++j) {
    const double value = study.values[j];
    study.values[j] = value * (1 + 1e-4);
    const Vector above = study.outputs_at(t);
    study.values[j] = value * (1 - 1e-4);
    const Vector below = study.outputs_at(t);
    study.values[j] = value;
    for (std::size_t k = 0; k < above.size(); ++k) {
      const double scaled = (above[k] - below[k]) / 2e-4;
      EXPECT_NEAR(exact.gradients[j](0, k) * value, scaled,
                  tolerance * (std::abs(above[k]) + std::abs(scaled)))
          << "output " << k << ", parameter " << j;
    }
  }
}

TEST(Sensitivities, MatchDifferencesWithBothMethods) {
  Study study(sir(), {"I", "new(infection)", "beta * final(R)", "peak(I)"}, {"beta", "I", "N"});
  expect_exact_gradients(study, 50);
  study.options.method = Method::stiff;
  expect_exact_gradients(study, 50);
  expect_exact_gradients(Study(sir(), {"peak_day(I)"}, {"beta", "I"}), 50, 1e-3);
}

TEST(Sensitivities, JumpWhereASwitchMoves) {
  expect_exact_gradients(
      Study(sir("if(t < day, beta, low)"), {"I", "peak(I)", "peak_day(I)"}, {"day", "beta", "low"}),
      60);
  expect_exact_gradients(Study(sir("if(I > level, 0.2, beta)"), {"I", "R"}, {"level", "beta"}), 90);
}

TEST(Sensitivities, FollowASlidingSolution) {
  expect_exact_gradients(
      Study(sir("if(I > level, low, beta)"), {"I", "R", "infection"}, {"level", "beta", "gamma"}),
      90);
}

TEST(Sensitivities, CrossAKink) {
  expect_exact_gradients(Study(sir("beta", "overflow = 'I -> R : 0.05 * max(0, I - level)'"),
                               {"I", "cumulative(overflow)"}, {"level", "beta"}),
                         90);
}

}  // namespace
}  // namespace episteer::solve
