// coverage_bench FOLDER METHOD TRIALS [DESIGN] simulates epidemics, observes them with the noise
// that each loss assumes, and fits them. It prints the rows of a table: how often the 95% intervals
// held the truth. METHOD is default, bootstrap or mcmc, and the data files go in FOLDER.

#include <algorithm>
#include <cstdio>
#include <fstream>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/text.hpp"
#include "fit/fit.hpp"
#include "host/disk.hpp"
#include "numerics/stats/distributions.hpp"
#include "solve/simulator.hpp"

namespace {

using namespace episteer;
using linalg::Vector;

constexpr double true_r0 = 3;
constexpr double dispersion = 20;
constexpr double sd_of_logarithm = 0.2;
constexpr double sd_over_largest_value = 0.04;

struct Design {
  std::string name;
  double population;
  int rows;
  double spacing;
  std::string series;
  std::vector<std::string> estimates;
  bool is_sampled;         ///< Whether the slow methods are tried on it too.
  std::string noise = {};  ///< The loss whose noise the data have, if not the fit's own.
};

const std::vector<Design> designs{
    {"Whole epidemic", 1e5, 45, 2, "I", {"beta", "gamma"}, true},
    {"Poisson counts", 1e5, 45, 2, "I", {"beta", "gamma"}, false, "poisson"},
    {"Twelve weeks", 1e5, 12, 7, "reported * new(infection)", {"beta", "I", "reported"}, true},
    {"Up to the peak", 1e5, 24, 2, "reported * I", {"beta", "gamma", "reported"}, false},
    {"Early growth", 1e7, 20, 1, "I", {"beta", "gamma"}, true}};

/// The file has the true values.
std::string model_text(const Design& design, const std::string& loss) {
  return fmt::format(R"(infected = ["I"]
days = 100
compartments = {{ S = "N - I", I = 10, R = 0 }}
parameters = {{ N = {}, beta = 0.3, gamma = 0.1, reported = {{ value = 0.9, range = [0, 1] }} }}
flows = {{ infection = "S -> I : beta * S * I / N", recovery = "I -> R : gamma * I" }}
fit = {{ loss = "{}", estimate = ["{}"], series = {{ y = "{}" }} }}
)",
                     design.population, loss, join(design.estimates, R"(", ")"), design.series);
}

Vector expected_values(const model::Model& model, const Design& design) {
  expr::Graph graph = model.graph;
  const expr::Node node = model.scalar(graph, model::Entry::of("output", design.series));
  const double end = design.rows * design.spacing;
  return solve::Simulator(model, graph, {.outputs = {node}})
      .run({.end = end, .rtol = 1e-10})
      .outputs(linalg::linspace(design.spacing, end, design.rows),
               linalg::linspace(0, end - design.spacing, design.rows))
      .values.column(0);
}

double observed(double expected, double largest, const std::string& loss, Random& random) {
  if (loss == "squares") return expected + sd_over_largest_value * largest * random.normal();
  if (loss == "log_squares") return expected * std::exp(sd_of_logarithm * random.normal());
  if (loss == "negative_binomial") expected *= stats::draw_gamma(dispersion, random) / dispersion;
  return stats::draw_poisson(expected, random);
}

bool holds(const stats::Interval& interval, double truth) {
  return interval.lower <= truth && truth <= interval.upper;
}

/// For each estimate and then for R0, whether its interval holds the truth. Empty for a fit that
/// says it failed.
std::vector<bool> hits_of(const Design& design, const model::Model& truth,
                          const fit::Options& options) {
  std::vector guesses{model::Entry::of("beta", 0.5)};
  if (std::ranges::count(design.estimates, "gamma") > 0)
    guesses.push_back(model::Entry::of("gamma", 0.2));
  const fit::Result result = fit::run(truth.with(guesses), options);
  if (!result.converged || result.r0.empty()) return {};
  std::vector<bool> hits;
  for (const fit::Estimate& estimate : result.estimates) {
    const double value = truth.constants(model::Entry::of("name", estimate.name)).front().value;
    hits.push_back(holds(estimate.interval, value));
  }
  hits.push_back(holds(result.r0.front().interval, true_r0));
  return hits;
}

/// "The estimates' least coverage, R0's coverage". A fit that failed counts as a miss.
std::string cell(const Design& design, const std::string& loss, const std::string& folder,
                 const std::string& method, std::size_t trials) {
  const model::Model truth = model::parse(model_text(design, loss));
  const Vector expected = expected_values(truth, design);
  std::vector<std::vector<bool>> hits(trials);
  parallel_for(trials, [&](std::size_t trial) {
    const fit::Options options{.data = fmt::format("{}/{}.csv", folder, trial),
                               .bootstrap = method == "bootstrap" ? 200U : 0U,
                               .mcmc = method == "mcmc",
                               .draws = 500};
    Random random(2024, trial);
    std::string csv = "t,y\n";
    for (int row = 0; row < design.rows; ++row) {
      csv += fmt::format("{},{}\n", (row + 1) * design.spacing,
                         observed(expected[row], std::ranges::max(expected),
                                  design.noise.empty() ? loss : design.noise, random));
    }
    std::ofstream(options.data) << csv;
    hits[trial] = hits_of(design, truth, options);
  });
  Vector percent(design.estimates.size() + 1);
  for (const std::vector<bool>& own : hits) {
    for (std::size_t j = 0; j < own.size(); ++j) percent[j] += own[j] ? 100.0 / trials : 0;
  }
  const auto failed = std::ranges::count_if(hits, [](const auto& own) { return own.empty(); });
  return fmt::format("{:.0f}, {:.0f}{}", *std::min_element(percent.begin(), percent.end() - 1),
                     percent.back(), failed > 0 ? fmt::format(" ({} failed)", failed) : "");
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4 && argc != 5) return 2;
  const ContextScope scope(host::local_context());
  const std::string method = argv[2];
  for (const Design& design : designs) {
    if (method != "default" && !design.is_sampled) continue;
    if (argc == 5 && design.name != argv[4]) continue;
    fmt::print("| {} | {} |", design.name, method);
    for (const std::string& loss : fit::loss_names()) {
      fmt::print(" {} |", cell(design, loss, argv[1], method, std::stoul(argv[3])));
      std::fflush(stdout);
    }
    fmt::print("\n");
  }
}
