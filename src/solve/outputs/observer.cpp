#include "solve/outputs/observer.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "expr/walk.hpp"
#include "model/ties.hpp"
#include "solve/equations.hpp"
#include "solve/ode/powers.hpp"
#include "solve/ode/tangents.hpp"
#include "solve/ode/time_segments.hpp"

namespace episteer::solve {
namespace {

bool is_period(Op op) { return op == Op::per_period; }

Nodes those_with(const Graph& graph, Nodes nodes, bool (*test)(Op)) {
  std::erase_if(nodes, [&](Node node) { return !test(graph.op(node)); });
  return nodes;
}

/// A curve and its sensitivities on one side of a peak, at the offsets h and 2h.
struct OneSidedSamples {
  double top;
  std::vector<double> near;
  std::vector<double> far;
  double h;

  /// The slope and the limit are extrapolated to the peak.
  [[nodiscard]] double slope() const { return (4 * near[0] - 3 * top - far[0]) / (2 * h); }
  [[nodiscard]] double limit(std::size_t block) const { return 2 * near[block] - far[block]; }
};

}  // namespace

Observer::Observer(Equations equations, NodeSpan written,
                   std::span<const SwitchingSurface> surfaces)
    : states_(equations.states.size()),
      blocks_(1 + (equations.sensitivities ? equations.parameters.size() : 0)),
      driven_(equations.driven.size()),
      width_(written.size() * blocks_),
      has_surfaces_(!surfaces.empty()) {
  Graph& graph = equations.graph;
  const Nodes outputs = continue_powers(equations, written);
  const Nodes inputs = joined({equations.states, equations.parameters, equations.driven});
  const Nodes used = expr::reachable(graph, outputs, inputs);
  const Nodes periods = those_with(graph, used, is_period);
  const Nodes reductions = those_with(graph, used, expr::is_reduction);
  for (const Node period : periods) {
    const Node integral = graph.make(Op::cumulative, graph.operands(period)[0]);
    integrals_.push_back(std::ranges::find(equations.states, integral) - equations.states.begin());
  }

  integral_components_ = with_sensitivities(integrals_);

  Tangents tangents(graph, std::span(equations.parameters).first(blocks_ - 1));
  tangents.hold_fixed(equations.driven);
  kernel::Signature signature{
      joined({equations.parameters, tangents.of_inputs(reductions)}), equations.time,
      joined({tangents.of_inputs(equations.states), tangents.of_inputs(periods), equations.driven,
              nodes_of(surfaces, &SwitchingSurface::off_surface),
              tangents.of_inputs(nodes_of(surfaces, &SwitchingSurface::weight))})};
  const auto compile = [&](NodeSpan nodes) {
    const Nodes parts = expr::reachable(graph, nodes, joined({inputs, reductions, periods}));
    signature.outputs = tangents.of_outputs(decide_by(surfaces, equations, nodes));
    const bool uses_periods = !those_with(graph, parts, is_period).empty();
    std::vector<std::size_t> read = uses_periods ? integrals_ : std::vector<std::size_t>();
    for (std::size_t i = 0; i < states_; ++i) {
      if (has_surfaces_ || std::ranges::binary_search(parts, equations.states[i]))
        read.push_back(i);
    }
    return CompiledOutput{{graph, signature},
                          with_sensitivities(read),
                          uses_periods,
                          driven_ > 0 || !those_with(graph, parts, expr::can_jump).empty()};
  };
  for (const Node reduction : reductions) {
    reductions_.push_back({graph.op(reduction), compile(Nodes{graph.operands(reduction)[0]})});
  }
  outputs_ = compile(outputs);
  parameters_.resize(signature.parameters.size());
  variables_.resize(signature.variables.size());
  earlier_.resize(states_ * blocks_);
}

std::vector<std::size_t> Observer::with_sensitivities(std::span<const std::size_t> states) const {
  std::vector<std::size_t> components;
  for (std::size_t block = 0; block < blocks_; ++block) {
    for (const std::size_t i : states) components.push_back(block * states_ + i);
  }
  return components;
}

void Observer::observe(const Observed& run, std::span<const double> times,
                       std::span<const double> period_starts, std::span<double> values) {
  std::ranges::copy(run.parameters, parameters_.begin());
  for (std::size_t index = 0; index < reductions_.size(); ++index) reduce(run, index);
  outputs_->function.set_parameters(parameters_);
  for (std::size_t k = 0; k < times.size(); ++k) {
    read(run, *outputs_, times[k], period_starts.empty() ? times[k] - 1 : period_starts[k],
         values.subspan(k * width_, width_));
  }
}

void Observer::read(const Observed& run, CompiledOutput& output, double t, double period_start,
                    std::span<double> values) {
  const std::span state = std::span(variables_).first(states_ * blocks_);
  if (++samples_ % samples_per_checkpoint == 0) checkpoint();
  run.trajectory.at(t, output.components, state, step_);
  if (output.uses_periods) read_periods(run, period_start);
  auto next = variables_.begin() + (states_ + integrals_.size()) * blocks_;
  for (std::size_t k = 0; k < driven_; ++k) *next++ = signal_at(run.forcing, k, t).first;
  if (has_surfaces_) std::ranges::copy(run.sides(t, state), next);
  output.function(t, variables_, values);
}

void Observer::read_periods(const Observed& run, double period_start) {
  run.trajectory.at(std::max(period_start, 0.0), integral_components_, earlier_, earlier_step_);
  if (period_start < 0) std::ranges::fill(earlier_, 0);  // The period then holds an event at t = 0.
  auto next = variables_.begin() + earlier_.size();
  for (const std::size_t i : integral_components_) *next++ = variables_[i] - earlier_[i];
}

void Observer::reduce(const Observed& run, std::size_t index) {
  Reduction& reduction = reductions_[index];
  reduction.operand.function.set_parameters(parameters_);
  std::vector<double> result(blocks_);
  const bool meets_events = reduction.operand.may_jump && run.trajectory.has_jumps();
  const std::function<double(double)> curve = [&](double t) {
    // The state after an event must not be paired with a schedule's value before the same instant.
    if (meets_events && reduction.op != Op::final_value) {
      if (const auto* jump = run.trajectory.jump_near(t, Trajectory::same_instant * t))
        t = model::past_ties(jump->time);
    }
    read(run, reduction.operand, t, t - 1, result);
    return result[0];
  };
  if (reduction.op == Op::final_value) {
    curve(run.trajectory.end());
  } else {
    const Peak peak = find_peak(curve, run.trajectory.knots(),
                                reduction.operand.may_jump || run.trajectory.has_jumps());
    if (blocks_ > 1) result = peak_gradient(run, reduction, peak);
    result[0] = reduction.op == Op::peak ? peak.value : peak.time;
  }
  for (std::size_t block = 0; block < blocks_; ++block) {
    parameters_[run.parameters.size() + block * reductions_.size() + index] = result[block];
  }
}

/// A smooth top is flat, so its height changes as the curve does at a fixed time. A corner moves
/// to where the curve's two sides meet. Element 0 is left for the value.
std::vector<double> Observer::peak_gradient(const Observed& run, Reduction& reduction, Peak peak) {
  const auto at = [&](double t) {
    std::vector<double> values(blocks_);
    read(run, reduction.operand, t, t - 1, values);
    return values;
  };
  const double end = run.trajectory.end();
  const double h = 1e-6 * end;
  const bool of_time = reduction.op == Op::peak_day;
  if (const Trajectory::Jump* jump = run.trajectory.jump_near(peak.time, 1e-3 * h)) {
    // A peak at an event moves with it, along the side of the curve that it belongs to.
    const double side = peak.time < jump->time * (1 - Trajectory::same_instant) ? -h : h;
    const OneSidedSamples own{peak.value, at(peak.time + side), at(peak.time + 2 * side), side};
    std::vector<double> gradient = at(peak.time);
    for (std::size_t j = 1; j < blocks_; ++j) {
      const double shift = jump->time_gradient[j - 1];
      gradient[j] = of_time ? shift : gradient[j] + own.slope() * shift;
    }
    return gradient;
  }
  if (!(peak.time > 2 * h && peak.time < end - 2 * h)) {
    return of_time ? std::vector<double>(blocks_) : at(peak.time);
  }
  const OneSidedSamples left{peak.value, at(peak.time - h), at(peak.time - 2 * h), -h};
  const OneSidedSamples right{peak.value, at(peak.time + h), at(peak.time + 2 * h), h};
  const double bend = (2 * peak.value - left.near[0] - right.near[0]) / h;
  const double kink = left.slope() - right.slope();
  const bool is_corner = kink > bend / 2;
  std::vector<double> gradient = at(peak.time);
  for (std::size_t j = 1; j < blocks_; ++j) {
    const double shift = is_corner ? (right.limit(j) - left.limit(j)) / kink
                                   : (right.near[j] - left.near[j]) / (2 * bend);
    if (of_time) {
      gradient[j] = shift;
    } else if (is_corner) {
      gradient[j] = left.limit(j) + left.slope() * shift;
    }
  }
  return gradient;
}

}  // namespace episteer::solve
