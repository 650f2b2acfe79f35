#include "analysis/bifurcation/continuation.hpp"

#include <gmock/gmock.h>

#include "analysis/models.hpp"
#include "base/context.hpp"

namespace episteer::analysis {
namespace {

/// Continues in the model's first parameter.
Continuation continuation_of(const Model& model, double order = 1) {
  Graph graph = model.graph;
  return {{graph, live_system(model, 0), {}, {}, {model.parameters[0].node}},
          Signs::any,
          [order](double) { return order; }};
}

Model one_equation(const std::string& rate) {
  return model_of("[compartments]; x = 1; [parameters]; p = 1; [equations]; x = '" + rate + "'");
}

std::vector<Branch::Point> events_of(Branch branch) {
  std::erase_if(branch.points, [](const auto& each) { return each.event == Branch::Event::none; });
  return branch.points;
}

TEST(Continuation, TurnsAtBothFoldsOfACubic) {
  Continuation continuation = continuation_of(one_equation("p + 3*x - x^3"));
  const Branch branch = continuation.through({0, 0}, {-5, 5});
  EXPECT_TRUE(branch.complete);
  for (const Branch::Point& point : branch.points) {
    const double x = point.values[0];
    EXPECT_NEAR(point.parameter(), x * x * x - 3 * x, 1e-9);
    if (point.event != Branch::Event::none) continue;
    EXPECT_EQ(point.unstable_count, std::abs(x) < 1 ? 1 : 0);
  }
  const auto folds = events_of(branch);
  ASSERT_EQ(folds.size(), 2);
  for (const Branch::Point& fold : folds) {
    EXPECT_EQ(fold.event, Branch::Event::fold);
    EXPECT_NEAR(std::abs(fold.parameter()), 2, 1e-12);
  }
  EXPECT_EQ(continuation.crossings(branch, 1).size(), 3);
  EXPECT_EQ(continuation.crossings(branch, 3).size(), 1);
}

TEST(Continuation, ClosesAnIsola) {
  const Vector start{4, 5};
  const Branch branch =
      continuation_of(one_equation("1 - (x - 3)^2 - (p - 5)^2")).through(start, {1, 9});
  EXPECT_TRUE(branch.complete);
  EXPECT_EQ(branch.points.back().values, start);
  const auto folds = events_of(branch);
  ASSERT_EQ(folds.size(), 2);
  EXPECT_NEAR(folds[0].parameter(), 4, 1e-12);
  EXPECT_NEAR(folds[1].parameter(), 6, 1e-12);
}

// The eigenvalues are p ± 2i, and they cross where their argument is order · π/2.
TEST(Continuation, FindsAHopfPointAtAnyOrder) {
  const Model model = model_of(R"([compartments]; x = 1; y = 1; [parameters]; p = -1
    [equations]; x = 'p*(x - 1) - 2*(y - 1)'; y = '2*(x - 1) + p*(y - 1)')");
  for (const auto& [order, p] : {std::pair(1.0, 0.0), std::pair(0.5, 2.0)}) {
    const auto events = events_of(continuation_of(model, order).through({1, 1, -1}, {-3, 3}));
    ASSERT_EQ(events.size(), 1);
    EXPECT_EQ(events[0].event, Branch::Event::hopf);
    EXPECT_NEAR(events[0].parameter(), p, 1e-9);
    EXPECT_NEAR(events[0].frequency, 2, 1e-9);
  }
}

TEST(Continuation, StopsWhenAsked) {
  Continuation continuation = continuation_of(one_equation("p - x"));
  const std::atomic<bool> stop = true;
  const ContextScope scope({.stop = &stop});
  EXPECT_THROW((void)continuation.through({1, 1}, {0, 2}), Stopped);
}

}  // namespace
}  // namespace episteer::analysis
