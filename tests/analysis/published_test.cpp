// Models typed in as their papers print them, against the formulas for R0 that follow by hand.

#include <gmock/gmock.h>

#include "analysis/models.hpp"

namespace episteer::analysis {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

/// Checks the number, and that the derived formula gives it too.
Analysis expect_r0(const std::string& text, const std::string& formula) {
  const model::Model model = model_of(text);
  Analysis analysis = analyze(model);
  const double expected = model.number(model::Entry::of("expected", formula));
  EXPECT_NEAR(analysis.r0.value().value, expected, 1e-10 * expected) << text;
  EXPECT_NEAR(model.number(model::Entry::of("derived", analysis.formulas.r0_text.value())),
              expected, 1e-10 * expected);
  return analysis;
}

TEST(Published, SheddingIsATransferAndMovesNoPeople) {
  const Analysis closed = expect_r0(R"(infected = ['I', 'W']
    compartments = { S = 900, I = 100, W = 5000, R = 0 }
    parameters = { bw = 1e-5, bi = 2e-4, g = 0.25, a = 10, xi = 0.1 }
    [equations]; S = '-S*(bw*W + bi*I)'; I = 'S*(bw*W + bi*I) - g*I'; W = 'a*I - xi*W'; R = 'g*I')",
                                    "1000*(bi + bw*a/xi)/g");
  EXPECT_THAT(closed.conventions.at(0).sentence(), HasSubstr("Shedding, here `a*I` into W"));
}

TEST(Published, VanDenDriesscheAndWatmoughsTreatmentModel) {
  expect_r0(R"(infected = ['E', 'I']; compartments = { S = 900, E = 50, I = 20, T = 30 }
    parameters = { b = 10, d = 0.01, b1 = 0.4, b2 = 0.2, nu = 0.05, r1 = 0.03, r2 = 0.1, p = 0.3 }
    definitions = { N = 'S + E + I + T' }
    [equations]
    S = 'b - d*S - b1*S*I/N'
    E = 'b1*S*I/N + b2*T*I/N - (d + nu + r1)*E + p*r2*I'
    I = 'nu*E - (d + r2)*I'
    T = '-d*T + r1*E + (1 - p)*r2*I - b2*T*I/N')",
            "b1*nu/((d + nu + r1)*(d + r2) - nu*p*r2)");
}

TEST(Published, CodecosCholera) {
  expect_r0(R"(infected = ['I', 'B']; compartments = { S = 9999, I = 1, B = 0 }
    parameters = { H = 1e4, n = 1e-4, a = 1, K = 1e6, r = 0.2, nb = 0.1, mb = 0.43, e = 10 }
    [equations]
    S = 'n*(H - S) - a*B/(K + B)*S'
    I = 'a*B/(K + B)*S - r*I'
    B = 'B*(nb - mb) + e*I')",
            "a*e*H/(r*K*(mb - nb))");
}

TEST(Published, HivWithinAHostWhoseCellsGrowLogistically) {
  expect_r0(R"(infected = ['L', 'I', 'V']; compartments = { T = 1000, L = 0, I = 0, V = 1e-3 }
    [parameters]; s = 10; r = 0.03; K = 1500; d = 0.02; delta = 0.24; c = 2.4; k = 2.4e-5
    a = 3e-3; N = 1400; T0 = 'K*(r - d + sqrt((r - d)^2 + 4*s*r/K))/(2*r)'
    [equations]
    T = 's - d*T + r*T*(1 - (T + L + I)/K) - k*V*T'
    L = 'k*V*T - d*L - a*L'
    I = 'a*L - delta*I'
    V = 'N*delta*I - k*V*T - c*V')",
            "k*T0*N*a/((a + d)*(c + k*T0))");
}

TEST(Published, VirusThatInterferonHoldsBack) {
  expect_r0(R"(infected = ['I', 'V']; compartments = { T = 1e5, I = 0, V = 1, F = 0 }
    parameters = { s = 100, d = 0.001, b = 1e-5, delta = 1, p = 20, c = 3 }
    [equations]; T = 's - d*T - b*T*V'; I = 'b*T*V - delta*I'; V = 'p*I/(1 + F/10) - c*V'
    F = 'I - F')",
            "b*s*p/(d*delta*c)");
}

TEST(Published, EquationsThatLeaveOutTheRecoveredAndNameNoRates) {
  expect_r0(R"(infected = ['E', 'I']; compartments = { S = 0.9, E = 0.06, I = 0.04 }
    [equations]; S = '0.2*(1 - S - E - I) - 0.5*S*I'; E = '0.5*S*I - 0.2*E'; I = '0.2*E - 0.1*I')",
            "5");
}

TEST(Published, StagesAreNoReservoirThoughTheirSourceLosesUnderAnotherName) {
  const Analysis analysis = expect_r0(R"(infected = ['E', 'I', 'A']
    compartments = { S = 900, E = 50, I = 30, A = 20, R = 0 }
    parameters = { b = 5e-4, s1 = 0.12, s2 = 0.08, k = 0.2, g = 0.1 }
    [equations]; S = '-b*S*(I + A)'; E = 'b*S*(I + A) - k*E'; I = 's1*E - g*I'; A = 's2*E - g*A'
    R = 'g*(I + A)')",
                                      "1000*b*(s1 + s2)/(k*g)");
  EXPECT_TRUE(analysis.conventions.empty());
}

TEST(Published, EquationsWithTheLossInsideABracket) {
  const std::string head = R"(infected = ['I']; compartments = { S = 990, I = 10, R = 0 }
    parameters = { b = 0.3, g = 0.1 }; definitions = { N = 'S + I + R', net = 'b*S*I/N - g*I' }
    [equations]; S = '-b*S*I/N'; R = 'g*I'; I = )";
  for (const char* rate : {"'(b*S/N - g)*I'", "'-I*(g - b*S/N)'", "'g*I*(b/g*S/N - 1)'", "'net'"}) {
    EXPECT_EQ(expect_r0(head + rate, "b/g").formulas.r0_text, "b/g");
  }
  expect_r0(R"(infected = ['I']; compartments = { I = 0.01 }; parameters = { b = 0.3, g = 0.1 }
    equations = { I = 'I*(b*(1 - I) - g)' })",
            "b/g");
}

TEST(Published, StagesAndPatchesWrittenAsDifferences) {
  expect_r0(R"(infected = ['E', 'I1', 'I2']; compartments = { S = 900, E = 70, I1 = 20, I2 = 10 }
    parameters = { b = 3e-4, s = 0.2, g = 0.1 }
    [equations]; S = '-b*S*(I1 + I2)'; E = 'b*S*(I1 + I2) - s*E'; I1 = 's*E - 2*g*I1'
    I2 = '2*g*(I1 - I2)')",
            "1000*b/g");
  expect_r0(R"(infected = ['I1', 'I2']; compartments = { S1 = 490, I1 = 10, S2 = 500, I2 = 0 }
    parameters = { b1 = 0.4, b2 = 0.1, g = 0.2, m = 0.05 }
    [equations]
    S1 = '-b1*S1*I1/(S1 + I1) + g*I1 + m*(S2 - S1)'
    I1 = 'b1*S1*I1/(S1 + I1) - g*I1 + m*(I2 - I1)'
    S2 = '-b2*S2*I2/(S2 + I2) + g*I2 + m*(S1 - S2)'
    I2 = 'b2*S2*I2/(S2 + I2) - g*I2 + m*(I1 - I2)')",
            "((b1 + b2)*(g + m) + sqrt((b1 - b2)^2*(g + m)^2 + 4*b1*b2*m^2))/(2*g*(g + 2*m))");
}

TEST(Published, InfectedBirthsAreNewInfections) {
  const std::string head = R"(infected = ['E', 'I']; compartments = { S = 0.9, E = 0.05, I = 0.05 }
    parameters = { b = 0.02, beta = 0.5, q = 0.3, e = 0.2, g = 0.1 }
    [equations]; I = 'e*E - (g + b)*I';)";
  expect_r0(head + "S = 'b*(1 - q*I) - beta*I*S - b*S'; E = 'beta*I*S + q*b*I - (e + b)*E'",
            "(beta + q*b)*e/((g + b)*(e + b))");
  expect_r0(head + "S = 'b - beta*I*S - b*S'; E = 'beta*I*S + q*I - (e + b)*E'",
            "(beta + q)*e/((g + b)*(e + b))");
}

TEST(Published, LinearisedEquationsHaveAnR0) {
  expect_r0(R"(infected = ['E', 'I']; compartments = { E = 1, I = 1 }
    parameters = { b = 0.3, s = 0.2, g = 0.1 }; equations = { E = 'b*I - s*E', I = 's*E - g*I' })",
            "b/g");
}

TEST(Published, CoinfectionDoesNotMakeAnInfectionLookLikeATransfer) {
  const std::string head = R"(infected = ['E1', 'I1', 'I2', 'C']
    compartments = { S = 1000, E1 = 1, I1 = 1, I2 = 1, C = 0 }
    parameters = { A = 20, mu = 0.02, b1 = 0.15, b2 = 0.1, k = 0.3, g1 = 0.2, g2 = 0.3, u = 0.1 }
    [definitions]; N = 'S + E1 + I1 + I2 + C'
    l1 = '(1 - u)*b1*(I1 + C)/N'; l2 = '(1 - u)*b2*(I2 + C)/N'
    [equations]
    S = 'A - (l1 + l2 + mu)*S + g1*I1 + g2*I2'
    I1 = 'k*E1 - l2*I1 - (g1 + mu)*I1 + g2*C'
    I2 = 'l2*S - l1*I2 - (g2 + mu)*I2 + g1*C'
    C = 'l2*I1 + l1*I2 - (g1 + g2 + mu)*C';)";
  for (const char* rate :
       {"E1 = 'l1*S - (k + mu)*E1'", "E1 = '(1 - u)*b1*S*(I1 + C)/N - (k + mu)*E1'"}) {
    const Analysis analysis = expect_r0(head + rate, "(1 - u)*b1*k/((k + mu)*(g1 + mu))");
    EXPECT_EQ(analysis.r0->new_infections.size(), 2);
  }
}

TEST(Published, StagesThatGainOnlyAShareReturnToTheSusceptible) {
  // As in Ndairou and others (2020). No term of I or P cancels one of E, and only they lead to H.
  const Analysis analysis = expect_r0(R"(infected = ['E', 'I', 'P', 'H']
    compartments = { S = 600, E = 200, I = 100, P = 50, H = 50, A = 0 }
    [parameters]; b = 2.55; bp = 7.65; l = 1.56; kappa = 0.25; rho1 = 0.58; rho2 = 0.001
    ga = 0.94; gi = 0.27; gr = 0.5; N = 1000
    [equations]
    S = '-b*I/N*S - l*b*H/N*S - bp*P/N*S'
    E = 'b*I/N*S + l*b*H/N*S + bp*P/N*S - kappa*E'
    I = 'kappa*rho1*E - (ga + gi)*I'
    P = 'kappa*rho2*E - (ga + gi)*P'
    H = 'ga*(I + P) - gr*H'
    A = 'kappa*(1 - rho1 - rho2)*E')",
                                      "(rho1*b + rho2*bp + (rho1 + rho2)*l*b*ga/gr)/(ga + gi)");
  EXPECT_NEAR(value_of(analysis, *analysis.equilibria.disease_free, "S"), 1000, 1e-10);
}

TEST(Published, HivStagesHaveADirectionThoughNoOneRateCanEndThem) {
  const Analysis analysis = expect_r0(R"(infected = ['I1', 'I2']
    compartments = { S = 1e4, I1 = 10, I2 = 5 }
    parameters = { A = 200, mu = 0.02, b1 = 8, b2 = 0.3, v1 = 4, v2 = 0.12 }
    definitions = { force = '(b1*I1 + b2*I2)/(S + I1 + I2)' }
    [equations]; S = 'A - (force + mu)*S'; I1 = 'force*S - (v1 + mu)*I1'
    I2 = 'v1*I1 - (v2 + mu)*I2')",
                                      "(b1 + b2*v1/(v2 + mu))/(v1 + mu)");
  EXPECT_FALSE(analysis.bifurcation.value().threshold.value().backward);
}

TEST(Published, VectorsThatInfectTheirEggs) {
  const Analysis analysis = expect_r0(R"(infected = ['x', 'y']; compartments = { x = 0.01, y = 0 }
    parameters = { a = 0.3, g = 0.15, m = 0.07, q = 0.1 }
    equations = { x = 'a*y*(1 - x) - g*x', y = 'q*m*y + a*x*(1 - y) - m*y' })",
                                      "q/2 + sqrt(q^2/4 + a^2/(g*m))");
  EXPECT_THAT(analysis.formulas.r0_text.value(), Not(HasSubstr("(-")));
}

TEST(Published, DengueWithAnAquaticStageHasNoMinusUnderItsRoot) {
  const Analysis analysis = expect_r0(R"(infected = ['Ih', 'Iv']
    compartments = { Sh = 1e4, Ih = 10, A = 2e4, Sv = 3e4, Iv = 0 }
    [parameters]; muh = 4e-5; N = 1e4; B = 0.8; g = 0.33; phi = 6; k = 3; eta = 0.08; mua = 0.25
    mum = 0.09
    [equations]
    Sh = 'muh*N - (B*Iv/N + muh)*Sh'
    Ih = 'B*Iv/N*Sh - (g + muh)*Ih'
    A = 'phi*(1 - A/(k*N))*(Sv + Iv) - (eta + mua)*A'
    Sv = 'eta*A - (B*Ih/N + mum)*Sv'
    Iv = 'B*Ih/N*Sv - mum*Iv')",
                                      "B/mum*sqrt(k*(eta - (eta + mua)*mum/phi)/(g + muh))");
  EXPECT_THAT(analysis.formulas.r0_text.value(), Not(HasSubstr("(-")));
}

}  // namespace
}  // namespace episteer::analysis
