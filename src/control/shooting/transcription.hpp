#pragma once

#include "control/mesh.hpp"
#include "control/shooting/differentiable.hpp"
#include "control/shooting/tableau.hpp"

namespace episteer::control {

/// A problem's functions of a point, which holds the states, the cost so far, then the controls.
struct Functions {
  explicit Functions(const Problem& problem);

  [[nodiscard]] bool have_kinks() const { return rates.has_kinks() || point_terms.has_kinks(); }
  void set_smoothing(double smoothing) {
    rates.set_smoothing(smoothing);
    point_terms.set_smoothing(smoothing);
  }

  Differentiable rates;                  ///< The states' rates, then the running cost.
  Differentiable point_terms;            ///< Each constraint's g, then the final cost.
  std::vector<Differentiable> impulses;  ///< Like the rates: what each adds. They are not smoothed.
};

/// The nonlinear programme that direct single shooting makes of a problem on a mesh:
///
///   minimise   J(u) = c_N + Φ(x_N)   over the values u_0, ..., u_{N-1} of the controls,
///   where      x_{k+1} = f_k(x_k, u_k),   subject to   low ≤ u_k ≤ high   and   g_i(x, u) ≤ 0.
///
/// The state x_k of stage k holds the problem's states, the running cost so far c_k and, on a
/// linear mesh, u_{k-1}; there the first stage takes no time. f_k takes Runge-Kutta steps across
/// the stage's cells, each of which lies between two samples of the mesh. The g_i and the final
/// cost Φ are the "point terms". A Runge-Kutta stage is called a node, since "stage" is taken.
/// The impulses of events act at the start of a cell, before its point terms. The parameters p,
/// which are the stretch of time and the bounds of peaks, are elements of x_0 that are chosen with
/// the u_k.
struct Transcription {
  /// One g_i, or Φ: an output of Functions::point_terms at the start or the end of a cell.
  struct PointTerm {
    std::size_t cell;
    bool at_end;
    std::size_t output;
    double share;  ///< The share of the horizon that it stands for; 1 for a terminal one.

    [[nodiscard]] std::size_t sample() const { return cell + (at_end ? 1 : 0); }
  };
  struct Parameter {
    std::size_t state;
    double low = -HUGE_VAL;
    double high = HUGE_VAL;
    std::optional<std::size_t> constraint;  ///< For the bound of a peak.
  };
  struct Indices {
    std::size_t begin;
    std::size_t end;
  };

  Transcription(const Problem& of, const Mesh& on, Functions compiled);

  const Problem& problem;
  const Mesh& mesh;
  Functions functions;
  std::size_t states = problem.states.size() + 1;  ///< The last is the cost so far.
  std::size_t controls = problem.controls.size();
  std::size_t stage_state_size = states + (mesh.linear ? controls : 0);
  std::size_t width = linalg::padded(stage_state_size + controls);  ///< Of (x_k, u_k), padded.
  std::vector<PointTerm> point_terms;  ///< In order of time. The last is the final cost.
  std::vector<Parameter> parameters;   ///< The stretch comes first.

  [[nodiscard]] std::size_t stages() const { return mesh.values(); }
  [[nodiscard]] std::size_t cells() const { return mesh.samples.size() - 1; }
  [[nodiscard]] std::size_t point_size() const { return states + controls; }
  [[nodiscard]] Indices cells_of(std::size_t stage) const {
    return {first_cell_[stage], first_cell_[stage + 1]};
  }
  /// Among the problem's firings.
  [[nodiscard]] Indices firings_at(std::size_t cell) const {
    return {first_firing_[cell], first_firing_[cell + 1]};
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
  /// The θ in u(t) = (1 - θ) u_{k-1} + θ u_k; it is 1 for constant pieces.
  [[nodiscard]] double blend(std::size_t stage, double time) const;
  void set_controls(const Matrix& values, std::size_t stage, double time,
                    std::span<double> point) const;

 private:
  void add_point_terms(std::size_t cell, bool starts_stage);

  std::vector<std::size_t> first_cell_;
  std::vector<std::size_t> first_term_{0};
  std::vector<std::size_t> first_firing_{0};
};

/// The solution under given controls. It keeps every step, so that it can be differentiated.
struct DiscreteTrajectory {
  const Tableau* method = nullptr;
  Matrix controls;  ///< u_k, with a row for each stage.
  Vector parameters;
  Matrix stage_states;    ///< x_k.
  Matrix states;          ///< At each sample, before any impulse there.
  Matrix before_firings;  ///< The point that each firing acts on.
  Matrix after_firings;
  Vector point_terms;
  Vector times{0};                         ///< 0, then the end of each step.
  std::vector<std::size_t> first_step{0};  ///< Each cell's, then the number of steps.
  Vector points;                           ///< At each node of each step.
  Vector peaks;                            ///< The largest size of each state.
  double objective = 0;
  double objective_scale = 0;
  double worst_error = 0;  ///< The largest relative error of a step.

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

/// The least and the largest value that the quantity under a peak's bound has at the samples.
model::Range extremes(const Transcription& nlp, const DiscreteTrajectory& trajectory,
                      std::size_t parameter);

Vector point_of(const Transcription& nlp, const DiscreteTrajectory& trajectory, std::size_t stage,
                const Transcription::PointTerm& term);

/// I - factor · ∂rates/∂states: the matrix of an implicit node.
Matrix implicit_matrix(const SparseMatrix& jacobian, double factor);

}  // namespace episteer::control
