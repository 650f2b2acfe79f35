// The Caputo solver's cost against the horizon, and against a plain predictor-corrector.

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>

#include <fmt/format.h>

#include "solve/simulator.hpp"

namespace {

using namespace episteer;
using State = std::array<double, 3>;

constexpr double order = 0.7;
constexpr State initial{0.99, 0.01, 0};

// The seasons never let the solution settle, so the steps cannot lengthen with the horizon.
constexpr std::string_view model_file = R"toml(
days = 1
order = 0.7
infected = ["I"]
[compartments]
S = 0.99
I = 0.01
R = 0
[flows]
infection = "S -> I : 0.6 * (1 + 0.3 * cos(t / 10)) * S * I"
recovery = "I -> R : 0.2 * I"
waning = "R -> S : 0.05 * R"
)toml";

State rates(double t, const State& y) {
  const double infection = 0.6 * (1 + 0.3 * std::cos(t / 10)) * y[0] * y[1];
  return {0.05 * y[2] - infection, infection - 0.2 * y[1], 0.2 * y[1] - 0.05 * y[2]};
}

/// The method of Diethelm, Ford and Freed (2002), as a paper's authors would compile it.
std::vector<State> predictor_corrector(double end, std::size_t steps) {
  const double h = end / steps;
  const double scale = std::pow(h, order) / std::tgamma(order + 2);
  const auto power = [](long double k, double exponent) { return std::pow(k, exponent); };
  std::vector<double> rectangle(steps + 1);
  std::vector<double> trapezoid(steps + 1);
  for (std::size_t k = 1; k <= steps; ++k) {
    rectangle[k] = scale * (order + 1) * (power(k, order) - power(k - 1, order));
    trapezoid[k] =
        scale * (power(k + 1, order + 1) - 2 * power(k, order + 1) + power(k - 1, order + 1));
  }

  std::vector<State> states{initial};
  std::vector<State> past;
  for (std::size_t n = 1; n <= steps; ++n) {
    past.push_back(rates((n - 1) * h, states.back()));
    const double oldest = scale * (power(n - 1, order + 1) - (n - 1 - order) * power(n, order));
    State predicted = initial;
    State corrected = initial;
    for (std::size_t j = 0; j < n; ++j) {
      const double weight = j == 0 ? oldest : trapezoid[n - j];
#pragma GCC unroll 3
      for (std::size_t i = 0; i < initial.size(); ++i) {
        predicted[i] += rectangle[n - j] * past[j][i];
        corrected[i] += weight * past[j][i];
      }
    }
    const State newest = rates(n * h, predicted);
    for (std::size_t i = 0; i < initial.size(); ++i) corrected[i] += scale * newest[i];
    states.push_back(corrected);
  }
  return states;
}

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// The least of several runs, each with its daily output.
double seconds_to_solve(const solve::Simulator& simulator, const solve::RunOptions& options) {
  const linalg::Vector days = linalg::linspace(0, options.end, options.end + 1);
  double least = INFINITY;
  for (int repeat = 0; repeat < 15; ++repeat) {
    const double begin = cpu_seconds();
    static_cast<void>(simulator.run(options).compartments(days));
    least = std::min(least, cpu_seconds() - begin);
  }
  return least;
}

bool cost_is_linear(const solve::Simulator& simulator) {
  fmt::print("| Days | Steps | ms | Times the row above |\n|---|---|---|---|\n");
  double previous = NAN;
  bool linear = true;
  for (const double end : {100.0, 1e3, 1e4, 1e5}) {
    const double seconds = seconds_to_solve(simulator, {.end = end});
    const double growth = seconds / previous;
    fmt::print("| {} | {} | {:.2f} | {} |\n", end,
               simulator.run({.end = end}).trajectory().knots().size() - 1, 1e3 * seconds,
               std::isnan(growth) ? "" : fmt::format("{:.1f}", growth));
    linear = linear && !(growth > 13);
    previous = seconds;
  }
  return linear;
}

bool beats_the_predictor_corrector(const solve::Simulator& simulator) {
  constexpr std::size_t end = 1000;
  constexpr std::size_t steps = 100'000;
  const linalg::Vector days = linalg::linspace(0, end, end + 1);
  const linalg::Matrix exact = simulator.run({.end = end, .rtol = 1e-12}).compartments(days);
  const auto error = [&](const linalg::Matrix& found) {
    return linalg::max_abs((found - exact).values());
  };

  const double begin = cpu_seconds();
  const std::vector<State> states = predictor_corrector(end, steps);
  const double peer_seconds = cpu_seconds() - begin;
  linalg::Matrix peer(days.size(), initial.size());
  for (std::size_t day = 0; day <= end; ++day)
    std::ranges::copy(states[day * steps / end], peer.row(day).begin());

  const double seconds = seconds_to_solve(simulator, {.end = end});
  const double own_error = error(simulator.run({.end = end}).compartments(days));
  fmt::print("\n| {} days | Largest error | ms | Times as long |\n|---|---|---|---|\n", end);
  fmt::print("| episteer | {:.1e} | {:.2f} | 1 |\n", own_error, 1e3 * seconds);
  fmt::print("| Predictor-corrector, {} steps | {:.1e} | {:.0f} | {:.0f} |\n", steps, error(peer),
             1e3 * peer_seconds, peer_seconds / seconds);
  return own_error <= error(peer) && peer_seconds >= 100 * seconds;
}

}  // namespace

int main() {
  const model::Model model = model::parse(model_file);
  const solve::Simulator simulator(model, model.graph, {});
  const bool linear = cost_is_linear(simulator);
  const bool faster = beats_the_predictor_corrector(simulator);
  if (!linear) fmt::print(stderr, "Ten times the horizon took more than 13 times as long.\n");
  if (!faster) fmt::print(stderr, "The solver was not both as accurate and 100 times as fast.\n");
  return linear && faster ? 0 : 1;
}
