#include "base/memory.hpp"

#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "base/context.hpp"
#include "base/parallel.hpp"
#include "solve/batch/state_sums.hpp"
#include "solve/ensemble.hpp"
#include "solve/formulate.hpp"
#include "support/files.hpp"

namespace episteer::solve {
namespace {

using testing::HasSubstr;

constexpr int chain_stages = 60;

/// Stages that are each left at the rate 60, with an inflow of exp(g t). Once
/// the start has passed, stage i holds exp(g t) / 60 * (60 / (60 + g))^i.
model::Model chain_model(const std::string& more = "") {
  std::string text = "days = 100\nparameters = { g = 0.05, w = 3 }\n" + more;
  std::string sum = "x1";
  text += "compartments.x1 = 1\nequations.x1 = 'exp(g * t) - 60 * x1'\n";
  for (int i = 2; i <= chain_stages; ++i) {
    text += fmt::format("compartments.x{0} = 0\nequations.x{0} = '60 * (x{1} - x{0})'\n", i, i - 1);
    sum += fmt::format(" + x{}", i);
  }
  return model::parse(text + fmt::format("definitions.all = '{}'\n", sum));
}

double stage_value(int i, double t, double g = 0.05) {
  return std::exp(g * t) / 60 * std::pow(60 / (60 + g), i);
}

Nodes parsed_outputs(const model::Model& model, Graph& graph,
                     const std::vector<std::string>& texts) {
  Nodes nodes;
  for (const std::string& text : texts)
    nodes.push_back(model.scalar(graph, model::Entry::of("output", text)));
  return nodes;
}

TEST(MergedSteps, KeepAChainSmallAndExact) {
  const model::Model model = chain_model();
  Graph graph = model.graph;
  const Nodes outputs = parsed_outputs(model, graph, {"x1", "x60", "new(x60)"});
  const Solution run =
      Simulator(model, graph, {.outputs = outputs}).run({100, 0, Method::runge_kutta});
  EXPECT_LT(run.trajectory().pieces(), run.trajectory().steps() / 4);
  const Vector times = linalg::linspace(10, 100, 997);
  const Matrix values = run.outputs(times).values;
  for (std::size_t k = 0; k < times.size(); ++k) {
    const double last = stage_value(chain_stages, times[k]);
    EXPECT_NEAR(values(k, 0) / stage_value(1, times[k]), 1, 2e-7);
    EXPECT_NEAR(values(k, 1) / last, 1, 2e-7);
    EXPECT_NEAR(values(k, 2) / (last * -std::expm1(-0.05) / 0.05), 1, 2e-7);
  }
}

TEST(MergedSteps, KeepAJumpThatIsFarBelowTheTolerance) {
  const model::Model model =
      chain_model("events.nudge = { at = 77.7, set = { x1 = 'x1 + 1e-9' } }\n");
  const Solution run = Simulator(model, model.graph, {}).run({100, 0, Method::runge_kutta});
  EXPECT_THAT(run.trajectory().knots(), testing::Contains(77.7));
}

TEST(StateSums, StandInForTheirCompartmentsInAnEnsemble) {
  const model::Model model = chain_model();
  Graph graph = model.graph;
  const Nodes free = parsed_outputs(model, graph, {"g"});
  const Request request{
      .outputs = parsed_outputs(
          model, graph, {"peak(all)", "final(g * (w * all - x1 / 2))", "final(x60 / (x1 - all))"}),
      .free = free};
  EXPECT_EQ(long_sums(formulate(model, graph, request), request.outputs).size(), 3);

  const auto growth = [](std::size_t member) { return 0.02 * static_cast<double>(member + 1); };
  std::size_t collected = 0;
  const auto check = [&](std::size_t member, std::span<const double> outputs) {
    const double g = growth(member);
    double all = 0;
    for (int i = 1; i <= chain_stages; ++i) all += stage_value(i, 100, g);
    EXPECT_NEAR(outputs[0] / all, 1, 1e-7);
    EXPECT_NEAR(outputs[1] / (g * (3 * all - stage_value(1, 100, g) / 2)), 1, 1e-7);
    EXPECT_NEAR(outputs[2] * (stage_value(1, 100, g) - all) / stage_value(chain_stages, 100, g), 1,
                1e-7);
    ++collected;
  };
  std::ignore =
      Ensemble(model, graph, request)
          .run(
              {.run = {100, 0, Method::runge_kutta}, .times = {100}, .count = 3},
              [&](std::size_t member, std::span<double> g) { g[0] = growth(member); }, check);
  EXPECT_EQ(collected, 3);
}

TEST(Memory, ARunThatOutgrowsItIsRefusedAndATrialRunFails) {
  const model::Model model = model::parse(
      "days = 1e5\ncompartments = { x = 1, y = 0 }\nequations = { x = 'y', y = '-x' }");
  const Simulator simulator(model, model.graph, {});
  const ContextScope scope({.memory = 20 << 20});
  EXPECT_THAT(test::input_error([&] { std::ignore = simulator.run({1e5}); }),
              HasSubstr("this run needs"));
  EXPECT_THROW(std::ignore = simulator.run({.end = 1e5, .most_steps = 1'000'000}), ComputeError);
}

TEST(Memory, BoundsTheThreadsAndIsSharedAmongTheirTasks) {
  const ContextScope scope({.memory = 600 << 20});
  with_threads(1000, [] {
    EXPECT_LE(thread_count(), 2);
    const double share = memory_at_hand() / thread_count();
    parallel_for(8, [&](std::size_t) { EXPECT_EQ(memory_at_hand(), share); });
    parallel_for(1, [&](std::size_t) { EXPECT_EQ(memory_at_hand(), share * thread_count()); });
  });
}

}  // namespace
}  // namespace episteer::solve
