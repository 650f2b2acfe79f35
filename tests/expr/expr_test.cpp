#include <gmock/gmock.h>

#include "base/random.hpp"
#include "expr/derivative.hpp"
#include "expr/parse/lower.hpp"
#include "expr/print/print.hpp"
#include "expr/reverse_ad.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "support/files.hpp"

namespace episteer::expr {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class Expr : public testing::Test {
 protected:
  Node read(const std::string& text) {
    const auto resolve = [&](const Step& step) { return Value{{graph.symbol(step.name)}}; };
    return lower(graph, parse(text, SourceLocation::in_line("f", text, 1, 1)), resolve)[0];
  }
  double at(Node node, double x, double y = 0) {
    return evaluate(graph, node, inputs, std::array{x, y});
  }
  std::string error(const std::string& text) {
    return test::input_error([&] { read(text); });
  }

  /// Stays within the domain of every function.
  Node random_expression(Random& random, int depth) {
    if (depth == 0) {
      return random.below(3) == 0 ? graph.constant(random.uniform(-2, 2)) : inputs[random.below(2)];
    }
    const Term a = graph(random_expression(random, depth - 1));
    const Term b = graph(random_expression(random, static_cast<int>(random.below(depth))));
    const Term positive = a * a + 0.5;
    const Node choices[] = {a + b,
                            a - b,
                            a * b,
                            b / positive,
                            -a,
                            a.apply(Op::abs),
                            a.apply(Op::sin).apply(Op::exp),
                            positive.apply(Op::log),
                            positive.apply(Op::sqrt),
                            a.apply(Op::cos),
                            positive.apply(Op::power, b.apply(Op::tanh)),
                            a.apply(Op::min, b),
                            a.apply(Op::max, b),
                            (a + 0.123).apply(Op::floor) * b,
                            (a + 0.123).apply(Op::ceil) * b,
                            (b + 0.123).apply(Op::mod, positive),
                            (a.apply(Op::tanh) + 2).apply(Op::gamma_function),
                            graph(one).apply(Op::polygamma, positive),
                            a.apply(Op::less, one).apply(Op::choose, b, positive)};
    return choices[random.below(std::size(choices))];
  }

  Graph graph;
  Nodes inputs{graph.symbol("x"), graph.symbol("y")};
};

TEST_F(Expr, ReverseAndForwardDerivativesAgree) {
  Nodes roots{read("(x - 2)^(y + 1.5)")};  // The base is negative, and the exponent is whole.
  Random random(9, 0);
  for (int trial = 0; trial < 200; ++trial) roots.push_back(random_expression(random, 4));
  for (const Node root : roots) {
    const auto slopes =
        reverse_ad(graph, {&root, 1}, std::array{1.0}, inputs, std::array{0.7, 0.5});
    for (const Node input : inputs) {
      const double forward = at(derivative(graph, root, input), 0.7, 0.5);
      EXPECT_NEAR(slopes[input.id], forward, 1e-11 * (1 + std::abs(forward)));
    }
  }
}

TEST_F(Expr, FollowsThePrecedenceOfMathematics) {
  EXPECT_EQ(at(read("-x^2"), 3), -9);
  EXPECT_EQ(at(read("x^3**2"), 2), 512);
  EXPECT_EQ(at(read("x^-1 + 8/x/2 - 1 - 1"), 2), 0.5);
  EXPECT_EQ(at(read("if(x > 1, 5, 7) + step(x - 2) + (x != 2) + max(1, x, 0)"), 2), 8);
}

TEST_F(Expr, RemaindersHaveTheSignOfTheDivisor) {
  EXPECT_EQ(at(read("mod(x, y)"), -30, 365), 335);
  EXPECT_EQ(at(read("mod(x, y)"), 7, -3), -2);
  EXPECT_GE(at(read("mod(x, y)"), 1.7, 0.1), 0);  // 17 * 0.1 is above 1.7.
  EXPECT_EQ(at(read("floor(x) + 10 * ceil(x)"), -1.5), -12);
  EXPECT_EQ(read("pow(x, y)"), read("x^y"));
}

TEST_F(Expr, TheGammaFunctionHasDerivativesOfAnyOrder) {
  constexpr double euler = 0.5772156649015329;
  constexpr double zeta_2 = 1.6449340668482264;
  const Node slope = derivative(graph, read("gamma_function(x)"), inputs[0]);
  EXPECT_NEAR(at(read("gamma_function(x)"), 5), 24, 1e-13);
  EXPECT_NEAR(at(slope, 1), -euler, 1e-14);
  EXPECT_NEAR(at(derivative(graph, slope, inputs[0]), 1), euler * euler + zeta_2, 1e-14);
  EXPECT_NEAR(polygamma(2, 1), -2 * 1.2020569031595942, 1e-14);
  EXPECT_NEAR(polygamma(0, -0.5), 2 - euler - 2 * std::log(2), 1e-14);
}

TEST_F(Expr, ReadsSignsPastedFromAPdf) {
  EXPECT_EQ(read("−β × S·I\u00A0÷ N²"), read("-β * S * I / N^2"));
}

TEST_F(Expr, ErrorsGivePlaceCauseAndFix) {
  EXPECT_THAT(error("β S I"), AllOf(HasSubstr("f:1:3"), HasSubstr("write β * S")));
  EXPECT_THAT(error("2 * (x + 1"), HasSubstr("f:1:5: this ( is never closed"));
  EXPECT_THAT(error("beta(1 - u)"), HasSubstr("write beta * (...)"));
  EXPECT_THAT(error("ln(x)"), HasSubstr("did you mean 'log'?"));
  EXPECT_THAT(error("exp(x, y)"), HasSubstr("exp takes 1 argument, not 2"));
  EXPECT_THAT(error("1 < x < 2"), HasSubstr("cannot be chained"));
  EXPECT_THAT(error("0,5"), HasSubstr("decimal point"));
  EXPECT_THAT(error("x +"), HasSubstr("ends too early"));
  EXPECT_THAT(error(std::string(100'000, '(')), HasSubstr("nested"));
}

TEST_F(Expr, DerivativesAgreeWithDifferences) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const Node f = random_expression(random, 4);
    const double x = random.uniform(-2, 2);
    const double y = random.uniform(-2, 2);
    const double h = 1e-6;
    const double difference = (at(f, x + h, y) - at(f, x - h, y)) / (2 * h);
    EXPECT_NEAR(at(gradient(graph, f, inputs)[0], x, y), difference,
                1e-6 * (1 + std::abs(difference)))
        << to_text(graph, f);
  }
}

TEST_F(Expr, PrintedTextReadsBackAsTheSameValue) {
  Random random(2);
  for (int trial = 0; trial < 300; ++trial) {
    const Node f = random_expression(random, 4);
    const double value = at(f, 0.7, -1.3);
    EXPECT_NEAR(at(read(to_text(graph, f)), 0.7, -1.3), value, 1e-12 * (1 + std::abs(value)))
        << to_text(graph, f);
  }
}

TEST_F(Expr, ABranchNotTakenPutsNoNanInADerivative) {
  EXPECT_EQ(at(derivative(graph, read("if(x > 0, sqrt(x), 2*x)"), inputs[0]), -1), 2);
  EXPECT_EQ(at(derivative(graph, read("x^y"), inputs[1]), 0, 0.7), 0);
}

TEST_F(Expr, ADerivedInputIsIndependentOfItsSource) {
  const Node gamma = graph.named("gamma", graph.constant(0.5));
  const Node beta = graph.named("beta", 3 * graph(gamma));
  const Node f = graph(beta) * gamma;
  EXPECT_EQ(evaluate(graph, derivative(graph, f, gamma)), 3);
  EXPECT_EQ(evaluate(graph, gradient(graph, f, Nodes{gamma, beta})), (std::vector{1.5, 0.5}));
  EXPECT_EQ(to_text(graph, expand(graph, Nodes{f}, Nodes{gamma})[0]), "3*gamma*gamma");
}

TEST_F(Expr, TypesetsAsAPaperWould) {
  EXPECT_EQ(to_formula(graph, read("(beta_1 + C2) / (N - 1e-7)")).latex,
            "\\frac{{\\beta}_{1} + C_{2}}{N - 10^{-7}}");
  EXPECT_THAT(Formula::name("S[<b>]").mathml, HasSubstr("&lt;b&gt;"));
}

TEST_F(Expr, HandlesAVeryLongSumWithoutRecursion) {
  std::string text = "x";
  for (int i = 0; i < 40'000; ++i) text += " + x";
  const Node sum = read(text);
  EXPECT_EQ(to_text(graph, sum), text);
  EXPECT_EQ(at(derivative(graph, sum, inputs[0]), 0), 40'001);
}

}  // namespace
}  // namespace episteer::expr
