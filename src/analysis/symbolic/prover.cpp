#include "analysis/symbolic/prover.hpp"

#include <algorithm>

#include "expr/print/print.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

using expr::Interval;

Interval hull(const Vector& values) {
  const auto [low, high] = std::ranges::minmax(values);
  return {low, high};
}

}  // namespace

Prover::Prover(const Model& model, Graph& graph, Controls controls)
    : graph_(graph), states_(model.states()), kept_(written_parameters(model)) {
  for (const Node variable : joined(states_, {model.time})) assumed_[variable] = {0, HUGE_VAL};
  for (const model::Schedule& schedule : model.schedules) {
    Vector values = schedule.values;
    for (const double day : values.empty() ? schedule.times : Vector()) {
      values.push_back(expr::evaluate(graph, schedule.node, {&model.time, 1}, {&day, 1}));
    }
    assumed_[schedule.node] = hull(values);
  }
  if (controls == Controls::at_baseline) return;
  for (const model::Control& control : model.controls) {
    const Interval baseline = range(control.node);
    assumed_[control.node] =
        hull({control.range.low, control.range.high, baseline.low, baseline.high});
    kept_.push_back(control.node);
  }
}

void Prover::add_variable(Node symbol) {
  if (assumed_.try_emplace(symbol, Interval{0, HUGE_VAL}).second) states_.push_back(symbol);
}

void Prover::vary(Node parameter, Interval values) {
  assumed_[parameter] = values;
  kept_.push_back(parameter);
}

Interval Prover::range(Node node) const {
  const Nodes order = expr::reachable(graph_, {&node, 1});
  std::vector<Interval> ranges;
  const auto range_of = [&](Node operand) {
    return ranges[std::ranges::lower_bound(order, operand) - order.begin()];
  };
  for (const Node next : order) {
    const auto [a, b, c] = graph_.operands(next);
    if (const auto given = assumed_.find(next); given != assumed_.end()) {
      ranges.push_back(given->second);
    } else if (arity(graph_.op(next)) == 0) {
      ranges.push_back(
          {graph_.number(next).value_or(-HUGE_VAL), graph_.number(next).value_or(HUGE_VAL)});
    } else {
      ranges.push_back(enclose(graph_.op(next), range_of(a), range_of(b), range_of(c)));
    }
  }
  return ranges.back();
}

Interval Prover::range(const Monomial& monomial) const {
  Interval product{1, 1};
  for (const auto& [factor, power] : monomial) {
    const double exponent = power;
    const Interval raised =
        power == 1 ? range(factor) : enclose(Op::power, range(factor), {exponent, exponent});
    product = enclose(Op::multiply, product, raised);
  }
  return product;
}

Node Prover::written_out(Node node) {
  // Terms cancel far more cheaply while they still have their names.
  node = simplify(graph_, node);
  return simplify(graph_, expr::expand(graph_, {&node, 1}, kept_)[0]);
}

bool Prover::has_non_negative_terms(const Polynomial& sum) const {
  std::map<Monomial, double> least_coefficient;
  for (const auto& [monomial, coefficient] : sum) {
    Monomial variable = monomial;
    std::erase_if(variable, [&](const auto& power) {
      return !expr::depends_on(graph_, power.first, states_);
    });
    const Interval fixed = range(times(monomial, variable, -1));
    const double least = enclose(Op::multiply, fixed, {coefficient, coefficient}).low;
    // Terms that cancel but for rounding count as cancelled.
    least_coefficient[variable] += least * (1 + std::copysign(1e-13, least));
  }
  return std::ranges::all_of(least_coefficient, [&](const auto& term) {
    const Interval values = range(term.first);
    return (term.second >= 0 && values.low >= 0) || (values.low == 0 && values.high == 0);
  });
}

bool Prover::is_non_negative(Node node) {
  if (range(node).low >= 0) return true;
  node = written_out(node);
  if (range(node).low >= 0) return true;
  if (expr::printed_size(graph_, node) > 2000) return false;
  Algebra algebra(graph_);
  const auto fraction = algebra.as_fraction(algebra.read(node));
  return fraction && range(fraction->denominator).low >= 0 &&
         has_non_negative_terms(fraction->numerator);
}

}  // namespace episteer::analysis
