#include <bit>
#include <cstdlib>

#include <gmock/gmock.h>

#include "base/context.hpp"
#include "base/random.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "kernel/lane_function.hpp"
#include "kernel/tape.hpp"
#include "support/files.hpp"

namespace episteer::kernel {
namespace {

using expr::Node;
using expr::Op;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

const std::vector<Op> exact_ops{Op::add,    Op::subtract, Op::multiply,   Op::divide, Op::negate,
                                Op::abs,    Op::sqrt,     Op::min,        Op::max,    Op::less,
                                Op::choose, Op::equal,    Op::less_equal, Op::add,    Op::floor,
                                Op::ceil,   Op::mod};
const std::vector<Op> library_ops{Op::exp,  Op::log,   Op::sin,           Op::cos,
                                  Op::tanh, Op::power, Op::gamma_function};

/// Operands are drawn from all earlier nodes, so far more values are live than fit in registers.
struct RandomGraph {
  RandomGraph(Random& random, const std::vector<Op>& ops) {
    signature.time = graph.symbol("t");
    expr::Nodes pool{signature.time, graph.constant(1.7)};
    for (int i = 0; i < 9; ++i) {
      pool.push_back(graph.symbol("x" + std::to_string(i)));
      (i < 3 ? signature.parameters : signature.variables).push_back(pool.back());
    }
    const auto any = [&] { return pool[random.below(pool.size())]; };
    for (int i = 0; i < 400; ++i) {
      const Op op = ops[random.below(ops.size())];
      const int arity = expr::arity(op);
      pool.push_back(
          graph.make(op, any(), arity > 1 ? any() : expr::zero, arity > 2 ? any() : expr::zero));
    }
    for (int i = 0; i < 150; ++i) signature.outputs.push_back(any());
  }

  expr::Graph graph;
  Signature signature;
};

std::vector<double> draw(Random& random, std::size_t count) {
  std::vector<double> values(count);
  for (double& value : values) value = random.uniform(-1, 3);
  return values;
}

std::vector<double> lane_of(const std::vector<double>& values, std::size_t lane) {
  std::vector<double> result;
  for (std::size_t i = lane; i < values.size(); i += lanes) result.push_back(values[i]);
  return result;
}

std::vector<std::uint64_t> bits(const std::vector<double>& values) {
  std::vector<std::uint64_t> result;
  result.reserve(values.size());
  for (const double x : values) result.push_back(std::isnan(x) ? 1 : std::bit_cast<uint64_t>(x));
  return result;
}

class AtEachLevel : public ::testing::TestWithParam<Vectors> {
  void SetUp() override {
    if (available_vectors() != GetParam()) GTEST_SKIP() << "this processor lacks the level";
  }
  ContextScope scope_{Context{.widest_vectors = std::string(name_of(GetParam()))}};
};

INSTANTIATE_TEST_SUITE_P(Kernel, AtEachLevel,
                         ::testing::Values(Vectors::none, Vectors::avx2, Vectors::avx512),
                         [](const auto& test) { return std::string(name_of(test.param)); });

TEST_P(AtEachLevel, MachineCodeEqualsTheInterpreterToTheBit) {
  std::vector<Op> ops = exact_ops;
  for (int seed = 0; seed < 60; ++seed) {
    if (seed == 30) ops.insert(ops.end(), library_ops.begin(), library_ops.end());
    Random random(seed);
    const RandomGraph sample(random, ops);
    Function compiled(sample.graph, sample.signature);
    Function interpreted(sample.graph, sample.signature, Backend::interpreter);
    ASSERT_EQ(compiled.is_machine_code(), GetParam() != Vectors::none);
    ASSERT_FALSE(interpreted.is_machine_code());
    const std::vector<double> parameters = draw(random, 3);
    const std::vector<double> variables = draw(random, 6);
    compiled.set_parameters(parameters);
    interpreted.set_parameters(parameters);
    ASSERT_EQ(bits(compiled(0.3, variables)), bits(interpreted(0.3, variables))) << seed;
  }
}

TEST_P(AtEachLevel, EachLaneEqualsAScalarEvaluation) {
  for (int seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const RandomGraph sample(random, exact_ops);
    LaneFunction wide(sample.graph, sample.signature);
    Function scalar(sample.graph, sample.signature, Backend::interpreter);
    ASSERT_EQ(wide.is_machine_code(), GetParam() != Vectors::none);
    const std::vector<double> parameters = draw(random, 3 * lanes);
    const std::vector<double> variables = draw(random, 6 * lanes);
    const std::vector<double> times = draw(random, lanes);
    std::vector<double> outputs(sample.signature.outputs.size() * lanes);
    wide.set_parameters(parameters);
    std::ranges::copy(times, wide.times().begin());
    wide(variables.data(), outputs.data());
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      scalar.set_parameters(lane_of(parameters, lane));
      ASSERT_EQ(bits(lane_of(outputs, lane)), bits(scalar(times[lane], lane_of(variables, lane))));
    }
  }
}

TEST_P(AtEachLevel, RemaindersAndPolygammaInLanesAreThoseOfTheGraph) {
  expr::Graph graph;
  Signature signature{.time = graph.symbol("t"), .variables = {graph.symbol("x")}};
  signature.outputs = {graph.make(Op::mod, signature.time, signature.variables[0]),
                       graph.make(Op::polygamma, expr::one, signature.time)};
  Random random(1);
  LaneFunction function(graph, signature);
  const std::span times = function.times();
  for (double& t : times) t = random.uniform(-30, 30);
  const std::vector<double> x = draw(random, lanes);
  std::vector<double> outputs(2 * lanes);
  function(x.data(), outputs.data());
  for (std::size_t i = 0; i < lanes; ++i) {
    EXPECT_EQ(outputs[i], expr::modulo(times[i], x[i]));
    EXPECT_EQ(outputs[lanes + i], expr::polygamma(1, times[i]));
  }
}

TEST_P(AtEachLevel, LibraryFunctionsInLanesAreAccurate) {
  expr::Graph graph;
  Signature signature{.time = graph.symbol("t"), .variables = {graph.symbol("x")}};
  for (const Op op : library_ops) {
    const Node exponent = op == Op::power ? signature.variables[0] : expr::zero;
    signature.outputs.push_back(graph.make(op, signature.time, exponent));
  }
  Random random(1);
  LaneFunction function(graph, signature);
  const std::span times = function.times();
  for (double& t : times) t = random.uniform(0, 30);
  const std::vector<double> x = draw(random, lanes);
  std::vector<double> outputs(library_ops.size() * lanes);
  function(x.data(), outputs.data());
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    EXPECT_DOUBLE_EQ(outputs[i],
                     expr::apply(library_ops[i / lanes], times[i % lanes], x[i % lanes]));
  }
}

TEST(Kernel, AgreesWithTheGraph) {
  for (int seed = 0; seed < 30; ++seed) {
    Random random(seed);
    RandomGraph sample(random, {Op::add, Op::subtract, Op::multiply, Op::sin, Op::max, Op::choose});
    const Signature& signature = sample.signature;
    expr::Nodes inputs = signature.parameters;
    inputs.insert(inputs.end(), signature.variables.begin(), signature.variables.end());
    inputs.push_back(signature.time);
    const std::vector<double> values = draw(random, inputs.size());
    Function function(sample.graph, signature);
    function.set_parameters(std::span(values).first(3));
    EXPECT_EQ(function(values.back(), std::span(values).subspan(3, 6)),
              expr::evaluate(sample.graph, signature.outputs, inputs, values));
  }
}

TEST(Kernel, FoldsConstantsHoistsParametersAndMergesEqualWork) {
  expr::Graph graph;
  const Node p = graph.named("p", graph.constant(5));
  const Node k = graph.named("k", graph.constant(2));
  const Node x = graph.symbol("x");
  const Node rate = graph(p) * (graph(k) + 1);
  const Signature signature{{p}, {}, {x}, {graph(rate) * x + graph(x) * rate}};
  const Tape tape = record(graph, signature);
  EXPECT_EQ(tape.setup.size(), 1);
  EXPECT_EQ(tape.body.size(), 3);  // A product, a sum and the store.
  Function function(graph, signature);
  function.set_parameters(std::array{10.0});
  EXPECT_THAT(function(0, std::array{2.0}), ElementsAre(120));
}

TEST(Kernel, WritesSmallPowersAsProducts) {
  expr::Graph graph;
  Signature signature{.variables = {graph.symbol("x")}};
  for (const double exponent : {2, 3, 7, -2}) {
    signature.outputs.push_back(
        graph.make(Op::power, signature.variables[0], graph.constant(exponent)));
  }
  for (const Instruction& step : record(graph, signature).body) EXPECT_NE(step.op, Op::power);
  EXPECT_THAT(Function(graph, signature)(0, std::array{-2.0}), ElementsAre(4, -8, -128, 0.25));
}

TEST(Kernel, StopsCompilingWhenAsked) {
  Random random(1);
  const RandomGraph sample(random, exact_ops);
  const std::atomic<bool> stop = true;
  const ContextScope scope(Context{.stop = &stop});
  EXPECT_THROW(Function(sample.graph, sample.signature), Stopped);
}

TEST(Kernel, NamesASymbolThatIsNoInput) {
  expr::Graph graph;
  const Signature signature{.outputs = {graph.symbol("R0")}};
  EXPECT_THAT(test::input_error([&] { Function(graph, signature); }), HasSubstr("'R0'"));
}

}  // namespace
}  // namespace episteer::kernel
