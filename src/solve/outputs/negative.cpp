#include "solve/outputs/negative.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "numerics/optim/roots.hpp"
#include "solve/ode/diagnosis.hpp"
#include "solve/ode/powers.hpp"
#include "solve/ode/tolerance.hpp"

namespace episteer::solve {
namespace {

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

/// Calls `visit(t, compartments)` at the start, and at four times in each step.
template <class Visit>
void scan_steps(const Trajectory& trajectory, std::size_t compartments, const Visit& visit) {
  const Vector& knots = trajectory.knots();
  Vector y(compartments);
  std::size_t step = 0;
  for (std::size_t k = 3; k < 4 * knots.size(); ++k) {
    if (k % samples_per_checkpoint == 0) checkpoint();
    const double t = k == 3 ? 0 : std::lerp(knots[k / 4 - 1], knots[k / 4], (k % 4 + 1) / 4.0);
    trajectory.at(t, y, step);
    visit(t, y);
  }
}

struct Extremes {
  Vector lowest;
  Vector sizes;
  double largest = 0;

  Extremes(const Trajectory& trajectory, std::size_t count) : lowest(count), sizes(count) {
    scan_steps(trajectory, count, [&](double, const Vector& y) {
      for (std::size_t i = 0; i < count; ++i) {
        lowest[i] = std::min(lowest[i], y[i]);
        sizes[i] = std::max(sizes[i], std::abs(y[i]));
      }
    });
    largest = linalg::max_abs(sizes);
  }

  [[nodiscard]] bool is_negative(std::size_t i, double value) const {
    return Accuracy::is_negative(value, sizes[i], largest);
  }

  [[nodiscard]] bool any_is_negative() const {
    for (std::size_t i = 0; i < lowest.size(); ++i) {
      if (is_negative(i, lowest[i])) return true;
    }
    return false;
  }
};

std::vector<Undershoot> find_undershoots(const Trajectory& trajectory, std::size_t compartments) {
  const Extremes extremes(trajectory, compartments);
  if (!extremes.any_is_negative()) return {};
  std::vector<Undershoot> undershoots;
  std::vector<bool> is_done(compartments);
  Vector last_above(compartments);
  Vector first_below(compartments, NAN);
  scan_steps(trajectory, compartments, [&](double t, const Vector& y) {
    for (std::size_t i = 0; i < compartments; ++i) {
      if (y[i] >= 0) last_above[i] = t;
      if (y[i] < 0 && !(first_below[i] > last_above[i])) first_below[i] = t;
      if (is_done[i] || !extremes.is_negative(i, y[i])) continue;
      is_done[i] = true;
      if (t == 0) continue;
      undershoots.push_back(
          {i, zero_crossing(trajectory, i, last_above[i], first_below[i]), extremes.lowest[i]});
    }
  });
  std::ranges::stable_sort(undershoots, {}, &Undershoot::time);
  return undershoots;
}

}  // namespace

bool goes_negative(const Equations& equations, const Trajectory& trajectory) {
  return equations.counts_individuals &&
         Extremes(trajectory, equations.compartments).any_is_negative();
}

NegativeCheck::NegativeCheck(const model::Model& model) : flows_(model.flows) {}

std::vector<std::string> NegativeCheck::warnings(const Equations& equations,
                                                 const Observed& run) const {
  if (!equations.counts_individuals) return {};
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
  Equations continued = equations;
  const Nodes nodes = continue_powers(continued, nodes_of(terms, &expr::SignedTerm::node));

  t += 1e-9 * run.trajectory.end();
  Vector y(equations.states.size());
  run.trajectory.at(t, y);
  Vector gains = evaluate_at(continued, nodes, run.parameters, run.forcing, t, y);
  for (std::size_t k = 0; k < terms.size(); ++k) gains[k] *= terms[k].added ? 1 : -1;
  const std::size_t k = std::ranges::min_element(gains) - gains.begin();
  if (k == gains.size() || !(gains[k] < 0)) return "";
  const std::string name =
      flows_.empty() ? "the term " + brief_text(equations.graph, terms[k].node) : names[k];
  return fmt::format(": {} takes from it even when it is empty", trim(name));
}

}  // namespace episteer::solve
