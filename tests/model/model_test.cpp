#include "model/model.hpp"

#include <gmock/gmock.h>

#include "expr/print/print.hpp"
#include "expr/walk.hpp"
#include "model/examples.hpp"
#include "model/infections/infections.hpp"
#include "support/files.hpp"

namespace episteer::model {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string sir = R"(infected = ["I"]
days = 10
[compartments]
S = "N - I - R"
I = 10
R = 0
[parameters]
N = 1000
beta = { value = "3 * gamma", range = [0, 2] }
gamma = "1/10"
[flows]
infection = "S -> I : beta * S * I / N"
recovery = "I -> R : gamma * I"
)";

std::string edited(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string error_of(const std::string& text) {
  return test::input_error([&] { parse(text); });
}

Model with(const Model& model, std::initializer_list<std::string> assignments) {
  std::vector<Entry> entries;
  for (const std::string& each : assignments) entries.push_back(parse_assignment("--set", each));
  return model.with(entries);
}

double value_at(const Model& model, const std::string& name, double t = 0) {
  return expr::evaluate(model.graph, model.names.at(name)[0], Nodes{model.time}, std::array{t});
}

std::vector<double> initial_rates(const Model& model) {
  return expr::evaluate(model.graph, model.rates(), model.states(), model.initial_values());
}

std::vector<std::string> routes_of(const std::string& top, const std::string& equations) {
  const Model model = parse(top + R"(
days = 1
compartments = { S = 100, E = 1, I = 1 }
parameters = { b = 0.01, p = 0.3, k = 0.2, m = 0.5, g = 0.9 }
[equations]
S = "-b*S*I"
)" + equations);
  expr::Graph copy = model.graph;
  std::vector<std::string> names;
  for (const auto& route : new_infections(model, copy).routes) names.push_back(route.name);
  return names;
}

TEST(Model, FlowsBecomeEquationsInFileOrder) {
  const Model model = parse(sir);
  EXPECT_THAT(model.initial_values(), ElementsAre(990, 10, 0));
  EXPECT_EQ(to_text(model.graph, model.compartments[1].rate), "beta*S*I/N - gamma*I");
  EXPECT_EQ(model.parameters[1].name, "beta");
  EXPECT_TRUE(model.parameters[1].derived);
  EXPECT_FALSE(model.parameters[2].derived);
}

TEST(Model, AChangeCarriesThroughToDerivedValues) {
  const Model model = with(parse(sir), {"gamma=1/4", "I=100"});
  EXPECT_EQ(value_at(model, "beta"), 0.75);
  EXPECT_THAT(model.initial_values(), ElementsAre(900, 100, 0));
  EXPECT_EQ(with(model, {"beta=1"}).parameters[1].range->high, 2);
}

TEST(Model, AScenarioIsWeakerThanSet) {
  const Model model =
      with(parse(sir + "[scenarios]\nlate = { gamma = 0.5, days = 99 }"), {"gamma=1"});
  const Model late = model.under_scenario(Entry::of("scenario", "late"));
  EXPECT_EQ(value_at(late, "gamma"), 1);
  EXPECT_EQ(late.duration, 99);
}

TEST(Model, FamiliarNamesMeanWhatTheFileSays) {
  const std::string text = R"(days = 1
compartments = { E = 1, I = 2, N = 3 }
parameters = { pi = 5, e = 7, gamma = 11, lambda = 13, Lambda = 17 }
equations = { E = "pi * e", I = "gamma * lambda * I", N = "Lambda * N + E" })";
  EXPECT_THAT(initial_rates(parse(text)), ElementsAre(35, 286, 52));
  EXPECT_NEAR(initial_rates(parse(edited(text, "pi = 5,", "")))[0], 7 * 3.14159265, 1e-7);
}

TEST(Model, ReadsFilesAsEditorsSaveThem) {
  std::string text = "\xEF\xBB\xBF";
  for (const char c : edited(sir, "\"I -> R : gamma * I\"", "“I → R : 2 × gamma·I − gamma*I”")) {
    text += c == '\n' ? "\r\n" : std::string(1, c);
  }
  EXPECT_EQ(initial_rates(parse(text)), initial_rates(parse(sir)));
}

TEST(Model, AnErrorShowsTheLineACaretAndTheFix) {
  EXPECT_EQ(error_of(edited(sir, ": beta", ": betta")),
            "model.toml:12:23: unknown name 'betta'\n"
            "    infection = \"S -> I : betta * S * I / N\"\n"
            "                          ^\n"
            "  hint: did you mean 'beta'?");
}

TEST(Model, EachSlipHasItsPlaceAndCause) {
  const std::array<std::string, 3> slips[] = {
      {"beta * S * I", "beta S I", "12:28: an operator is missing"},
      {"beta * S", "betaS", "write beta * S"},
      {"I = 10", "I = 1200", "4:6: S starts at -200"},
      {"range", "rnage", "did you mean 'range'?"},
      {"\"1/10\"", "\"beta/3\"", "beta -> gamma -> beta"},
      {"\"1/10\"", "1/10", "write gamma = \"1/10\""},
      {"\"1/10\"", "\"1/0\"", "'gamma' is not a finite number"},
      {"\"1/10\"", "\"1/I\"", "move it to [definitions]"},
      {"N = 1000", "β = 1000", "needs quotes"},
      {"N = 1000", "beta* = 1", "write beta_star = ..."},
      {"N = 1000", "\"beta*\" = 1", "write beta_star = ..."},
      {"N = 1000", "β′ = 1", "write \"β_prime\" = ..."},
      {"N = 1000", "k'' = 1", "write k_prime_prime = ..."},
      {"N = 1000", "death rate = 1", "write death_rate = ..."},
      {"N = 1000", "2nd-dose = 1", "write x2nd_dose = ..."},
      {"I = 10", "I(0) = 10", "write I = ..."},
      {"[flows]", "[equations]\ndS/dt = 1", "compartment's name: \"S\" = ..."},
      {"[flows]", "[equations]\nS' = 1", "compartment's name: \"S\" = ..."},
      {"[flows]", "[fit.series]\nCases* = 1", "needs quotes: \"Cases*\" = ..."},
      {"gamma * I", "gamma * I(t)", "hint: leave out \"(t)\""},
      {"gamma * I", "cost(t)", "did you mean 'cos'? If not, leave out"},
      {"gamma * I", "gamma * I(t - 5)", "for a delay"},
      {"gamma * I", "gamma(I + t)", "write gamma * (...)"},
      {"N = 1000", "S = 1000", "already a compartment, on line 4"},
      {"N = 1000", "t = 1000", "reserved"},
      {"I -> R", "I -> r", "13:18: 'r' is not a compartment"},
      {"I -> R :", "I -> R", "has no ':'"},
      {"gamma * I", "cumulative(I)", "count it in a compartment"},
      {"days = 10", "", "how long the model runs"},
      {"days = 10", "days = 10\norder = 1.5", "at most 1"},
      {"[\"I\"]", "[\"J\"]", "'J' is not a compartment"}};
  for (const auto& [from, to, message] : slips) {
    EXPECT_THAT(error_of(edited(sir, from, to)), HasSubstr(message));
  }
}

TEST(Model, AnUnknownOverrideIsAnError) {
  EXPECT_THAT(test::input_error([] { with(parse(sir), {"gama=1"}); }),
              AllOf(HasSubstr("--set"), HasSubstr("did you mean 'gamma'?")));
}

TEST(Model, AParameterCanStepOrRamp) {
  const Model steps =
      with(parse(sir), {"start=2020-03-01", "gamma={value=[0.5,0.2],at=[0,2020-03-05]}"});
  EXPECT_EQ(value_at(steps, "beta", 3.99), 1.5);
  EXPECT_DOUBLE_EQ(value_at(steps, "beta", 4), 0.6);
  EXPECT_EQ(value_at(with(steps, {"gamma@2=1"}), "gamma", 5), 1);
  EXPECT_EQ(value_at(with(steps, {"gamma@2=1", "gamma=2"}), "gamma", 5), 2);
  EXPECT_EQ(steps.constants(Entry::of("vary", "gamma")).size(), 2);

  const Model ramp = with(steps, {"gamma={value=[1,3],at=[2,6],shape='linear'}"});
  EXPECT_EQ(value_at(ramp, "gamma", 0), 1);
  EXPECT_EQ(value_at(ramp, "gamma", 3), 1.5);
  EXPECT_EQ(value_at(ramp, "gamma", 9), 3);
}

TEST(Model, AFlowLeavesEachOfItsSources) {
  const Model model = parse(sir + "death = \"S, I -> : source / 10\"\nbirth = \"-> R : death\"");
  EXPECT_DOUBLE_EQ(initial_rates(model)[2], 1 + 99 + 1);
}

TEST(Model, DefaultStrategiesAreEverySubsetOfAFewControls) {
  const auto strategies = [](int controls) {
    std::string text = sir + "[controls]\n";
    for (int i = 0; i < controls; ++i) text += "u" + std::to_string(i) + ".range = [0, 1]\n";
    return parse(text).strategies;
  };
  EXPECT_EQ(strategies(4).size(), 15);
  EXPECT_EQ(strategies(2).back().name, "u0+u1");
  EXPECT_EQ(strategies(5).size(), 6);
}

TEST(Model, AConstraintMayBeWrittenEitherWayRound) {
  const Model model = parse(sir + "[constraints]\na = \"50 >= peak(I)\"\nb = \"final(S) >= N/2\"");
  EXPECT_EQ(model.constraints[0].quantity, model.compartments[1].symbol);
  EXPECT_TRUE(model.constraints[0].at_most && !model.constraints[0].on_total);
  EXPECT_TRUE(!model.constraints[1].at_most && model.constraints[1].on_total);
}

TEST(NewInfections, AreTheGainsThatNoInfectedCompartmentLoses) {
  const std::string top = R"(infected = ["E", "I"])";
  EXPECT_THAT(routes_of(top, "E = '(1-p)*b*S*I - (k + m)*E'\nI = 'p*b*S*I + p*k*E - g*I'"),
              ElementsAre("(1 - p)*b*S*I", "p*b*S*I"));
  EXPECT_THAT(routes_of(top, "E = '-0.2*E + 0.0001*S*I'\nI = '0.2*E - 0.9*I'"),
              ElementsAre("0.0001*S*I"));
  EXPECT_THAT(routes_of(top, "E = 'b*(1 - E - I)*I - k*E'\nI = 'k*E - g*I'"),
              ElementsAre("b*(1 - E - I)*I"));
}

TEST(NewInfections, DoNotDependOnHowLargeOtherLossesAre) {
  const std::string top =
      "infected = ['E', 'I']\ndefinitions = { N = 'S + E + I', d = 'm + (g - m)*N/50' }";
  EXPECT_THAT(routes_of(top, "E = 'b*b*p*S*I/N - (k + d)*E'\nI = 'k*E - d*I'"),
              ElementsAre("b*b*p*S*I/N"));
  EXPECT_THAT(routes_of(top, "E = 'b*S*I - k*E'\nI = 'k*E - b*S*I - g*I'"), ElementsAre("b*S*I"));
}

TEST(NewInfections, AreAskedForWhereUnclear) {
  const std::string top = "infected = ['E', 'I']\n";
  const std::string unmatched = "E = 'b*S*I - k*E'\nI = 'p*S*I + m*E - g*I'";
  EXPECT_THAT(test::input_error([&] { routes_of(top, unmatched); }),
              HasSubstr(R"(new_infections = { "E" = "b*S*I", "I" = "p*S*I" })"));
  EXPECT_THAT(routes_of(top + "new_infections.E = 'b*S*I'", unmatched), ElementsAre("b*S*I"));
}

TEST(Examples, AllLoadWithoutWarnings) {
  for (const std::string& name : example_names()) EXPECT_THAT(load(name).warnings, ElementsAre());
  EXPECT_THAT(test::input_error([] { load("sevri"); }), HasSubstr("did you mean 'sevir'?"));
}

}  // namespace
}  // namespace episteer::model
