#include "sensitivity/sensitivity.hpp"

#include <algorithm>

#include <gmock/gmock.h>

#include "base/parallel.hpp"
#include "commands/definition/setup.hpp"
#include "sensitivity/bands.hpp"
#include "sensitivity/sweep.hpp"
#include "support/files.hpp"

namespace episteer::sensitivity {
namespace {

using linalg::Vector;
using model::Entry;
using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pointwise;

const std::string sir = R"toml(
infected = ["I"]
days = 100
[compartments]
S = "N - I"
I = 10
R = 0
[parameters]
N = 1000
beta = { value = 0.3, range = [0.1, 0.33] }
period = 10
gamma = "1 / period"
inert = 5
[flows]
infection = "S -> I : beta * S * I / N"
recovery = "I -> R : gamma * I"
vaccination = "S -> R : v * S"
[controls]
v = { range = [0, 1] }
)toml";

const std::string decay = R"toml(
days = 20
compartments = { x = "a" }
parameters = { a = 2, k = 0.1, zero = 0 }
equations = { x = "zero - k * x" }
)toml";

const std::string ishigami = R"toml(
days = 1
compartments = { u = 0 }
equations = { u = "0" }
parameters = { x = 1, y = 1, z = 1 }
definitions = { f = "sin(x) + 7 * sin(y)^2 + 0.1 * z^4 * sin(x)" }
)toml";

/// Three ways to write one range.
const std::vector<Entry> ishigami_ranges{
    Entry::of("x", "-pi:pi"), Entry::list("y", {Entry::of("y", "-pi"), Entry::of("y", "pi")}),
    Entry::of("z", "uniform(-pi, pi)")};

Ranking ranked(const std::string& text, const std::string& output, std::vector<Entry> vary = {},
               Method method = Method::prcc) {
  const Options options{{Entry::of("output", output)}, {std::move(vary)}, method, 512};
  return rank_parameters(model::parse(text), options).rankings[0];
}

std::vector<std::string> names_of(const Ranking& ranking) {
  std::vector<std::string> names;
  for (const Factor& factor : ranking.factors) names.push_back(factor.name);
  return names;
}

Sweep swept(const std::string& text, const std::string& output, std::vector<Entry> vary) {
  return sweep(model::parse(text), {"", std::move(vary), Entry::of("output", output)});
}

std::string mistake_in(const std::string& settings) {
  return test::input_error([&] { commands::load({model::parse(sir + settings).file}); });
}

TEST(Sobol, FindsTheIndicesOfTheIshigamiFunction) {
  const Result result =
      rank_parameters(model::parse(ishigami),
                      {{Entry::of("output", "f")}, {ishigami_ranges}, Method::sobol, 16384});
  const Vector first{0.3139, 0.4424, 0};
  const Vector total{0.5576, 0.4424, 0.2437};
  for (std::size_t j = 0; j < 3; ++j) {
    const Index& index = result.rankings[0].indices[0].by_factor[j];
    EXPECT_NEAR(index.first.value, first[j], 0.004);
    EXPECT_NEAR(index.total.value, total[j], 0.004);
    EXPECT_TRUE(index.first.lower < first[j] && first[j] < index.first.upper);
    EXPECT_TRUE(index.total.lower < total[j] && total[j] < index.total.upper);
    EXPECT_LT(index.total.upper - index.total.lower, 0.06);
  }
  EXPECT_THAT(result.rankings[0].order, ElementsAre(0, 1, 2));
}

TEST(Sobol, IsNotUpsetByALargeMean) {
  const Indices indices =
      ranked(ishigami, "1e9 + x + 2 * y", ishigami_ranges, Method::sobol).indices[0];
  EXPECT_NEAR(indices.by_factor[0].first.value, 0.2, 0.01);
  EXPECT_NEAR(indices.by_factor[1].total.value, 0.8, 0.01);
  EXPECT_EQ(indices.by_factor[2].total.upper, 0);
}

TEST(Sobol, FollowsACompartmentOverTime) {
  // log x = log a - k t, so the share of k is t² var(k) / (var(log a) + t² var(k)).
  const Ranking ranking =
      ranked(decay, "log(x)", {Entry::of("a", "loguniform(1, exp(1))"), Entry::of("k", "0:0.1")},
             Method::sobol);
  ASSERT_EQ(ranking.times.back(), 20);
  for (std::size_t i = 0; i < ranking.times.size(); ++i) {
    const double ratio = std::pow(ranking.times[i] / 10, 2);
    EXPECT_NEAR(ranking.indices[i].by_factor[1].total.value, ratio / (1 + ratio), 0.01);
  }
}

TEST(Prcc, WarnsOnlyWhenTheOutputIsNotMonotone) {
  EXPECT_THAT(ranked(ishigami, "f", ishigami_ranges).warnings,
              ElementsAre(HasSubstr("not monotone enough")));
  EXPECT_THAT(ranked(ishigami, "x^2 + 5 * y", ishigami_ranges).warnings,
              ElementsAre(HasSubstr("rises and falls with x.")));
  EXPECT_THAT(ranked(ishigami, "x * y", ishigami_ranges).warnings,
              ElementsAre(HasSubstr("steady trends explain only")));
  EXPECT_THAT(ranked(sir, "peak(I)").warnings, IsEmpty());
}

TEST(Sensitivity, PutsAnIntervalAroundZeroForAnInertParameter) {
  const std::vector vary{Entry::of("beta", ""), Entry::of("inert", "")};
  const std::vector<Index> prcc = ranked(sir, "peak(I)", vary).indices[0].by_factor;
  EXPECT_NEAR(prcc[0].prcc.value, 1, 1e-6);
  EXPECT_LT(prcc[1].prcc.lower, 0);
  EXPECT_GT(prcc[1].prcc.upper, 0);
  EXPECT_TRUE(prcc[0].significant);
  EXPECT_FALSE(prcc[1].significant);
  EXPECT_EQ(ranked(sir, "peak(I)", vary, Method::sobol).indices[0].by_factor[1].total.value, 0);
}

TEST(Sensitivity, SaysWhenTheOutputDoesNotVary) {
  for (const Method method : {Method::prcc, Method::sobol}) {
    const Ranking ranking = ranked(sir, "final(S + I + R)", {Entry::of("beta", "")}, method);
    EXPECT_THAT(ranking.indices[0].by_factor, IsEmpty());
    EXPECT_THAT(ranking.warnings, ElementsAre(HasSubstr("does not vary: it is 1000")));
  }
  EXPECT_THAT(ranked(sir, "3").warnings, ElementsAre(HasSubstr("nothing to rank")));
}

TEST(Sensitivity, VariesTheUnderivedParametersThatMatterWithinTheirRanges) {
  const Ranking ranking = ranked(sir, "peak(I)");
  ASSERT_THAT(names_of(ranking), ElementsAre("N", "beta", "period"));
  EXPECT_DOUBLE_EQ(ranking.factors[1].distribution.low, 0.24);
  EXPECT_DOUBLE_EQ(ranking.factors[1].distribution.high, 0.33);
  EXPECT_THAT(ranking.notes, Contains(HasSubstr("±20%")));
  EXPECT_THAT(names_of(ranked(sir, "R0")), ElementsAre("beta", "period"));
  EXPECT_THAT(names_of(ranked(sir, "gamma * inert")), ElementsAre("period", "inert"));
  EXPECT_THAT(ranked(decay, "final(x)").notes, Contains(HasSubstr(": zero.")));
}

TEST(Sensitivity, KeepsAStrainThatLeadsOnlyInPartOfTheRange) {
  const std::string strains = R"(
    infected = ["A", "B"]
    days = 1
    compartments = { S = 1, A = 0, B = 0 }
    parameters = { a = 2, b = 1.5 }
    equations = { S = "-a*S*A - b*S*B", A = "a*S*A - A", B = "b*S*B - B" })";
  EXPECT_THAT(names_of(ranked(strains, "R0")), ElementsAre("a", "b"));
}

std::string in_groups(int count) {
  std::string names;
  std::string rates;
  for (int i = 1; i <= count; ++i) {
    names += "'g" + std::to_string(i) + "',";
    rates += std::to_string(i) + ",";
  }
  return "groups = [" + names + "]\ndays = 2\ncompartments = { x = 1 }\n" +
         "equations = { x = '-k * rate * x' }\n[parameters]\n" +
         "k = { value = [0.1, 0.2], at = [0, 1] }\nrate = [" + rates + "]";
}

TEST(Sensitivity, TakesPeriodsAndGroupsApartUnlessTheyAreMany) {
  EXPECT_THAT(names_of(ranked(in_groups(2), "final(x[g2])")),
              ElementsAre("k@1", "k@2", "rate[g2]"));
  const Ranking many = ranked(in_groups(50), "total(rate)");
  ASSERT_THAT(names_of(many), ElementsAre("rate"));
  EXPECT_NEAR(many.indices[0].mean, 1275, 0.1);
  EXPECT_NEAR(many.indices[0].sd, 1275 * 0.4 / std::sqrt(12), 0.1);
}

TEST(Sensitivity, KeepsAFractionalOrderAtOrBelowOne) {
  const Ranking ranking = ranked(
      "order = 'a'\ndays = 4\ncompartments = { x = 1 }\n"
      "parameters = { a = 0.9 }\nequations = { x = '-x' }",
      "final(x)");
  EXPECT_EQ(ranking.factors[0].distribution.high, 1);
  EXPECT_EQ(ranking.failed, 0);
  EXPECT_NEAR(ranking.indices[0].by_factor[0].prcc.value, -1, 1e-6);
}

TEST(Sensitivity, ChoosesOutputsThatTheModelHas) {
  const Result epidemic = rank_parameters(model::parse(sir));
  ASSERT_EQ(epidemic.rankings.size(), 2);
  EXPECT_EQ(epidemic.rankings[0].output, "R0");
  EXPECT_EQ(epidemic.rankings[1].output, "total infections");
  EXPECT_EQ(rank_parameters(model::parse(decay)).rankings[0].output, "final(x)");
}

TEST(Sensitivity, CountsAndExplainsSamplesThatFail) {
  const Ranking ranking =
      ranked(sir, "peak(I)", {Entry::of("I", "0:2000/1.5"), Entry::of("beta", "")});
  EXPECT_EQ(ranking.failed, 128);
  EXPECT_THAT(ranking.warnings, Contains(HasSubstr("S would start at -")));
  EXPECT_THAT(test::compute_error([] { ranked(ishigami, "log(x - 2)", ishigami_ranges); }),
              HasSubstr("of 512 samples failed"));
}

TEST(Sensitivity, WarnsOfAShareThatPassesOne) {
  const std::string text = sir + "[definitions]\nleft = '1 - beta'";
  EXPECT_THAT(ranked(text, "left", {Entry::of("beta", "0.5:1.5")}).warnings,
              Contains(HasSubstr("drawn above 1")));
}

TEST(Sensitivity, GivesTheSameBitsOnAnyNumberOfThreads) {
  std::array<Vector, 2> found;
  for (const int threads : {1, 3}) {
    with_threads(threads, [&] {
      found[threads / 2] =
          sample_bands(model::parse(sir), {.samples = 1500}).compartments[1].median();
      for (const Method method : {Method::prcc, Method::sobol}) {
        const Index index = ranked(sir, "R0 * peak(I)", {}, method).indices[0].by_factor[1];
        found[threads / 2].push_back(method == Method::prcc ? index.prcc.value : index.first.lower);
      }
    });
  }
  EXPECT_EQ(found[0], found[1]);
}

TEST(Settings, AreCheckedWithTheirPlace) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"[sensitivity]\nsample = 5", "did you mean 'samples'"},
      {"[sensitivity]\nspread = 20", "0.2 means"},
      {"[sensitivity]\noutput = 'peak(J)'", ":21:16:"},
      {"[sensitivity]\nvary = ['betta']", "did you mean 'beta'"},
      {"[sensitivity]\nvary = ['beta', 'beta']", "varied twice"},
      {"[sensitivity]\nvary = { beta = [2, 1] }", "must be the lower"},
      {"[sensitivity]\nvary = { beta = 0.3 }", "must be two numbers"},
      {"[sensitivity]\nvary = { beta = 'norml(0.3, 1)' }", "did you mean 'normal'"},
      {"[sensitivity]\nvary = { beta = 'normal(0.3, 0)' }", ":21:30:"},
      {"[sensitivity]\nvary = { beta = 'normal(3, 1)' }", "not inside the range"},
      {"[sensitivity]\nvary = { beta = 'loguniform(0, 1)' }", "above 0"},
      {"[sensitivity]\nvary = { beta = 'triangular(0, 2, 1)' }", "mode is outside"},
      {"[sweeps]\nvary = { beta = '0:1' }", "[sweeps.NAME]"},
      {"[sweeps.a]\nvary = { beta = '0:1:0.1' }", "a count and not a step"},
      {"[sweeps.a]\nvary = { beta = [] }", "has no values"},
      {"[sweeps.a]\nvary = { beta = 1, N = 20, I = 3 }", "one parameter or two"},
      {"[sweeps.a]\nvary = { beta = '0:1:9999', N = '20:30:9999' }", "fewer points"}};
  for (const auto& [settings, message] : cases) {
    EXPECT_THAT(mistake_in(settings), HasSubstr(message));
  }
}

TEST(Sweep, PutsTheFirstParameterOutermost) {
  const Sweep grid =
      swept(sir, "R0", {Entry::of("beta", "0.1:0.3:3"), Entry::of("period", "2, max(1, 5)")});
  EXPECT_THAT(grid.axes[0].values, ElementsAre(0.1, 0.2, 0.3));
  EXPECT_THAT(grid.values.column(0),
              Pointwise(DoubleNear(1e-12), Vector{0.2, 0.5, 0.4, 1, 0.6, 1.5}));
  EXPECT_THAT(swept(sir, "N", {Entry::of("N", "10:1e4:4:log")}).values.column(0),
              ElementsAre(10, 100, 1000, 1e4));
}

TEST(Sweep, CountsThePointsWithR0BelowOne) {
  EXPECT_EQ(swept(sir, "R0", {Entry::of("period", "1, 3, 4")}).points_below_one, 2);
}

TEST(Sweep, MixesR0WithReducedOutputs) {
  // The peak of an SIR epidemic is known exactly.
  const Sweep line =
      swept(sir, "peak(I) + N / R0 * (1 + log(R0 * 990 / N))", {Entry::of("beta", "0.2:0.6:5")});
  EXPECT_THAT(line.values.column(0), testing::Each(DoubleNear(1000, 1e-3)));
}

TEST(Sweep, SaysThatASeasonalR0IsThatOfOneDay) {
  std::string seasonal = sir;
  seasonal.replace(seasonal.find("beta * S"), 4, "beta * (1 + cos(t / 58) / 2)");
  const Entry vary = Entry::of("beta", "0.2,0.3");
  EXPECT_THAT(swept(seasonal, "R0", {vary}).notes, Contains(HasSubstr("that of day 0")));
  EXPECT_THAT(swept(sir, "R0", {vary}).notes, IsEmpty());
}

TEST(Sweep, VariesInitialValuesAndBaselines) {
  const Sweep grid = swept(sir + "[definitions]\nrate = 'vaccination'", "peak(rate)",
                           {Entry::of("I", "100,500"), Entry::of("v", "0.5")});
  EXPECT_THAT(grid.values.column(0), Pointwise(DoubleNear(1e-6), Vector{450, 250}));
}

TEST(Sweep, GivesWholeCurves) {
  const Sweep curves = swept(decay, "x", {Entry::of("k", "0.1,0.2")});
  ASSERT_EQ(curves.times.size(), 161);
  for (std::size_t i = 0; i <= 160; ++i) {
    EXPECT_NEAR(curves.values(1, i), 2 * std::exp(-0.2 * i / 8), 2e-6);
  }
}

TEST(Sweep, LeavesAGapWhereARunFails) {
  const std::string blow_up = "days = 1\ncompartments = { x = 1 }\nequations = { x = 'x^2' }";
  const Sweep line = swept(blow_up, "final(x)", {Entry::of("x", "0.5,2")});
  EXPECT_NEAR(line.values(0, 0), 1, 1e-5);
  EXPECT_TRUE(std::isnan(line.values(1, 0)));
  EXPECT_THAT(
      line.warnings,
      ElementsAre(HasSubstr("1 of 2 points, which are left empty. The first was with x = 2")));
}

TEST(Bands, AreTheRunsAtTheQuantilesOfALoneParameter) {
  const Bands bands =
      sample_bands(model::parse(decay),
                   {.samples = 5000, .uncertainty = {{Entry::of("k", "0:0.2")}}, .times = {0, 10}});
  for (std::size_t q = 0; q < band_levels.size(); ++q) {
    const Vector expected{2, 2 * std::exp(-2 * (1 - band_levels[q]))};
    EXPECT_THAT(bands.compartments[0].quantiles[q], Pointwise(DoubleNear(2e-3), expected));
  }
}

}  // namespace
}  // namespace episteer::sensitivity
