#include <numbers>

#include <gmock/gmock.h>

#include "analysis/models.hpp"

namespace episteer::analysis {
namespace {

using testing::Contains;
using testing::HasSubstr;

void expect_state(const Analysis& analysis, const Equilibrium& equilibrium, Stability stability,
                  const std::vector<NamedValue>& expected, double tolerance = 5e-6) {
  EXPECT_EQ(equilibrium.spectrum.stability, stability);
  for (const auto& [name, value] : expected) {
    EXPECT_NEAR(value_of(analysis, equilibrium, name), value, tolerance * std::abs(value)) << name;
  }
}

void expect_one_endemic(const model::Model& model, const std::vector<NamedValue>& expected,
                        double tolerance = 5e-6) {
  const Analysis analysis = analyze(model);
  ASSERT_EQ(analysis.equilibria.endemic.size(), 1);
  expect_state(analysis, analysis.equilibria.endemic[0], Stability::stable, expected, tolerance);
  EXPECT_FALSE(analysis.equilibria.disease_free->stable);
}

Bifurcation diagram_of(const model::Model& model, const std::string& parameter) {
  return analyze(model, {.bifurcation = model::Entry::of("name", parameter)}).bifurcation.value();
}

model::Model brusselator(const std::string& order) {
  return model_of("order = " + order + R"(; [compartments]; x = 1; y = 1
    [parameters]; a = 2; b = 6; [equations]; x = 'a - (b + 1)*x + x^2*y'; y = 'b*x - x^2*y')");
}

TEST(Equilibria, MatchThePapersModels) {
  expect_one_endemic(model::load("svfpeaitrd"),
                     {{"E", 157010}, {"A", 202423}, {"I", 131051}, {"T", 1307730}});
  expect_one_endemic(model::load("seaijhrd"), {{"S", 7.45020e8}, {"E", 46169.8}, {"H", 87676.2}});
  expect_one_endemic(with(model::load("sevir"), "beta", 1.7),
                     {{"S", 1.76186e8}, {"E", 5.48786e7}, {"V", 3.99376e6}});
  expect_one_endemic(with(model::load("savicr"), "beta", 6), {{"S", 0.144541}, {"I", 0.000438027}});
  expect_one_endemic(
      model::load("seihr").under_scenario(model::Entry::of("scenario", "as_computed")),
      {{"S", 2.9125}, {"E", 23.1958}, {"I", 12.9234}, {"H", 2.54049}, {"R", 8.42781}});
}

TEST(Equilibria, IncludeBothEndemicStatesBelowTheThreshold) {
  const model::Model model = model::load("sevir");
  const Analysis analysis = analyze(model);
  const Equilibria& found = analysis.equilibria;
  expect_state(analysis, *found.disease_free, Stability::stable,
               {{"S", 2.51256e8}, {"V", 1.0308e9}});
  ASSERT_EQ(found.endemic.size(), 2);
  expect_state(analysis, found.endemic[0], Stability::unstable,
               {{"S", 4.91813e8}, {"E", 1.67406e6}, {"V", 7.56626e8}, {"I_h", 345741}});
  expect_state(analysis, found.endemic[1], Stability::stable,
               {{"S", 3.19754e8}, {"E", 4.72041e7}, {"V", 1.45160e7}, {"I_h", 9.74901e6}});
  EXPECT_EQ(found.endemic[0].criterion->verdict, Verdict::fails);
  EXPECT_EQ(found.endemic[1].criterion->verdict, Verdict::proved);
  EXPECT_THAT(analysis.warnings, Contains(HasSubstr("R0 < 1 is not enough")));

  EXPECT_TRUE(analysis.bifurcation->threshold->backward);
  ASSERT_EQ(analysis.bifurcation->special.size(), 1);
  const double fold = analysis.bifurcation->special[0].value;
  EXPECT_EQ(analyze(with(model, "beta", fold * 1.00001)).equilibria.endemic.size(), 2);
  EXPECT_EQ(analyze(with(model, "beta", fold * 0.99999)).equilibria.endemic.size(), 0);
}

/// Ruan and Wang's (2003) SIRS model. Alone, it has two endemic states and the disease-free one.
TEST(Equilibria, OfLooselyCoupledGroupsComeInEveryCombination) {
  const auto endemic = [](const std::string& groups, double coupling) {
    const model::Model model = model_of("groups = " + groups + R"(; infected = ['I']
      [compartments]; S = 7; I = 2; R = 1
      [parameters]; c = 0
      [definitions]; force = '0.13*I^2/(1 + 0.2*I^2) + c*total(I^2)'
      [equations]; S = '0.1 - 0.01*S - force*S + 0.05*R'; I = 'force*S - 0.31*I'
      R = '0.3*I - 0.06*R')");
    return analyze(with(model, "c", coupling)).equilibria.endemic.size();
  };
  EXPECT_EQ(endemic("['a', 'b']", 0), 8);
  EXPECT_EQ(endemic("['a', 'b']", 1e-5), 8);
  EXPECT_EQ(endemic("['a', 'b', 'c']", 0), 26);
}

TEST(Equilibria, OfUncoupledEquationsComeInEveryCombination) {
  const model::Model model = model_of(R"(infected = []; [compartments]; x = 1; y = 1; z = 1
    [equations]; x = '(1 - x)*(2 - x)*(3 - x)'; y = '(1 - y)*(2 - y)*(3 - y)'
    z = '(1 - z)*(2 - z)*(3 - z)')");
  EXPECT_EQ(analyze(model).equilibria.others.size(), 27);
}

TEST(Equilibria, LieOnTheConservedTotals) {
  expect_one_endemic(sir("", "waning = 'R -> S : 0.02*R'"), {{"S", 1000 / 3.0}, {"I", 1000 / 9.0}},
                     1e-12);
  expect_one_endemic(malaria(), {{"Ih", 1000 * 35 / 37.2}}, 1e-12);
  EXPECT_TRUE(analyze(sir("")).equilibria.endemic.empty());
  EXPECT_TRUE(analyze(with(sir(""), "beta", 0.05)).equilibria.disease_free->stable);
}

TEST(Equilibria, SpanTwelveOrdersOfMagnitude) {
  const model::Model model = model_of(R"(infected = ['E', 'I']
    [compartments]; S = 1e9; E = 0; I = 1; R = 0
    [flows]; birth = '-> S : 1e4'; infection = 'S -> E : 3e-10*S*I'; onset = 'E -> I : 1e7*E'
    recovery = 'I -> R : 0.1*I'; death = 'S, R -> : 1e-5*source')");
  expect_one_endemic(model, {{"S", 1e9 / 3}, {"E", 2e4 / 3e7}}, 1e-9);
}

TEST(Equilibria, IncludeEachStrainAlone) {
  const Analysis analysis = analyze(two_strains());
  ASSERT_EQ(analysis.equilibria.endemic.size(), 2);
  expect_state(analysis, analysis.equilibria.endemic[0], Stability::unstable,
               {{"S", 1100 / 3.0}, {"I1", 0}});
  expect_state(analysis, analysis.equilibria.endemic[1], Stability::stable,
               {{"S", 220}, {"I2", 0}});
}

TEST(Equilibria, AreFoundWithoutAnR0) {
  const Analysis lorenz = analyze(model_of(R"([compartments]; x = 1; y = 1; z = 1
    [equations]; x = '10*(y - x)'; y = 'x*(28 - z) - y'; z = 'x*y - 8/3*z')"));
  ASSERT_EQ(lorenz.equilibria.others.size(), 3);
  expect_state(lorenz, lorenz.equilibria.others[0], Stability::unstable, {{"x", -std::sqrt(72)}});

  const Analysis imported = analyze(sir("N = 1000", "imports = '-> I : 1'; births = '-> S : 1'"));
  EXPECT_FALSE(imported.r0);
  ASSERT_EQ(imported.equilibria.endemic.size(), 1);
  expect_state(imported, imported.equilibria.endemic[0], Stability::stable, {{"I", 20}});
}

TEST(Equilibria, AreNeitherStableNorUnstableAtACentre) {
  const Analysis analysis = analyze(model_of(R"([compartments]; x = 1; y = 1
    [equations]; x = '2*x - x*y'; y = 'x*y - 3*y')"));
  expect_state(analysis, analysis.equilibria.others.at(1), Stability::neutral,
               {{"x", 3}, {"y", 2}});
  EXPECT_EQ(analysis.equilibria.others[1].criterion->verdict, Verdict::undecided);
}

TEST(Bifurcation, MatchesTheFoldOfSaturatedTreatment) {
  // At an endemic state beta (1 - I) = 0.1 + 0.4 / (1 + 20 I).
  const Bifurcation found = diagram_of(model_of(R"(infected = ['I']; [compartments]; I = 0.1
    [parameters]; beta = 1; [equations]; I = 'beta*(1 - I)*I - 0.1*I - 0.4*I/(1 + 20*I)')"),
                                       "beta");
  EXPECT_NEAR(found.threshold->value, 0.5, 1e-13);
  EXPECT_NEAR(found.threshold->a, 2 * (8 - 0.5), 1e-11);
  EXPECT_NEAR(found.threshold->b, 1, 1e-12);
  const double infected = 0.25;  // Where beta is least: 400 I² + 200 I = 75.
  const double fold = (0.1 + 0.4 / (1 + 20 * infected)) / (1 - infected);
  ASSERT_EQ(found.special.size(), 1);
  EXPECT_EQ(found.special[0].kind, Branch::Event::fold);
  EXPECT_NEAR(found.special[0].value, fold, 1e-10);
  EXPECT_NEAR(found.subthreshold.value().least_r0, fold / 0.5, 1e-10);
}

TEST(Bifurcation, DoesNotDependOnWhereTheModelStarts) {
  const model::Model model = model::load("sevir");
  const Bifurcation low = diagram_of(with(model, "beta", 0.8), "beta");
  const Bifurcation high = diagram_of(with(model, "beta", 3.2), "beta");
  ASSERT_EQ(low.diagram->branches.size(), 1);
  ASSERT_EQ(high.diagram->branches.size(), 1);
  const std::vector<Branch::Point>& points = low.diagram->branches[0].points;
  ASSERT_EQ(points.size(), high.diagram->branches[0].points.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    EXPECT_NEAR(points[k].parameter(), high.diagram->branches[0].points[k].parameter(), 1e-8);
  }
}

TEST(Bifurcation, FindsKnownHopfPoints) {
  const Bifurcation plain = diagram_of(brusselator("1"), "b");
  ASSERT_EQ(plain.special.size(), 1);
  EXPECT_EQ(plain.special[0].kind, Branch::Event::hopf);
  EXPECT_NEAR(plain.special[0].value, 5, 1e-8);
  EXPECT_NEAR(plain.special[0].period, std::numbers::pi, 1e-8);

  // Saturating incidence in logistic hosts: cycles begin when K = 2 S* + h, with S* = 50.
  const Bifurcation hosts = diagram_of(model_of(R"(infected = ['I']; [compartments]; S = 90; I = 1
    [parameters]; K = 100
    [equations]; S = 'S*(1 - S/K) - 0.6*S*I/(100 + S)'; I = '0.6*S*I/(100 + S) - 0.2*I')"),
                                       "K");
  EXPECT_FALSE(hosts.threshold->backward);
  ASSERT_EQ(hosts.special.size(), 1);
  EXPECT_NEAR(hosts.special[0].value, 200, 1e-6);
}

TEST(Bifurcation, FollowsAClosedCurveOnce) {
  const Bifurcation found = diagram_of(model_of(R"([compartments]; x = 1; [parameters]; p = 2
    [equations]; x = '1 - (x - 3)^2 - (p - 2)^2')"),
                                       "p");
  EXPECT_EQ(found.diagram->branches.size(), 1);
  ASSERT_EQ(found.special.size(), 2);
  EXPECT_NEAR(found.special[0].value, 1, 1e-9);
  EXPECT_NEAR(found.special[1].value, 3, 1e-9);
}

TEST(Fractional, StabilityChangesAtTheCriticalOrder) {
  // The eigenvalues are (1 ± i√15) / 2.
  const double critical = std::atan(std::sqrt(15.0)) / (std::numbers::pi / 2);
  const Equilibrium below = analyze(brusselator("0.8")).equilibria.others.at(0);
  EXPECT_EQ(below.spectrum.stability, Stability::stable);
  EXPECT_NEAR(below.critical_order.value(), critical, 1e-12);
  EXPECT_EQ(analyze(brusselator("0.9")).equilibria.others.at(0).spectrum.stability,
            Stability::unstable);
}

TEST(Fractional, RatesThatDependOnTheOrderMoveWithIt) {
  const model::Model model = with(model::load("savicr"), "beta", 6);
  const double order = analyze(model).equilibria.disease_free->critical_order.value();
  EXPECT_NEAR(analyze(with(model, "epsilon", order)).r0->value, 1, 1e-7);
}

TEST(RouthHurwitz, GivesThePolynomialAndItsDeterminants) {
  const auto companion = [](double a1, double a2, double a3) {
    return routh_hurwitz({3, 3, {0, 1, 0, 0, 0, 1, -a3, -a2, -a1}}).value();
  };
  EXPECT_THAT(companion(6, 11, 6).coefficients, testing::ElementsAre(6, 11, 6));
  EXPECT_THAT(companion(6, 11, 6).determinants,
              testing::Pointwise(testing::DoubleNear(1e-12), {6, 60, 360}));
  EXPECT_EQ(companion(6, 11, 6).verdict, Verdict::proved);
  EXPECT_EQ(companion(1, 1, 2).verdict, Verdict::fails);
  EXPECT_EQ(companion(0.1, 3, 0.3).verdict, Verdict::undecided);
}

}  // namespace
}  // namespace episteer::analysis
