// Without infection, one period maps the uninfected states x by the Poincaré map P, and the
// disease-free cycle is its stable fixed point. A small outbreak z along that cycle follows
//
//   z' = (k F(t) − V(t)) z   between events,      z⁺ = G_z z⁻   at each,
//
// where G is the event's reset. The threshold is 1 / k for the k at which the monodromy matrix of z
// has spectral radius 1.

#include "analysis/r0/pulsed.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/r0/floquet.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/overrides.hpp"
#include "model/reset.hpp"
#include "numerics/linalg/spectrum.hpp"
#include "numerics/optim/roots.hpp"
#include "solve/simulator.hpp"

namespace episteer::analysis {
namespace {

// These values are our own choices.
constexpr std::size_t most_pulsed_compartments = 100;
constexpr std::size_t most_pulsed_infected = 40;
constexpr double pulsed_rtol = 1e-11;
constexpr int threshold_halvings = 32;
constexpr int most_doublings = 40;  ///< A threshold below 2^-40 of R0 counts as 0.

/// The model for one period, linearised in its infected compartments, as a model of its own.
class PulsedSystem {
 public:
  PulsedSystem(const Model& model, const R0Evaluator& evaluator, const Period& period)
      : system_(evaluator.system()), period_(period), linear_(model) {
    Graph& graph = linear_.graph = evaluator.graph();
    factor_ = graph.named("factor on transmission", expr::one);
    linear_.events.clear();
    for (const model::Event& event : model.events) {
      if (event.period) add_pulse(model, event);
    }
    linear_.flows.clear();
    for (model::Compartment& each : linear_.compartments) {
      each.rate = expr::zero;
      each.initial.node = graph.named("start of " + each.name, expr::zero);
    }
    Nodes rates = system_.rates;
    const Nodes new_cases = evaluator.new_cases();
    for (std::size_t k = 0; k < new_cases.size(); ++k)
      rates[system_.infected[k]] = graph(factor_) * new_cases[k] - evaluator.losses()[k];
    for (std::size_t i = 0; i < system_.size(); ++i) {
      model::Compartment& each = linear_.compartments[system_.compartments[i]];
      each.rate = linearised(rates[i], each.infected);
      (each.infected ? infected_ : cycling_).push_back(system_.compartments[i]);
      (each.infected ? infected_starts_ : cycling_starts_).push_back(each.initial.node);
    }
    for (std::size_t k = 0; k < model.assigned_parameters.size(); ++k) {
      cycling_.push_back(model.compartments.size() + k);
      cycling_starts_.push_back(graph.operands(model.assigned_parameters[k].node)[0]);
    }
  }

  /// The uninfected compartments and then the assigned parameters, from a guess at the former.
  [[nodiscard]] Vector disease_free_cycle(Vector start) const {
    for (std::size_t k = start.size(); k < cycling_.size(); ++k)
      start.push_back(expr::evaluate(linear_.graph, cycling_starts_[k]));
    const std::size_t n = start.size();
    if (n == 0) return start;
    start = after_transient(start);
    const solve::Simulator map(linear_, linear_.graph,
                               {.free = cycling_starts_, .sensitivities = true});
    const auto after_period = [&](const Vector& x) {
      const Vector end = end_of(map, x);
      const std::size_t states = end.size() / (n + 1);
      Matrix slopes(n, n);
      for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j) slopes(i, j) = end[(j + 1) * states + cycling_[i]];
      }
      return CycleEnd{pick(end, cycling_), std::move(slopes)};
    };
    try {
      if (auto cycle = attracting_cycle(after_period, start)) return *std::move(cycle);
    } catch (const ComputeError&) {  // The population has overflowed, or vanished from under S / N.
    }
    throw ComputeError("without infection, the population was not found to settle on a cycle");
  }

  /// Of each uninfected compartment over the cycle.
  [[nodiscard]] Vector means(const Vector& cycle) const {
    Graph graph = linear_.graph;
    Nodes averages;
    for (const Node state : pick(system_.states, system_.uninfected))
      averages.push_back(graph(state).apply(Op::cumulative) / period_.length);
    if (averages.empty()) return {};
    const Matrix values = solve::Simulator(linear_, graph, {averages, cycling_starts_})
                              .run({.end = period_.length, .rtol = pulsed_rtol}, cycle)
                              .outputs({&period_.length, 1})
                              .values;
    return transpose(values).column(0);
  }

  /// `guess` is of the threshold.
  [[nodiscard]] double threshold(const Vector& cycle, double guess) const {
    const solve::Simulator outbreak(
        linear_, linear_.graph,
        {.free = joined(joined(infected_starts_, cycling_starts_), {factor_})});
    const auto grows = [&](double k) { return growth(outbreak, cycle, k) > 1; };
    double k = guess > 0 ? 1 / guess : 1;
    const bool grows_at_guess = grows(k);
    const double ratio = grows_at_guess ? 0.5 : 2;
    for (int doubling = 0; doubling < most_doublings; ++doubling, k *= ratio) {
      if (grows(k * ratio) == grows_at_guess) continue;
      const auto [low, high] = std::minmax({k, k * ratio});
      if (const auto root = smooth_root(outbreak, cycle, low, high)) return 1 / *root;
      const double root = optim::bisect(low, high, threshold_halvings, grows).second;
      // Where runs overflow or fail, growth passes 1 by a jump, which is no root.
      if (!(growth(outbreak, cycle, root) < 1 + 1e-3))
        throw ComputeError("its computation did not converge");
      return 1 / root;
    }
    if (!grows_at_guess) return 0;
    throw ComputeError("the infected do not die out even without transmission");
  }

 private:
  /// The logarithm of growth is nearly linear in k, unless a run overflows or underflows.
  [[nodiscard]] std::optional<double> smooth_root(const solve::Simulator& outbreak,
                                                  const Vector& cycle, double low,
                                                  double high) const {
    const auto log_growth = [&](double k) { return std::log(growth(outbreak, cycle, k)); };
    const double at_low = log_growth(low);
    const double at_high = log_growth(high);
    const double rise = at_high - at_low;
    if (!std::isfinite(rise)) return {};
    const auto residual = [&](double k) {
      return (k == low ? at_low : k == high ? at_high : log_growth(k)) / rise;
    };
    return optim::root_between(residual, low, high, 2e-10);
  }

  /// Follows the true firings from t = 0 for whole periods, until every event has begun. A cycle
  /// keeps what these leave behind, as when one event halves a parameter and another doubles it.
  [[nodiscard]] Vector after_transient(const Vector& start) const {
    Model transient = linear_;
    double latest = period_.length;
    for (std::size_t e = 0; e < first_times_.size(); ++e) {
      transient.events[e].times.clear();
      for (const double time : first_times_[e]) {
        transient.events[e].times.push_back(transient.graph.constant(time));
        latest = std::max(latest, time);
      }
    }
    const double end = std::ceil(latest / period_.length) * period_.length;
    const solve::Solution run =
        solve::Simulator(transient, transient.graph, {.free = cycling_starts_})
            .run({.end = end, .rtol = pulsed_rtol}, start);
    Vector state(run.trajectory().components());
    run.trajectory().at(end, state);
    return pick(state, cycling_);
  }

  /// To first order in the infected for one of them, and else without infection.
  Node linearised(Node node, bool is_infected) {
    Graph& graph = linear_.graph;
    node = within_period(graph, system_.time, period_, {&node, 1})[0];
    if (!is_infected) return without_infection(graph, system_, {&node, 1})[0];
    const Nodes infected = pick(system_.states, system_.infected);
    const Nodes slopes = without_infection(graph, system_, expr::gradient(graph, node, infected));
    Term sum = graph(expr::zero);
    for (std::size_t j = 0; j < infected.size(); ++j) sum = sum + graph(slopes[j]) * infected[j];
    return sum;
  }

  /// Its times move to (0, period], so that a run ends just after an event and never begins on one.
  void add_pulse(const Model& model, const model::Event& event) {
    Graph& graph = linear_.graph;
    model::Event pulse{.name = event.name, .period = event.period};
    const double period = expr::evaluate(graph, *event.period);
    Vector& first_times = first_times_.emplace_back();
    for (const double time : expr::evaluate(graph, event.times)) {
      const double periods_before = std::ceil(time / period - 1e-9) - 1;
      const double phase = std::min(time / period - periods_before, 1.0);
      pulse.times.push_back(graph.constant(phase * period));
      first_times.push_back((periods_before + phase) * period);
    }
    const Nodes infected = pick(system_.states, system_.infected);
    const Nodes compartments = model.states();
    const model::Reset reset = model::reset_of(model, graph, event);
    for (std::size_t i = 0; i < reset.targets.size(); ++i) {
      const Node target = reset.targets[i];
      const bool is_live = std::ranges::count(system_.states, target) > 0;
      if (!is_live && std::ranges::count(compartments, target) > 0) continue;
      const bool is_infected = std::ranges::count(infected, target) > 0;
      const Nodes imported = without_infection(graph, system_, {&reset.values[i], 1});
      if (is_infected && values_at(graph, system_, imported, generic_state(system_, 0))[0] != 0) {
        throw ComputeError(fmt::format(
            "the event '{}' keeps bringing in cases, so the disease never dies out", event.name));
      }
      pulse.assignments.push_back({"", target, linearised(reset.values[i], is_infected)});
    }
    linear_.events.push_back(std::move(pulse));
  }

  [[nodiscard]] Vector end_of(const solve::Simulator& simulator, const Vector& values) const {
    checkpoint();
    const solve::Solution run = simulator.run({.end = period_.length, .rtol = pulsed_rtol}, values);
    Vector end(run.trajectory().components());
    run.trajectory().at(period_.length, end);
    return end;
  }

  static double radius(const Matrix& square) {
    double largest = 0;
    for (const auto value : linalg::eigenvalues(square))
      largest = std::max(largest, std::abs(value));
    return largest;
  }

  /// The factor by which a small outbreak grows in one period.
  [[nodiscard]] double growth(const solve::Simulator& outbreak, const Vector& cycle,
                              double k) const {
    const std::size_t m = infected_.size();
    Matrix monodromy(m, m);
    for (std::size_t j = 0; j < m; ++j) {
      Vector values = joined(joined(Vector(m), cycle), {k});
      values[j] = 1;
      try {
        std::ranges::copy(pick(end_of(outbreak, values), infected_), monodromy.row(j).begin());
      } catch (const ComputeError&) {
        return HUGE_VAL;  // The outbreak has most likely overflowed; `threshold` checks its root.
      }
    }
    return radius(monodromy);
  }

  const System& system_;
  const Period& period_;
  Model linear_;
  Node factor_;
  Indices infected_;  ///< These two count among the states of a run.
  Indices cycling_;
  Nodes infected_starts_;
  Nodes cycling_starts_;
  std::vector<Vector> first_times_;  ///< For each event of `linear_`, before they were moved.
};

Nodes effects_of(const model::Event& event) {
  Nodes effects;
  for (const model::Move& move : event.moves) effects.push_back(move.amount);
  for (const model::EventAssignment& each : event.assignments) effects.push_back(each.value);
  return effects;
}

}  // namespace

std::vector<std::string> event_names(const Model& model, bool repeating) {
  std::vector<std::string> names;
  for (const model::Event& event : model.events) {
    const std::string name = model::base_name(event.name);
    if (event.period.has_value() == repeating) add_once(names, name);
  }
  return names;
}

std::string events_in_words(std::span<const std::string> names) {
  std::vector<std::string> quoted;
  for (const std::string& name : names) quoted.push_back("'" + name + "'");
  return (names.size() == 1 ? "the event " : "the events ") + list_in_words(quoted);
}

HeldValues held_values(const Model& model, const Period& period) {
  constexpr double far_future = 1e15;
  const auto truth = [&](Node condition, double time) {
    return expr::evaluate(model.graph, condition, {&model.time, 1}, {&time, 1});
  };
  Nodes pending = period.switches;
  std::erase_if(pending,
                [&](Node each) { return truth(each, period.held_at) == truth(each, far_future); });
  HeldValues held{.change_later = !pending.empty()};
  const Nodes& switches = held.change_later ? pending : period.switches;
  Nodes named;  // What reads a switch only through one of these is not named again.
  const auto add = [&](const std::string& name, const Nodes& roots) {
    const Nodes used = expr::reachable(model.graph, roots, named);
    if (std::ranges::find_first_of(used, switches) != used.end()) add_once(held.names, name);
  };
  if (switches.empty()) return held;
  for (const model::Schedule& each : model.schedules) add(model::base_name(each.name), {each.node});
  for (const model::Schedule& each : model.schedules) named.push_back(each.node);
  for (const model::Event& event : model.events) {
    if (event.period)
      add("the effect of '" + model::base_name(event.name) + "'", effects_of(event));
  }
  for (const model::Flow& flow : model.flows)
    add("the rate of '" + model::base_name(flow.name) + "'", {flow.rate});
  if (held.names.empty()) held.names.emplace_back("the rates");
  return held;
}

std::optional<Period> find_pulse_period(const Model& model, const System& system) {
  Graph graph = model.graph;
  Nodes roots = system.rates;
  for (const model::Event& event : model.events) {
    if (!event.period) continue;
    roots = joined(std::move(roots), effects_of(event));
    roots.push_back(graph.make(Op::mod, model.time, *event.period));
  }
  return find_period(model, graph, roots, system.day);
}

PeriodicR0 pulsed_r0(const Model& model, const R0Evaluator& evaluator, const Period& period) {
  const System& system = evaluator.system();
  if (system.size() > most_pulsed_compartments || system.infected.size() > most_pulsed_infected) {
    throw ComputeError(fmt::format("it is sought for at most {} compartments, {} of them infected",
                                   most_pulsed_compartments, most_pulsed_infected));
  }
  const PulsedSystem pulsed(model, evaluator, period);
  const R0Evaluator::Point point = evaluator.at();
  const Vector cycle =
      pulsed.disease_free_cycle(pick(evaluator.full_state(point), system.uninfected));
  PeriodicR0 result{pulsed.threshold(cycle, point.r0), period.length};
  const Vector means = pulsed.means(cycle);
  for (std::size_t k = 0; k < means.size(); ++k) {
    result.cycle_start.push_back({system.names[system.uninfected[k]], cycle[k]});
    result.cycle_mean.push_back({system.names[system.uninfected[k]], means[k]});
  }
  return result;
}

}  // namespace episteer::analysis
