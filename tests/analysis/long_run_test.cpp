#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "analysis/models.hpp"
#include "analysis/structure/arrows.hpp"
#include "base/lists.hpp"
#include "numerics/linalg/factor.hpp"
#include "support/files.hpp"

namespace episteer::analysis {
namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsSupersetOf;
using testing::Pointwise;

Model published(const std::string& name) {
  return model::load(test::project_file("tests/analysis/cases/" + name + ".toml"));
}

auto is_near(const Vector& state, double tolerance = 1e-6) {
  return Pointwise(DoubleNear(tolerance), state);
}

Analysis with_diagram(const Model& model, const std::string& parameter) {
  return analyze(model, {.bifurcation = model::Entry::of("name", parameter)});
}

const Vector busenberg_shares{0.454048, 0.208151, 0.337801};

TEST(InvariantSet, ASingularMatrixHasNoCondition) {
  EXPECT_EQ(linalg::Lu({3, 3, {0, 0, 0, 1, 0, 0, 1, 1, 1}}).reciprocal_condition(), 0);
}

TEST(InvariantSet, SharesAddUpToOne) {
  const Analysis analysis = with_diagram(published("busenberg1990_shares"), "lambda");
  ASSERT_EQ(analysis.equilibria.endemic.size(), 1);
  EXPECT_THAT(analysis.equilibria.endemic[0].state, is_near(busenberg_shares));
  EXPECT_THAT(analysis.equilibria.totals, ElementsAre("s + i + r = 1"));
  EXPECT_EQ(analysis.bifurcation->diagram->branches.size(), 1);
  EXPECT_EQ(analysis.region.boundedness.verdict, Verdict::proved);
  EXPECT_THAT(analysis.warnings, IsEmpty());
}

// The population shrinks here, so a sum that is not 1 moves further from it.
TEST(InvariantSet, StabilityIsJudgedWithinIt) {
  const Model model = with(published("busenberg1990_shares"), "b", 0.01);
  for (const double start : {0.9, 0.901}) {
    const Analysis analysis = analyze(with(model, "s", start));
    ASSERT_EQ(analysis.equilibria.endemic.size(), 1);
    EXPECT_NEAR(sum_of(analysis.equilibria.endemic[0].state, {0, 1, 2}), 1, 1e-12);
    EXPECT_EQ(analysis.equilibria.endemic[0].spectrum.stability, Stability::stable);
    EXPECT_EQ(testing::Value(analysis.warnings, Contains(HasSubstr("starts at 1.001"))),
              start != 0.9);
  }
}

TEST(InvariantSet, AShareAboveOneIsNoEndemicState) {
  const Analysis analysis = with_diagram(model_of(R"(infected = ['i']; [compartments]; i = 0.01
    [parameters]; beta = 0.3; alpha = 0.5
    [equations]; i = 'beta*i*(1 - i) - (0.12 + alpha)*i + alpha*i^2')"),
                                         "beta");
  EXPECT_THAT(analysis.equilibria.endemic, IsEmpty());
  EXPECT_THAT(analysis.equilibria.method, HasSubstr("outside i <= 1"));
  EXPECT_THAT(analysis.warnings, IsEmpty());
}

TEST(InvariantSet, WithoutACompartmentTheSusceptibleAreWhatTheOthersLeave) {
  const Analysis analysis = analyze(model_of(R"(infected = ['I']; [compartments]; I = 0.1; R = 0.4
    [equations]; I = '0.3*I*(1 - I - R) - 0.1*I'; R = '0.09*I - 0.01*R')"));
  EXPECT_NEAR(analysis.r0->value, 3, 1e-12);
}

TEST(Positivity, IsJudgedWithinTheDomain) {
  for (const auto& [name, bound] : {std::pair("chitnis2008_scaled", "e_h + i_h + r_h <= 1"),
                                    std::pair("hilker2009_allee", "I <= P"),
                                    std::pair("li2001_vertical", "S + E + I + R <= 1")}) {
    const Region region = analyze(published(name)).region;
    EXPECT_EQ(region.positivity.verdict, Verdict::proved) << name;
    EXPECT_THAT(region.positivity.reason, HasSubstr(bound));
    EXPECT_EQ(region.boundedness.verdict, Verdict::proved) << name;
  }
}

TEST(Positivity, StillFailsWhereTheDomainIsLeft) {
  const Claim doses =
      analyze(model_of(R"(infected = ['E', 'I']; [compartments]; E = 0; I = 0.1; R = 0.2
    [equations]; E = '0.3*I*(1 - E - I - R) - 0.2*E'; I = '0.2*E - 0.1*I'; R = '0.1*I - 0.001')"))
          .region.positivity;
  EXPECT_EQ(doses.verdict, Verdict::fails);
  EXPECT_THAT(doses.reason, HasSubstr("R can go negative"));
  EXPECT_LE(sum_of(doses.witness, {0, 1, 2}), 1);
  // Vaccination at a fixed rate takes the implicit S below 0, and E follows.
  EXPECT_NE(analyze(model_of(R"(infected = ['E', 'I']; [compartments]; E = 0; I = 0.1; R = 0.2
    [equations]; E = '0.3*I*(1 - E - I - R) - 0.2*E'; I = '0.2*E - 0.1*I'; R = '0.1*I + 0.001')"))
                .region.positivity.verdict,
            Verdict::proved);
}

TEST(Positivity, IsNotProvedWhereAnEventMayLeaveTheDomain) {
  const Analysis analysis =
      analyze(model_of(R"(infected = ['E', 'I']; [compartments]; E = 0; I = 0.1; R = 0.2
    [equations]; E = '0.3*I*(1 - E - I - R) - 0.2*E'; I = '0.2*E - 0.1*I'; R = '0.1*I'
    [events]; doses = { at = 5, move = '-> R : 0.9' })"));
  EXPECT_EQ(analysis.region.positivity.verdict, Verdict::undecided);
}

TEST(WithoutInfection, EachEquilibriumHasItsR0) {
  const Analysis analysis = with_diagram(published("xiao2001_predator"), "beta");
  const std::vector<Equilibrium>& others = analysis.equilibria.others;
  ASSERT_EQ(others.size(), 2);
  EXPECT_THAT(others[1].state, is_near({100, 0, 0}));
  EXPECT_NEAR(to_json(analysis)["other_equilibria"][1]["r0"], 0.05 * 100 / 0.3, 1e-9);
  EXPECT_THAT(analysis.warnings, IsEmpty());
}

TEST(WithoutInfection, EveryCommunityIsFoundFarFromTheStart) {
  const Equilibria found =
      analyze(model_of(R"model(infected = ['I']; [compartments]; S = 3; I = 1; G = 2; P = 1
    [equations]; S = 'S*(1 - (S + I + 0.5*G)/900) - 0.002*S*I - 0.001*S*P'; I = '0.002*S*I - 0.5*I'
    G = '0.8*G*(1 - (G + 0.4*S)/700)'; P = '0.0005*S*P - 0.2*P')model"))
          .equilibria;
  EXPECT_THAT(found.disease_free->state, is_near({400, 0, 540, 2300 / 9.0}));
  EXPECT_THAT(
      mapped(found.others, &Equilibrium::state),
      ElementsAre(is_near({0, 0, 0, 0}), is_near({400, 0, 0, 5000 / 9.0}), is_near({0, 0, 700, 0}),
                  is_near({687.5, 0, 425, 0}), is_near({900, 0, 0, 0})));
}

TEST(WithoutInfection, AStateWithinACycleGivesNoThreshold) {
  EXPECT_THAT(analyze(model_of(R"(infected = ['I']; [compartments]; S = 30; I = 1; P = 5
    [equations]; S = 'S*(1 - (S + I)/300) - 0.01*S*I - S*P/(50 + S)'; I = '0.01*S*I - 0.4*I'
    P = '0.5*S*P/(50 + S) - 0.2*P')"))
                  .warnings,
              ElementsAre(HasSubstr("unstable even without infection")));
}

TEST(SteadyShares, AreThoseOfTheModelInShares) {
  const Analysis analysis = analyze(published("busenberg1990_numbers"));
  const Growth& growth = analysis.growth.value();
  ASSERT_EQ(growth.endemic.size(), 1);
  EXPECT_THAT(growth.endemic[0].state, is_near(busenberg_shares));
  EXPECT_NEAR(growth.endemic[0].rate, 0.03 - 0.1 * 0.208151 - 0.02 * 0.337801, 1e-7);
  EXPECT_NEAR(growth.threshold.value(), 0.6 / 0.3, 1e-12);
  EXPECT_THAT(analysis.warnings, ElementsAre(HasSubstr("grows without bound")));
  EXPECT_LT(analyze(with(published("busenberg1990_numbers"), "epsilon", 0.2))
                .growth.value()
                .endemic.at(0)
                .rate,
            0);
}

// Anderson and May (1979): a disease holds its host in check only if it is deadly enough.
TEST(SteadyShares, UnderMassActionTheSusceptibleStayFew) {
  const Model model = model_of(
      R"(infected = ['Y']; [compartments]; X = 100; Y = 1; Z = 0; [parameters]; alpha = 0.03
    [equations]; X = '0.05*(X + Y + Z) - 0.02*X - 0.002*X*Y + 0.05*Z'
    Y = '0.002*X*Y - (alpha + 0.07)*Y'; Z = '0.05*Y - 0.07*Z')");
  const SteadyShares shares = analyze(model).growth.value().endemic.at(0);
  EXPECT_EQ(shares.state[0], 0);
  EXPECT_NEAR(shares.rate, std::sqrt(0.0051) - 0.06, 1e-9);
  const Analysis held = analyze(with(model, "alpha", 0.3));
  EXPECT_THAT(held.growth.value().endemic, IsEmpty());
  EXPECT_EQ(held.equilibria.endemic.size(), 1);
  EXPECT_THAT(held.warnings, ElementsAre(HasSubstr("is no threshold")));
}

TEST(SteadyShares, LeaveVectorsThatDoNotGrowInNumbers) {
  const Analysis analysis =
      analyze(model_of(R"(infected = ['I', 'Y']; [compartments]; S = 1000; I = 10; X = 5000; Y = 0
    [equations]; S = '0.02*(S + I) - 0.01*S - 0.2*S*Y/5000 + 0.03*I'; I = '0.2*S*Y/5000 - 0.04*I'
    X = '0.1*Y - 0.2*X*I/(S + I)'; Y = '0.2*X*I/(S + I) - 0.1*Y')"));
  EXPECT_THAT(analysis.growth.value().endemic.at(0).state,
              is_near({0.3, 0.7, 25000 / 12.0, 35000 / 12.0}));
  EXPECT_FALSE(analyze(logistic_hosts()).growth);
  EXPECT_FALSE(analyze(tuberculosis()).growth);
}

TEST(DefaultDiagram, CoversTheFilesValueAndEverySpecialPoint) {
  for (const double beta : {0.004, 0.0003}) {
    const Bifurcation found =
        *with_diagram(with(published("revilla2003"), "beta", beta), "beta").bifurcation;
    EXPECT_GT(found.diagram->window.high, beta);
    EXPECT_THAT(mapped(found.special, &Bifurcation::SpecialPoint::value),
                is_near({7.19346e-5, 7.290737e-5, 0.001516181}, 1e-9));
  }
  EXPECT_LT(with_diagram(with(two_strains(), "g", 1e-5), "g").bifurcation->diagram->window.low,
            1e-5);
}

TEST(DefaultDiagram, SpeaksOfTheParameterWhereR0StandsStill) {
  const Analysis analysis = with_diagram(published("ruan2003_hopf"), "k");
  EXPECT_THAT(analysis.warnings,
              ElementsAre(HasSubstr("R0 stays at 0 as k varies, and yet endemic states were found "
                                    "from k = 0.0836 (a fold)")));
  EXPECT_NEAR(analysis.effective.values.back(), 1, 1e-6);
}

void expect_other_r0(const Model& model, double expected, const std::string& line) {
  const std::vector<Convention> others = analyze(model).conventions;
  ASSERT_EQ(others.size(), 1);
  EXPECT_NEAR(others[0].r0, expected, 1e-12);
  EXPECT_EQ(others[0].line, line);
  const Analysis chosen = analyze(model::parse(line + "\n" + model.file->text));
  EXPECT_NEAR(chosen.r0->value, expected, 1e-12);
  EXPECT_TRUE(chosen.conventions.empty());
}

TEST(Conventions, GiveTheOtherValueAndItsLine) {
  expect_other_r0(published("li2001_vertical"), 0.12 / 0.043,
                  R"(new_infections = { E = "lambda*I*S" })");
  expect_other_r0(published("hilker2009_allee"), 2.5 / 1.37,
                  R"(new_infections = { I = "sigma*P*I" })");
  expect_other_r0(malaria(), 36, R"(new_infections = { Ih = "a*b*Sh*Iv/Nh" })");
  expect_other_r0(sir("", "born = '-> I : 0.02*I'"), 3.2,
                  R"(new_infections = ["infection", "born"])");
  const Model implicit_vaccinated = model_of(R"(infected = ['I']; [compartments]; S = 0.9; I = 0.1
    [equations]; S = '0.1*(1 - S - I) - S*I - 0.2*S'; I = 'S*I + 0.1*(1 - S - I)*I - 0.3*I')");
  for (const Model& plain :
       {implicit_vaccinated, tuberculosis(), two_strains(), logistic_hosts(), model::load("sevir")})
    EXPECT_TRUE(analyze(plain).conventions.empty());
}

TEST(Elasticities, SayWhatTheyCarryThrough) {
  const R0Summary r0 = *analyze(model_of(R"(infected = ['I']; [compartments]; S = 1000; I = 1
    [parameters]; mu = 0.02; N0 = 1000; Lambda = 'mu*N0'
    [equations]; S = 'Lambda - 0.001*S*I - mu*S'; I = '0.001*S*I - (0.08 + mu)*I')"))
                            .r0;
  EXPECT_NEAR(value_of(r0.elasticities, "mu"), -0.2, 1e-12);
  const auto mu = std::ranges::find(r0.carried, "mu", &R0Summary::Carried::name);
  ASSERT_NE(mu, r0.carried.end());
  EXPECT_THAT(mu->derived, ElementsAre("Lambda"));
  EXPECT_NEAR(mu->direct, -1.2, 1e-12);
}

/// "S -> E by I", with "~>" for shedding.
std::vector<std::string> arrows_in(const Model& model) {
  Graph graph = model.graph;
  return mapped(arrows_of(model, graph), [&](const Arrow& arrow) {
    const auto name = [&](std::optional<std::size_t> i) {
      return i ? model.compartments[*i].name : ".";
    };
    std::string text =
        fmt::format("{} {} {}", name(arrow.from), arrow.is_shedding ? "~>" : "->", name(arrow.to));
    for (const std::size_t driver : arrow.drivers) text += " by " + name(driver);
    return text;
  });
}

TEST(Arrows, ComeFromEachCompartmentOfABracket) {
  EXPECT_THAT(arrows_in(published("roeger2009_tbhiv")),
              IsSupersetOf({"S -> L by I by J3", "T -> L by I by J3", "T -> J1 by J1 by J2",
                            "J1 -> J2 by I by J3", "A -> ."}));
  EXPECT_THAT(arrows_in(published("chitnis2012_rvf")), Contains(". -> I_v by I_v"));
}

TEST(Arrows, LeaveNoCompartmentUnconnected) {
  EXPECT_THAT(arrows_in(model_of(
                  R"(infected = ['I']; [compartments]; S = 99; I = 1; M = 0; [parameters]; k = 2
    [equations]; S = '-0.01*S*(I + 0.1)/(1 + M)'; I = '0.01*S*(I + 0.1)/(1 + M)'; M = 'k*I - M')")),
              ElementsAre("S -> I by I by M", ". -> M by I", "M -> ."));
}

TEST(Arrows, JoinAReservoirToItsHosts) {
  const std::string start =
      "infected = ['I', 'B']; [compartments]; S = 99; I = 1; B = 0; [parameters]; xi = 0.01; g = "
      "0.2;";
  const auto expected = testing::UnorderedElementsAre("S -> I by B", "I -> .", "I ~> B", "B -> .");
  EXPECT_THAT(
      arrows_in(model_of(
          start + "[equations]; S = '-S*B/(9 + B)'; I = 'S*B/(9 + B) - g*I'; B = 'xi*I - B'")),
      expected);
  EXPECT_THAT(
      arrows_in(model_of(
          start +
          "[flows]; a = 'S -> I : S*B/(9 + B)'; b = 'I, B -> : g*source'; c = '-> B : xi*I'")),
      expected);
}

}  // namespace
}  // namespace episteer::analysis
