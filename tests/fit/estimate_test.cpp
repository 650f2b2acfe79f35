#include "fit/fitting.hpp"

namespace episteer::fit {
namespace {

const model::Model& sir() {
  static const model::Model model = model::parse(sir_model);
  return model;
}

TEST(Fit, RecoversParametersAndAnInitialValueUnderEveryLoss) {
  const auto truth = with(sir(), {"beta=0.7", "gamma=0.31", "I=4"});
  const std::string csv = daily_csv({simulate(truth, "new(infection)", 60)});
  for (const std::string loss : {"squares", "log_squares", "poisson", "negative_binomial"}) {
    const Result result = fit_to(sir_model, csv, "loss = '" + loss + R"x('
        estimate = ["beta", "gamma", "I"]
        series = { y = "new(infection)" })x");
    ASSERT_TRUE(result.converged) << loss;
    EXPECT_NEAR(result.estimates[0].value, 0.7, 1e-5) << loss;
    EXPECT_NEAR(result.estimates[1].value, 0.31, 1e-5) << loss;
    EXPECT_NEAR(result.estimates[2].value, 4, 1e-3) << loss;
    EXPECT_NEAR(result.r0[0].value, 0.7 / 0.31, 1e-4) << loss;
  }
}

TEST(Fit, PoissonRateIsTheMeanCount) {
  const Result result = fit_to(line_model, daily_csv({{3, 0, 7, 4, 6}}),
                               "loss = 'poisson'\nestimate = ['b']\nseries = { y = 'new(b)' }");
  EXPECT_NEAR(result.estimates[0].value, 4, 1e-5);
  EXPECT_NEAR(result.estimates[0].standard_error, std::sqrt(4.0 / 5), 1e-5);
  const double cost = 20 - 20 * std::log(4) + std::log(6.0 * 5040 * 24 * 720);
  EXPECT_NEAR(result.loss, cost, 1e-8);
  EXPECT_NEAR(result.aic, 2 * cost + 2, 1e-8);
}

TEST(Fit, EstimatesTheDispersionAndWarnsAPoissonFitOfIt) {
  const std::string csv = daily_csv({as_counts(Vector(1500, 40), Random(1), 3)});
  const std::string rest = "\nestimate = ['b']\nseries = { y = 'b' }";
  const Result result = fit_to(line_model, csv, "loss = 'negative_binomial'" + rest, {.starts = 1});
  EXPECT_NEAR(result.series[0].dispersion, 3, 0.3);
  EXPECT_LT(result.series[0].dispersion_interval.lower, 3);
  EXPECT_GT(result.series[0].dispersion_interval.upper, 3);
  EXPECT_THAT(result.warnings, IsEmpty());
  EXPECT_THAT(fit_to(line_model, csv, "loss = 'poisson'" + rest, {.starts = 1}).warnings,
              Contains(HasSubstr("overdispersed")));
}

TEST(Fit, WeightsByAColumn) {
  const Result result = fit_to(line_model, "day,y,sd\n1,10,1\n2,20,2\n3,40,2\n", R"(
      estimate = ["b"]
      series = { y = { model = "b", weight = "1 / [sd]^2" } })");
  EXPECT_NEAR(result.estimates[0].value, (10 + 20 / 4.0 + 40 / 4.0) / 1.5, 1e-4);
}

TEST(Fit, StepAndLinearChanges) {
  for (const std::string shape : {"step", "linear"}) {
    const auto truth =
        with(sir(), {"beta={value=[0.5, 0.15, 0.35], at=[0, 20, 45], shape='" + shape + "'}"});
    const Result result = fit_to(
        sir_model, daily_csv({simulate(truth, "I", 80)}),
        "series = { y = 'I' }\nchanges.beta = { at = [2021-01-21, 45], shape = '" + shape + "' }");
    ASSERT_EQ(result.estimates.size(), 3);
    EXPECT_EQ(result.estimates[1].name, "beta@2");
    EXPECT_NEAR(result.estimates[1].value, 0.15, 1e-6);
    EXPECT_NEAR(result.changes[0].values[2][0], 0.35, 1e-6);
    ASSERT_EQ(result.r0.size(), 3);
    EXPECT_NEAR(result.r0[2].value, 0.35 / 0.2, 1e-5);
  }
}

TEST(Fit, EstimatesTheDayOfAJump) {
  const std::string model = R"(days = 50
      compartments = { x = 100 }
      parameters = { day = 10, cut = 0.1 }
      equations = { x = "if(t < day, 0.1, 0.1 - cut) * x" }
  )";
  const auto truth = with(model::parse(model), {"day=17.3", "cut=0.25"});
  const Result result = fit_to(model, daily_csv({simulate(truth, "x", 40)}),
                               "estimate = ['day', 'cut']\nseries = { y = 'x' }");
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.estimates[0].value, 17.3, 1e-4);
}

TEST(Fit, GroupsByColumnAndInTotal) {
  const std::string model = R"(infected = ["I"]
      groups = ["young", "old"]
      days = 60
      compartments = { S = [6000, 4000], I = 5 }
      parameters = { beta = [0.3, 0.3], gamma = 0.2 }
      flows = { infection = "S -> I : beta * S * total(I) / 1e4", recovery = "I -> : gamma * I" }
  )";
  const auto truth = with(model::parse(model), {"beta=[0.3, 0.8]"});
  const std::string csv =
      daily_csv({simulate(truth, "total(I)", 60), simulate(truth, "I[old]", 60)});
  const std::string series = "\nseries = { y = 'total(I)', z = 'I[old]' }";
  EXPECT_NEAR(fit_to(model, csv, "estimate = ['beta']" + series).estimates.at(1).value, 0.8, 1e-6);
  EXPECT_NEAR(fit_to(model, csv, "estimate = ['beta[old]']" + series).estimates.at(0).value, 0.8,
              1e-6);
  const Result changing = fit_to(model, csv, "changes = { 'beta[old]' = [20] }" + series);
  ASSERT_EQ(changing.estimates.size(), 2);
  EXPECT_THAT(changing.changes[0].values[1],
              testing::ElementsAre(0.3, testing::DoubleNear(0.8, 1e-6)));
}

TEST(Fit, AFractionalModelWithGroups) {
  const std::string model = R"(infected = ["I"]
      groups = ["young", "old"]
      days = 40
      order = "a"
      compartments = { S = [6000, 4000], I = [5, "seed"] }
      parameters = { a = 1, beta = [0.5, 0.5], seed = 5 }
      flows = { infection = "S -> I : beta * S * total(I) / 1e4", recovery = "I -> : I / 5" }
  )";
  const auto truth = with(model::parse(model), {"a=0.8", "beta[old]=0.9", "seed=12"});
  const Result result =
      fit_to(model, daily_csv({simulate(truth, "total(I)", 40), simulate(truth, "I[old]", 40)}),
             "estimate = ['a', 'beta[old]', 'seed']\nseries = { y = 'total(I)', z = 'I[old]' }");
  EXPECT_NEAR(result.estimates.at(0).value, 0.8, 1e-4);
  EXPECT_NEAR(result.estimates.at(1).value, 0.9, 1e-4);
  EXPECT_NEAR(result.estimates.at(2).value, 12, 1e-2);
}

TEST(Fit, SkipsPointsAtWhichTheModelBlowsUp) {
  const std::string model =
      "days = 9\ncompartments.x = 1\nparameters.k = 0.5\nequations.x = 'k * x^2'\n";
  Vector values;
  for (int day = 1; day <= 9; ++day) values.push_back(1 / (1 - 0.1 * day));
  const std::string table = "estimate = ['k']\nseries = { y = 'x' }";
  EXPECT_NEAR(fit_to(model, daily_csv({values}), table).estimates[0].value, 0.1, 1e-8);
  EXPECT_THAT(
      test::compute_error([&] { fit_to(model, daily_csv({values}), table, {.starts = 1}); }),
      HasSubstr("no values at which the model can be solved"));
}

TEST(Fit, EstimatesAFractionalOrderAndComparesItWithOne) {
  const std::string model = R"(days = 20
      order = "a"
      compartments = { x = 100 }
      parameters = { a = 0.9, k = 0.5 }
      equations = { x = "-k * x" }
  )";
  Vector half;
  Vector whole;
  for (int day = 1; day <= 20; ++day) {
    half.push_back(100 * std::exp(0.09 * day) * std::erfc(0.3 * std::sqrt(day)));
    whole.push_back(100 * std::exp(-std::pow(0.2 * day, 1.05)));
  }
  const std::string table = "estimate = ['a', 'k']\nseries = { y = 'x' }";
  const Result fractional = fit_to(model, daily_csv({half}), table);
  EXPECT_NEAR(fractional.estimates[0].value, 0.5, 1e-4);
  EXPECT_NEAR(fractional.estimates[1].value, 0.3, 1e-4);
  EXPECT_FALSE(fractional.ordinary.value().preferred);

  const Result ordinary = fit_to(model, daily_csv({whole}), table);
  EXPECT_EQ(ordinary.estimates[0].value, 1);
  EXPECT_TRUE(ordinary.ordinary.value().preferred);
}

TEST(Verdict, AnEstimateAtItsBound) {
  const Result result = fit_to(line_model, daily_csv({{210, 390, 620, 800}}),
                               "estimate = ['b']\nseries = { y = 'x' }");
  EXPECT_TRUE(result.converged);
  EXPECT_EQ(result.estimates[0].value, 100);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("b is at its upper bound, 100")));
  EXPECT_THAT(result.warnings, Contains(HasSubstr("worse than by its own mean")));
}

TEST(Verdict, TheExponentialPhaseDoesNotSeparateBetaFromGamma) {
  const std::string table = "estimate = ['beta', 'gamma']\nseries = { y = 'I' }";
  const Vector early = simulate(sir(), "I", 18);
  for (int seed = 0; seed < 6; ++seed) {
    const Result result =
        fit_to(sir_model, daily_csv({seed > 0 ? as_counts(early, Random(seed)) : early}), table);
    EXPECT_TRUE(result.converged) << seed;
    EXPECT_THAT(result.warnings,
                Contains(HasSubstr("beta and gamma are not separately identifiable")))
        << seed;
  }
  const Vector whole = with_normal_noise(simulate(sir(), "I", 100), 100, Random(1));
  EXPECT_THAT(fit_to(sir_model, daily_csv({whole}), table).warnings, IsEmpty());
}

TEST(Verdict, AProductAndAnInertParameter) {
  const std::string model = R"(days = 9
      compartments = { x = 1 }
      parameters = { a = 1, b = 2, idle = 3, c = 1 }
      equations = { x = "a * b + c * t" }
  )";
  const Result result = fit_to(model, daily_csv({{5.1, 10.9, 19.2, 28.8, 41.1, 55, 70.9}}),
                               "estimate = ['a', 'b', 'idle', 'c']\nseries = { y = 'x' }");
  EXPECT_THAT(result.warnings, testing::ElementsAre(HasSubstr("a and b are not separately"),
                                                    HasSubstr("idle is not identifiable")));
  EXPECT_EQ(result.estimates[0].interval.upper, HUGE_VAL);
  EXPECT_NEAR(result.estimates[2].value, 3, 1e-12);
  EXPECT_NEAR(result.estimates[3].interval.upper, 2, 0.1);
}

TEST(Verdict, ARunningTotalMatchedToWhatComesAndGoes) {
  const std::string csv = daily_csv({simulate(sir(), "cumulative(infection)", 80)});
  const auto warnings = [&](const std::string& quantity) {
    return fit_to(sir_model, csv, "estimate = ['beta']\nseries.y = '" + quantity + "'").warnings;
  };
  EXPECT_THAT(warnings("I"), Contains(HasSubstr("looks cumulative")));
  EXPECT_THAT(warnings("new(infection)"), Contains(HasSubstr("looks cumulative")));
  EXPECT_THAT(warnings("I + R"), Not(Contains(HasSubstr("looks cumulative"))));
  EXPECT_THAT(warnings("cumulative(infection)"), IsEmpty());
}

TEST(Verdict, CountsFittedAsIfTheirNoiseWereEven) {
  const std::string csv = daily_csv({as_counts(simulate(sir(), "I", 100), Random(1), 20)});
  EXPECT_THAT(fit_to(sir_model, csv, "estimate = ['beta']\nseries.y = 'I'").warnings,
              Contains(HasSubstr("scatters far more at high values")));
}

TEST(Verdict, CorrelatedResiduals) {
  Vector wavy;
  for (int day = 1; day <= 60; ++day) wavy.push_back(day + 4 * std::sin(day / 4.0));
  EXPECT_THAT(fit_to(line_model, daily_csv({wavy}), "estimate = ['b']\nseries.y = 'x'").warnings,
              Contains(HasSubstr("too narrow")));
}

}  // namespace
}  // namespace episteer::fit
