#include "control/pontryagin/arcs.hpp"

#include <algorithm>
#include <cmath>

#include "control/pontryagin/hamiltonian.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"

namespace episteer::control {
namespace {

using Kind = Arc::Kind;

constexpr double on_bound = 1e-3;  ///< A value within this share of the range is at the bound.

/// Consecutive values of the mesh that are of one kind.
struct Segment {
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
  for (const Node rate : costate_rates(problem, graph)) rates.push_back(rate);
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
  return compile_like_hamiltonian(problem, graph, outputs);
}

class ArcFinder {
 public:
  ArcFinder(const Problem& problem, const Mesh& mesh, const MeshSolution& solution,
            std::size_t control)
      : problem_(problem), mesh_(mesh), solution_(solution), control_(control) {}

  void add_arcs(std::vector<Arc>& arcs) {
    const std::vector<Segment> segments = lasting_segments();
    for (std::size_t i = 0; i < segments.size(); ++i) {
      const Segment& segment = segments[i];
      Arc arc{
          .control = variable_.index,
          .kind = segment.kind,
          .from = i == 0 ? 0 : arcs.back().to,
          .to = i + 1 == segments.size() ? mesh_.end() : switching_time(segment, segments[i + 1]),
          .first_value = level(segment, false),
          .last_value = level(segment, true)};
      if (!segment.at_bound() && is_constrained(segment)) arc.kind = Kind::constrained;
      if (arc.kind == Kind::singular && problem_.features.is_ode())
        arc.legendre_clebsch = legendre_clebsch(segment);
      arcs.push_back(arc);
    }
  }

 private:
  /// Where value k takes over from the one before.
  [[nodiscard]] double start_of(std::size_t k) const {
    if (k == 0 || k == values_.size()) return k == 0 ? 0 : mesh_.end();
    return mesh_.linear ? (mesh_.knots[k - 1] + mesh_.knots[k]) / 2 : mesh_.knots[k];
  }

  [[nodiscard]] Kind kind_of(double value) const {
    const double near = on_bound * variable_.range();
    if (value < variable_.low + near) return Kind::lower;
    return value > variable_.high - near ? Kind::upper : Kind::singular;
  }

  /// Leaves out the one or two values between the bounds by which a mesh places a switch.
  [[nodiscard]] std::vector<Segment> lasting_segments() const {
    std::vector<Segment> segments;
    for (std::size_t begin = 0, end = 0; begin < values_.size(); begin = end) {
      const Kind kind = kind_of(values_[begin]);
      while (end < values_.size() && kind_of(values_[end]) == kind) ++end;
      if (kind == Kind::singular && end - begin <= 2) continue;
      if (!segments.empty() && segments.back().kind == kind) {
        segments.back().end = end;
      } else {
        segments.push_back({kind, begin, end});
      }
    }
    return segments;
  }

  /// The segment without the values at its ends that a switch may have mixed with its neighbours'.
  [[nodiscard]] Segment interior(const Segment& segment) const {
    const std::size_t trimmed =
        segment.at_bound() ? 0 : std::min<std::size_t>(2, (segment.end - segment.begin - 1) / 2);
    return {segment.kind, segment.begin + (segment.begin > 0 ? trimmed : 0),
            segment.end - (segment.end < values_.size() ? trimmed : 0)};
  }

  [[nodiscard]] double level(const Segment& segment, bool last) const {
    if (segment.at_bound()) return segment.kind == Kind::lower ? variable_.low : variable_.high;
    return values_[last ? interior(segment).end - 1 : interior(segment).begin];
  }

  /// The time at which a clean switch has the same integral as the values between two segments.
  [[nodiscard]] double switching_time(const Segment& before, const Segment& after) const {
    const double left = level(before, true);
    const double right = level(after, false);
    const double earliest = start_of(interior(before).end);
    double time = earliest;
    for (auto k = interior(before).end; k < interior(after).begin; ++k) {
      time += mesh_.weight(k) * (values_[k] - right) / (left - right);
    }
    return std::clamp(time, earliest, start_of(interior(after).begin));
  }

  /// The samples within a segment.
  [[nodiscard]] std::pair<std::size_t, std::size_t> samples_of(const Segment& segment) const {
    const auto index = [&](std::size_t k) {
      return std::ranges::lower_bound(mesh_.samples, start_of(k)) - mesh_.samples.begin();
    };
    return {index(segment.begin), index(segment.end)};
  }

  /// Whether a path constraint holds the control between its bounds.
  [[nodiscard]] bool is_constrained(const Segment& segment) const {
    const auto [begin, end] = samples_of(interior(segment));
    return control::is_constrained(problem_, mesh_, solution_, begin, end - 1);
  }

  std::optional<bool> legendre_clebsch(const Segment& segment) {
    if (!quantity_) quantity_ = legendre_clebsch_quantity(problem_, control_);
    const auto [begin, end] = samples_of(interior(segment));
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
  const ControlVariable& variable_ = problem_.controls[control_];
  Vector values_ = solution_.controls.column(control_);
  std::optional<kernel::Function> quantity_;
};

}  // namespace

std::string name_of(Arc::Kind kind) {
  constexpr std::array names{"lower", "upper", "singular", "constrained"};
  return names[static_cast<std::size_t>(kind)];
}

Vector knots_for_arcs(const Problem& problem, const Mesh& mesh, std::span<const Arc> arcs) {
  Vector knots{0, mesh.end()};
  merge_in(knots, problem.jumps, 1e-9 * mesh.end());
  for (const Arc& arc : arcs) merge_in(knots, {&arc.to, 1}, 1e-6 * mesh.end());
  for (const double knot : mesh.knots) {
    double apart = 1e-4 * mesh.end();
    for (const Arc& arc : arcs) {
      if (arc.kind != Kind::singular || knot < arc.from || knot > arc.to) continue;
      apart = std::max(apart, std::min((arc.to - arc.from) / 16, mesh.end() / 60));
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
