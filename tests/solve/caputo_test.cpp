#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "solve/caputo/methods.hpp"
#include "solve/caputo/stepper.hpp"
#include "solve/formulate.hpp"
#include "solve/simulator.hpp"
#include "support/files.hpp"

namespace episteer::solve {
namespace {

using linalg::Vector;
using model::Entry;
using ::testing::HasSubstr;

/// E_order(x), by its series: good for |x| up to about 1.
double mittag_leffler(double order, double x) {
  double sum = 0;
  for (int k = 0; k < 400; ++k) sum += std::pow(x, k) / std::tgamma(order * k + 1);
  return sum;
}

/// One equation, for y, whose order is the parameter `a`.
model::Model scalar(double order, double initial, const std::string& rate,
                    const std::string& parameters = "") {
  return model::parse(
      fmt::format("days = 1\norder = 'a'\n[compartments]\ny = {}\n[parameters]\na = "
                  "{}\n{}\n[equations]\ny = '{}'",
                  initial, order, parameters, rate));
}

model::Model epidemic(double order, double population = 1e6) {
  return model::parse(fmt::format(R"(
    days = 200
    order = "a"
    infected = ["I"]
    [compartments]
    S = "N - I"
    I = "N * seed"
    R = 0
    [parameters]
    a = {}
    N = {}
    seed = 1e-9
    beta = 0.6
    gamma = 0.2
    [flows]
    infection = "S -> I : beta^a * S * I / N"
    recovery = "I -> R : gamma^a * I"
    waning = "R -> S : 0.01 * R")",
                                  order, population));
}

/// One output of a model, with the named constants free.
class Probe {
 public:
  Probe(const model::Model& model, const std::string& output,
        const std::vector<std::string>& free = {}, bool sensitivities = false)
      : graph_(model.graph), simulator_(compile(model, output, free, sensitivities)) {}

  [[nodiscard]] Samples sample(const Vector& times, RunOptions options = {},
                               const Vector& values = {}) const {
    options.end = times.back();
    return simulator_.run(options, values).outputs(times);
  }
  double operator()(double t, const RunOptions& options = {}, const Vector& values = {}) const {
    return sample({t}, options, values).values(0, 0);
  }
  [[nodiscard]] std::size_t steps(double end) const {
    return simulator_.run({.end = end}).trajectory().knots().size() - 1;
  }

 private:
  Simulator compile(const model::Model& model, const std::string& output,
                    const std::vector<std::string>& free, bool sensitivities) {
    Request request{.outputs = {model.scalar(graph_, Entry::of("output", output))},
                    .sensitivities = sensitivities};
    for (const std::string& name : free)
      request.free.push_back(model.constants(Entry::of("free", name))[0].node);
    return {model, graph_, request};
  }

  expr::Graph graph_;
  Simulator simulator_;
};

TEST(CaputoKernel, MatchesThePowerLawOverManyDecades) {
  for (const double order : {0.02, 0.3, 0.7, 0.999, 1.0}) {
    const caputo::Kernel kernel = caputo::power_kernel(order, 1000, 1e-8);
    EXPECT_LT(kernel.rates.size(), 100);
    for (int k = 0; k <= 64; ++k) {
      const double t = std::pow(10, k / 8.0 - 5);
      double sum = 0;
      for (std::size_t j = 0; j < kernel.rates.size(); ++j)
        sum += kernel.weights[j] * std::exp(-kernel.rates[j] * t);
      EXPECT_NEAR(sum * std::tgamma(order) / std::pow(t, order - 1), 1, 1e-8) << order << " " << t;
    }
  }
}

TEST(Caputo, RelaxesAsTheMittagLefflerFunction) {
  const Vector times{0.01, 0.1, 0.37, 1};
  for (const double order : {0.1, 0.3, 0.5, 0.7, 0.95}) {
    const Samples found = Probe(scalar(order, 1, "-0.9 * y"), "y").sample(times);
    for (std::size_t k = 0; k < times.size(); ++k) {
      EXPECT_NEAR(found.values(k, 0), mittag_leffler(order, -0.9 * std::pow(times[k], order)), 2e-7)
          << order << " " << times[k];
    }
  }
}

TEST(Caputo, MeetsTheToleranceThatIsAskedFor) {
  const Probe y(scalar(0.5, 1, "-y"), "y");
  const Vector times = linalg::linspace(0.5, 500, 1000);
  for (const double rtol : {1e-4, 1e-7, 1e-10}) {
    const Samples found = y.sample(times, {.rtol = rtol});
    for (std::size_t k = 0; k < times.size(); ++k) {
      ASSERT_NEAR(found.values(k, 0), std::exp(times[k]) * std::erfc(std::sqrt(times[k])), rtol)
          << times[k];
    }
  }
}

TEST(Caputo, FollowsAForcedSolution) {
  for (const double order : {0.3, 0.7, 0.95}) {
    const std::string rate = fmt::format("t^2 - y + 2 * t^(2 - a) / {}", std::tgamma(3 - order));
    EXPECT_NEAR(Probe(scalar(order, 0, rate), "y")(5), 25, 25e-7) << order;
  }
}

caputo::System system_of(const model::Model& model) {
  caputo::System system(formulate(model, model.graph, {}));
  system.set_parameters({});
  return system;
}

// The solution is t^a. The equation is nonlinear, as a linear one would flatter the method.
TEST(Caputo, ConvergesFastOnGradedStepsInSpiteOfTheSingularity) {
  for (const double order : {0.3, 0.7, 0.95}) {
    caputo::System system =
        system_of(scalar(order, 0, fmt::format("{} + t^(2 * a) - y^2", std::tgamma(order + 1))));
    const auto error = [&](int steps) {
      caputo::Stepper stepper(system, 1, 1e-13);
      for (int k = 0; k < steps; ++k) {
        const double time = std::pow(1.0 * k / steps, 2);
        const auto weights = stepper.weights(std::pow((k + 1.0) / steps, 2) - time);
        EXPECT_TRUE(stepper.attempt(time, weights, 1e-14));
        stepper.accept(weights);
      }
      return std::abs(stepper.state()[0] - 1);
    };
    const double measured = std::log2(error(4) / error(8));
    RecordProperty(fmt::format("convergence at order {}", order), fmt::format("{:.2f}", measured));
    EXPECT_GT(measured, 3) << order;
  }
}

TEST(Caputo, StepsGrowOnlyAsTheLogarithmOfAQuietHorizon) {
  const Probe y(scalar(0.7, 1, "-y"), "y");
  EXPECT_LT(y.steps(1e6), y.steps(1e2) + 40);
}

TEST(Caputo, TakesLongStepsThroughStiffEquations) {
  const Probe y(scalar(0.5, 1, "-1e5 * y"), "y");
  EXPECT_NEAR(y(100), 1 / (1e6 * std::sqrt(std::numbers::pi)), 1e-10);
  EXPECT_LT(y.steps(100), 100);
}

TEST(Caputo, IntegralsAreOrdinary) {
  // y = t^a / Γ(a + 1), although its rate adds up to t.
  const model::Model model = scalar(0.6, 0, "1");
  const double total = std::pow(4, 1.6) / std::tgamma(2.6);
  EXPECT_NEAR(Probe(model, "cumulative(y)")(4), total, 1e-6);
  EXPECT_NEAR(Probe(model, "new(y)")(4), total - std::pow(3, 1.6) / std::tgamma(2.6), 1e-6);
}

/// The fractional integral of a step up by 1 at `from`.
double ramp(double order, double t, double from) {
  return std::pow(t - from, order) / std::tgamma(order + 1);
}

TEST(Caputo, RemembersAShortPulse) {
  for (const double order : {0.3, 0.8}) {
    const Probe y(scalar(order, 0, "20 * step(t - 200) * step(200.05 - t)"), "y");
    EXPECT_NEAR(y(200.03), 20 * ramp(order, 200.03, 200), 1e-5);
    EXPECT_NEAR(y(300), 20 * (ramp(order, 300, 200) - ramp(order, 300, 200.05)), 1e-7);
  }
}

TEST(Caputo, CrossesAJumpThatTheStateDecides) {
  const double crossing = std::pow(2 * std::tgamma(1.7), 1 / 0.7);
  EXPECT_NEAR(Probe(scalar(0.7, 0, "if(y < 2, 1, 3)"), "y")(10),
              ramp(0.7, 10, 0) + 2 * ramp(0.7, 10, crossing), 1e-5);
}

TEST(Caputo, FollowsADrive) {
  const model::Model model = scalar(0.6, 0, "u", "u = 0");
  const Simulator simulator(model, model.graph,
                            {.driven = {model.constants(Entry::of("", "u"))[0].node}});
  InputSignal forcing{.times = {0, 2, 5}, .values = {3, 1, {1, 3, 3}}};
  const auto last = [&] {
    return simulator.run({.end = 8, .forcing = forcing}).compartments(Vector{8})(0, 0);
  };
  EXPECT_NEAR(last(), ramp(0.6, 8, 0) + 2 * ramp(0.6, 8, 2), 1e-6);
  forcing.linear = true;
  EXPECT_NEAR(last(), ramp(0.6, 8, 0) + ramp(1.6, 8, 0) - ramp(1.6, 8, 2), 1e-6);
}

TEST(Caputo, IsAsAccurateInSharesAsInPeople) {
  const double exact = Probe(epidemic(0.8, 1), "I")(40, {.rtol = 1e-11});
  for (const double population : {1.0, 1.4e9}) {
    EXPECT_NEAR(Probe(epidemic(0.8, population), "I / N")(40), exact, 1e-6 * exact);
  }
}

TEST(Caputo, TendsToTheOrdinarySolution) {
  const double ordinary = Probe(epidemic(1), "I")(60, {.rtol = 1e-11});
  const Probe fractional(epidemic(0.5), "I", {"a"});
  EXPECT_NEAR(fractional(60, {}, {1}), ordinary, 1e-6 * ordinary);
  const double gap = fractional(60, {}, {1 - 1e-3}) - ordinary;
  EXPECT_NEAR((fractional(60, {}, {1 - 1e-4}) - ordinary) / gap, 0.1, 0.005);
}

TEST(Caputo, FollowsAnInfectionThroughADeepTroughAtOrderOne) {
  const model::Model model = model::parse(R"toml(
    days = 200
    order = "a"
    infected = ["I"]
    compartments = { I = 1 }
    parameters = { a = 1 }
    equations = { I = "(t / 100 - 1) * I" })toml");
  EXPECT_NEAR(Probe(model, "I", {"a"})(200, {}, {1}), 1, 1e-6);
}

void expect_gradient(const model::Model& model, const std::string& output, double t,
                     const std::vector<std::string>& free, const Vector& values, double tolerance) {
  const Samples found = Probe(model, output, free, true).sample({t}, {}, values);
  const Probe plain(model, output, free);
  for (std::size_t k = 0; k < free.size(); ++k) {
    const double step = 2e-5 * values[k];
    const auto below = [&](int steps) {  // One-sided, as the order may be 1.
      Vector moved = values;
      moved[k] -= steps * step;
      return plain(t, {.rtol = 1e-12}, moved);
    };
    const double difference = (3 * below(0) - 4 * below(1) + below(2)) / (2 * step);
    EXPECT_NEAR(found.gradients[k](0, 0), difference, tolerance * std::abs(difference))
        << output << " by " << free[k];
  }
}

TEST(Caputo, SensitivitiesMatchDifferencesUpToOrderOne) {
  for (const double order : {0.4, 0.85, 1.0}) {
    for (const char* output : {"I", "new(infection)"}) {
      expect_gradient(epidemic(0.5), output, 45, {"a", "beta", "seed"}, {order, 0.6, 1e-6}, 2e-5);
    }
  }
}

TEST(Caputo, SensitivitiesFollowAJumpThatMoves) {
  const model::Model model = scalar(0.7, 1, "step(t - onset) - 0.3 * y", "onset = 3");
  expect_gradient(model, "y", 8, {"onset", "a"}, {3, 0.7}, 1e-3);
}

TEST(Caputo, NamesWhatGoesWrong) {
  EXPECT_THAT(test::compute_error([] { Probe(scalar(0.7, 1, "y^2"), "y")(5); }),
              testing::AllOf(HasSubstr("t = 0.4"), HasSubstr("y ")));
  EXPECT_THAT(test::compute_error([] { Probe(scalar(0.7, 0, "1 / y"), "y")(5); }),
              HasSubstr("t = 0: the rate of y is not a finite number"));
  EXPECT_THAT(test::compute_error([] { Probe(scalar(0.7, 1, "-y"), "y", {"a"})(5, {}, {1.2}); }),
              HasSubstr("order is 1.2"));
}

TEST(Caputo, SuggestsSmoothingAThresholdThatHoldsTheSolution) {
  const Probe held(scalar(0.7, 0, "if(y < 2, 1, -1)"), "y");
  EXPECT_THAT(test::compute_error([&] { held(10, {.most_steps = 2000}); }), HasSubstr("tanh"));
  EXPECT_NEAR(Probe(scalar(0.7, 0, "-tanh((y - 2) / 1e-3)"), "y")(10), 2, 1e-3);
}

TEST(Adams, ConvergesAtItsKnownOrder) {
  for (const double order : {0.3, 0.7, 0.95}) {
    caputo::System system = system_of(scalar(order, 1, "-y"));
    const auto error = [&](std::size_t steps) {
      return caputo::adams_grid(system, 1, steps)(steps, 0) - mittag_leffler(order, -1);
    };
    EXPECT_NEAR(std::log2(error(500) / error(1000)), 1 + order, 0.15);
  }
}

TEST(Adams, AgreesWithTheDefaultMethodOrSaysThatItFailed) {
  const Probe total(epidemic(0.8), "cumulative(infection)");
  EXPECT_NEAR(total(60, {.method = Method::adams}) / total(60), 1, 1e-4);
  const Probe stiff(scalar(0.5, 1, "-1e5 * y"), "y");
  EXPECT_THAT(test::compute_error([&] { stiff(1, {.method = Method::adams, .most_steps = 1000}); }),
              HasSubstr("did not reach"));
}

}  // namespace
}  // namespace episteer::solve
