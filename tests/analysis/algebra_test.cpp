#include "analysis/symbolic/algebra.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "analysis/models.hpp"
#include "analysis/symbolic/prover.hpp"
#include "base/random.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

using expr::Op;
using testing::HasSubstr;

const model::Model& letters() {
  static const model::Model model = model_of(R"([compartments]; x = 1; y = 1
    [parameters]; a = 0.3; b = 0.7; c = 1.9; [equations]; x = '0'; y = '0')");
  return model;
}

std::string tidy(const std::string& text) {
  expr::Graph graph = letters().graph;
  return expr::to_text(graph,
                       simplify(graph, letters().scalar(graph, model::Entry::of("e", text))));
}

Node random_expression(expr::Graph& graph, Random& random, int depth) {
  if (depth == 0 || random.below(6) == 0) {
    const Nodes leaves = joined(joined(letters().states(), basic_parameters(letters())),
                                {expr::one, graph.constant(2)});
    return leaves[random.below(leaves.size())];
  }
  constexpr std::array ops{Op::add, Op::add, Op::subtract, Op::multiply, Op::multiply, Op::divide};
  const Node a = random_expression(graph, random, depth - 1);
  if (random.below(12) == 0) return graph.make(Op::power, a, graph.constant(2));
  if (random.below(12) == 0) return graph.make(Op::tanh, a);
  return graph.make(ops[random.below(ops.size())], a, random_expression(graph, random, depth - 1));
}

TEST(Simplify, WritesAsAPersonWould) {
  EXPECT_EQ(tidy("a*x + b*x - x*a"), "b*x");
  EXPECT_EQ(tidy("a*x*y + b*y*x"), "(a + b)*x*y");
  EXPECT_EQ(tidy("(a*a - b*b)/(a + b) - a"), "-b");
  EXPECT_EQ(tidy("(c/a)/(c/a + c/b)"), "b/(a + b)");
  EXPECT_EQ(tidy("1/(1 - a) - a/(1 - a)"), "1");
  EXPECT_EQ(tidy("-(a - b)*x/2"), "(b - a)*x/2");
  EXPECT_EQ(tidy("a^b*x/a^b"), "x");
  EXPECT_EQ(tidy("(a*(b*(a + c) + x) + c*x)/(a + c)"), "x + a*b");
}

TEST(Simplify, KeepsTheValueOfRandomExpressions) {
  Random random(11);
  expr::Graph graph = letters().graph;
  const Vector state{1.37, 0.61};
  int compared = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const Node node = random_expression(graph, random, 4);
    const Vector parts =
        expr::evaluate(graph, expr::reachable(graph, {&node, 1}), letters().states(), state);
    if (!(linalg::max_abs(parts) < 1e4)) continue;
    const double value = expr::evaluate(graph, node, letters().states(), state);
    ASSERT_NEAR(expr::evaluate(graph, simplify(graph, node), letters().states(), state), value,
                1e-9 * (1 + std::abs(value)))
        << expr::to_text(graph, node);
    ++compared;
  }
  EXPECT_GT(compared, 1000);
}

TEST(Prover, NeverProvesWhatIsFalse) {
  Random random(12);
  expr::Graph graph = letters().graph;
  Prover prover(letters(), graph, Prover::Controls::at_baseline);
  int proved = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    const Node node = random_expression(graph, random, 3);
    if (!prover.is_non_negative(node)) continue;
    ++proved;
    for (int point = 0; point < 20; ++point) {
      const Vector state{std::exp(2 * random.normal()), std::exp(2 * random.normal())};
      const double value = expr::evaluate(graph, node, letters().states(), state);
      ASSERT_FALSE(std::isfinite(value) && value < -1e-6) << expr::to_text(graph, node);
    }
  }
  EXPECT_GT(proved, 300);
}

TEST(ClosedForm, HoldsAtOtherParameterValues) {
  Random random(13);
  for (const model::Model& model :
       {model::load("svfpeaitrd"), model::load("seaijhrd"), model::load("sevir"),
        model::load("savicr"), model::load("seihr"), malaria(), tuberculosis(), two_strains(),
        logistic_hosts()}) {
    const std::string formula = closed_form(model, R0Evaluator(model, {}, 0)).r0_text.value();
    std::vector<model::Entry> values;
    for (const model::Constant& parameter : model.parameters) {
      values.push_back(model::Entry::of(parameter.name, parameter.value * random.uniform(0.5, 1)));
    }
    const model::Model other = model.with(values);
    const double r0 = R0Evaluator(other, {}, 0).at().r0;
    EXPECT_NEAR(other.number(model::Entry::of("formula", formula)), r0, 1e-10 * r0) << formula;
  }
}

TEST(ClosedForm, HasTheShapeThatPapersUse) {
  const auto text = [](const model::Model& model) {
    return analyze(model).formulas.r0_text.value();
  };
  EXPECT_EQ(text(sir("")), "beta/gamma");
  EXPECT_EQ(text(logistic_hosts()), "beta*K/a");
  EXPECT_THAT(text(malaria()), testing::StartsWith("sqrt("));
  EXPECT_EQ(analyze(malaria()).formulas.matrices.size(), 2);
  EXPECT_THAT(text(two_strains()), testing::StartsWith("max("));
  EXPECT_EQ(analyze(model::load("seaijhrd")).formulas.r0.at(0).text, "R0 = R_A + R_I");
}

TEST(ClosedForm, GivesUpOnADenseNetwork) {
  std::string compartments = "[compartments]; S = 100;";
  std::string flows = "[flows]; birth = '-> S : 1 - S/100'; infection = 'S -> I0 : S*I9/1000';";
  std::string infected;
  for (int i = 0; i < 10; ++i) {
    infected += fmt::format("'I{}',", i);
    compartments += fmt::format("I{} = 1;", i);
    flows += fmt::format("exit{0} = 'I{0} -> : mu*I{0}';", i);
    for (int j = 0; j < 10; ++j) {
      if (i != j) flows += fmt::format("f{0}{1} = 'I{0} -> I{1} : r^0.{0}{1}1*I{0}';", i, j);
    }
  }
  const model::Model model = model_of(fmt::format(
      "infected = [{}]; [parameters]; mu = 0.1; r = 0.5; {}{}", infected, compartments, flows));
  const ClosedForm form = closed_form(model, R0Evaluator(model, {}, 0));
  EXPECT_FALSE(form.r0_text);
  EXPECT_EQ(form.matrices.size(), 2);
}

TEST(Positivity, NamesTheFlowThatBreaksIt) {
  EXPECT_EQ(check_positivity(model::load("seaijhrd")).verdict, Verdict::proved);
  EXPECT_EQ(check_positivity(sir("", "doses = 'S -> R : min(100, S)'")).verdict, Verdict::proved);
  const Claim claim = check_positivity(sir("", "doses = 'S -> R : 100'"));
  EXPECT_EQ(claim.verdict, Verdict::fails);
  EXPECT_THAT(claim.reason, HasSubstr("S can go negative: the flow doses"));
  const Claim controlled = check_positivity(
      sir("", "more = 'I -> R : (1 - u)*I'; [controls]; u = { range = [0, 2], cost = 'u' }"));
  EXPECT_THAT(controlled.reason, HasSubstr("R can go negative"));
}

TEST(Region, BoundsEachPopulation) {
  const auto limits = [](const model::Model& model) {
    Vector found;
    for (const Population& each : analyze(model).region.populations) {
      found.push_back(each.limit.value_or(-1));
    }
    return found;
  };
  EXPECT_NEAR(limits(model::load("sevir")).at(0), 50000 / 0.000039, 1e-3);
  EXPECT_EQ(limits(malaria()), Vector({1000, 10000}));
  EXPECT_NEAR(limits(logistic_hosts()).at(0), 1000, 1e-9);
  EXPECT_EQ(limits(sir("", "births = '-> S : 0.01*N'")), Vector({-1}));
}

TEST(GlobalStability, IsProvedForClassicalModelsBelowTheThreshold) {
  for (const model::Model& model :
       {with(model::load("seaijhrd"), "beta", 0.2), with(model::load("seihr"), "beta", 0.01),
        model::load("savicr"), with(malaria(), "a", 0.01), with(tuberculosis(), "beta", 1e-3)}) {
    const GlobalStability global = analyze(model).global.value();
    EXPECT_EQ(global.overall.verdict, Verdict::proved) << model.file->text;
    EXPECT_EQ(global.lyapunov.verdict, Verdict::proved);
  }
  EXPECT_EQ(analyze(malaria()).global->overall.verdict, Verdict::fails);
}

TEST(GlobalStability, IsNeverClaimedForALeakyVaccine) {
  const model::Model model = model::load("sevir");
  EXPECT_EQ(analyze(model).global->overall.verdict, Verdict::fails);
  for (const double beta : {0.01, 0.7}) {
    const GlobalStability global = analyze(with(model, "beta", beta)).global.value();
    EXPECT_EQ(global.overall.verdict, Verdict::undecided);
    EXPECT_EQ(global.below_linear.verdict, Verdict::fails);
  }
}

}  // namespace
}  // namespace episteer::analysis
