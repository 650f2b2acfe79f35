#include "solve/outputs/negative.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "numerics/optim/roots.hpp"
#include "solve/ode/diagnosis.hpp"

namespace episteer::solve {
namespace {

/// Undershoots smaller than this share of a compartment's peak are within the solver's error.
constexpr double noticeable = 1e-6;
constexpr double rounding = 1e-14;
constexpr std::size_t most_warnings = 5;

struct Undershoot {
  std::size_t compartment;
  double time;
  double lowest;
};

double zero_crossing(const Trajectory& trajectory, std::size_t i, double from, double to) {
  Vector y(i + 1);
  const auto is_below_zero = [&](double t) {
    trajectory.at(t, y);
    return y[i] < 0;
  };
  return optim::bisect(from, to, 50, is_below_zero).first;
}

std::vector<Undershoot> find_undershoots(const Trajectory& trajectory, std::size_t compartments) {
  Vector times{0};
  for (const double knot : std::span(trajectory.knots()).subspan(1)) {
    const double last = times.back();
    for (const double part : {0.25, 0.5, 0.75, 1.0}) times.push_back(std::lerp(last, knot, part));
  }
  Matrix values(times.size(), compartments);
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (k % samples_per_checkpoint == 0) checkpoint();
    trajectory.at(times[k], values.row(k));
  }
  const double noise = rounding * linalg::max_abs(values.values());
  std::vector<Undershoot> undershoots;
  for (std::size_t i = 0; i < compartments; ++i) {
    checkpoint();
    const Vector x = values.column(i);
    const double limit = -noticeable * linalg::max_abs(x) - noise;
    std::size_t k =
        std::ranges::find_if(x, [&](double value) { return value < limit; }) - x.begin();
    if (k == x.size() || x[0] < 0) continue;
    while (x[k - 1] < 0) --k;
    undershoots.push_back(
        {i, zero_crossing(trajectory, i, times[k - 1], times[k]), std::ranges::min(x)});
  }
  std::ranges::stable_sort(undershoots, {}, &Undershoot::time);
  return undershoots;
}

}  // namespace

NegativeCheck::NegativeCheck(const model::Model& model)
    : flows_(model.flows), counts_people_(!model.flows.empty() || !model.infected().empty()) {}

std::vector<std::string> NegativeCheck::warnings(const Equations& equations,
                                                 const Observed& run) const {
  if (!counts_people_) return {};
  const std::vector<Undershoot> undershoots =
      find_undershoots(run.trajectory, equations.compartments);
  std::vector<std::string> warnings;
  for (const Undershoot& undershoot :
       std::span(undershoots).first(std::min(undershoots.size(), most_warnings))) {
    warnings.push_back(fmt::format(
        "{} goes negative {} and falls to about {}{}", equations.names[undershoot.compartment],
        equations.axis.at(rounded(undershoot.time, 4)), rounded(undershoot.lowest, 3),
        largest_drain(equations, run, undershoot.compartment, undershoot.time)));
  }
  if (undershoots.size() > most_warnings) {
    warnings.push_back(
        fmt::format("{} in all go negative", counted(undershoots.size(), "compartment")));
  }
  return warnings;
}

/// The flow or term that takes most from the compartment just after it is empty.
std::string NegativeCheck::largest_drain(const Equations& equations, const Observed& run,
                                         std::size_t compartment, double t) const {
  if (run.trajectory.jump_near(t, 1e-9 * run.trajectory.end()) != nullptr) {
    Vector after(compartment + 1);
    run.trajectory.at(t + 1e-12 * run.trajectory.end(), after);
    if (after[compartment] < -1e-6) return ": an event sets it below 0";
  }
  std::vector<expr::SignedTerm> terms;
  std::vector<std::string> names;
  for (const model::Flow& flow : flows_) {
    if (flow.from != compartment && flow.to != compartment) continue;
    terms.push_back({flow.rate, flow.to == compartment});
    names.push_back("the flow " + flow.name);
  }
  if (flows_.empty()) terms = expr::terms(equations.graph, equations.rates[compartment]);
  const Nodes nodes = nodes_of(terms, &expr::SignedTerm::node);

  t += 1e-9 * run.trajectory.end();
  Vector y(equations.states.size());
  run.trajectory.at(t, y);
  Vector gains = evaluate_at(equations, nodes, run.parameters, run.forcing, t, y);
  for (std::size_t k = 0; k < terms.size(); ++k) gains[k] *= terms[k].added ? 1 : -1;
  const std::size_t k = std::ranges::min_element(gains) - gains.begin();
  if (k == gains.size() || !(gains[k] < 0)) return "";
  const std::string name =
      flows_.empty() ? "the term " + brief_text(equations.graph, nodes[k]) : names[k];
  return fmt::format(": {} takes from it even when it is empty", trim(name));
}

}  // namespace episteer::solve
