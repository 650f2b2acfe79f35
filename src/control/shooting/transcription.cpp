#include "control/shooting/transcription.hpp"

#include <algorithm>

#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::control {
namespace {

using expr::Op;

/// Changes from the model's time t to the mesh's τ, where t = τ₀ + stretch · (τ - τ₀) after τ₀.
/// No jump lies in the part that is stretched, so whatever jumps in time alone may go on reading τ.
Nodes in_mesh_time(const Problem& problem, expr::Graph& graph, const Nodes& outputs,
                   bool are_rates) {
  const double from = problem.free_end->fixed_until;
  const Node is_fixed = graph.make(Op::less, problem.time, graph.constant(from));
  const Node speed = graph.make(Op::choose, is_fixed, expr::one, problem.free_end->stretch);
  const Node time = from + graph(speed) * (graph(problem.time) - from);
  const std::vector<bool> varies = expr::dependents(graph, problem.variables());
  Nodes before{problem.time};
  Nodes after{time};
  for (const Node node : expr::reachable(graph, outputs)) {
    if (varies[node.id] || !expr::can_jump(graph.op(node))) continue;
    const auto [a, b, unused] = graph.operands(node);
    // A remainder still grows with its first operand between the jumps.
    const Node growth = graph.op(node) == Op::mod
                            ? Node(graph(expr::substitute(graph, a, before, after)) - a)
                            : expr::zero;
    before.push_back(node);
    after.push_back(graph(node) + growth);
  }
  Nodes changed = expr::substitute(graph, outputs, before, after);
  for (Node& node : changed) node = graph(are_rates ? speed : expr::one) * node;
  return changed;
}

Differentiable differentiable(const Problem& problem, Nodes outputs, Node last_output,
                              bool are_rates = false) {
  expr::Graph graph = problem.graph;
  Nodes variables = problem.variables();
  variables.insert(variables.begin() + problem.states.size(), graph.symbol("cost so far"));
  outputs.push_back(last_output);
  if (problem.free_end) outputs = in_mesh_time(problem, graph, outputs, are_rates);
  return {std::move(graph), problem.time, variables, outputs};
}

}  // namespace

Functions::Functions(const Problem& problem)
    : rates(differentiable(problem, problem.rates, problem.running, true)),
      point_terms(differentiable(problem, problem.excesses(), problem.final_cost)) {
  for (const Impulse& impulse : problem.impulses)
    impulses.push_back(differentiable(problem, impulse.increments, impulse.cost));
}

Transcription::Transcription(const Problem& of, const Mesh& on, Functions compiled)
    : problem(of), mesh(on), functions(std::move(compiled)) {
  if (mesh.linear) first_cell_.push_back(0);
  for (std::size_t cell = 0, knot = 0; cell < cells(); ++cell) {
    const bool starts_stage = mesh.samples[cell] == mesh.knots[knot];
    if (starts_stage) {
      first_cell_.push_back(cell);
      ++knot;
    }
    // The mesh has a sample at each firing, to within rounding.
    const double middle = (mesh.samples[cell] + mesh.samples[cell + 1]) / 2;
    const auto later = std::ranges::lower_bound(
        problem.firings, cell + 1 < cells() ? middle : HUGE_VAL, {}, &TimedImpulse::time);
    first_firing_.push_back(later - problem.firings.begin());
    add_point_terms(cell, starts_stage);
  }
  first_cell_.push_back(cells());
  if (const auto& end = problem.free_end) {
    const double length = mesh.end() - end->fixed_until;
    parameters.push_back({problem.index_of(end->stretch), (end->low - end->fixed_until) / length,
                          (end->high - end->fixed_until) / length});
  }
  for (std::size_t p = 0; p < problem.peaks.size(); ++p) {
    parameters.push_back({.state = problem.index_of(problem.peaks[p].bound),
                          .constraint = problem.first_peak() + p});
  }
}

/// A path constraint is imposed at the end of every cell, and at the start if it may have jumped
/// there.
void Transcription::add_point_terms(std::size_t cell, bool starts_stage) {
  const double share = (mesh.samples[cell + 1] - mesh.samples[cell]) / mesh.end();
  const bool controls_jump = cell == 0 || (starts_stage && !mesh.linear);
  const bool model_jumps = std::ranges::binary_search(problem.jumps, mesh.samples[cell]) ||
                           (cell > 0 && firings_at(cell).begin < firings_at(cell).end);
  const bool last = cell + 1 == cells();
  const auto& constraints = problem.constraints;

  for (std::size_t i = 0; i < constraints.size(); ++i) {
    const bool may_have_jumped = model_jumps || (controls_jump && constraints[i].mixed);
    const bool may_be_peak = cell == 0 && i >= problem.first_peak();
    if (!constraints[i].terminal && (may_have_jumped || may_be_peak))
      point_terms.push_back({cell, false, i, share});
  }
  first_term_.push_back(point_terms.size());
  for (std::size_t i = 0; i < constraints.size(); ++i) {
    if (!constraints[i].terminal || last)
      point_terms.push_back({cell, true, i, constraints[i].terminal ? 1 : share});
  }
  if (last) point_terms.push_back({cell, true, constraints.size(), 1});
  first_term_.push_back(point_terms.size());
}

double Transcription::inside(std::size_t cell, double time) const {
  const double margin = 1e-13 * mesh.end();
  return std::min(std::max(time, mesh.samples[cell] + margin), mesh.samples[cell + 1] - margin);
}

double Transcription::blend(std::size_t stage, double time) const {
  if (!mesh.linear) return 1;
  return (time - mesh.knots[stage - 1]) / (mesh.knots[stage] - mesh.knots[stage - 1]);
}

void Transcription::set_controls(const Matrix& values, std::size_t stage, double time,
                                 std::span<double> point) const {
  const double share = blend(stage, time);
  const auto own = values.row(stage);
  const auto before = values.row(mesh.linear ? stage - 1 : stage);
  for (std::size_t j = 0; j < controls; ++j) {
    point[states + j] = before[j] + share * (own[j] - before[j]);
  }
}

model::Range extremes(const Transcription& nlp, const DiscreteTrajectory& trajectory,
                      std::size_t parameter) {
  model::Range range{HUGE_VAL, -HUGE_VAL};
  for (std::size_t i = 0; i < nlp.point_terms.size(); ++i) {
    if (nlp.point_terms[i].output != nlp.parameters[parameter].constraint) continue;
    const double value = trajectory.point_terms[i] + trajectory.parameters[parameter];
    range = {std::min(range.low, value), std::max(range.high, value)};
  }
  return range;
}

Vector point_of(const Transcription& nlp, const DiscreteTrajectory& trajectory, std::size_t stage,
                const Transcription::PointTerm& term) {
  Vector point(nlp.point_size());
  const auto firings = nlp.firings_at(term.cell);
  const bool follows_firing = !term.at_end && firings.begin < firings.end;
  std::ranges::copy(follows_firing ? trajectory.after_firings.row(firings.end - 1)
                                   : trajectory.states.row(term.sample()),
                    point.begin());
  nlp.set_controls(trajectory.controls, stage, nlp.edge(term.cell, term.at_end), point);
  return point;
}

Matrix implicit_matrix(const SparseMatrix& jacobian, double factor) {
  auto matrix = Matrix::identity(jacobian.rows());
  jacobian.for_each([&](std::size_t i, std::size_t j, double value) {
    if (j < matrix.columns()) matrix(i, j) -= factor * value;
  });
  return matrix;
}

}  // namespace episteer::control
