#include "control/problem.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/reset.hpp"
#include "model/ties.hpp"
#include "solve/backend.hpp"
#include "solve/events/breakpoints.hpp"
#include "solve/trajectory.hpp"

namespace episteer::control {
namespace {

using expr::Op;

/// Every expression of the problem, for work that applies to all alike.
std::vector<Node*> expressions(Problem& problem) {
  std::vector<Node*> all{&problem.running, &problem.final_cost};
  for (Constraint& constraint : problem.constraints) all.push_back(&constraint.excess);
  for (Node& rate : problem.rates) all.push_back(&rate);
  for (Impulse& impulse : problem.impulses) {
    for (Node& increment : impulse.increments) all.push_back(&increment);
    all.push_back(&impulse.cost);
  }
  return all;
}

Nodes roots(Problem& problem) {
  Nodes nodes;
  for (const Node* node : expressions(problem)) nodes.push_back(*node);
  return nodes;
}

void set_roots(Problem& problem, const Nodes& nodes) {
  const auto places = expressions(problem);
  for (std::size_t i = 0; i < nodes.size(); ++i) *places[i] = nodes[i];
}

void replace(Problem& problem, const Nodes& from, const Nodes& to) {
  set_roots(problem, expr::substitute(problem.graph, roots(problem), from, to));
}

/// The first nonzero size of the limit, or else of the quantity, at the initial state and with
/// every control at its upper bound.
double constraint_scale(const model::Model& model, const model::Constraint& constraint) {
  Vector values = model.initial_values();
  const double largest_state = linalg::max_abs(values);
  for (const auto& control : model.controls) values.push_back(control.range.finite_part().high);
  for (const Node side : {constraint.limit, constraint.quantity}) {
    for (const double time : linalg::linspace(0, model.duration, 9)) {
      const double size = std::abs(value_at(model, side, time, values));
      if (size > 0 && std::isfinite(size)) return size;
    }
  }
  return largest_state > 0 ? largest_state : 1;
}

Constraint constraint_of(const model::Model& model, const model::Constraint& constraint,
                         expr::Graph& graph) {
  const double scale = constraint_scale(model, constraint);
  const Node over = graph(constraint.quantity) - constraint.limit;
  return {.excess = graph(over) * ((constraint.at_most ? 1 : -1) / scale),
          .scale = scale,
          .terminal = constraint.on_total,
          .equality = constraint.equality};
}

/// No point lies strictly within both of two such limits, and their multipliers are not unique.
void merge_opposite_limits(const model::Model& model, Problem& problem) {
  for (std::size_t second = 0; second < model.constraints.size(); ++second) {
    const model::Constraint& b = model.constraints[second];
    for (std::size_t first = 0; first < second && b.on_total && !b.equality; ++first) {
      const model::Constraint& a = model.constraints[first];
      if (a.quantity != b.quantity || a.limit != b.limit || a.at_most == b.at_most || a.equality ||
          problem.constraints[first].merged_into)
        continue;
      problem.constraints[first].equality = true;
      problem.constraints[second].excess = problem.graph.constant(-1);
      problem.constraints[second].merged_into = first;
      break;
    }
  }
}

Node add_state(Problem& problem, Node state, Node rate, double initial) {
  problem.states.push_back(state);
  problem.rates.push_back(rate);
  problem.initial.push_back(initial);
  problem.infected.push_back(false);
  return state;
}

void add_peaks(Problem& problem) {
  expr::Graph& graph = problem.graph;
  Nodes peaks = expr::reachable(graph, roots(problem));
  std::erase_if(peaks, [&](Node node) { return graph.op(node) != Op::peak; });
  Nodes bounds;
  for (const Node peak : peaks) {
    const Node quantity = graph.operands(peak)[0];
    if (expr::uses(graph, quantity, expr::is_reduction))
      reject("optimal control cannot use peak, peak_day or final within a peak");
    const Node bound = graph.symbol("bound of peak " + std::to_string(bounds.size()));
    bounds.push_back(add_state(problem, bound, expr::zero, 0));
    problem.peaks.push_back({bound, quantity});
    problem.constraints.push_back({.excess = graph(quantity) - bound, .scale = 1});
  }
  if (!peaks.empty()) replace(problem, peaks, bounds);
}

/// Whether a term falls as the bound rises, in a state in which nothing is 0.
bool rewards(Problem& problem, Node term, Node bound) {
  Vector values = problem.initial;
  std::ranges::replace(values, 0.0, 1.0);
  const Node slope = expr::derivative(problem.graph, term, bound);
  return expr::evaluate(problem.graph, slope, problem.states, values) < 0;
}

/// A bound comes down to its peak only if a higher one is never better. One with a weight of 0
/// goes.
void check_peaks(Problem& problem) {
  for (std::size_t p = problem.peaks.size(); p-- > 0;) {
    const Node bound = problem.peaks[p].bound;
    bool used = expr::depends_on(problem.graph, problem.final_cost, bound);
    bool misused = rewards(problem, problem.final_cost, bound) ||
                   expr::depends_on(problem.graph, problem.rates, {&bound, 1});
    for (const Constraint& each : std::span(problem.constraints).first(problem.first_peak())) {
      if (!expr::depends_on(problem.graph, each.excess, bound)) continue;
      used = true;
      misused = misused || each.equality || rewards(problem, each.excess, bound);
    }
    if (misused) {
      reject("optimal control can lower or cap a peak, but cannot raise it or fix it",
             "give peak(...) a positive weight in `final`, or put it below a limit");
    }
    if (used) continue;
    problem.constraints.erase(problem.constraints.begin() + problem.first_peak() + p);
    problem.peaks.erase(problem.peaks.begin() + p);
  }
}

void choose_variables(const model::Model& model, std::span<const std::size_t> free,
                      Problem& problem) {
  Nodes fixed;
  Nodes values;
  for (std::size_t i = 0; i < model.controls.size(); ++i) {
    const auto& control = model.controls[i];
    const auto [low, high] = control.range;
    const bool is_free = std::ranges::count(free, i) > 0;
    if (is_free && low < high) {
      problem.control_nodes.push_back(control.node);
      const double off = value_at(model, control.off, 0, model.initial_values());
      problem.controls.push_back({i, low, high, std::clamp(off, low, high)});
    } else {
      fixed.push_back(control.node);
      values.push_back(is_free ? problem.graph.constant(low) : control.off);
    }
  }
  // Writing the parameters out lets a weight of 0 remove its term.
  const Nodes variables = problem.variables();
  set_roots(problem,
            expr::expand(problem.graph, roots(problem), solve::joined({fixed, variables})));
  replace(problem, fixed, expr::expand(problem.graph, values, variables));
}

/// Makes a state of each cumulative(x). A final(x) is x, as totals are read on the last day.
void add_integrals(Problem& problem) {
  while (true) {
    const Nodes used = expr::reachable(problem.graph, roots(problem));
    const auto found = std::ranges::find_if(
        used, [&](Node node) { return expr::is_over_time(problem.graph.op(node)); });
    if (found == used.end()) return;
    const Op op = problem.graph.op(*found);
    Node value = problem.graph.operands(*found)[0];
    if (op == Op::cumulative) {
      const Node total = problem.graph.symbol("integral " + std::to_string(problem.states.size()));
      value = add_state(problem, total, value, 0);
    } else if (op != Op::final_value) {
      reject("optimal control cannot use " + std::string(expr::function_name(op)) +
                 "(...) in the objective or a constraint",
             "it can use cumulative, final and peak; for an amount in each unit of time, use the "
             "flow itself");
    }
    replace(problem, {*found}, {value});
  }
}

/// Gives each event its impulse. The names of events then leave the rates and the running cost.
void add_impulses(const model::Model& model, Problem& problem) {
  expr::Graph& graph = problem.graph;
  for (const auto& [name, node] : model.assigned_parameters)
    add_state(problem, node, expr::zero, expr::evaluate(graph, node));
  add_integrals(problem);
  const auto split = [&](Node& rate) {
    model::Integrand parts = model::split_integrand(model, graph, rate);
    rate = parts.rate;
    return std::move(parts.jumps);
  };
  for (const Node cost : split(problem.running)) problem.impulses.push_back({{}, cost});
  for (Node& rate : problem.rates) {
    const Nodes jumps = split(rate);
    for (std::size_t e = 0; e < jumps.size(); ++e)
      problem.impulses[e].increments.push_back(jumps[e]);
  }
  for (std::size_t e = 0; e < model.events.size(); ++e) {
    const model::Reset reset = model::reset_of(model, graph, model.events[e]);
    for (std::size_t k = 0; k < reset.targets.size(); ++k) {
      const auto state = std::ranges::find(problem.states, reset.targets[k]);
      problem.impulses[e].increments[state - problem.states.begin()] =
          graph(reset.values[k]) - *state;
    }
  }
  Nodes inputs = problem.states;
  for (const auto& control : model.controls) inputs.push_back(control.node);
  for (Impulse& impulse : problem.impulses) {
    impulse.increments = model::settle_ties(graph, model.time, impulse.increments, inputs);
    impulse.cost = model::settle_ties(graph, model.time, {&impulse.cost, 1}, inputs)[0];
  }
  if (const model::Output* bare = model::bare_impulse(model, graph, roots(problem))) {
    reject(fmt::format("'{}' is an event, which has no value between its firings", bare->name),
           fmt::format("in a constraint or a final cost, write cumulative({})", bare->name));
  }
}

/// The final cost and the terminal constraints become functions of the state before the impulse.
void apply_at_end(Problem& problem, const Impulse& impulse) {
  expr::Graph& graph = problem.graph;
  const auto at_end = [&](Node node) {
    return expr::substitute(graph, node, Nodes{problem.time},
                            Nodes{graph.constant(problem.duration)});
  };
  Nodes after;
  for (std::size_t i = 0; i < problem.states.size(); ++i)
    after.push_back(graph(problem.states[i]) + at_end(impulse.increments[i]));
  const auto compose = [&](Node node) {
    return expr::substitute(graph, node, problem.states, after);
  };
  problem.final_cost = graph(compose(problem.final_cost)) + at_end(impulse.cost);
  for (Constraint& constraint : problem.constraints) {
    if (constraint.terminal) constraint.excess = compose(constraint.excess);
  }
}

void schedule_impulses(const model::Model& model, Problem& problem) {
  const expr::Graph& graph = problem.graph;
  std::vector<TimedImpulse>& firings = problem.firings;
  for (std::size_t e = 0; e < model.events.size(); ++e) {
    const model::Event& event = model.events[e];
    const Impulse& impulse = problem.impulses[e];
    if (expr::depends_on(graph, solve::joined({impulse.increments, {&impulse.cost, 1}}),
                         problem.control_nodes)) {
      reject(fmt::format("optimal control cannot handle the event '{}', which reads a control",
                         event.name),
             "a control acts over time; to choose the size of an event, make it a parameter and "
             "use 'episteer sweep'");
    }
    std::optional<double> period;
    if (event.period) period = expr::evaluate(graph, *event.period);
    for (const double first : expr::evaluate(graph, event.times)) {
      for (const auto each : model::occurrences(event.name, first, period, problem.duration))
        firings.push_back({each.time, e});
    }
  }
  std::ranges::sort(firings, {}, &TimedImpulse::time);
  for (std::size_t k = 1; k < firings.size(); ++k) {
    if (firings[k].time <= firings[k - 1].time * (1 + solve::Trajectory::same_instant))
      firings[k].time = firings[k - 1].time;
  }
  std::ranges::sort(firings, {},
                    [](TimedImpulse each) { return std::pair(each.time, each.impulse); });
  for (; !firings.empty() && firings.back().time == problem.duration; firings.pop_back())
    apply_at_end(problem, problem.impulses[firings.back().impulse]);
}

Vector with_firings(const Problem& problem, Vector times) {
  for (const TimedImpulse& firing : problem.firings) times.push_back(firing.time);
  return solve::distinct_times(std::move(times), problem.duration);
}

/// Which states J or a constraint depends on, directly or through other states.
std::vector<bool> states_that_matter(const Problem& problem) {
  std::vector<bool> matters(problem.states.size());
  Nodes read = problem.excesses();
  read.insert(read.end(), {problem.running, problem.final_cost});
  for (const Impulse& impulse : problem.impulses) read.push_back(impulse.cost);
  if (problem.free_end) read.push_back(problem.free_end->stretch);
  while (!read.empty()) {
    Nodes used = expr::reachable(problem.graph, read);
    std::ranges::sort(used);
    read.clear();
    for (std::size_t i = 0; i < matters.size(); ++i) {
      if (matters[i] || !std::ranges::binary_search(used, problem.states[i])) continue;
      matters[i] = true;
      read.push_back(problem.rates[i]);
      for (const Impulse& impulse : problem.impulses) read.push_back(impulse.increments[i]);
    }
  }
  return matters;
}

void drop_unused_states(Problem& problem) {
  const std::vector<bool> matters = states_that_matter(problem);
  const auto keep = [&](auto& items) {
    for (std::size_t i = items.size(); i-- > 0;) {
      if (!matters[i]) items.erase(items.begin() + i);
    }
  };
  keep(problem.states);
  keep(problem.rates);
  keep(problem.initial);
  keep(problem.compartments);
  keep(problem.infected);
  for (Impulse& impulse : problem.impulses) keep(impulse.increments);
}

void add_hamiltonian(Problem& problem) {
  expr::Graph& graph = problem.graph;
  problem.hamiltonian = problem.running;
  for (const Node rate : problem.rates) {
    problem.costates.push_back(graph.symbol("costate " + std::to_string(problem.costates.size())));
    problem.hamiltonian = graph(problem.hamiltonian) + graph(problem.costates.back()) * rate;
  }
}

void classify(Problem& problem) {
  expr::Graph& graph = problem.graph;
  for (std::size_t j = 0; j < problem.controls.size(); ++j) {
    const Nodes control{problem.control_nodes[j]};
    const Node slope = expr::derivative(graph, problem.hamiltonian, control[0]);
    problem.controls[j].linear = !expr::depends_on(graph, slope, control);
    problem.controls[j].costless = !expr::depends_on(graph, problem.running, control);
  }
  for (Constraint& constraint : problem.constraints) {
    constraint.mixed = expr::depends_on(graph, constraint.excess, problem.control_nodes);
  }
}

}  // namespace

Nodes Problem::variables() const {
  Nodes all = states;
  all.insert(all.end(), control_nodes.begin(), control_nodes.end());
  return all;
}

Nodes Problem::excesses() const {
  Nodes all;
  for (const Constraint& constraint : constraints) all.push_back(constraint.excess);
  return all;
}

std::size_t Problem::index_of(Node state) const {
  return std::ranges::find(states, state) - states.begin();
}

bool Problem::has_mixed_constraint() const {
  return std::ranges::any_of(constraints, &Constraint::mixed);
}

bool Problem::has_path_constraint() const {
  return !std::ranges::all_of(constraints, &Constraint::terminal);
}

double value_at(const model::Model& model, Node node, double time, Vector values) {
  Nodes inputs = model.states();
  for (const auto& control : model.controls) inputs.push_back(control.node);
  inputs.resize(values.size());
  inputs.push_back(model.time);
  values.push_back(time);
  return expr::evaluate(model.graph, node, inputs, values);
}

Problem make_problem(const model::Model& model, std::span<const std::size_t> free,
                     std::optional<FreeEnd> free_end) {
  solve::require(model, solve::Capability::optimal_control, "optimal control");
  Problem problem{.graph = model.graph,
                  .time = model.time,
                  .axis = model.axis,
                  .duration = model.duration,
                  .order = model.order_value(),
                  .features = model.features(),
                  .states = model.states(),
                  .rates = model.rates(),
                  .initial = model.initial_values(),
                  .running = model.burden.value_or(expr::zero),
                  .final_cost = model.final_cost};
  for (const auto& compartment : model.compartments) {
    problem.compartments.push_back(problem.compartments.size());
    problem.infected.push_back(compartment.infected);
  }
  for (const auto& control : model.controls) {
    problem.running = problem.graph(problem.running) + control.cost;
  }
  for (const auto& constraint : model.constraints) {
    problem.constraints.push_back(constraint_of(model, constraint, problem.graph));
  }
  merge_opposite_limits(model, problem);
  add_peaks(problem);
  if (free_end) {
    free_end->stretch = add_state(problem, problem.graph.symbol("stretch of time"), expr::zero, 1);
    problem.free_end = free_end;
  }
  if (!model.events.empty()) add_impulses(model, problem);
  choose_variables(model, free, problem);
  add_integrals(problem);
  check_peaks(problem);
  schedule_impulses(model, problem);
  const solve::Breakpoints breakpoints(problem.graph, roots(problem), problem.time, {},
                                       problem.variables());
  problem.jumps = with_firings(problem, breakpoints.find(problem.duration));
  problem.landmarks =
      with_firings(problem, breakpoints.find_with_critical_points(problem.duration, {}));
  drop_unused_states(problem);
  add_hamiltonian(problem);
  classify(problem);
  return problem;
}

}  // namespace episteer::control
