#include "analysis/r0/reproduction.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "analysis/models.hpp"
#include "base/parallel.hpp"
#include "base/random.hpp"
#include "support/files.hpp"

namespace episteer::analysis {
namespace {

using testing::HasSubstr;

double r0_of(const model::Model& model) { return Reproduction(model)(); }

Node node_of(const model::Model& model, const std::string& name) {
  return model.constants(model::Entry::of("name", name)).at(0).node;
}

void expect_paper(const model::Model& model, double r0, const std::vector<NamedValue>& expected) {
  const Analysis analysis = analyze(model);
  EXPECT_NEAR(analysis.r0->value, r0, 6e-7);
  for (const auto& [name, elasticity] : expected) {
    EXPECT_NEAR(value_of(analysis.r0->elasticities, name), elasticity, 6e-7) << name;
  }
}

TEST(R0, MatchesThePapersModels) {
  expect_paper(model::load("svfpeaitrd"), 9.107388,
               {{"beta", 1},
                {"zeta_t", 0.746267},
                {"gamma_t", -0.688024},
                {"eta", -0.391436},
                {"nu", -0.000023},
                {"Lambda", 0}});
  expect_paper(model::load("seaijhrd"), 1.633929,
               {{"zeta_s", 0.535645},
                {"gamma_a", -0.511009},
                {"lambda_s", -0.480729},
                {"zeta_a", 0.464355},
                {"theta", -0.409670}});
  expect_paper(model::load("sevir"), 0.698428,
               {{"epsilon", -1.802817}, {"eta", 0.661243}, {"m", -0.353316}});
  expect_paper(model::load("savicr"), 0.225417, {{"alpha", -0.273447}, {"sigma", 0.291346}});
  expect_paper(with(model::load("savicr"), "epsilon", 1), 0.181285, {});
  expect_paper(model::load("seihr"), 15.748031, {});
  expect_paper(
      model::load("seihr").under_scenario(model::Entry::of("scenario", "as_computed")), 40 / 2.33,
      {{"epsilon", -0.128755}, {"gamma", -1.429185}, {"alpha", -0.334764}, {"lambda", -0.107296}});
}

TEST(R0, ReturnsTheInfectedOfAClosedPopulation) {
  EXPECT_NEAR(r0_of(sir("N = 1000")), 3, 1e-14);
  EXPECT_NEAR(r0_of(sir("")), 3, 1e-14);
  EXPECT_NEAR(r0_of(sir("", "", "S = 0.69; I = 0.01; R = 0.3")), 2.1, 1e-14);
  EXPECT_NEAR(r0_of(sir("N = 8e9", "", "S = 'N - 1'; I = 1; R = 0")), 3, 1e-14);
}

TEST(R0, IsNotZeroBecauseVaccinationWouldReachEveryoneInTheEnd) {
  EXPECT_NEAR(r0_of(sir("v = 0.01", "vaccination = 'S -> R : v*S'")), 3, 1e-14);
  EXPECT_NEAR(r0_of(sir("v = 0.01; N = 1000", "vaccination = 'S -> R : v*S'")), 3, 1e-14);
  EXPECT_NEAR(r0_of(sir("N = 1000", "shot = 'S -> V : 0.01*S'; leak = 'V -> I : 0.1*beta*V*I/N'",
                        "S = 990; I = 10; R = 0; V = 0")),
              3, 1e-14);
}

TEST(R0, RefersToTheInitialStateOfAClosedPopulationAndSaysWhereItSettles) {
  const model::Model waning =
      sir("mu = 0", "waning = 'R -> S : 0.03*R'; death = 'S, I, R -> : mu*source'",
          "S = 290; I = 10; R = 700");
  const Analysis analysis = analyze(waning);
  EXPECT_NEAR(analysis.r0->value, 0.9, 1e-13);
  EXPECT_THAT(analysis.warnings, testing::ElementsAre(HasSubstr("another state, where R0 is 3.")));
  EXPECT_EQ(analysis.equilibria.endemic.size(), 1);
  EXPECT_NEAR(Reproduction(waning, {node_of(waning, "mu")})(std::array{0.0}), 0.9, 1e-13);

  const Analysis vaccinated =
      analyze(sir("", "shot = 'S -> R : 0.01*S'; back = 'R -> S : 0.03*R'"));
  EXPECT_NEAR(vaccinated.r0->value, 3, 1e-13);
  EXPECT_NEAR(vaccinated.bifurcation.value().threshold.value().value, 0.3 / 2.25, 1e-13);
}

TEST(R0, UsesTheOneEquilibriumOfItsSizeWhereBirthsBalanceDeaths) {
  EXPECT_NEAR(r0_of(model_of(R"(infected = ['I']; compartments = { S = 990, I = 10, R = 0 }
    definitions = { N = 'S + I + R' }
    [equations]; S = '0.01*(N - S) - 0.3*S*I/N - 0.02*S'; I = '0.3*S*I/N - 0.1*I'
    R = '0.09*I + 0.02*S - 0.01*R')")),
              1, 1e-13);
  const model::Model births = sir("mu = 0.02; p = 0.25", R"(born = '-> S : (1 - p)*mu*N'
    immune = '-> R : p*mu*N'; death = 'S, I, R -> : mu*source'; fatal = 'I -> : 0.03*I')");
  EXPECT_NEAR(r0_of(births), 1.5, 1e-13);
  EXPECT_NEAR(r0_of(with(births, "p", 1)), 0, 1e-13);
}

TEST(R0, FindsTheCarryingCapacityFromAnyStart) {
  for (const double start : {1e-3, 10.0, 500.0, 1e6}) {
    EXPECT_NEAR(r0_of(with(logistic_hosts(), "S", start)), 5, 1e-12) << start;
  }
}

TEST(R0, IsTheSameForFlowsAndEquations) {
  const std::string head = R"(infected = ['E', 'I']; [compartments]; S = 980; E = 15; I = 5; R = 0
    [parameters]; beta = 5e-4; sigma = 0.2; gamma = 0.1;)";
  EXPECT_NEAR(r0_of(model_of(head + R"([flows]; a = 'S -> E : beta*S*I'; b = 'E -> I : sigma*E'
    c = 'I -> R : gamma*I')")),
              5, 1e-13);
  EXPECT_NEAR(r0_of(model_of(head + R"([equations]; S = '-beta*S*I'; E = 'beta*S*I - sigma*E'
    I = 'sigma*E - gamma*I'; R = 'gamma*I')")),
              5, 1e-13);
}

TEST(R0, MatchesClosedFormsOfOtherDiseases) {
  EXPECT_NEAR(r0_of(malaria()), std::sqrt(0.09 * 0.5 * 0.4 * 10 / (0.05 * 0.1)), 1e-13);
  const double mu = 5e-5;
  const double active = 0.1 + 0.9 * 1e-4 / (1e-4 + mu);
  EXPECT_NEAR(r0_of(tuberculosis()), 0.03 * active / (0.005 + mu - 0.005 * 1e-4 / (1e-4 + mu)),
              1e-11);
  EXPECT_NEAR(r0_of(model_of(R"(infected = ['I']; [compartments]; I = 1
    [equations]; I = '0.3*(1000 - I)*I/1000 - 0.1*I')")),
              3, 1e-14);
}

TEST(R0, DoesNotReturnBacteriaToTheSusceptible) {
  const model::Model cholera = model_of(R"(infected = ['I', 'W']
    [compartments]; S = 999; I = 1; W = 1e9
    [flows]; drinking = 'S -> I : 0.5*S*W/(1e6 + W)'; recovery = 'I -> : 0.2*I'
    shedding = '-> W : 100*I'; decay = 'W -> : 0.25*W')");
  EXPECT_NEAR(r0_of(cholera), 0.5 * 1000 / 1e6 * 100 / (0.2 * 0.25), 1e-13);
}

TEST(R0, SaysWhyItIsNotDefined) {
  const auto reason = [](const model::Model& model) {
    return test::input_error([&] { r0_of(model); });
  };
  EXPECT_THAT(reason(sir("", "imports = '-> I : 2'")), HasSubstr("Set the importation to 0"));
  EXPECT_THAT(reason(sir("", "relapse = 'R -> I : 0.01*R'")), HasSubstr("They come from R"));
  EXPECT_THAT(test::compute_error([] { r0_of(with(sir(""), "gamma", 0)); }),
              HasSubstr("never ends"));

  const model::Model quiet = sir("m = 0", "imports = '-> I : m'");
  const Reproduction r0(quiet, {node_of(quiet, "m")});
  EXPECT_NEAR(r0(std::array{0.0}), 3, 1e-14);
  EXPECT_THROW(std::ignore = r0(std::array{1.0}), ComputeError);
}

TEST(R0, TakesTheStateThatTheFileGives) {
  EXPECT_NEAR(r0_of(sir("N = 1000", "[disease_free]; S = 'N/2'")), 1.5, 1e-14);
  const auto error = [](const std::string& table) {
    return test::input_error([&] { check_options(sir("", table), {}); });
  };
  EXPECT_THAT(error("[disease_free]; Z = 1"), HasSubstr("no compartment 'Z'"));
  EXPECT_THAT(error("[disease_free]; I = 1"), HasSubstr("I is infected"));
  EXPECT_THAT(error("[disease_free]; S = 'R'"), HasSubstr("expression in the parameters"));
}

TEST(Reproduction, AgreesWithAChangedModelAndWithDifferences) {
  const model::Model turnover = sir("b = 0.02; mu = 0.02; w = 0", R"(born = '-> S : b*N'
    death = 'S, I, R -> : mu*source'; waning = 'R -> S : w*R')",
                                    "S = 690; I = 10; R = 300");
  const std::vector<std::pair<model::Model, std::vector<std::string>>> cases{
      {model::load("sevir"), {"m", "mu", "epsilon", "k"}},
      {model::load("savicr"), {"epsilon", "delta", "v"}},
      {malaria(), {"a", "Sv", "Ih"}},
      {logistic_hosts(), {"K", "r"}},
      {turnover, {"b", "S"}}};
  for (const auto& [model, names] : cases) {
    for (const std::string& name : names) {
      const model::Constant constant = model.constants(model::Entry::of("name", name)).at(0);
      const Reproduction r0(model, {constant.node});
      const double x = 0.9 * constant.value;
      const Reproduction::Slope slope = r0.with_gradient({&x, 1});
      EXPECT_NEAR(r0({&constant.value, 1}), r0_of(model), 1e-12) << name;
      EXPECT_NEAR(slope.value, r0_of(with(model, name, x)), 1e-12) << name;
      const double difference = (r0(std::array{x * 1.00001}) - r0(std::array{x * 0.99999})) / 2e-5;
      EXPECT_NEAR(slope.gradient[0] * x, difference, 1e-8) << name;
    }
  }
}

TEST(Reproduction, GivesEachThreadItsOwnAnswerAndKnowsWhatItUses) {
  const model::Model model = model::load("seihr");
  const Reproduction r0(model, {node_of(model, "A"), node_of(model, "c1")});
  EXPECT_TRUE(r0.uses(0));
  EXPECT_FALSE(r0.uses(1));
  Vector values(2000);
  parallel_for(values.size(), [&](std::size_t k) { values[k] = r0(std::array{k + 1.0, 1.0}); });
  for (std::size_t k = 0; k < values.size(); ++k) {
    ASSERT_NEAR(values[k], (k + 1) * 0.8 / 2.54, 1e-10);
  }
}

TEST(R0, IsGivenForEachPeriod) {
  const model::Model model = sir("").with(
      std::vector{model::parse_assignment("--set", "beta={value = [0.5, 0.05], at = [0, 20]}")});
  const Analysis analysis = analyze(model, {.at = 30});
  EXPECT_NEAR(analysis.r0->value, 0.5, 1e-14);
  EXPECT_NEAR(value_of(analysis.r0->elasticities, "beta"), 1, 1e-14);
  EXPECT_THAT(analysis.changing->periods.values,
              testing::Pointwise(testing::DoubleNear(1e-14), {5.0, 0.5}));
  EXPECT_TRUE(analysis.changing->daily.times.empty());

  const Analysis seasons = analyze(sir("", "more = 'S -> I : 0.1*cos(2*pi*t/50)*S*I/N'"));
  EXPECT_NEAR(std::ranges::min(seasons.changing->daily.values), 2, 1e-12);
  EXPECT_FALSE(analyze(sir("")).changing);
}

model::Model seasonal_seir(const std::string& wave) {
  return model_of(R"(infected = ['E', 'I']; compartments = { S = 1, E = 0, I = 1e-6 }
    [flows]; birth = '-> S : 0.001'; onset = 'E -> I : 0.1*E'; recovery = 'I -> : 0.2*I'
    death = 'S -> : 0.001*S'; infection = 'S -> E : 0.3*S*I*(1 + 0.8*)" +
                  wave + ")'");
}

TEST(R0, HasASeasonalThresholdThatIsNotTheMean) {
  // Without a latent stage it is the mean.
  const Analysis direct =
      analyze(sir("", "more = 'S -> I : 0.1*(cos(2*pi*t/20) + sin(2*pi*t/30))*S*I/N'"));
  EXPECT_NEAR(direct.periodic.value().value, 3, 1e-8);
  EXPECT_NEAR(direct.periodic->period, 60, 1e-10);

  // From the monodromy matrix by SciPy's DOP853 at a tolerance of 1e-12.
  const Analysis latent = analyze(seasonal_seir("cos(2*pi*t/365)"));
  EXPECT_NEAR(latent.periodic.value().value, 1.3781747, 1e-6);
  EXPECT_THAT(latent.warnings, testing::Contains(HasSubstr("cycle of 365 days")));

  for (const char* wave : {"exp(-t)*cos(t)", "cos(t^2)", "cos(t)*cos(sqrt(2)*t)"}) {
    const Analysis irregular = analyze(seasonal_seir(wave));
    EXPECT_FALSE(irregular.periodic) << wave;
    EXPECT_THAT(irregular.warnings, testing::Contains(HasSubstr("nor its mean")));
  }
}

TEST(R0, FallsWithTheSusceptibleAlongARun) {
  EXPECT_NEAR(analyze(sir("")).effective.values[0], 2.97, 1e-12);
  const Analysis settled = analyze(with(malaria(), "days", 2000));
  EXPECT_NEAR(settled.effective.values.back(), 1, 1e-5);
}

TEST(R0, IsOneWhileARuleHoldsTheInfectedLevel) {
  const Curve rt = analyze(sir("", "isolation = 'I -> R : if(I > 50, 0.4, 0)*I'")).effective;
  for (std::size_t k = 0; k < rt.times.size(); ++k) {
    if (rt.times[k] < 10) continue;
    EXPECT_NEAR(rt.values[k], 1, 1e-6) << rt.times[k];
  }
}

TEST(R0, SharesASaturatedRateAmongTheCases) {
  for (const std::string treated :
       {"0.2*min(I, cap)", "min(1, 0.2*I)", "if(I < cap, 0.2*I, 0.2*cap)", "if(I > cap, 1, 0.2*I)",
        "0.2*min(min(I, 7), cap)", "0.2*I - 0.2*max(I - cap, 0)"}) {
    const Model model =
        sir("cap = 5", "loss = 'R -> S : R'; treatment = 'I -> R : " + treated + "'");
    const Curve rt = analyze(with(model, "days", 500)).effective;
    EXPECT_NEAR(rt.values[0], 0.3 * 0.99 / (0.1 + 1.0 / 10), 1e-9) << treated;
    EXPECT_NEAR(rt.values.back(), 1, 1e-6) << treated;
  }
}

TEST(R0, IsTracedCloselyThroughAFastEpidemic) {
  const Curve rt = analyze(with(sir(""), "beta", 3)).effective;
  const auto leaps = [](double before, double after) { return before - after > 0.1 * 30; };
  EXPECT_EQ(std::ranges::adjacent_find(rt.values, leaps), rt.values.end());
  EXPECT_TRUE(std::ranges::is_sorted(rt.times));
  EXPECT_LT(rt.times.size(), 300);
}

TEST(R0, IsTheLargestOfTheStrainsNumbers) {
  const Analysis both = analyze(two_strains());
  ASSERT_EQ(both.r0->strains.size(), 2);
  EXPECT_NEAR(both.r0->strains[0].r0, 0.5 / 0.11, 1e-9);
  EXPECT_NEAR(both.r0->strains[1].r0, 0.3 / 0.11, 1e-9);
  const auto obstacle = [](const Analysis& analysis, const std::string& name) {
    return std::ranges::find(analysis.thresholds, name, &Threshold::name)->obstacle;
  };
  EXPECT_EQ(obstacle(both, "b1"), 1);
  EXPECT_EQ(obstacle(both, "b2"), 0);
  EXPECT_FALSE(obstacle(analyze(with(two_strains(), "b2", 1e-5)), "b1"));
  EXPECT_THAT(analyze(malaria()).r0->strains, testing::IsEmpty());
}

TEST(R0, HasSharesAndElasticitiesByGroup) {
  const Analysis analysis = analyze(model_of(R"(infected = ['I']; groups = ['a', 'b']
    [compartments]; S = [2990, 1000]; I = [10, 0]; R = 0
    [parameters]; beta = 0.02; gamma = [0.1, 0.1]; C = [[10, 2], [6, 4]]
    [definitions]; N = 'S + I + R'
    [flows]; infection = 'S -> I : beta*mix(C, I/N)*S'; recovery = 'I -> R : gamma*I')"));
  const double root = std::sqrt(21.0);
  const double share = (root + 3) / (2 * root);
  EXPECT_NEAR(analysis.r0->value, 0.2 * (7 + root), 1e-13);
  EXPECT_NEAR(analysis.r0->groups[0].share, share, 1e-12);
  EXPECT_NEAR(value_of(analysis.r0->elasticities, "gamma[a]"), -share, 1e-12);
  EXPECT_NEAR(value_of(analysis.r0->elasticities, "gamma"), -1, 1e-12);
}

TEST(R0, HasElasticitiesByGroupThatMatchDifferencesAtAFractionalOrder) {
  const model::Model model =
      model_of(R"(infected = ['E', 'I']; groups = ['a', 'b', 'c']; order = 'q'
    [compartments]; S = [3000, 5000, 2000]; E = 0; I = 1; R = 0
    [parameters]; q = 0.8; beta = 0.02; gamma = [0.1, 0.2, 0.15]; k = [1, 1, 1]; A = [30, 5, 1]
    age = [0.01, 0.005, 0.002]; C = [[9, 4, 1], [2.4, 7, 1], [1.5, 2.5, 2]]
    [definitions]; N = 'S + E + I + R'
    [flows]; birth = '-> S : A'; infection = 'S -> E : beta^q*S*mix(C, k*I/N)'
    onset = 'E -> I : 0.2^q*E'; recovery = 'I -> R : gamma^q*I'
    ageing = 'S, E, I, R -> source[next] : age^q*source'; death = 'S, E, I, R -> : 0.004*source')");
  const R0Summary r0 = analyze(model).r0.value();
  for (const model::Constant& parameter : model.parameters) {
    const auto at = [&](double by) {
      return r0_of(with(model, parameter.name, by * parameter.value));
    };
    EXPECT_NEAR(value_of(r0.elasticities, parameter.name),
                (at(1.00001) - at(0.99999)) / 2e-5 / r0.value, 1e-7)
        << parameter.name;
  }
  for (const R0Summary::Group& group : r0.groups) {
    EXPECT_NEAR(group.share, value_of(r0.elasticities, "k[" + group.name + "]"), 1e-10);
  }
}

TEST(Thresholds, BringR0ToOneWithinWhatMakesSense) {
  const model::Model model = model::load("svfpeaitrd");
  int found = 0;
  for (const Threshold& each : all_thresholds(model, 0)) {
    if (each.value) {
      EXPECT_NEAR(r0_of(with(model, each.name, *each.value)), 1, 1e-9) << each.name;
    }
    found += each.value.has_value();
  }
  EXPECT_GE(found, 3);
  // Only a share above 1 would do it.
  EXPECT_FALSE(threshold_of(model, model::Entry::of("name", "rho"), 0).value);
  const auto control = threshold_of(model::load("seaijhrd"), model::Entry::of("name", "u"), 0);
  EXPECT_NEAR(control.value.value(), 1 - 1 / 1.633929459, 1e-9);
}

/// Three susceptible and five infected compartments, joined at random.
model::Model random_network(Random& random) {
  std::string flows =
      "birth = '-> S0 : 1'; death = 'S0, S1, S2, I0, I1, I2, I3, I4 -> : 0.1*source';";
  for (int k = 0; k < 12; ++k) {
    const auto [s, i, j] = std::array{random.below(3), random.below(5), random.below(5)};
    const double rate = random.uniform(0.01, 0.3);
    if (k % 3 == 0) {
      flows += fmt::format("f{} = 'S{} -> I{} : {}*S{}*I{}';", k, s, i, rate / 2, s, j);
    }
    if (k % 3 == 1) {
      flows += fmt::format("f{} = 'S{} -> S{} : {}*source';", k, s, (s + 1) % 3, rate);
    }
    if (k % 3 == 2 && i != j) {
      flows += fmt::format("f{} = 'I{} -> I{} : {}*source';", k, i, j, rate);
    }
  }
  return model_of(R"(infected = ['I0', 'I1', 'I2', 'I3', 'I4']; [compartments]
    S0 = 5; S1 = 1; S2 = 1; I0 = 1; I1 = 0; I2 = 0; I3 = 0; I4 = 0; [flows];)" +
                  flows);
}

TEST(R0, ExceedsOneJustWhenInfectionGrowsInRandomNetworks) {
  Random random(7);
  int above = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const R0Evaluator::Point point = R0Evaluator(random_network(random), {}, 0).at();
    const double growth = linalg::eigenvalues(point.matrices.f - point.matrices.v)[0].real();
    ASSERT_EQ(point.r0 > 1, growth > 0) << trial;
    above += point.r0 > 1;
  }
  EXPECT_GT(above, 30);
  EXPECT_LT(above, 170);
}

}  // namespace
}  // namespace episteer::analysis
