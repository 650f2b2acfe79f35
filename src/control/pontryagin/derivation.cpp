#include "control/pontryagin/derivation.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/symbolic/algebra.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "control/options.hpp"
#include "control/problem.hpp"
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
constexpr std::size_t longest_numerator = 120;  ///< In characters of text.
constexpr std::size_t most_states_for_singular = 12;

/// A Greek letter with which no name of the model begins.
std::string unused_letter(const model::Model& model, std::initializer_list<const char*> letters) {
  for (std::string letter : letters) {
    const auto next = model.names.lower_bound(letter);
    if (next == model.names.end() || !next->first.starts_with(letter)) return letter;
  }
  return std::string(*letters.begin()) + "0";
}

Formula end_time(const char* word) { return {word, "t_f", "<msub><mi>t</mi><mi>f</mi></msub>"}; }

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

/// LaTeX can end a line between brackets of a fixed size, and not between \left and \right.
Formula in_breakable_brackets(const Formula& inner) {
  Formula whole = expr::bracketed(inner);
  whole.latex = "\\Bigl(" + inner.latex + "\\Bigr)";
  return whole;
}

const Formula script_h{"Hamiltonian", "\\mathcal{H}", "<mi>&#x210B;</mi>"};

/// The Hamiltonian is kept as Σ weight · term, with each flow once and weighted by the costates of
/// its two ends. Derivatives then come out grouped as they are in a paper.
class Deriver {
 public:
  Deriver(const model::Model& model, std::optional<model::Range> end)
      : model_(model), graph_(model.graph), end_(end) {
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
    add_totals();
  }

  Derivation derive(std::span<const std::size_t> free) {
    Formula objective = integral(formula(running_), model_.policy_start);
    if (final_ != expr::zero)
      objective = (running_ == expr::zero ? Formula() : objective + Formula::sign("+")) +
                  formula(graph_(final_).apply(Op::final_value));
    result_.objective = Formula::words("minimise ") + objective;
    result_.hamiltonian = equation(script_h, formula(hamiltonian()));
    Progress progress("Deriving the adjoint equations", costates_.size());
    for (std::size_t i = 0; i < costates_.size(); ++i, progress.advance()) add_adjoint(i);
    if (end_) add_free_end();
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
  [[nodiscard]] Formula at_end(const Formula& quantity) const {
    const char* word = end_ ? "end" : model_.axis.counts_days() ? "days" : "duration";
    return expr::call(quantity, std::array{end_time(word)});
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
      result_.complementarity.push_back(constraint.equality
                                            ? equation(formula(excess), Formula::number(0)) +
                                                  Formula::words(", and ") + formula(multiplier) +
                                                  Formula::words(" may have either sign")
                                            : complementarity(multiplier, excess));
      if (constraint.on_total) {
        terminal_ = graph_(terminal_) + graph_(multiplier) * excess;
      } else {
        add_part(multiplier, excess);
      }
    }
  }

  Formula complementarity(Node multiplier, Node excess) {
    const Formula zero = Formula::number(0);
    return equation(formula(multiplier), zero, ">=") + Formula::sign(",") +
           equation(formula(graph_(multiplier) * excess), zero);
  }

  /// The slope of the terminal terms, in which each integral and each peak is held fixed.
  Node terminal_slope(Node by) {
    const Node slope = simplified(expr::derivative(graph_, terminal_, by));
    return expr::substitute(graph_, slope, total_symbols_, totals_);
  }

  /// An integral in the terminal terms adds its integrand to H, and a peak adds a path constraint.
  void add_totals() {
    for (const Node node : expr::reachable(graph_, {&terminal_, 1})) {
      if (graph_.op(node) != Op::cumulative && graph_.op(node) != Op::peak) continue;
      totals_.push_back(node);
      total_symbols_.push_back(graph_.symbol("total " + std::to_string(totals_.size())));
    }
    terminal_ = expr::substitute(graph_, terminal_, totals_, total_symbols_);
    const auto is_final = [&](Node node) { return graph_.op(node) == Op::final_value; };
    for (Nodes used = expr::reachable(graph_, {&terminal_, 1}); std::ranges::any_of(used, is_final);
         used = expr::reachable(graph_, {&terminal_, 1})) {
      const Node node = *std::ranges::find_if(used, is_final);
      terminal_ = expr::substitute(graph_, terminal_, Nodes{node}, Nodes{graph_.operands(node)[0]});
    }
    for (std::size_t i = 0; i < totals_.size(); ++i) {
      const Node weight = terminal_slope(total_symbols_[i]);
      if (graph_.op(totals_[i]) == Op::peak) {
        add_peak(totals_[i], weight);
      } else {
        add_part(weight, graph_.operands(totals_[i])[0]);
      }
    }
  }

  void add_peak(Node peak, Node weight) {
    const Node quantity = graph_.operands(peak)[0];
    const bool has_name = expr::arity(graph_.op(quantity)) == 0 || graph_.op(quantity) == Op::named;
    const std::string index = "_" + (has_name ? expr::to_text(graph_, quantity)
                                              : std::to_string(result_.peaks.size() / 3 + 1));
    const Node bound = graph_.symbol(unused_letter(model_, {"z", "zeta", "Z"}) + index);
    const Node multiplier = graph_.symbol(unused_letter(model_, {"rho", "theta", "iota"}) + index);
    const Node excess = graph_(quantity) - bound;
    add_part(multiplier, excess);
    result_.peaks.insert(
        result_.peaks.end(),
        {equation(formula(bound), formula(peak)), complementarity(multiplier, excess),
         equation(integral(formula(multiplier), model_.policy_start), formula(weight))});
  }

  void add_free_end() {
    const Formula zero = Formula::number(0);
    const Formula end = end_time("end");
    const Formula low = Formula::number(end_->low);
    const Formula high = Formula::number(end_->high);
    const Formula where = Formula::words(" if ");
    Formula slope = at_end(script_h);
    const Node by_time = terminal_slope(model_.time);
    if (by_time != expr::zero) {
      const Formula term = formula(by_time);
      slope += Formula::sign("+") + (term.text.starts_with('-') ? expr::bracketed(term) : term);
    }
    result_.end = {equation(slope, zero) + where + equation(equation(low, end, "<"), high, "<"),
                   equation(slope, zero, ">=") + where + equation(end, low),
                   equation(slope, zero, "<=") + where + equation(end, high)};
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
    const Formula last = formula(terminal_slope(state));
    if (model_.features().is_ode()) {
      result_.adjoint_equations.push_back(
          equation(expr::time_derivative(costate), formula(derivative(state, -1))));
      result_.transversality.push_back(equation(at_end(costate), last));
      return;
    }
    result_.adjoint_equations.push_back(
        equation(right_sided("D", formula(model_.order), costate), formula(derivative(state, 1))));
    result_.transversality.push_back(
        equation(right_sided("I", formula(1 - graph_(model_.order)), at_end(costate)), last));
  }

  Characterisation characterise(const model::Control& control) {
    using enum Characterisation::Kind;
    const Nodes u{control.node};
    const Formula best = superscript(Formula::name(control.name), Formula{"*", "*", "<mo>*</mo>"});
    const Node slope = derivative(control.node, 1);
    const Node curvature = simplified(expr::derivative(graph_, slope, control.node));
    const Formula zero = Formula::number(0);
    if (curvature == expr::zero) {
      const Formula sigma =
          Formula::name(unused_letter(model_, {"sigma", "Phi", "Psi"}) + "_" + control.name);
      const auto when = [&](double value, const char* relation) {
        // Towards an infinite bound, H would have no least value.
        if (std::isinf(value))
          return equation(sigma, zero, value > 0 ? ">=" : "<=") + Formula::words(" at all times");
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
    return {
        control.name, explicit_formula, {equation(best, clipped(gain, curvature, control.range))}};
  }

  /// above / below, within the range. A fraction cannot run over lines, so a long one gets a slash.
  Formula clipped(Node above, Node below, const model::Range& range) {
    Node within = graph_(above) / below;
    Formula in_line =
        in_breakable_brackets(formula(above)) + Formula::sign("/") +
        (expr::arity(graph_.op(below)) == 0 ? formula(below) : expr::bracketed(formula(below)));
    const auto clip = [&](Op op, const char* name, double bound) {
      if (!std::isfinite(bound)) return;
      const Node limit = graph_.constant(bound);
      within = graph_.make(op, limit, within);
      in_line = Formula::words(name) +
                in_breakable_brackets(formula(limit) + Formula::sign(",") + in_line);
    };
    clip(Op::max, "max", range.low);
    clip(Op::min, "min", range.high);
    Formula stacked = formula(within);
    if (formula(above).text.size() <= longest_numerator) return stacked;
    in_line.text = stacked.text;
    return in_line;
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
    const bool plain = model_.features().is_ode() && result_.peaks.empty() &&
                       std::ranges::all_of(model_.constraints, &model::Constraint::on_total);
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
  std::optional<model::Range> end_;  ///< Set if it is free.
  Nodes kept_;                       ///< The names that are not written out.
  Node running_;
  Node final_;
  Node terminal_;  ///< The final cost, with the constraints on totals.
  Nodes totals_;   ///< Its integrals and peaks, for which it has these symbols.
  Nodes total_symbols_;
  Nodes costates_;
  std::vector<Part> parts_;
  Derivation result_;
};

}  // namespace

Derivation derive(const model::Model& model, const Options& options) {
  check_options(model, options);
  solve::refuse_events(model, "the derivation of Pontryagin's conditions");
  const std::vector<std::size_t> free = free_controls(model, options);
  // The conditions would be wrong for what the optimiser refuses, such as a peak that is rewarded.
  if (expr::uses(model.graph, model.expressions({model::Role::objective}),
                 [](Op op) { return op == Op::peak; }))
    make_problem(model, {});
  std::optional<model::Range> end = end_of(model, options);
  if (end && end->low == end->high) end.reset();
  return Deriver(model, end).derive(free);
}

}  // namespace episteer::control
