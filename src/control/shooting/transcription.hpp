#pragma once

#include "control/mesh/mesh_solver.hpp"
#include "control/shooting/differentiable.hpp"
#include "control/shooting/tableau.hpp"

namespace episteer::control {

/// A problem's functions of a point: the states, the cost so far, then the controls.
struct Functions {
  explicit Functions(const Problem& problem);

  [[nodiscard]] bool have_kinks() const { return rates.has_kinks() || point_terms.has_kinks(); }
  void set_smoothing(double smoothing) {
    rates.set_smoothing(smoothing);
    point_terms.set_smoothing(smoothing);
  }

  Differentiable rates;        ///< Of the states, and the running cost.
  Differentiable point_terms;  ///< Each limit's excess, then the final cost.
};

/// A problem on a mesh, as a chain of stages.
///
/// Stage k chooses value k of the controls, and crosses the cells that this completes; a cell lies
/// between two samples. On a linear mesh the first stage has no cells, and each stage hands its
/// value on to the next. A stage's variables are what it is handed, then its controls.
struct Transcription {
  /// One output of Functions::point_terms, at the start or the end of a cell.
  struct PointTerm {
    std::size_t cell;
    bool at_end;
    std::size_t output;
    double share;  ///< Of the horizon; 1 for a total.

    [[nodiscard]] std::size_t sample() const { return cell + (at_end ? 1 : 0); }
  };
  struct Indices {
    std::size_t begin;
    std::size_t end;
  };

  Transcription(const Problem& of, const Mesh& on);

  const Problem& problem;
  const Mesh& mesh;
  std::size_t states;  ///< With the cost so far, which is the last.
  std::size_t controls;
  std::size_t stage_state_size;        ///< The variables that one stage hands to the next.
  std::size_t width;                   ///< A stage's variables, padded.
  std::vector<PointTerm> point_terms;  ///< In order of time. The last is the final cost.

  [[nodiscard]] std::size_t stages() const { return mesh.values(); }
  [[nodiscard]] std::size_t cells() const { return mesh.samples.size() - 1; }
  [[nodiscard]] std::size_t point_size() const { return states + controls; }
  [[nodiscard]] Indices cells_of(std::size_t stage) const {
    return {first_cell_[stage], first_cell_[stage + 1]};
  }
  [[nodiscard]] Indices terms_at(std::size_t cell, bool at_end) const {
    const std::size_t site = 2 * cell + (at_end ? 1 : 0);
    return {first_term_[site], first_term_[site + 1]};
  }
  [[nodiscard]] Indices terms_of(std::size_t stage) const {
    return {first_term_[2 * first_cell_[stage]], first_term_[2 * first_cell_[stage + 1]]};
  }

  /// The time, moved just inside the cell, so that a jump at its edge is seen from within.
  [[nodiscard]] double inside(std::size_t cell, double time) const;
  [[nodiscard]] double edge(std::size_t cell, bool at_end) const {
    return inside(cell, mesh.samples[cell + (at_end ? 1 : 0)]);
  }
  /// The share of the stage's own value in the controls; the rest is the value before.
  [[nodiscard]] double blend(std::size_t stage, double time) const;
  /// Fills in the controls of a point.
  void set_controls(const Matrix& values, std::size_t stage, double time,
                    std::span<double> point) const;

 private:
  void add_point_terms(std::size_t cell, bool starts_stage);

  std::vector<std::size_t> first_cell_;
  std::vector<std::size_t> first_term_{0};
};

/// The model's course under given controls, with every step, so that it can be differentiated.
struct DiscreteTrajectory {
  const Tableau* method = nullptr;
  Matrix controls;      ///< A row for each stage.
  Matrix stage_states;  ///< What each stage was handed.
  Matrix states;        ///< At each sample.
  Vector point_terms;
  Vector times{0};                         ///< 0, then the end of each step.
  std::vector<std::size_t> first_step{0};  ///< Of each cell; then the number of steps.
  Vector points;                           ///< At each node of each step.
  Vector peaks;                            ///< Of each state.
  double objective = 0;
  double objective_scale = 0;
  double worst_error = 0;  ///< Of any step.

  [[nodiscard]] std::size_t steps() const { return times.size() - 1; }
  [[nodiscard]] double length(std::size_t step) const { return times[step + 1] - times[step]; }
  [[nodiscard]] double time(std::size_t step, std::size_t node) const {
    return times[step] + method->times[node] * length(step);
  }
  [[nodiscard]] std::span<const double> point(std::size_t step, std::size_t node) const {
    const std::size_t size = states.columns() + controls.columns();
    return {&points[(step * method->nodes + node) * size], size};
  }
};

/// The point at which a check is made.
Vector point_of(const Transcription& nlp, const DiscreteTrajectory& trajectory, std::size_t stage,
                const Transcription::PointTerm& term);

/// I - factor · ∂rates/∂states: the matrix of an implicit node.
Matrix implicit_matrix(const SparseMatrix& jacobian, double factor);

}  // namespace episteer::control
