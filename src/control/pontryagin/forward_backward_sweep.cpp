#include "control/pontryagin/forward_backward_sweep.hpp"

#include <algorithm>
#include <cmath>

#include "base/progress.hpp"
#include "control/pontryagin/hamiltonian.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"

namespace episteer::control {
namespace {

/// Lenhart and Workman take 1000 steps. A long horizon gets four a day, up to a bound on the time.
constexpr double fewest_sweep_steps = 1000, sweep_steps_a_day = 4, most_sweep_steps = 20'000;
constexpr double sweep_tolerance = 1e-4;  ///< It is a tenth of theirs, on the relative change in u.
constexpr std::size_t most_sweeps = 1000;

/// Columns of a table that has the Hamiltonian's arguments in a row for each time.
struct Columns {
  std::size_t first;
  std::size_t count;
};

/// The functions of the Hamiltonian's arguments that a sweep needs.
struct Equations {
  static Equations of(const Problem& problem) {
    expr::Graph graph = problem.graph;
    const auto compile = [&](const Nodes& outputs) {
      return compile_like_hamiltonian(problem, graph, outputs);
    };
    const Nodes adjoint = costate_rates(problem, graph);
    Nodes by_controls;
    for (const Node control : problem.control_nodes) {
      const Node slope = expr::derivative(graph, problem.hamiltonian, control);
      Node terms = graph(expr::derivative(graph, problem.running, control)).apply(expr::Op::abs);
      for (std::size_t i = 0; i < problem.rates.size(); ++i) {
        const Node effect = expr::derivative(graph, problem.rates[i], control);
        terms = (graph(effect) * problem.costates[i]).apply(expr::Op::abs) + terms;
      }
      by_controls.insert(by_controls.end(),
                         {slope, expr::derivative(graph, slope, control), terms});
    }
    return {compile(problem.rates), compile(adjoint),
            compile(expr::gradient(graph, problem.final_cost, problem.states)),
            compile(by_controls), compile({problem.running, problem.final_cost})};
  }

  kernel::Function rates;
  kernel::Function adjoint;
  kernel::Function transversality;
  kernel::Function by_controls;  ///< For each u: ∂H/∂u, ∂²H/∂u², Σ |terms of ∂H/∂u|.
  kernel::Function costs;        ///< Running and final.
};

class Sweep {
 public:
  Sweep(const Problem& problem, const Mesh& mesh) : problem_(problem), times_(mesh.samples) {
    std::ranges::copy(problem.initial, table_.row(0).begin());
    for (std::size_t k = 0; k < times_.size(); ++k) {
      for (std::size_t j = 0; j < controls_.count; ++j) {
        table_(k, controls_.first + j) = problem.controls[j].off;
      }
    }
  }

  MeshSolution run() {
    MeshSolution solution;
    integrate();
    while (!solution.converged && solution.iterations < most_sweeps) {
      const Matrix before = table_;
      solution.converged = update_controls() <= sweep_tolerance;
      integrate();
      ++solution.iterations;
      if (linalg::all_finite(table_.values())) continue;
      table_ = before;
      solution.converged = false;
      break;
    }
    describe(solution);
    return solution;
  }

 private:
  void integrate() {
    const std::size_t last = times_.size() - 1;
    for (std::size_t k = 0; k < last; ++k) step(equations_.rates, states_, k, k + 1);
    equations_.transversality(times_[last], table_.row(last),
                              table_.row(last).subspan(costates_.first));
    for (std::size_t k = last; k > 0; --k) step(equations_.adjoint, costates_, k, k - 1);
  }

  /// One step of the classical method in some columns; the others are interpolated.
  void step(kernel::Function& rates, Columns columns, std::size_t from, std::size_t to) {
    constexpr std::array<double, 4> nodes{0, 0.5, 0.5, 1};
    constexpr std::array<double, 4> weights{1. / 6, 1. / 3, 1. / 3, 1. / 6};
    checkpoint();
    const double length = times_[to] - times_[from];
    const auto start = table_.row(from).subspan(columns.first, columns.count);
    const auto end = table_.row(to).subspan(columns.first, columns.count);
    std::ranges::copy(start, end.begin());
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      for (std::size_t i = 0; i < point_.size(); ++i) {
        point_[i] = table_(from, i) + nodes[node] * (table_(to, i) - table_(from, i));
      }
      if (node > 0) {
        linalg::add_scaled(std::span(point_).subspan(columns.first, columns.count),
                           nodes[node] * length, slopes_.row(node - 1));
      }
      rates(times_[from] + nodes[node] * length, point_, slopes_.row(node));
    }
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      linalg::add_scaled(end, weights[node] * length, slopes_.row(node));
    }
  }

  /// Returns the largest relative change of a control, summed over time.
  double update_controls() {
    Vector changes(controls_.count);
    Vector sizes(controls_.count, 1e-300);
    Vector derivatives(3 * controls_.count);
    for (std::size_t k = 0; k < times_.size(); ++k) {
      equations_.by_controls(times_[k], table_.row(k), derivatives);
      for (std::size_t j = 0; j < controls_.count; ++j) {
        const ControlVariable& variable = problem_.controls[j];
        double& value = table_(k, controls_.first + j);
        const double best = value - derivatives[3 * j] / std::max(derivatives[3 * j + 1], 1e-300);
        const double change = (std::clamp(best, variable.low, variable.high) - value) / 2;
        value += change;
        changes[j] += std::abs(change);
        sizes[j] += std::abs(value);
      }
    }
    for (std::size_t j = 0; j < changes.size(); ++j) changes[j] /= sizes[j];
    return linalg::max_abs(changes);
  }

  void describe(MeshSolution& solution) {
    solution.states = table_.columns_from(states_.first, states_.count);
    solution.costates = table_.columns_from(costates_.first, costates_.count);
    solution.controls = table_.columns_from(controls_.first, controls_.count);
    solution.gradients = solution.gradient_scales = solution.controls;
    const Mesh mesh{.knots = times_, .linear = true};
    for (std::size_t k = 0; k < times_.size(); ++k) {
      const Vector costs = equations_.costs(times_[k], table_.row(k));
      const double final_cost = k + 1 == times_.size() ? costs[1] : 0;
      solution.objective += mesh.weight(k) * costs[0] + final_cost;
      solution.objective_scale += mesh.weight(k) * std::abs(costs[0]) + std::abs(final_cost);
      const Vector derivatives = equations_.by_controls(times_[k], table_.row(k));
      for (std::size_t j = 0; j < controls_.count; ++j) {
        solution.gradients(k, j) = derivatives[3 * j];
        solution.gradient_scales(k, j) = std::abs(derivatives[3 * j + 1]) +
                                         derivatives[3 * j + 2] / problem_.controls[j].range();
      }
    }
  }

  const Problem& problem_;
  const Vector& times_;
  Equations equations_ = Equations::of(problem_);
  Columns states_{0, problem_.states.size()};
  Columns controls_{states_.count, problem_.controls.size()};
  Columns costates_{states_.count + controls_.count, states_.count};
  Matrix table_{times_.size(), costates_.first + costates_.count};
  Matrix slopes_{4, states_.count};
  Vector point_ = Vector(table_.columns());
};

}  // namespace

Mesh sweep_mesh(const Problem& problem) {
  const double steps = std::clamp(sweep_steps_a_day * problem.axis.in_days(problem.duration),
                                  fewest_sweep_steps, most_sweep_steps);
  const Vector times = linalg::linspace(0, problem.duration, static_cast<std::size_t>(steps) + 1);
  return {.knots = times, .samples = times, .linear = true};
}

MeshSolution forward_backward_sweep(const Problem& problem, const Mesh& mesh) {
  return Sweep(problem, mesh).run();
}

}  // namespace episteer::control
