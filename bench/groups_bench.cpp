// Prints the CPU time of one solver step for an SEIR model with this many groups.

#include <cmath>
#include <ctime>

#include <fmt/format.h>

#include "solve/simulator.hpp"

namespace {

std::string grouped_seir(int groups) {
  std::string names;
  std::string matrix;
  for (int i = 0; i < groups; ++i) {
    names += fmt::format("'g{}',", i);
    matrix += "[";
    for (int j = 0; j < groups; ++j) {
      // All different, so that no two products can be merged.
      matrix += fmt::format("{},", (10 + std::sin(i * groups + j)) / groups);
    }
    matrix += "],\n";
  }
  return fmt::format(R"toml(groups = [{}]
infected = ["E", "I"]
days = 365
compartments = {{ S = 1e6, E = 10, I = 10, R = 0 }}
parameters.C = [{}]
flows.infection = "S -> E : 0.04 * S * mix(C, I / 1e6)"
flows.onset = "E -> I : E / 4"
flows.recovery = "I -> R : I / 5")toml",
                     names, matrix);
}

}  // namespace

int main(int argc, char** argv) {
  using namespace episteer;
  const int groups = argc > 1 ? std::stoi(argv[1]) : 16;
  const model::Model model = model::parse(grouped_seir(groups));
  const solve::Simulator simulator(model, model.graph, {});
  std::size_t steps = 0;
  const std::clock_t start = std::clock();
  while (std::clock() - start < CLOCKS_PER_SEC) {
    steps += simulator.run({model.duration}).trajectory().knots().size() - 1;
  }
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  fmt::print("| {} | {} | {:.1f} |\n", groups, groups * groups,
             1e6 * seconds / static_cast<double>(steps));
}
