// Optimal control: the papers' problems, seeded variations of them against the forward-backward
// sweep, and time against the horizon. Exits with 1 if a variation fails or the sweep beats it.
#include <algorithm>
#include <cmath>
#include <ctime>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/random.hpp"
#include "base/text.hpp"
#include "control/optimize.hpp"

namespace {

using namespace episteer;
using model::Entry;

constexpr int variations_each = 26;

/// The sweep's 1000 steps are finer than the default mesh, which is refined only to this share of
/// J.
constexpr double tie = 2e-5;

struct Paper {
  std::string name;
  std::vector<std::string> weights;
  double lowest_weight;  ///< The others span twelve orders of magnitude from here.
};

struct Timed {
  control::Result result;
  double seconds;
};

Timed run(const model::Model& model, control::Method method = control::Method::newton) {
  const std::clock_t start = std::clock();
  control::Result result = control::optimize(model, {.method = method});
  return {std::move(result), static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC};
}

void print_run(const std::string& name, const model::Model& model) {
  const auto [result, seconds] = run(model);
  fmt::print("{:<12}{:>8}{:>14.7g}{:>11}{:>12}{:>10.0f}{:>12.2f}  {}\n", name, model.duration,
             result.objective, result.evidence.intervals, result.evidence.iterations, 1e3 * seconds,
             1e3 * seconds / model.duration, result.failure);
}

void print_heading(std::string_view title) {
  fmt::print("\n{}\n{:<12}{:>8}{:>14}{:>11}{:>12}{:>10}{:>12}\n", title, "model", "days", "J",
             "intervals", "iterations", "CPU ms", "ms a day");
}

std::vector<Entry> vary(const Paper& paper, double days, Random& random) {
  std::vector<Entry> changes{
      Entry::of("days", std::round(days * std::pow(2, random.uniform(-2, 1))))};
  for (const std::string& weight : paper.weights) {
    changes.push_back(Entry::of(weight, paper.lowest_weight * std::pow(10, random.uniform(0, 12))));
  }
  return changes;
}

/// Returns whether every variation converged and none was beaten.
bool compare_with_sweep(const Paper& paper, std::uint64_t stream) {
  const model::Model base = model::load(paper.name);
  Random random(1, stream);
  int converged = 0;
  int swept = 0;
  int beaten = 0;
  std::vector<double> seconds;
  for (int i = 0; i < variations_each; ++i) {
    const std::vector<Entry> changes = vary(paper, base.duration, random);
    const model::Model model = base.with(changes);
    const Timed ours = run(model);
    const control::Result theirs = run(model, control::Method::sweep).result;
    const bool lost = theirs.objective < ours.result.objective * (1 - tie);
    converged += ours.result.converged ? 1 : 0;
    swept += theirs.converged ? 1 : 0;
    beaten += lost ? 1 : 0;
    seconds.push_back(ours.seconds);
    if (ours.result.converged && !lost) continue;
    fmt::print("  J {:.8g}, by the sweep {:.8g}: {}", ours.result.objective, theirs.objective,
               paper.name);
    for (const Entry& change : changes)
      fmt::print(" --set {}={}", change.key, exact_number(change.number));
    fmt::print("  {}\n", ours.result.failure);
  }
  std::ranges::sort(seconds);
  fmt::print("{:<12}{:>6}{:>11}{:>17}{:>8}{:>11.0f}{:>12.0f}\n", paper.name, variations_each,
             converged, swept, beaten, 1e3 * seconds[seconds.size() / 2], 1e3 * seconds.back());
  return converged == variations_each && beaten == 0;
}

bool run_all() {
  const std::vector<Paper> papers{{"svfpeaitrd", {"C1", "C2", "C3"}, 1e3},
                                  {"seaijhrd", {"C5", "C6", "C7", "C8"}, 1},
                                  {"sevir", {"B1", "B2", "B3", "B4"}, 1},
                                  {"seihr", {"c2"}, 1e-8}};
  print_heading("The papers' problems, with all controls");
  for (const Paper& paper : papers) print_run(paper.name, model::load(paper.name));

  print_heading("Time against the horizon");
  for (const double days : {400, 800, 1600, 3200, 6400}) {
    print_run("seaijhrd", model::load("seaijhrd", std::array{Entry::of("days", days)}));
  }

  fmt::print(
      "\nVariations: each weight over twelve orders of magnitude, horizons from 1/4 to 2 times\n");
  fmt::print("{:<12}{:>6}{:>11}{:>17}{:>8}{:>11}{:>12}\n", "model", "runs", "converged",
             "sweep converged", "beaten", "median ms", "slowest ms");
  bool passed = true;
  for (std::size_t i = 0; i < papers.size(); ++i)
    passed = compare_with_sweep(papers[i], i) && passed;
  return passed;
}

}  // namespace

int main() {
  bool passed = false;
  with_threads(1, [&] { passed = run_all(); });
  return passed ? 0 : 1;
}
