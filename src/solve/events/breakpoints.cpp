#include "solve/events/breakpoints.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <mutex>
#include <numbers>
#include <numeric>
#include <optional>

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/progress.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "solve/equations.hpp"
#include "solve/events/switching_times.hpp"

namespace episteer::solve {

/// The times that matter in something linear in t: its zero, each quarter turn of a wave, or each
/// whole number under a staircase.
enum class ZeroKind : std::uint8_t { jump, critical_point, wave, stair };

namespace {

/// Times that agree to this relative precision are one time, written in two ways.
constexpr double same_time = 1e-13;

constexpr int not_a_line = std::numeric_limits<int>::max();

bool is_piecewise(Op op) {
  return expr::is_comparison(op) || op == Op::min || op == Op::max || op == Op::abs;
}

/// For each node by id: 0 if it has the form a + b t, and d if it has that form between the jumps
/// of staircases that are nested d deep, as mod(t, 365) - 100 has for d = 1.
std::vector<int> find_lines(const Graph& graph, const Dependence& uses) {
  std::vector<int> depths(graph.size(), 0);
  for (const Node node : uses.nodes()) {
    if (!uses[node].time) continue;
    const Op op = graph.op(node);
    const auto [a, b, c] = graph.operands(node);
    const bool is_sum = op == Op::named || op == Op::negate || op == Op::add || op == Op::subtract;
    const bool is_scaling = (op == Op::multiply && !(uses[a].time && uses[b].time)) ||
                            (op == Op::divide && !uses[b].time);
    const bool is_stair = expr::is_staircase(op) && !uses[b].time;
    const int below = std::max(depths[a.id], depths[b.id]);
    const bool is_line = below != not_a_line && (is_sum || is_scaling || is_stair);
    depths[node.id] = is_line ? below + (is_stair ? 1 : 0) : not_a_line;
  }
  return depths;
}

std::optional<ZeroKind> critical_point_of(const Graph& graph, Node node) {
  const Op op = graph.op(node);
  if (op == Op::sin || op == Op::cos) return ZeroKind::wave;
  const bool is_square = op == Op::multiply && graph.operands(node)[0] == graph.operands(node)[1];
  if (op == Op::exp || op == Op::tanh || op == Op::power || is_square)
    return ZeroKind::critical_point;
  return std::nullopt;
}

std::optional<ZeroKind> zero_kind_of(const Graph& graph, Node node) {
  if (expr::is_staircase(graph.op(node))) return ZeroKind::stair;
  return is_piecewise(graph.op(node)) ? ZeroKind::jump : critical_point_of(graph, node);
}

/// value + slope (t - when), for t from `from` to `to`.
struct LinePiece {
  double from, to, when, value, slope;

  void add_time_of(double level, std::vector<double>& times) const {
    const double t = when + (level - value) / slope;
    if (t > from && t < to) times.push_back(t);
  }

  /// Returns false if there are more than any run could stop at.
  bool add_multiples_of(double unit, std::vector<double>& times) const {
    const double least = value + std::min(slope * (from - when), slope * (to - when));
    const double count = std::abs(slope) * (to - from) / unit;
    if (count + times.size() >= limits::solver_steps) return false;
    for (int k = 0; k <= count; ++k) add_time_of((std::ceil(least / unit) + k) * unit, times);
    return true;
  }
};

[[noreturn]] void refuse_staircase_of_state(Op op) {
  reject(
      fmt::format("{}(...) of a compartment or a control cannot be integrated over time, nor can "
                  "that of a parameter which an event sets",
                  expr::function_name(op)),
      "write each of its jumps as a condition, such as if(I > 100, 1, 0)");
}

}  // namespace

Node step_of(Graph& graph, Node staircase) {
  if (graph.op(staircase) != Op::mod) return staircase;
  const auto [a, b, c] = graph.operands(staircase);
  return graph.make(Op::floor, graph(a) / b);
}

std::vector<double> distinct_times(std::vector<double> times, double end) {
  std::erase_if(times,
                [&](double t) { return !(t > same_time * end && t < end * (1 - same_time)); });
  std::ranges::sort(times);
  const auto same = [](double early, double late) { return late - early <= same_time * late; };
  times.erase(std::unique(times.begin(), times.end(), same), times.end());
  return times;
}

struct Breakpoints::Guards {
  /// A condition that is not linear in t. Its search is slow, so the last one is remembered.
  struct Nonlinear {
    kernel::Tape condition;
    bool uses_parameters;
    mutable double searched_to = 0;
    mutable std::vector<double> changes;
  };

  /// The lines of one depth.
  struct Lines {
    std::vector<ZeroKind> kinds;
    Nodes nodes;
    std::optional<kernel::Function> function;  ///< Their values, then their slopes.
  };

  std::map<int, Lines> lines;  ///< By depth.
  std::vector<Nonlinear> nonlinear;
  bool use_parameters = false;
  mutable std::mutex mutex;

  /// The stairs of each depth cut the run into the pieces on which the deeper lines are straight.
  void add_zeros(double end, std::span<const double> parameters, bool critical_points,
                 std::vector<double>& times) const {
    std::vector<double> stairs;
    for (const auto& [depth, those] : lines) {
      kernel::Function function = *those.function;
      function.set_parameters(parameters);
      std::vector<double> ends = distinct_times(stairs, end);
      ends.push_back(end);
      double from = 0;
      for (const double to : ends) {
        checkpoint();
        const double when = depth == 0 ? 0 : std::midpoint(from, to);
        const std::vector<double> values = function(when, {});
        for (std::size_t i = 0; i < those.kinds.size(); ++i) {
          const LinePiece line{from, to, when, values[i], values[those.kinds.size() + i]};
          const ZeroKind kind = those.kinds[i];
          if (kind == ZeroKind::stair && !line.add_multiples_of(1, stairs)) {
            throw ComputeError(
                "floor, ceil or mod divides by 0, or jumps too often for a run to stop at each "
                "jump");
          }
          if (kind == ZeroKind::wave && critical_points)
            line.add_multiples_of(std::numbers::pi / 2, times);
          if (kind == ZeroKind::jump || (kind == ZeroKind::critical_point && critical_points))
            line.add_time_of(0, times);
        }
        from = to;
      }
    }
    times.insert(times.end(), stairs.begin(), stairs.end());
  }

  std::vector<double> changes_of(const Nonlinear& guard, double end,
                                 std::span<const double> parameters) const {
    if (guard.uses_parameters) return switching_times(guard.condition, parameters, end);
    const std::scoped_lock lock(mutex);
    if (guard.searched_to != end) guard.changes = switching_times(guard.condition, parameters, end);
    guard.searched_to = end;
    return guard.changes;
  }

  std::vector<double> find(double end, std::span<const double> parameters,
                           bool critical_points) const {
    std::vector<double> times;
    add_zeros(end, parameters, critical_points, times);
    for (const Nonlinear& guard : nonlinear) {
      const std::vector<double> changes = changes_of(guard, end, parameters);
      times.insert(times.end(), changes.begin(), changes.end());
    }
    return distinct_times(std::move(times), end);
  }
};

Breakpoints::Breakpoints(const Graph& graph, NodeSpan roots, Node time, NodeSpan parameters,
                         NodeSpan variables) {
  const Dependence uses(graph, roots, time, parameters, variables);
  const std::vector<int> depths = find_lines(graph, uses);
  const auto guards = std::make_shared<Guards>();
  Graph copy = graph;
  const Nodes given = joined({parameters});
  for (const Node node : uses.nodes()) {
    const auto [a, b, c] = graph.operands(node);
    const Op op = graph.op(node);
    const std::optional<ZeroKind> kind = zero_kind_of(graph, node);
    if (kind == ZeroKind::stair && uses[node].variables) refuse_staircase_of_state(op);
    if (!kind || !uses[node].time || uses[node].variables) continue;
    guards->use_parameters |= uses[node].parameters;
    const bool is_stair = kind == ZeroKind::stair;
    const int depth = std::max(depths[a.id], depths[b.id]);
    if ((is_stair ? depths[node.id] : depth) != not_a_line) {
      Guards::Lines& lines = guards->lines[depth];
      const Node line = is_stair ? copy.operands(step_of(copy, node))[0] : a;
      lines.nodes.push_back(kind == ZeroKind::jump ? copy(a) - b : line);
      lines.kinds.push_back(*kind);
    } else if (is_stair || kind == ZeroKind::jump) {
      Node condition = is_stair ? step_of(copy, node) : node;
      if (!expr::can_jump(op)) condition = copy.make(Op::less, a, b);
      guards->nonlinear.push_back(
          {kernel::record(copy, {given, time, {}, {condition}}), uses[node].parameters});
    }
  }
  Nodes along_time(given.size() + 1, expr::zero);
  along_time.back() = expr::one;
  for (auto& [depth, lines] : guards->lines) {
    const Nodes slopes =
        expr::directional_derivative(copy, lines.nodes, joined({given, {&time, 1}}), along_time);
    lines.function.emplace(copy, kernel::Signature{given, time, {}, joined({lines.nodes, slopes})},
                           kernel::Backend::interpreter);
  }
  guards_ = guards;
}

std::vector<double> Breakpoints::find(double end, std::span<const double> parameters) const {
  return guards_->find(end, parameters, false);
}

std::vector<double> Breakpoints::find_with_critical_points(
    double end, std::span<const double> parameters) const {
  return guards_->find(end, parameters, true);
}

bool Breakpoints::depend_on_parameters() const { return guards_->use_parameters; }

}  // namespace episteer::solve
