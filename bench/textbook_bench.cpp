// Optimal control: each problem in a folder, against the value in its first line ("# J = 4"), and
// then with every parameter named w_... spread over two orders of magnitude and the horizon over
// one. Exits with 1 if a value is missed or a variation fails.
#include <algorithm>
#include <cmath>
#include <ctime>
#include <filesystem>
#include <fstream>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/random.hpp"
#include "base/text.hpp"
#include "control/optimize.hpp"

namespace {

using namespace episteer;
using model::Entry;

constexpr int variations_each = 8;
constexpr double allowed_error = 2e-5;

struct Tally {
  int converged = 0;
  int coarse = 0;       ///< Of those that converged.
  int no_solution = 0;  ///< Said to be infeasible, or to have no optimum.
  int failed = 0;
};

std::vector<Entry> vary(const model::Model& model, Random& random) {
  const auto spread = [&](double value, double decades) {
    return round_to_digits(value * std::pow(10, decades * random.uniform(-0.5, 0.5)), 3);
  };
  std::vector<Entry> changes{Entry::of("days", spread(model.duration, 1))};
  for (const model::Constant& parameter : model.parameters) {
    if (parameter.name.starts_with("w_"))
      changes.push_back(Entry::of(parameter.name, spread(parameter.value, 2)));
  }
  return changes;
}

void count(const model::Model& base, const std::vector<Entry>& changes, Tally& tally) {
  control::Result result;
  try {
    result = control::optimize(base.with(changes));
  } catch (const ComputeError& error) {
    result.failure = error.what();
  }
  const bool coarse = std::ranges::any_of(result.notes, [](const std::string& note) {
    return note.starts_with("This problem is hard");
  });
  ++(result.converged                    ? tally.converged
     : result.failure.starts_with("No ") ? tally.no_solution
                                         : tally.failed);
  tally.coarse += coarse ? 1 : 0;
  if (result.converged && !coarse) return;
  for (const Entry& change : changes)
    fmt::print("  --set {}={}", change.key, exact_number(change.number));
  fmt::print("  {}\n", coarse ? "Only to 1%." : result.failure);
}

/// Returns whether the problem as it stands converges to its value.
bool run_problem(const std::filesystem::path& path, Random random, Tally& tally) {
  std::ifstream file(path);
  const std::string text(std::istreambuf_iterator<char>(file), {});
  const model::Model model = model::parse(text, path.string());
  double known = NAN;
  if (text.starts_with("# J = ")) scan_number(text.substr(6), known);
  const std::clock_t start = std::clock();
  const control::Result result = control::optimize(model);
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  const double error = std::abs(result.objective / known - 1);
  const int before = tally.converged;
  for (int i = 0; i < variations_each; ++i) count(model, vary(model, random), tally);
  fmt::print("{:<20}{:>14.8g}{:>10}{:>9.0f}{:>11}  {}\n", path.stem().string(), result.objective,
             std::isnan(known) ? "" : fmt::format("{:.0e}", error), 1e3 * seconds,
             tally.converged - before, result.failure);
  std::fflush(stdout);
  return result.converged && !(error > allowed_error);
}

bool run_all(const char* folder) {
  std::vector<std::filesystem::path> paths(std::filesystem::directory_iterator(folder), {});
  std::ranges::sort(paths);
  fmt::print("{:<20}{:>14}{:>10}{:>9}{:>11}\n", "problem", "J", "error", "CPU ms", "converged");
  Tally tally;
  bool passed = true;
  for (std::size_t i = 0; i < paths.size(); ++i)
    passed = run_problem(paths[i], Random(1, i), tally) && passed;
  fmt::print(
      "\nOf {} variations, {} converged ({} only to 1%), {} have no solution, and {} failed.\n",
      variations_each * paths.size(), tally.converged, tally.coarse, tally.no_solution,
      tally.failed);
  return passed && tally.failed == 0;
}

}  // namespace

int main(int argc, char** argv) {
  bool passed = false;
  if (argc == 2) with_threads(1, [&] { passed = run_all(argv[1]); });
  return passed ? 0 : 1;
}
