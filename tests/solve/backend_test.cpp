#include "solve/backend.hpp"

#include <gmock/gmock.h>

#include "base/context.hpp"
#include "expr/walk.hpp"
#include "solve/simulator.hpp"
#include "support/files.hpp"

namespace episteer::solve {
namespace {

using model::Feature;

model::Model decay(const std::string& order, const std::string& rate = "-k*x") {
  return model::parse(
      "days = 5\norder = 'a'\ncompartments.x = 1\nparameters.k = 1\nparameters.a = " + order +
      "\nequations.x = '" + rate + "'");
}

TEST(Features, FollowTheModelAndWhatARunVaries) {
  const model::Model plain = decay("1");
  EXPECT_TRUE(plain.features().is_within({}));
  EXPECT_TRUE(plain.features(expr::Nodes{plain.parameters[0].node}).is_ode());
  EXPECT_TRUE(plain.features(expr::Nodes{plain.parameters[1].node}).is_fractional());
  EXPECT_TRUE(decay("1", "-x*(t > 2)").features().is_ode());
  EXPECT_EQ(decay("0.5", "-x*(t > 2)").features().in_words(), "switches and a fractional order");
}

TEST(Backends, RefuseInOneSentence) {
  const auto refusal = [](const model::Model& model, Capability capability) {
    return test::input_error([&] { require(model, capability, "this"); });
  };
  EXPECT_EQ(refusal(decay("1"), Capability::forward_backward_sweep), "no error");
  EXPECT_EQ(refusal(decay("0.5"), Capability::batches), "no error");
  EXPECT_THAT(refusal(decay("0.5"), Capability::forward_backward_sweep),
              testing::HasSubstr("this cannot handle a model with a fractional order"));
  EXPECT_THROW(choose_backend({}, Capability::sensitivities, "this", Method::adams), InputError);
}

TEST(Backends, RefuseAFeatureThatNoneLists) {
  const model::Features unknown{static_cast<Feature>(15)};
  EXPECT_FALSE(unknown.is_ode());
  EXPECT_THROW(choose_backend(unknown, Capability::trajectories, "this"), InputError);
}

TEST(Backends, TakeAMethodOnlyIfItSuitsTheModel) {
  const auto used = [](const model::Model& model, Method method) {
    return Simulator(model, model.graph, {}).run({.end = 1, .method = method}).backend().method;
  };
  EXPECT_EQ(used(decay("1"), Method::automatic), Method::runge_kutta);
  EXPECT_EQ(used(decay("1"), Method::stiff), Method::stiff);
  EXPECT_EQ(used(decay("1"), Method::adams), Method::adams);
  EXPECT_EQ(used(decay("0.5"), Method::stiff), Method::radau);
}

TEST(Backends, AllStopWhenAsked) {
  const model::Model model = decay("1");
  const Simulator simulator(model, model.graph, {});
  const auto methods = {Method::runge_kutta, Method::stiff, Method::radau, Method::adams};
  const auto run = [&](Method method) { return simulator.run({.end = 5, .method = method}); };
  for (const Method method : methods) run(method);  // Compiling has checkpoints of its own.
  const std::atomic<bool> stop = true;
  const ContextScope scope({.stop = &stop});
  for (const Method method : methods) EXPECT_THROW(run(method), Stopped);
}

TEST(Expressions, AreAllRewrittenAtOnce) {
  model::Model model = model::parse(R"(days = 5
    compartments.x = 1
    controls.u = { range = [0, 1], cost = 'u^2' }
    definitions.d = 'u*x'
    flows.out = 'x -> : u*x'
    objective = { burden = 'd', final = 'u + x' }
    constraints.cap = 'x <= 2 + u')");
  using enum model::Role;
  const auto reads_control = [&](std::initializer_list<model::Role> roles) {
    return expr::depends_on(model.graph, model.expressions(roles), {&model.controls[0].node, 1});
  };
  for (const auto role : {dynamics, objective, output, listing}) EXPECT_TRUE(reads_control({role}));
  model.substitute({&model.controls[0].node, 1}, {&expr::one, 1});
  EXPECT_FALSE(reads_control({dynamics, objective, output, listing}));
}

}  // namespace
}  // namespace episteer::solve
