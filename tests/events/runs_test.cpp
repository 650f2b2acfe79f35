#include "solve/runs.hpp"

#include <cmath>

#include "solve/ensemble.hpp"
#include "support/files.hpp"

namespace episteer::solve {
namespace {

using linalg::Matrix;
using linalg::Vector;
using test::IsNear;
using test::scalar;
using test::Study;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::string sir_with(const std::string& events, const std::string& force = "beta") {
  return test::sir(force) + "\n[events]\n" + events;
}

/// Three compartments that change only by events.
std::string still(const std::string& events) {
  return R"(days = 10
    compartments = { A = 100, B = 0, C = 0 }
    parameters = { p = 1, q = 2, twice = "2 * p" }
    equations = { A = 0, B = 0, C = 0 }
    [events]
  )" + events;
}

std::string grouped(const std::string& events) {
  return R"(days = 10
    groups = ["young", "old"]
    compartments = { S = [100, 200], V = 0 }
    parameters = { rate = [1, 2], shared = 1 }
    equations = { S = "-rate", V = 0 }
    [events]
  )" + events;
}

Vector firing_times(const Study& study) {
  const Solution solution = study.run();
  Vector times;
  for (const Firing& firing : solution.firings()) times.push_back(firing.time);
  return times;
}

auto close_to(double value) { return IsNear(value, 1e-7); }

TEST(TimedEvents, FollowTheExactSolutionWithEitherSolver) {
  Study study(scalar("-x / 10", 1, 30, "events.dose = { at = 2, every = 7, set.x = 'x + 1' }"));
  double exact = std::exp(-2.9);
  for (const double time : {2, 9, 16, 23}) exact += std::exp((time - 29) / 10);
  for (const Method method : {Method::runge_kutta, Method::stiff}) {
    study.options.method = method;
    EXPECT_THAT(study.state_at(29)[0], IsNear(exact, 1e-6));
    EXPECT_THAT(firing_times(study), ElementsAre(2, 9, 16, 23, 30));
  }
}

TEST(TimedEvents, ShowTheStateAfterThemAtTheStartTheEndAndRoundedTimes) {
  const Study study(still("e = { at = 0, every = 0.1, move = '-> B : 1' }"),
                    {"cumulative(e)", "new(e)"});
  EXPECT_THAT(study.outputs_at(0), ElementsAre(1, 1));
  EXPECT_EQ(study.state_at(0.3)[1], 4);
  EXPECT_THAT(study.outputs_at(1.7), ElementsAre(18, 10));
  EXPECT_EQ(study.state_at(10)[1], 101);
}

TEST(TimedEvents, TakeListsDatesAndExpressions) {
  const Study study("start = 2020-03-01\n" +
                    still("e = { at = [2020-03-05, 'q + 0.5', 99], set.B = 1 }\n"
                          "f = { at = -8, every = 15, set.C = 1 }"));
  EXPECT_THAT(firing_times(study), ElementsAre(2.5, 4, 7));
}

TEST(TimedEvents, FollowTheCalendarInYears) {
  const Study study(R"(time_unit = "year"
    start = 2020
    duration = 2
    compartments.x = 0
    equations.x = 0
    events.e = { at = 2020-04-01, every = 1, move = "-> x : 1" })");
  EXPECT_THAT(firing_times(study), ElementsAre(0.25, 1.25));
}

TEST(Resets, ComputeAllRightSidesFirstAndFireInFileOrder) {
  const Study study(still(R"(
    swap = { at = 1, set = { A = "B", B = "A", p = "q", q = "p" } }
    second = { when = "t >= 1", set.C = "B + p" }
    third = { at = 1, set.C = "2 * C" })"),
                    {"p", "q", "twice"});
  EXPECT_THAT(study.state_at(1), ElementsAre(0, 100, 204));
  EXPECT_THAT(study.outputs_at(0.5), ElementsAre(1, 2, 2));
  EXPECT_THAT(study.outputs_at(1), ElementsAre(2, 1, 4));
}

TEST(Moves, NeverTakeMoreThanIsThereAndSaySo) {
  const Study study(still("e = { at = [1, 2], move = ['A -> B : 150', 'A -> C : 50'] }"),
                    {"cumulative(e)", "cumulative(3 * e + 1)"});
  EXPECT_THAT(study.state_at(3), ElementsAre(0, 75, 25));
  EXPECT_THAT(study.outputs_at(3), ElementsAre(100, close_to(303)));
  EXPECT_THAT(study.run().warnings(),
              ElementsAre(AllOf(HasSubstr("'e' is cut"), HasSubstr("150 from A"),
                                HasSubstr("only 75"), HasSubstr("2 times"))));
  EXPECT_THAT(Study(still("e = { at = 1, move = 'A -> B : A' }")).run().warnings(), IsEmpty());

  const Study negative(still("e = { at = 1, move = 'A -> B : -5' }"));
  EXPECT_THAT(negative.state_at(3), ElementsAre(100, 0, 0));
  EXPECT_THAT(negative.run().warnings(), ElementsAre(HasSubstr("is negative")));
}

TEST(Conditions, GiveAPolicyMemory) {
  Study study(sir_with("close = { when = 'I > 20000', set.beta = 0.05 }\n"
                       "reopen = { when = 'I < 5000', set.beta = 0.3 }"),
              {"peak(I)"});
  study.options.end = 400;
  // These are SciPy's, with its own events.
  EXPECT_THAT(study.state_at(400)[0], IsNear(592289, 2e-6));
  EXPECT_THAT(study.state_at(400)[1], IsNear(5389.6, 2e-5));
  EXPECT_THAT(study.outputs_at(400)[0], close_to(20000));
}

TEST(Conditions, ThatHoldAtTheStartFireOnlyIfAsked) {
  EXPECT_THAT(firing_times(Study(still("e = { when = 'A > 1', set.B = 1 }"))), IsEmpty());
  EXPECT_THAT(firing_times(Study(still("e = { when = 'A > 1', at_start = true, set.B = 1 }"))),
              ElementsAre(0));
}

TEST(Conditions, AreSeenHoweverBrieflyTheyHold) {
  const auto times = [](const std::string& when) {
    return firing_times(Study(scalar(
        "1", 0, 100, "parameters.p = 0\nevents.e = { when = '" + when + "', set.p = 'p + 1' }")));
  };
  EXPECT_THAT(times("(x > 50) * (x < 50.001)"), ElementsAre(close_to(50)));
  EXPECT_THAT(times("(x - 40)^2 < 1e-4"), ElementsAre(close_to(39.99)));
  EXPECT_THAT(times("(x > 10 * p + 5) * (p < 3)"),
              ElementsAre(close_to(5), close_to(15), close_to(25)));
}

TEST(Conditions, AreSetOffByOtherEventsButNotByRounding) {
  const Study chain(
      still("f = { when = 'B > 5', move = 'B -> C : 1' }\n"
            "e = { at = 3, move = 'A -> B : 10' }"));
  EXPECT_THAT(chain.state_at(3), ElementsAre(90, 9, 1));
  for (int k = 1; k < 20; ++k) {
    const std::string share = std::to_string(k / 23.0);
    const Study study(
        sir_with("e = { when = 'I + R > 1234.5', move = 'I -> R : " + share + " * I' }"));
    EXPECT_EQ(firing_times(study).size(), 1U) << share;
  }
}

TEST(Conditions, ThatChatterOrPileUpEndInAnError) {
  const auto error = [](const std::string& text) {
    return test::compute_error([&] { std::ignore = Study(text).run(); });
  };
  EXPECT_THAT(error(sir_with("close = { when = 'I > 20000', set.beta = 0.05 }\n"
                             "reopen = { when = 'I < 20000', set.beta = 0.3 }")),
              HasSubstr("fires again and again"));
  EXPECT_THAT(error(still("up = { when = 'p == 1', at_start = true, set.p = 0 }\n"
                          "down = { when = 'p == 0', set.p = 1 }")),
              HasSubstr("'up' fires again and again"));
  for (const std::string bounce : {"0.1", "0.5", "0.95"}) {
    EXPECT_THAT(
        error("days = 100\ncompartments = { x = 1, v = 0 }\nequations = { x = 'v', v = -2 }\n"
              "events.bounce = { when = 'x < 0', set.v = '-" +
              bounce + " * v' }"),
        HasSubstr("'bounce' fires again and again"))
        << bounce;
  }
  EXPECT_THAT(error(still("e = { at = 0, every = 1e-9, set.B = 1 }")), HasSubstr("more than"));
  EXPECT_THAT(error(still("e = { at = 1, set.B = 'log(C)' }")), HasSubstr("B no finite value"));
}

TEST(Peaks, CountTheValueJustBeforeAJump) {
  const Study study(scalar("x", 1, 3, "events.cull = { at = 2, set.x = 'x / 100' }"),
                    {"peak(x)", "peak_day(x)"});
  EXPECT_THAT(study.outputs_at(3), ElementsAre(close_to(std::exp(2)), close_to(2)));
}

TEST(Groups, FireTogetherOrEachOnItsOwn) {
  const Study together(grouped("e = { at = 5, move = 'S -> V : S / 5' }"),
                       {"cumulative(e[old])", "total(cumulative(e))"});
  EXPECT_THAT(together.outputs_at(6), ElementsAre(close_to(38), close_to(57)));

  const Study apart(grouped("e = { when = 'S < 95 * rate', set.rate = 'rate / 2' }"));
  EXPECT_THAT(apart.state_at(10), ElementsAre(close_to(92.5), close_to(185), 0, 0));

  const Study ageing(grouped("e = { at = 0, move = 'S -> S[next] : S', set.'V[old]' = 7 }"));
  EXPECT_THAT(ageing.state_at(0), ElementsAre(0, 300, 0, 7));
}

/// Each kind of event, with its time, its trigger and its size among the free parameters.
const std::vector<std::string> differentiable_events{
    "e = { at = 'day', move = 'S -> R : 8 * low * S' }",
    R"(e.at = 'day / 2'
       e.every = 'level / 40'
       e.move = ['S -> R : low * S * t / 100', 'I -> : 3'])",
    R"(e = { at = 'day', move = 'I -> R : 1e3 * level', set.gamma = '2 * gamma' }
       seed = { at = '2 * day', set.I = 'I + 1e4 * low' })",
    R"(e = { when = 'I > 20 * level', set.beta = 'low', move = 'I -> R : low * I' }
       reopen = { when = 'I < 5 * level', set.beta = 0.3 })",
    R"(e = { when = 'R > 1e5', move = 'S -> R : S / 2' }
       chain = { when = 'S < 5e5', set.gamma = 'low' })",
    "e = { when = 't > day', move = 'I -> R : I / 2' }"};

class EachEvent : public testing::TestWithParam<std::string> {
 protected:
  Study study{sir_with(GetParam(), "if(t < day, beta, 0.9 * beta)"),
              {"I", "S", "cumulative(e)", "new(infection)", "peak(I + R / 1e3)"},
              {"beta", "gamma", "low", "level", "day"}};
  Vector times{20, 77, 133, 200};
};

TEST_P(EachEvent, HasGradientsThatMatchDifferences) {
  study.options.rtol = 1e-12;
  const Simulator plain(study.model, study.graph, study.request);
  study.request.sensitivities = true;
  const Samples exact = study.run().outputs(times);
  for (std::size_t j = 0; j < study.values.size(); ++j) {
    const auto moved = [&](double factor) {
      Vector values = study.values;
      values[j] *= factor;
      return plain.run(study.options, values).outputs(times).values;
    };
    const Matrix differences = 5e5 * (moved(1 + 1e-6) - moved(1 - 1e-6));
    for (std::size_t i = 0; i < differences.values().size(); ++i) {
      const double difference = differences.values()[i];
      EXPECT_NEAR(study.values[j] * exact.gradients[j].values()[i], difference,
                  1e-4 * (std::abs(difference) + std::abs(exact.values.values()[i])) + 1e-3)
          << "parameter " << j << ", value " << i;
    }
  }
}

TEST_P(EachEvent, GivesTheSameInAnEnsembleAsAlone) {
  const auto draw = [&](std::size_t member, std::span<double> values) {
    for (std::size_t j = 0; j < values.size(); ++j)
      values[j] = study.values[j] * (1 + 0.01 * ((member * (j + 3)) % 11));
  };
  const Simulator alone(study.model, study.graph, study.request);
  const auto compare = [&](std::size_t member, std::span<const double> outputs) {
    Vector values(study.values.size());
    draw(member, values);
    const Matrix expected = alone.run(study.options, values).outputs(times).values;
    for (std::size_t i = 0; i < outputs.size(); ++i)
      EXPECT_NEAR(outputs[i], expected.values()[i], 1e-5 * std::abs(outputs[i]) + 1e-4) << i;
  };
  EXPECT_THAT(Ensemble(study.model, study.graph, study.request)
                  .run({study.options, times, {}, 0, 20}, draw, compare),
              IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Kinds, EachEvent, testing::ValuesIn(differentiable_events));

TEST(Ensembles, FireEventsAtTheStartAndTheEnd) {
  const Study study(still("e = { at = [0, 10], move = 'A -> B : p' }"), {"B", "new(e)"}, {"p"});
  const auto draw = [](std::size_t member, std::span<double> values) { values[0] = member; };
  const auto check = [](std::size_t k, std::span<const double> outputs) {
    EXPECT_THAT(Vector(outputs.begin(), outputs.end()), ElementsAre(k, k, 2 * k, k));
  };
  EXPECT_THAT(Ensemble(study.model, study.graph, study.request)
                  .run({study.options, {0, 10}, {}, 0, 20}, draw, check),
              IsEmpty());
}

TEST(Reading, RejectsMistakesByName) {
  const std::pair<std::string, std::string> mistakes[] = {
      {still("e = 3"), "must be a table"},
      {still("e = { set.A = 1 }"), "needs either a time"},
      {still("e = { at = 1, when = 'A > 1', set.A = 1 }"), "but not both"},
      {still("e = { at = 1 }"), "does nothing"},
      {still("e = { when = 'A > 1', every = 2, set.A = 1 }"), "only together with 'at'"},
      {still("e = { at = 1, every = 0, set.A = 1 }"), "above 0"},
      {still("e = { at = 'A', set.A = 1 }"), "never change"},
      {still("e = { at = 'p', set.p = 2 }"), "never change"},
      {still("e = { when = 'A', set.A = 1 }"), "must be a condition"},
      {still("e = { when = 't == 3', set.A = 1 }"), "only for an instant"},
      {still("e = { at = 1, move = 'A -> B' }"), "AMOUNT"},
      {still("e = { at = 1, move = 'A -> D : 1' }"), "'D' is not a compartment"},
      {still("e = { at = 1, set.twise = 1 }"), "did you mean 'twice'"},
      {still("e = { at = 1, move = 'A -> B : 1', set.B = 1 }"), "already changes B"},
      {still("e = { at = 1, set.A = 'e' }"), "'e' is an event"},
      {still("p = { at = 1, set.A = 1 }"), "already a parameter"},
      {grouped("e = { when = 'S < 1', set.shared = 2 }"), "the groups share shared"},
      {grouped("e = { at = 1, set.'S[middle]' = 2 }"), "names no group"},
      {scalar("b", 1, 9,
              "parameters.b = { value = [1, 2], at = [0, 5] }\n"
              "events.e = { at = 1, set.b = 0 }"),
       "changes in time"},
      {"order = 0.9\n" + still("e = { at = 1, set.A = 1 }"), "fractional order and the event 'e'"},
      {"days = 9\ncompartments.I = { value = [0, 1], at = [0, 20] }\nequations.I = 0",
       "seed = { at = 20, set = { I = \"I + 1\" } }"}};
  for (const auto& [text, message] : mistakes) {
    EXPECT_THAT(test::input_error([&text = text] { std::ignore = Study(text).run(); }),
                HasSubstr(message));
  }
  const auto output_error = [](const std::string& output) {
    return test::input_error(
        [&] { std::ignore = Study(still("e = { at = 1, move = 'A -> B : 1' }"), {output}).run(); });
  };
  EXPECT_THAT(output_error("peak(e)"), HasSubstr("write cumulative(e)"));
  EXPECT_THAT(output_error("cumulative(e^2)"), HasSubstr("only add up or scale"));
}

TEST(Reading, WarnsOfAFlowThatLastsAnInstant) {
  const auto warnings = [](const std::string& share) {
    return model::parse(test::sir("beta", "campaign = 'S -> R : " + share + " * S'")).warnings;
  };
  EXPECT_THAT(warnings("if(t == 30, 0.4, 0)"),
              ElementsAre(AllOf(HasSubstr("the flow 'campaign'"),
                                HasSubstr("{ at = 30, move = \"S -> R : AMOUNT\" }"))));
  EXPECT_THAT(warnings("(t - day == 0)"), ElementsAre(HasSubstr("only for an instant")));
  EXPECT_THAT(warnings("(mod(t, 365) == 30)"), ElementsAre(HasSubstr("every = PERIOD")));
  EXPECT_THAT(warnings("(floor(t) == 30)"), IsEmpty());
  EXPECT_THAT(warnings("if((t > 30) == 1, 0.4, 0)"), IsEmpty());
  EXPECT_THAT(warnings("if(I == 0, 0, 0.1)"), IsEmpty());
}

}  // namespace
}  // namespace episteer::solve
