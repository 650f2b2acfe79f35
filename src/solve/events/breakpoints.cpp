#include "solve/events/breakpoints.hpp"

#include <algorithm>
#include <mutex>
#include <numbers>
#include <optional>

#include "base/limits.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "solve/equations.hpp"
#include "solve/events/switching_times.hpp"

namespace episteer::solve {

/// The times at which something linear in t is zero: once, or on each quarter turn of a wave.
enum class ZeroKind : std::uint8_t { jump, critical_point, wave };

namespace {

/// Times that agree to this relative precision are one time, written in two ways.
constexpr double same_time = 1e-13;

bool is_piecewise(Op op) {
  return expr::is_comparison(op) || op == Op::min || op == Op::max || op == Op::abs;
}

/// For each node by id, whether it has the form a + b t.
std::vector<bool> find_lines(const Graph& graph, const Dependence& uses) {
  std::vector<bool> is_line(graph.size(), true);
  for (const Node node : uses.nodes()) {
    if (!uses[node].time) continue;
    const Op op = graph.op(node);
    const auto [a, b, c] = graph.operands(node);
    const bool is_sum = op == Op::named || op == Op::negate || op == Op::add || op == Op::subtract;
    const bool is_scaling = (op == Op::multiply && !(uses[a].time && uses[b].time)) ||
                            (op == Op::divide && !uses[b].time);
    is_line[node.id] = is_line[a.id] && is_line[b.id] && (is_sum || is_scaling);
  }
  return is_line;
}

std::optional<ZeroKind> critical_point_of(const Graph& graph, Node node) {
  const Op op = graph.op(node);
  if (op == Op::sin || op == Op::cos) return ZeroKind::wave;
  const bool is_square = op == Op::multiply && graph.operands(node)[0] == graph.operands(node)[1];
  if (op == Op::exp || op == Op::tanh || op == Op::power || is_square)
    return ZeroKind::critical_point;
  return std::nullopt;
}

void add_quarter_turns(double phase, double speed, double end, std::vector<double>& times) {
  constexpr double quarter = std::numbers::pi / 2;
  const double first = std::ceil(std::min(phase, phase + speed * end) / quarter);
  const double count = std::abs(speed) * end / quarter;
  if (!(count < limits::solver_steps)) return;
  for (int k = 0; k <= count; ++k) times.push_back(((first + k) * quarter - phase) / speed);
}

}  // namespace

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

  std::vector<ZeroKind> kinds;
  std::optional<kernel::Function> lines;  ///< Their values, then their slopes.
  std::vector<Nonlinear> nonlinear;
  bool use_parameters = false;
  mutable std::mutex mutex;

  void add_zeros(double end, std::span<const double> parameters, bool critical_points,
                 std::vector<double>& times) const {
    if (!lines) return;
    kernel::Function function = *lines;
    function.set_parameters(parameters);
    const std::vector<double> at_start = function(0, {});
    for (std::size_t i = 0; i < kinds.size(); ++i) {
      const double slope = at_start[kinds.size() + i];
      if (kinds[i] != ZeroKind::jump && !critical_points) continue;
      if (kinds[i] == ZeroKind::wave) {
        add_quarter_turns(at_start[i], slope, end, times);
      } else {
        times.push_back(-at_start[i] / slope);
      }
    }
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
  const std::vector<bool> is_line = find_lines(graph, uses);
  const auto guards = std::make_shared<Guards>();
  Graph copy = graph;
  const Nodes given = joined({parameters});
  Nodes lines;
  for (const Node node : uses.nodes()) {
    const auto [a, b, c] = graph.operands(node);
    const Op op = graph.op(node);
    const std::optional<ZeroKind> kind =
        is_piecewise(op) ? ZeroKind::jump : critical_point_of(graph, node);
    if (!kind || !uses[node].time || uses[node].variables) continue;
    guards->use_parameters |= uses[node].parameters;
    if (is_line[a.id] && is_line[b.id]) {
      lines.push_back(kind == ZeroKind::jump ? copy(a) - b : a);
      guards->kinds.push_back(*kind);
    } else if (kind == ZeroKind::jump) {
      const Node condition = expr::is_comparison(op) ? node : copy.make(Op::less, a, b);
      guards->nonlinear.push_back(
          {kernel::record(copy, {given, time, {}, {condition}}), uses[node].parameters});
    }
  }
  if (!lines.empty()) {
    Nodes along_time(given.size() + 1, expr::zero);
    along_time.back() = expr::one;
    const Nodes slopes =
        expr::directional_derivative(copy, lines, joined({given, {&time, 1}}), along_time);
    guards->lines.emplace(copy, kernel::Signature{given, time, {}, joined({lines, slopes})},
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
