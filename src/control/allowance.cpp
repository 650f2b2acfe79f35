#include "control/allowance.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "control/verification/verifier.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::control {
namespace {

using expr::Op;

// These values are our own choices.
constexpr std::size_t first_stretches = 16;
constexpr double finest_shift = 0.04;  ///< As a share of the allowance.
constexpr double eased_share = 0.05;   ///< For the shadow price, which is a difference.
constexpr double clearance =
    1.5 * feasibility_tolerance;  ///< To run along the threshold is not to pass it.

/// The constraint cumulative(gap > 0) <= length.
struct Allowance {
  std::size_t constraint;
  Node gap;
  Node threshold;  ///< The size of the gap's terms that do not read the state.
  double length;
};

/// Sees through names, and through if(condition, 1, 0).
Node plain(const expr::Graph& graph, Node node) {
  while (true) {
    const auto [a, b, c] = graph.operands(node);
    const bool is_indicator = graph.op(node) == Op::choose && b == expr::one && c == expr::zero;
    if (graph.op(node) != Op::named && !is_indicator) return node;
    node = a;
  }
}

std::optional<Allowance> allowance_of(model::Model& model, std::size_t index) {
  expr::Graph& graph = model.graph;
  const model::Constraint& constraint = model.constraints[index];
  const double length = expr::evaluate(graph, constraint.limit);
  if (graph.op(constraint.quantity) != Op::cumulative || !constraint.at_most ||
      constraint.equality || !(length > 0 && length < model.duration))
    return {};
  const Node condition = plain(graph, graph.operands(constraint.quantity)[0]);
  if (graph.op(condition) != Op::less && graph.op(condition) != Op::less_equal) return {};
  const auto [lesser, greater, unused] = graph.operands(condition);
  const Node gap = graph(greater) - lesser;
  Nodes sizes;
  for (const expr::SignedTerm& term : expr::terms(graph, gap)) {
    if (!expr::depends_on(graph, term.node, model.states()))
      sizes.push_back(graph.make(Op::abs, term.node));
  }
  const Node threshold = graph.sum(sizes);
  if (!expr::depends_on(graph, gap, model.states()) || expr::evaluate(graph, threshold) == 0)
    return {};
  return Allowance{index, gap, threshold, length};
}

bool is_clearly_better(const Result& a, const Result& b, double share = 0) {
  return a.failure.empty() &&
         (!b.failure.empty() || a.objective < b.objective - share * std::abs(b.objective));
}

struct StretchSearch {
  const model::Model& model;
  const Options& options;
  const ModelSolver& solve;
  Allowance allowance;

  [[nodiscard]] Result solve_with(double from, double length, bool coarse = false) const {
    model::Model posed = model;
    expr::Graph& graph = posed.graph;
    const Node is_outside = graph(graph.make(Op::less, posed.time, graph.constant(from))) +
                            graph.make(Op::less, graph.constant(from + length), posed.time);
    model::Constraint& constraint = posed.constraints[allowance.constraint];
    constraint.quantity = graph(is_outside) * (graph(allowance.gap) + allowance.threshold);
    constraint.limit = graph(allowance.threshold) * (1 - clearance);
    constraint.on_total = false;
    Options own = options;
    own.coarse = options.coarse || coarse;
    return solve(posed, own);
  }

  /// The best of evenly spread starts on a coarse mesh, if any can be met.
  [[nodiscard]] std::optional<double> scan(const Vector& starts) const {
    std::vector<Result> results(starts.size());
    Progress progress("Placing the time allowed", starts.size());
    parallel_for(starts.size(), [&](std::size_t k) {
      results[k] = solve_with(starts[k], allowance.length, true);
      progress.advance();
    });
    const auto best = std::ranges::min_element(results, {}, [](const Result& result) {
      return result.feasible ? result.objective : HUGE_VAL;
    });
    return best->feasible ? std::optional(starts[best - results.begin()]) : std::nullopt;
  }

  [[nodiscard]] std::optional<Result> run() const {
    const double latest = model.duration - allowance.length;
    const Vector starts = linalg::linspace(0, latest, first_stretches);
    const std::optional<double> first = scan(starts);
    if (!first) return {};
    double from = *first;
    Result best = solve_with(from, allowance.length);
    for (double shift = starts[1] / 2; shift > finest_shift * allowance.length; shift /= 2) {
      for (const double other : {from - shift, from + shift}) {
        if (other < 0 || other > latest) continue;
        Result result = solve_with(other, allowance.length);
        if (!is_clearly_better(result, best)) continue;
        best = std::move(result);
        from = other;
        break;
      }
    }
    if (!best.failure.empty() || !restate(from, best)) return {};
    return best;
  }

  /// Reports the constraint as it was written. False if it is not met.
  bool restate(double from, Result& result) const {
    const model::Constraint& constraint = model.constraints[allowance.constraint];
    const double length = allowance.length;
    StrategySimulation check = simulation_of(model, model.graph, {&constraint.quantity, 1}, result);
    check.run.rtol = 1e-9;
    const double reached = check.solution().outputs({&result.end, 1}).values(0, 0);
    const double more = eased_share * length;
    const Result eased =
        solve_with(std::clamp(from - more / 2, 0.0, std::max(0.0, model.duration - length - more)),
                   length + more);
    result.constraints[allowance.constraint] = {
        .name = constraint.name,
        .limit = length,
        .reached = reached,
        .day = result.end,
        .met = true,
        .binding = reached > 0.99 * length,
        .shadow_price =
            eased.converged ? std::max(0.0, (result.objective - eased.objective) / more) : NAN};
    result.notes.push_back(fmt::format(
        "The time that '{}' allows is spent in one stretch, from {} to {}, which was the best of "
        "those tried. The evidence holds for that choice; several shorter stretches might do "
        "better.",
        constraint.name, model.axis.point(rounded(options.origin + from, 4)),
        model.axis.point(rounded(options.origin + from + length, 4))));
    return reached <= length * (1 + feasibility_tolerance);
  }
};

}  // namespace

Result with_time_allowance(const model::Model& model, const Options& options,
                           const ModelSolver& solve) {
  Result direct = solve(model, options);
  if (direct.free.empty() || !model.features().is_ode()) return direct;
  for (std::size_t i = 0; i < model.constraints.size(); ++i) {
    if (!model.constraints[i].on_total || (direct.converged && !direct.constraints[i].binding))
      continue;
    model::Model extended = model;
    const std::optional<Allowance> allowance = allowance_of(extended, i);
    if (!allowance) continue;
    std::optional<Result> in_one = StretchSearch{extended, options, solve, *allowance}.run();
    return in_one && is_clearly_better(*in_one, direct, convergence_tolerance) ? *std::move(in_one)
                                                                               : direct;
  }
  return direct;
}

}  // namespace episteer::control
