#include "control/pontryagin/derivation.hpp"

#include <algorithm>

#include "analysis/symbolic/algebra.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "control/options.hpp"
#include "expr/derivative.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "solve/backend.hpp"

namespace episteer::control {
namespace {

using expr::Formula;
using expr::Node;
using expr::Nodes;
using expr::Op;

// Past these sizes no one would read the formulas.
constexpr double longest_formula = 20'000;
constexpr double longest_singular_formula = 300;
constexpr std::size_t most_states_for_singular = 12;

/// A Greek letter with which no name of the model begins.
std::string unused_letter(const model::Model& model, std::initializer_list<const char*> letters) {
  for (std::string letter : letters) {
    const auto next = model.names.lower_bound(letter);
    if (next == model.names.end() || !next->first.starts_with(letter)) return letter;
  }
  return std::string(*letters.begin()) + "0";
}

Formula at_end(const TimeAxis& axis, const Formula& quantity) {
  return expr::call(quantity, std::array{Formula{axis.counts_days() ? "days" : "duration", "t_f",
                                                 "<msub><mi>t</mi><mi>f</mi></msub>"}});
}

/// A right-sided Riemann-Liouville operator, from t to the last day.
Formula right_sided(const std::string& letter, const Formula& order, const Formula& quantity) {
  return Formula{"right_" + letter + "^(" + order.text + ") ",
                 "{}_t" + letter + "_{t_f}^{" + order.latex + "}\\,",
                 "<msub><mrow></mrow><mi>t</mi></msub><msubsup><mi>" + letter +
                     "</mi><msub><mi>t</mi><mi>f</mi></msub><mrow>" + order.mathml +
                     "</mrow></msubsup>"} +
         quantity;
}

Formula integral(const Formula& integrand, double from) {
  return Formula{"cumulative", from == 0 ? "\\int_0^{t_f}" : "\\int_{" + rounded(from) + "}^{t_f}",
                 "<msubsup><mo>&#x222B;</mo><mn>" + rounded(from) +
                     "</mn><msub><mi>t</mi><mi>f</mi></msub></msubsup>"} +
         expr::bracketed(integrand) + Formula{"", "\\,dt", "<mi>d</mi><mi>t</mi>"};
}

const Formula script_h{"Hamiltonian", "\\mathcal{H}", "<mi>&#x210B;</mi>"};

/// The Hamiltonian is kept as Σ weight · term, with each flow once and weighted by the costates of
/// its two ends. Derivatives then come out grouped as they are in a paper.
class Deriver {
 public:
  explicit Deriver(const model::Model& model) : model_(model), graph_(model.graph) {
    for (const auto& parameter : model.parameters) kept_.push_back(parameter.node);
    for (const auto& schedule : model.schedules) kept_.push_back(schedule.node);
    for (const auto& definition : model.definitions) kept_.push_back(definition.node);
    running_ = model.burden.value_or(expr::zero);
    for (const auto& control : model.controls) {
      kept_.push_back(control.node);
      running_ = graph_(running_) + control.cost;
    }
    running_ = written_out(running_);
    terminal_ = final_ = written_out(model.final_cost);
    add_rates();
    add_constraints();
  }

  Derivation derive(std::span<const std::size_t> free) {
    Formula objective = integral(formula(running_), model_.policy_start);
    if (final_ != expr::zero)
      objective += Formula::sign("+") + formula(graph_(final_).apply(Op::final_value));
    result_.objective = Formula::words("minimise ") + objective;
    result_.hamiltonian = equation(script_h, formula(hamiltonian()));
    Progress progress("Deriving the adjoint equations", costates_.size());
    for (std::size_t i = 0; i < costates_.size(); ++i, progress.advance()) add_adjoint(i);
    for (const std::size_t i : free) result_.controls.push_back(characterise(model_.controls[i]));
    const Nodes used = expr::reachable(graph_, Nodes{hamiltonian(), terminal_});
    for (const auto& [name, node] : model_.definitions) {
      if (std::ranges::count(used, node) == 0) continue;
      result_.definitions.push_back(
          equation(Formula::name(name), formula(graph_.operands(node)[0])));
    }
    return std::move(result_);
  }

 private:
  struct Part {
    Node weight;
    Node term;
  };

  /// A part that is used twice is printed twice, so a small graph can have an endless formula.
  Formula formula(Node node) const {
    if (expr::printed_size(graph_, node) > longest_formula)
      throw ComputeError("Pontryagin's conditions for this model are too long to print");
    return expr::to_formula(graph_, node);
  }
  Node written_out(Node node) { return expr::expand(graph_, {&node, 1}, kept_)[0]; }
  Node simplified(Node node) { return analysis::simplify(graph_, node); }

  void add_part(Node weight, Node term) {
    const auto same = std::ranges::find(parts_, term, &Part::term);
    if (same == parts_.end()) {
      parts_.push_back({weight, term});
    } else {
      same->weight = graph_(same->weight) + weight;
    }
  }

  void add_rates() {
    std::string letter = unused_letter(model_, {"lambda", "psi", "chi", "xi"});
    for (const auto& compartment : model_.compartments) {
      const Node costate = graph_.symbol(letter + "_" + compartment.name);
      costates_.push_back(costate);
      for (const auto [term, added] : expr::terms(graph_, compartment.rate)) {
        add_part(added ? graph_(costate) : -graph_(costate), written_out(term));
      }
    }
  }

  void add_constraints() {
    std::string letter = unused_letter(model_, {"eta", "nu", "kappa", "omega"});
    for (const auto& constraint : model_.constraints) {
      const Node multiplier = graph_.symbol(letter + "_" + constraint.name);
      const Node excess =
          written_out(constraint.at_most ? graph_(constraint.quantity) - constraint.limit
                                         : graph_(constraint.limit) - constraint.quantity);
      const Formula zero = Formula::number(0);
      result_.complementarity.push_back(equation(formula(multiplier), zero, ">=") +
                                        Formula::sign(",") +
                                        equation(formula(graph_(multiplier) * excess), zero));
      if (!constraint.on_total) {
        add_part(multiplier, excess);
        continue;
      }
      for (const Node node : expr::reachable(graph_, {&excess, 1})) {
        const Op op = graph_.op(node);
        if (!expr::is_over_time(op)) continue;
        const Node weight = graph_(multiplier) * expr::derivative(graph_, excess, node);
        const Node operand = graph_.operands(node)[0];
        if (op == Op::cumulative) add_part(weight, operand);
        if (op == Op::final_value) terminal_ = graph_(terminal_) + graph_(weight) * operand;
      }
    }
  }

  /// Adds weight · factor to a sum, with no sign inside it that could stand outside.
  Node add_product(Node sum, Node weight, Node factor) {
    checkpoint();
    bool added = true;
    for (Node* node : {&weight, &factor}) {
      *node = simplified(*node);
      if (formula(*node).text.starts_with('-')) {
        *node = simplified(-graph_(*node));
        added = !added;
      }
    }
    const Node product = graph_(factor) * weight;
    return added ? graph_(sum) + product : graph_(sum) - product;
  }

  Node hamiltonian() {
    Node sum = running_;
    for (const Part& part : parts_) sum = add_product(sum, part.weight, part.term);
    return sum;
  }

  /// Differentiates sign · H, with the terms of one weight together. `then` applies to each term.
  Node derivative(Node by, double sign, const std::function<Node(Node)>& then = std::identity()) {
    const auto of = [&](Node term) {
      return graph_(then(expr::derivative(graph_, term, by))) * sign;
    };
    std::vector<Part> groups;
    for (const Part& part : parts_) {
      checkpoint();
      const Node factor = of(part.term);
      if (factor == expr::zero) continue;
      const auto same = std::ranges::find(groups, part.weight, &Part::weight);
      if (same == groups.end()) {
        groups.push_back({part.weight, factor});
      } else {
        same->term = graph_(same->term) + factor;
      }
    }
    Node sum = simplified(of(running_));
    for (const Part& group : groups) sum = add_product(sum, group.weight, group.term);
    return sum;
  }

  void add_adjoint(std::size_t i) {
    const Node state = model_.compartments[i].symbol;
    const Formula costate = formula(costates_[i]);
    const Formula last = formula(simplified(expr::derivative(graph_, terminal_, state)));
    if (model_.features().is_ode()) {
      result_.adjoint_equations.push_back(
          equation(expr::time_derivative(costate), formula(derivative(state, -1))));
      result_.transversality.push_back(equation(at_end(model_.axis, costate), last));
      return;
    }
    result_.adjoint_equations.push_back(
        equation(right_sided("D", formula(model_.order), costate), formula(derivative(state, 1))));
    result_.transversality.push_back(equation(
        right_sided("I", formula(1 - graph_(model_.order)), at_end(model_.axis, costate)), last));
  }

  Characterisation characterise(const model::Control& control) {
    using enum Characterisation::Kind;
    const Nodes u{control.node};
    const Formula best = superscript(Formula::name(control.name), Formula::sign("*"));
    const Node slope = derivative(control.node, 1);
    const Node curvature = simplified(expr::derivative(graph_, slope, control.node));
    const Formula zero = Formula::number(0);
    if (curvature == expr::zero) {
      const Formula sigma =
          Formula::name(unused_letter(model_, {"sigma", "Phi", "Psi"}) + "_" + control.name);
      const auto when = [&](double value, const char* relation) {
        return equation(best, Formula::number(value)) + Formula::words(" where ") +
               equation(sigma, zero, relation);
      };
      return {control.name,
              switching,
              {equation(sigma, formula(slope)), when(control.range.low, ">"),
               when(control.range.high, "<")},
              singular_conditions(control, slope, sigma)};
    }
    // A quadratic that opens downwards has its least value at a bound, not where it is level.
    const bool concave = expr::evaluate(graph_, curvature) <= 0;
    if (concave || expr::depends_on(graph_, curvature, u)) {
      return {control.name, implicit, {equation(formula(slope), zero)}};
    }
    const Node gain = derivative(control.node, -1, [&](Node term) {
      return expr::substitute(graph_, term, u, Nodes{expr::zero});
    });
    const Node within = graph_.make(
        Op::min, graph_.constant(control.range.high),
        graph_.make(Op::max, graph_.constant(control.range.low), graph_(gain) / curvature));
    return {control.name, explicit_formula, {equation(best, formula(within))}};
  }

  /// The rate of change along an extremal.
  Node rate_of(Node quantity) {
    Nodes inputs{model_.time};
    Nodes rates{expr::one};
    for (std::size_t i = 0; i < costates_.size(); ++i) {
      const auto& compartment = model_.compartments[i];
      inputs.insert(inputs.end(), {compartment.symbol, costates_[i]});
      rates.insert(rates.end(),
                   {written_out(compartment.rate), derivative(compartment.symbol, -1)});
    }
    return simplified(expr::directional_derivative(graph_, {&quantity, 1}, inputs, rates)[0]);
  }

  std::vector<Formula> singular_conditions(const model::Control& control, Node slope,
                                           const Formula& sigma) {
    const bool plain = model_.features().is_ode() && model_.constraints.empty();
    if (!plain || costates_.size() > most_states_for_singular) return {};
    const Node first = rate_of(slope);
    // Where other controls show here, their own rates of change would be needed.
    for (const auto& other : model_.controls) {
      if (expr::depends_on(graph_, first, {&other.node, 1})) return {};
    }
    const Node second = rate_of(first);
    const Node effect = simplified(-graph_(expr::derivative(graph_, second, control.node)));
    if (effect == expr::zero) return {};
    const Node rest =
        simplified(expr::substitute(graph_, second, {&control.node, 1}, Nodes{expr::zero}));
    for (const Node node : {first, effect, rest}) {
      if (expr::printed_size(graph_, node) > longest_singular_formula) return {};
    }
    const Formula zero = Formula::number(0);
    return {equation(equation(expr::time_derivative(sigma), formula(first)), zero),
            equation(Formula::name(control.name), formula(graph_(rest) / effect)),
            equation(formula(effect), zero, ">=")};
  }

  const model::Model& model_;
  expr::Graph graph_;
  Nodes kept_;  ///< The names that are not written out.
  Node running_;
  Node final_;
  Node terminal_;  ///< The final cost, with the constraints on final values.
  Nodes costates_;
  std::vector<Part> parts_;
  Derivation result_;
};

}  // namespace

Derivation derive(const model::Model& model, const Options& options) {
  check_options(model, options);
  solve::refuse_events(model, "the derivation of Pontryagin's conditions");
  return Deriver(model).derive(free_controls(model, options));
}

}  // namespace episteer::control
