#include <gmock/gmock.h>

#include "solve/formulate.hpp"
#include "solve/steppers/steppers.hpp"

namespace episteer::solve {
namespace {

/// The first step is backward Euler's, with the matrix 1 - h J. For J = 2 it is singular at the
/// longest step, 0.5, which the solver tries first because x is nearly at rest.
TEST(Cvodes, RetriesWithAShorterStepAfterASingularNewtonMatrix) {
  const model::Model model =
      model::parse("days = 100\ncompartments.x = 1\nequations.x = '2 * (x - 1) + 1e-20 * t'");
  const System system(formulate(model, model.graph, {}));
  const RunOptions options{.end = 1e6};
  const std::vector<double> initial{1};
  const Accuracy accuracy(system.equations, options, false);
  const Tolerance tolerance(accuracy, {}, initial);
  Dynamics dynamics(system, options.end);
  dynamics.set_segment({});
  const auto first_step = [&](double longest) {
    const std::unique_ptr<Stepper> stepper =
        make_stiff({dynamics, tolerance, options.end, longest});
    stepper->restart(0, initial);
    Step step;
    EXPECT_TRUE(stepper->advance(options.end, step));
    EXPECT_DOUBLE_EQ(step.end_state.at(0), 1);
    return step.until;
  };
  EXPECT_DOUBLE_EQ(first_step(0.625), 0.625);
  EXPECT_DOUBLE_EQ(first_step(0.5), 0.125);  // A failed Newton iteration quarters the step.
}

}  // namespace
}  // namespace episteer::solve
