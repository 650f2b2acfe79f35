#include "control/shooting/transcription.hpp"

#include <algorithm>

namespace episteer::control {
namespace {

Differentiable differentiable(const Problem& problem, Nodes outputs, Node last_output) {
  expr::Graph graph = problem.graph;
  Nodes variables = problem.variables();
  variables.insert(variables.begin() + problem.states.size(), graph.symbol("cost so far"));
  outputs.push_back(last_output);
  return {std::move(graph), problem.time, variables, outputs};
}

}  // namespace

Functions::Functions(const Problem& problem)
    : rates(differentiable(problem, problem.rates, problem.running)),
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
}

/// A path constraint is imposed at the end of every cell, and at the start if it may have jumped
/// there.
void Transcription::add_point_terms(std::size_t cell, bool starts_stage) {
  const double share = (mesh.samples[cell + 1] - mesh.samples[cell]) / problem.duration;
  const bool controls_jump = cell == 0 || (starts_stage && !mesh.linear);
  const bool model_jumps = std::ranges::binary_search(problem.jumps, mesh.samples[cell]) ||
                           (cell > 0 && firings_at(cell).begin < firings_at(cell).end);
  const bool last = cell + 1 == cells();
  const auto& constraints = problem.constraints;

  for (std::size_t i = 0; i < constraints.size(); ++i) {
    if (!constraints[i].terminal && (model_jumps || (controls_jump && constraints[i].mixed))) {
      point_terms.push_back({cell, false, i, share});
    }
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
  const double margin = 1e-13 * problem.duration;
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
