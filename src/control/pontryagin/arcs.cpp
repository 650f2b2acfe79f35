#include "control/pontryagin/arcs.hpp"

#include <algorithm>
#include <cmath>

#include "control/mesh/mesh.hpp"
#include "control/pontryagin/hamiltonian.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"

namespace episteer::control {
namespace {

using Kind = Arc::Kind;

/// Values of the mesh, one after another, of one kind.
struct Run {
  Kind kind;
  std::size_t begin;
  std::size_t end;

  [[nodiscard]] bool at_bound() const { return kind == Kind::lower || kind == Kind::upper; }
};

/// -∂/∂u d²/dt² ∂H/∂u, with the other controls held (Kelley, Kopp and Moyer 1967), and the size of
/// its terms.
kernel::Function legendre_clebsch_quantity(const Problem& problem, std::size_t control) {
  expr::Graph graph = problem.graph;
  Nodes inputs = problem.states;
  inputs.insert(inputs.end(), problem.costates.begin(), problem.costates.end());
  inputs.push_back(problem.time);
  Nodes rates = problem.rates;
  for (const Node slope : expr::gradient(graph, problem.hamiltonian, problem.states)) {
    rates.push_back(-graph(slope));
  }
  rates.push_back(expr::one);

  const Node u = problem.control_nodes[control];
  const Nodes switching{expr::derivative(graph, problem.hamiltonian, u)};
  const Node first = expr::directional_derivative(graph, switching, inputs, rates)[0];
  Nodes terms = expr::gradient(graph, first, inputs);
  Nodes sizes;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    terms[i] = -graph(terms[i]) * expr::derivative(graph, rates[i], u);
    sizes.push_back(graph(terms[i]).apply(expr::Op::abs));
  }
  const Nodes outputs{graph.sum(terms), graph.sum(sizes)};
  return {graph,
          {.time = problem.time, .variables = hamiltonian_arguments(problem), .outputs = outputs}};
}

class ArcFinder {
 public:
  ArcFinder(const Problem& problem, const Mesh& mesh, const MeshSolution& solution,
            std::size_t control)
      : problem_(problem),
        mesh_(mesh),
        solution_(solution),
        control_(control),
        variable_(problem.controls[control]),
        values_(solution.controls.column(control)) {}

  void add_arcs(std::vector<Arc>& arcs) {
    const std::vector<Run> runs = lasting_runs();
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const Run& run = runs[i];
      Arc arc{.control = variable_.index,
              .kind = run.kind,
              .from = i == 0 ? 0 : arcs.back().to,
              .to = i + 1 == runs.size() ? problem_.days : switching_time(run, runs[i + 1]),
              .first_value = level(run, false),
              .last_value = level(run, true)};
      if (!run.at_bound() && is_constrained(run)) arc.kind = Kind::constrained;
      if (arc.kind == Kind::singular && problem_.features.is_ode())
        arc.legendre_clebsch = legendre_clebsch(run);
      arcs.push_back(arc);
    }
  }

 private:
  /// Where value k takes over from the one before.
  [[nodiscard]] double start_of(std::size_t k) const {
    if (k == 0 || k == values_.size()) return k == 0 ? 0 : problem_.days;
    return mesh_.linear ? (mesh_.knots[k - 1] + mesh_.knots[k]) / 2 : mesh_.knots[k];
  }

  [[nodiscard]] Kind kind_of(double value) const {
    const double near = 1e-3 * variable_.range();
    if (value < variable_.low + near) return Kind::lower;
    return value > variable_.high - near ? Kind::upper : Kind::singular;
  }

  /// Leaves out the one or two values between the bounds by which a mesh places a switch.
  [[nodiscard]] std::vector<Run> lasting_runs() const {
    std::vector<Run> runs;
    for (std::size_t begin = 0, end = 0; begin < values_.size(); begin = end) {
      const Kind kind = kind_of(values_[begin]);
      while (end < values_.size() && kind_of(values_[end]) == kind) ++end;
      if (kind == Kind::singular && end - begin <= 2) continue;
      if (!runs.empty() && runs.back().kind == kind) {
        runs.back().end = end;
      } else {
        runs.push_back({kind, begin, end});
      }
    }
    return runs;
  }

  /// The run without the values at its ends that a switch may have mixed with its neighbours'.
  [[nodiscard]] Run core(const Run& run) const {
    const std::size_t trimmed =
        run.at_bound() ? 0 : std::min<std::size_t>(2, (run.end - run.begin - 1) / 2);
    return {run.kind, run.begin + (run.begin > 0 ? trimmed : 0),
            run.end - (run.end < values_.size() ? trimmed : 0)};
  }

  [[nodiscard]] double level(const Run& run, bool last) const {
    if (run.at_bound()) return run.kind == Kind::lower ? variable_.low : variable_.high;
    return values_[last ? core(run).end - 1 : core(run).begin];
  }

  /// The time at which a clean switch has the same integral as the values between two runs.
  [[nodiscard]] double switching_time(const Run& before, const Run& after) const {
    const double left = level(before, true);
    const double right = level(after, false);
    const double earliest = start_of(core(before).end);
    double time = earliest;
    for (auto k = core(before).end; k < core(after).begin; ++k) {
      time += mesh_.weight(k) * (values_[k] - right) / (left - right);
    }
    return std::clamp(time, earliest, start_of(core(after).begin));
  }

  /// The samples within a run.
  [[nodiscard]] std::pair<std::size_t, std::size_t> samples_of(const Run& run) const {
    const auto index = [&](std::size_t k) {
      return std::ranges::lower_bound(mesh_.samples, start_of(k)) - mesh_.samples.begin();
    };
    return {index(run.begin), index(run.end)};
  }

  /// Whether a limit on the path holds the control between its bounds.
  [[nodiscard]] bool is_constrained(const Run& run) const {
    const auto [begin, end] = samples_of(core(run));
    const double share = (start_of(run.end) - start_of(run.begin)) / problem_.days;
    double force = 0;
    for (std::size_t i = 0; i < problem_.constraints.size(); ++i) {
      for (auto k = begin; k < end && !problem_.constraints[i].terminal; ++k)
        force += solution_.multipliers(k, i);
    }
    return force > 1e-5 * share * solution_.objective_scale;
  }

  std::optional<bool> legendre_clebsch(const Run& run) {
    if (!quantity_) quantity_ = legendre_clebsch_quantity(problem_, control_);
    const auto [begin, end] = samples_of(core(run));
    std::optional<bool> holds;
    for (auto k = begin; k < end; ++k) {
      const double time = mesh_.samples[k];
      const Vector result =
          (*quantity_)(time, arguments_at(problem_, mesh_, solution_, k, interval_at(mesh_, time)));
      if (std::abs(result[0]) > 1e-6 * result[1]) holds = holds.value_or(true) && result[0] > 0;
    }
    return holds;
  }

  const Problem& problem_;
  const Mesh& mesh_;
  const MeshSolution& solution_;
  std::size_t control_;
  const ControlVariable& variable_;
  Vector values_;
  std::optional<kernel::Function> quantity_;
};

}  // namespace

std::string name_of(Arc::Kind kind) {
  constexpr std::array names{"lower", "upper", "singular", "constrained"};
  return names[static_cast<std::size_t>(kind)];
}

Vector knots_for_arcs(const Problem& problem, const Mesh& mesh, std::span<const Arc> arcs) {
  Vector knots{0, problem.days};
  merge_in(knots, problem.jumps, 1e-9 * problem.days);
  for (const Arc& arc : arcs) merge_in(knots, {&arc.to, 1}, 1e-6 * problem.days);
  for (const double knot : mesh.knots) {
    double apart = 1e-4 * problem.days;
    for (const Arc& arc : arcs) {
      if (arc.kind != Kind::singular || knot < arc.from || knot > arc.to) continue;
      apart = std::max(apart, std::min((arc.to - arc.from) / 16, problem.days / 60));
    }
    merge_in(knots, {&knot, 1}, apart);
  }
  return knots;
}

std::vector<Arc> find_arcs(const Problem& problem, const Mesh& mesh, const MeshSolution& solution) {
  std::vector<Arc> arcs;
  for (std::size_t j = 0; j < problem.controls.size(); ++j) {
    if (problem.controls[j].linear) ArcFinder(problem, mesh, solution, j).add_arcs(arcs);
  }
  return arcs;
}

}  // namespace episteer::control
