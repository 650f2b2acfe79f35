#include "solve/ode/diagnosis.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"
#include "solve/equations.hpp"
#include "solve/ode/time_segments.hpp"

namespace episteer::solve {
namespace {

constexpr double longest_brief_text = 30;

/// Follows a value that is not finite down to the operation that first gave one.
class NonFiniteSource {
 public:
  NonFiniteSource(const FailurePoint& where, Node root, std::string root_name, double t,
                  std::span<const double> y)
      : equations_(where.dynamics.system().equations),
        graph_(equations_.graph),
        inputs_(joined({equations_.states, equations_.parameters, equations_.driven})),
        nodes_(expr::reachable(graph_, {&root, 1}, inputs_)),
        values_(evaluate_at(equations_, nodes_, where.parameters, where.options.forcing, t, y)),
        origin_(root),
        quantity_(std::move(root_name)) {
    for (std::optional<Node> next = root; next; next = faulty_operand()) {
      origin_ = *next;
      if (graph_.op(origin_) == Op::named) quantity_ = graph_.name(origin_);
      if (equations_.labels.contains(origin_)) quantity_ = equations_.labels.at(origin_);
    }
  }

  [[nodiscard]] std::string describe(double t) const {
    return fmt::format("{} cannot be computed at t = {}: {}", quantity_, rounded(t), cause());
  }

 private:
  [[nodiscard]] double value(Node node) const {
    return values_[std::ranges::lower_bound(nodes_, node) - nodes_.begin()];
  }

  [[nodiscard]] std::optional<Node> faulty_operand() const {
    if (std::ranges::count(inputs_, origin_) > 0) return std::nullopt;
    const std::array<Node, 3> operands = graph_.operands(origin_);
    if (graph_.op(origin_) == Op::choose) return operands[value(operands[0]) != 0 ? 1 : 2];
    for (const Node operand : std::span(operands).first(expr::arity(graph_.op(origin_)))) {
      if (!std::isfinite(value(operand))) return operand;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::string operand_text(int index) const {
    const std::string text = brief_text(graph_, graph_.operands(origin_)[index]);
    return text.empty() ? "a value" : text;
  }

  [[nodiscard]] std::string cause() const {
    const Op op = graph_.op(origin_);
    const auto [a, b, c] = graph_.operands(origin_);
    if (op == Op::divide && value(b) == 0) {
      return fmt::format("it divides by {}, which is 0", operand_text(1));
    }
    if (op == Op::log || op == Op::sqrt || (op == Op::power && value(a) <= 0)) {
      return fmt::format("it takes {} of {}, which {}",
                         op == Op::power ? "a power"
                         : op == Op::log ? "the log"
                                         : "the square root",
                         operand_text(0), value(a) == 0 ? "is 0" : "goes below 0");
    }
    return std::isnan(value(origin_)) ? "it is not a number" : "it is too large";
  }

  const Equations& equations_;
  const Graph& graph_;
  Nodes inputs_;
  Nodes nodes_;
  Vector values_;
  Node origin_;
  std::string quantity_;
};

/// Describes the first of the roots, one for each state, that is not finite at this point.
std::optional<std::string> find_fault(const FailurePoint& where, NodeSpan roots,
                                      std::string_view role, double t, std::span<const double> y) {
  const Equations& equations = where.dynamics.system().equations;
  const Vector values =
      evaluate_at(equations, roots, where.parameters, where.options.forcing, t, y);
  for (std::size_t i = 0; i < roots.size(); ++i) {
    if (std::isfinite(values[i])) continue;
    return NonFiniteSource(where, roots[i], fmt::format("the {} of {}", role, equations.names[i]),
                           t, y)
        .describe(where.time);
  }
  return std::nullopt;
}

Vector slopes_at(const FailurePoint& where) {
  Vector slopes(where.state.size());
  where.dynamics.rates(where.time, where.state, slopes);
  return slopes;
}

/// The state that changes fastest for its size.
std::size_t fastest(const FailurePoint& where, const Vector& slopes) {
  Vector speeds(where.dynamics.system().states());
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    speeds[i] = std::abs(slopes[i]) / (std::abs(where.state[i]) + where.absolute_scales[i]);
  }
  return std::ranges::max_element(speeds) - speeds.begin();
}

}  // namespace

std::vector<double> evaluate_at(const Equations& equations, NodeSpan nodes,
                                std::span<const double> parameters, const InputSignal& forcing,
                                double t, std::span<const double> state) {
  Vector values(state.begin(), state.begin() + equations.states.size());
  values.insert(values.end(), parameters.begin(), parameters.end());
  for (std::size_t k = 0; k < equations.driven.size(); ++k) {
    values.push_back(signal_at(forcing, k, t).first);
  }
  values.push_back(t);
  const Nodes inputs =
      joined({equations.states, equations.parameters, equations.driven, {&equations.time, 1}});
  return expr::evaluate(equations.graph, nodes, inputs, values);
}

std::string brief_text(const Graph& graph, Node node) {
  return expr::printed_size(graph, node) > longest_brief_text ? "" : expr::to_text(graph, node);
}

std::string explain_stall(const FailurePoint& where) {
  const Equations& equations = where.dynamics.system().equations;
  const double t = where.time;
  if (auto fault = find_fault(where, equations.initial, "initial value", 0, where.state)) {
    return *fault;
  }
  // The fault may lie just ahead, as where the operand of a square root is about to pass 0.
  const Vector slopes = slopes_at(where);
  for (const double ahead : {0.0, 1e-14, 1e-11, 1e-8}) {
    const double h = ahead * (t > 0 ? t : where.options.end);
    Vector y(where.state.begin(), where.state.end());
    if (h > 0) linalg::add_scaled(y, h, slopes);
    if (!linalg::all_finite(std::span(y).first(equations.states.size()))) break;
    if (auto fault = find_fault(where, equations.rates, "rate", t + h, y)) return *fault;
  }
  const auto broken = std::ranges::find_if_not(slopes, [](double x) { return std::isfinite(x); });
  if (broken != slopes.end()) {
    const std::size_t i = broken - slopes.begin();
    return fmt::format("the {} of {} is not finite at t = {}",
                       i < equations.names.size() ? "rate" : "sensitivity",
                       equations.names[i % equations.names.size()], rounded(t));
  }
  const std::size_t i = fastest(where, slopes);
  const bool grows = slopes[i] * where.state[i] > 0;
  return fmt::format("{} {} at t = {}: it is {}, and changes by {} {}", equations.names[i],
                     grows ? "blows up" : "changes too fast to follow", rounded(t),
                     rounded(where.state[i], 3), rounded(slopes[i], 3), equations.axis.per_unit());
}

void refuse_duplicate_surfaces(Dynamics& dynamics, double t, std::span<const double> y) {
  const auto duplicates = dynamics.is_sliding() ? dynamics.find_duplicates(t, y) : std::nullopt;
  if (!duplicates) return;
  const auto text = [&system = dynamics.system()](std::size_t surface) {
    const std::string brief =
        brief_text(system.equations.graph, system.locked.surfaces[surface].written);
    return brief.empty() ? "a long condition" : brief;
  };
  throw ComputeError(
      fmt::format("from t = {} the run stays on the threshold of both {} and {}, which leaves them "
                  "undecided; write one condition as a definition, and use that in both places",
                  rounded(t), text(duplicates->first), text(duplicates->second)));
}

std::string explain_step_limit(const FailurePoint& where, std::size_t limit) {
  const Equations& equations = where.dynamics.system().equations;
  return fmt::format("the run needs more than {} steps; at t = {}, {} changes fastest", limit,
                     rounded(where.time), equations.names[fastest(where, slopes_at(where))]);
}

}  // namespace episteer::solve
