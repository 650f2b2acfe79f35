#include "control/explain.hpp"

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "base/context.hpp"

namespace episteer::control {
namespace {

/// dy/dt = -u from 1. With u = 0, J = 1; the optimum is u = 1 - t, with J = 5/6.
model::Model steering(const std::string& more = "") {
  return model::parse("days = 1\n" + more + R"(
    compartments.y = 1
    equations.y = "-u"
    controls.u = { range = [0, 2], cost = "u^2 / 2" }
    objective.burden = "y")");
}

TEST(Explanation, HasTheUncontrolledRunAndTheDerivation) {
  const model::Model model = steering();
  const Json json = to_json(model, explain(model, optimize(model)));
  EXPECT_NEAR(json["objective"].get<double>(), 5. / 6, 1e-6);
  EXPECT_NEAR(json["uncontrolled"]["objective"].get<double>(), 1, 1e-9);
  EXPECT_EQ(json["uncontrolled"]["compartments"]["y"].size(), json["uncontrolled"]["time"].size());
  EXPECT_EQ(json["derivation"], to_json(derive(model)));
}

TEST(Explanation, OfAFailureHasOnlyTheFailure) {
  const model::Model model = steering("constraints.cap = 'final(y) >= 2'");
  const Explanation explanation = explain(model, optimize(model));
  EXPECT_FALSE(explanation.optimum.feasible);
  EXPECT_FALSE(explanation.uncontrolled || explanation.derivation);
  EXPECT_EQ(explanation.warnings, std::vector{explanation.optimum.failure});
}

TEST(Optimize, StopsWhenAsked) {
  const model::Model ordinary = steering();
  const model::Model fractional = steering("order = 0.8");
  const std::atomic<bool> stop = true;
  const ContextScope scope(Context{.stop = &stop});
  EXPECT_THROW(optimize(ordinary), Stopped);
  EXPECT_THROW(optimize(ordinary, {.method = Method::sweep}), Stopped);
  EXPECT_THROW(optimize(fractional), Stopped);
  EXPECT_THROW(derive(ordinary), Stopped);
}

}  // namespace
}  // namespace episteer::control
