#include "analysis/symbolic/algebra.hpp"

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

using expr::Node;
using expr::Op;

constexpr std::size_t most_expanded_terms = 400;
constexpr std::size_t most_regrouped_terms = 60;

Product operator*(const Product& a, const Product& b) {
  if (a.coefficient == 0 || b.coefficient == 0) return {};
  return {a.coefficient * b.coefficient, times(a.factors, b.factors)};
}

Product atom(Node node) { return {1, {{node, 1}}}; }

Polynomial as_sum(const Product& product) {
  if (product.coefficient == 0) return {};
  return {{product.factors, product.coefficient}};
}

/// The number to take out of a sum: the size that its coefficients share, with the sign that
/// leaves 1 - u rather than u - 1, and otherwise few minus signs.
double content(const Polynomial& sum) {
  const auto& [first, leading] = *sum.begin();
  double sign_vote = std::copysign(0.5, leading);
  bool shared = true;
  for (const auto& term : sum) {
    if (!first.empty()) sign_vote += std::copysign(1, term.second);
    shared = shared && std::abs(term.second) == std::abs(leading);
  }
  return std::copysign(shared ? leading : 1, sign_vote);
}

bool has_both_signs(const Polynomial& sum) {
  const auto is_positive = [](const auto& term) { return term.second > 0; };
  return std::ranges::any_of(sum, is_positive) && !std::ranges::all_of(sum, is_positive);
}

}  // namespace

Product Algebra::read(Node node) {
  if (const auto found = known_.find(node); found != known_.end()) return found->second;
  return known_[node] = read_new(node);
}

Product Algebra::read_new(Node node) {
  const auto [a, b, unused] = graph_.operands(node);
  switch (graph_.op(node)) {
    case Op::constant:
      return {*graph_.number(node), {}};
    case Op::symbol:
    case Op::named:
      return atom(node);
    case Op::negate:
      return Product{-1, {}} * read(a);
    case Op::add:
    case Op::subtract: {
      std::vector<Product> parts;
      for (const auto& [term, added] : expr::terms(graph_, node)) {
        parts.push_back(Product{added ? 1.0 : -1.0, {}} * read(term));
      }
      return add(parts);
    }
    case Op::multiply:
      return read(a) * read(b);
    case Op::divide:
      return read(b).coefficient == 0 ? atom(node) : read(a) * raised(read(b), -1);
    case Op::power:
      return read_power(node);
    // clang-format off
    case Op::abs: case Op::exp: case Op::log: case Op::sqrt: case Op::sin: case Op::cos:
    case Op::tanh: case Op::cumulative: case Op::per_period: case Op::peak: case Op::peak_day:
    case Op::final_value: case Op::min: case Op::max: case Op::less: case Op::less_equal:
    case Op::equal: case Op::choose: case Op::floor: case Op::ceil: case Op::mod:
    case Op::gamma_function: case Op::polygamma: break;
      // clang-format on
  }
  return read_function(node);
}

Product Algebra::read_power(Node node) {
  const Product base = read(graph_.operands(node)[0]);
  const Product exponent = read(graph_.operands(node)[1]);
  const double power = exponent.coefficient;
  const bool is_whole = exponent.factors.empty() && power == std::round(power);
  if (!is_whole || std::abs(power) > 20 || base.coefficient == 0) return read_function(node);
  return raised(base, static_cast<int>(power));
}

Product Algebra::read_function(Node node) {
  std::array<Node, 3> operands = graph_.operands(node);
  for (Node& operand : operands) operand = write(read(operand));
  const Node tidy = graph_.make(graph_.op(node), operands[0], operands[1], operands[2]);
  return graph_.op(tidy) == graph_.op(node) ? atom(tidy) : read(tidy);
}

/// A divisor is first put over one denominator, so that no fraction has more than two storeys.
Product Algebra::raised(const Product& base, int exponent) {
  Product result{std::pow(base.coefficient, exponent), {}};
  for (const auto& [factor, power] : base.factors) {
    Product part = atom(factor);
    const int total = power * exponent;
    if (total < 0 && power > 0 && brackets_.contains(factor)) {
      const Polynomial& terms = brackets_.at(factor).terms;
      const auto fraction = as_fraction(terms);
      if (fraction && !fraction->denominator.empty() && !fraction->numerator.empty()) {
        part = cancelled(*fraction, terms);
      }
    }
    result = result * Product{std::pow(part.coefficient, total), times({}, part.factors, total)};
  }
  return result;
}

/// The shortest form: as written, over one denominator, multiplied out, or both.
Product Algebra::add(const std::vector<Product>& terms) {
  Polynomial sum;
  for (const auto& [coefficient, factors] : terms) {
    if (factors.size() == 1 && factors.begin()->second == 1 &&
        brackets_.contains(factors.begin()->first)) {
      for (const auto& [part, weight] : brackets_.at(factors.begin()->first).terms) {
        add_term(sum, part, weight * coefficient);
      }
    } else {
      add_term(sum, factors, coefficient);
    }
  }
  Product best = factored(sum);
  if (sum.size() < 2 || sum.size() > most_regrouped_terms) return best;
  const Monomial common = common_factor(sum);
  const Polynomial rest = times(sum, {{times({}, common, -1), 1}});
  const auto consider = [&](const Product& form) {
    const Product whole = form * Product{1, common};
    if (size(whole.factors) < size(best.factors)) best = whole;
  };
  const Monomial denominator = common_denominator(rest);
  consider(factored(times(rest, {{denominator, 1}})) * Product{1, times({}, denominator, -1)});
  if (const auto open = expanded(rest)) consider(factored(*open));
  if (const auto fraction = as_fraction(rest)) consider(cancelled(*fraction, rest));
  return best;
}

Product Algebra::factored(const Polynomial& sum) {
  if (sum.empty()) return {};
  Product common{content(sum), common_factor(sum)};
  if (sum.size() == 1) return common;
  Polynomial rest;
  for (const auto& [monomial, coefficient] : sum) {
    rest[times(monomial, common.factors, -1)] = coefficient / common.coefficient;
  }
  const Polynomial shorter = rest.size() > most_regrouped_terms ? rest : grouped(rest);
  return common * (shorter.size() < rest.size() ? factored(shorter) : bracketed(rest));
}

/// Joins the terms that share the factor whose repeats take most room.
Polynomial Algebra::grouped(const Polynomial& sum) {
  using Side = std::pair<Node, bool>;  // A factor, and whether it is above the line.
  std::map<Side, int> saving;
  for (const auto& term : sum) {
    for (const auto& [factor, power] : term.first) {
      if (sum.contains({}) && sum.contains({{factor, 1}})) continue;  // Keep 1 - p in sight.
      const auto [entry, is_first] = saving.try_emplace({factor, power > 0}, 0);
      // Among equals, prefer a compartment: (a + b)*S reads better than a*(S + I).
      if (!is_first) entry->second += 2 * size({{factor, 1}}) + (graph_.op(factor) == Op::symbol);
    }
  }
  const auto best = std::ranges::max_element(saving, {}, [](auto entry) { return entry.second; });
  if (best == saving.end() || best->second == 0) return sum;
  Polynomial sharing;
  Polynomial others;
  for (const auto& term : sum) {
    const auto found = term.first.find(best->first.first);
    const bool shares = found != term.first.end() && (found->second > 0) == best->first.second;
    (shares ? sharing : others).insert(term);
  }
  const Product joined = factored(sharing);
  add_term(others, joined.factors, joined.coefficient);
  return others;
}

Product Algebra::bracketed(const Polynomial& sum) {
  const Node node = write_sum(sum, 1);
  // Each bracket of parameters is written so that it is positive, and then no sign is hidden.
  if (has_both_signs(sum) && expr::evaluate(graph_, node) < 0) {
    return Product{-1, {}} * registered(times(sum, {{{}, -1}}));
  }
  return registered(sum);
}

Product Algebra::registered(const Polynomial& sum) {
  const Node node = write_sum(sum, 1);
  // A difference such as sigma - k hides that the whole is positive, as 1 - p does not.
  int total = has_both_signs(sum) && !sum.contains({}) ? 1 : 0;
  for (const auto& [monomial, coefficient] : sum) {
    // Fractions and minus signs within brackets are harder to read than their length suggests.
    const bool is_fraction = !common_denominator({{monomial, 1}}).empty();
    total += size(monomial) + (monomial.empty() || std::abs(coefficient) != 1) + is_fraction +
             (coefficient < 0);
  }
  brackets_.try_emplace(node, Bracket{sum, total});
  return atom(node);
}

/// Takes out of the numerator each bracket of the original sum that divides it.
Product Algebra::cancelled(Fraction fraction, const Polynomial& original) {
  if (fraction.numerator.empty()) return {};
  std::set<Node> candidates;
  for (const auto& term : original) {
    for (const auto& power : term.first) candidates.insert(power.first);
  }
  for (const auto& power : fraction.denominator) candidates.insert(power.first);
  Product outside{1, times({}, fraction.denominator, -1)};
  for (const Node candidate : candidates) {
    const auto divisor = expanded(atom(candidate));
    if (!divisor || divisor->size() < 2 || !common_denominator(*divisor).empty()) continue;
    while (auto quotient = exact_quotient(fraction.numerator, *divisor)) {
      fraction.numerator = std::move(*quotient);
      outside = outside * atom(candidate);
    }
  }
  return outside * factored(fraction.numerator);
}

Product Algebra::reduced(Product product) {
  const Monomial denominator = common_denominator(as_sum(product));
  for (const auto& [factor, power] : Monomial(product.factors)) {
    if (power != 1 || !brackets_.contains(factor)) continue;
    auto fraction = as_fraction(atom(factor));
    if (!fraction) continue;
    fraction->denominator = times(fraction->denominator, denominator);
    const Product rest{product.coefficient,
                       times(times(product.factors, denominator), {{factor, -1}})};
    const Product shorter = rest * cancelled(std::move(*fraction), {});
    if (size(shorter.factors) < size(product.factors)) return reduced(shorter);
  }
  return product;
}

std::optional<Polynomial> Algebra::expanded(const Product& product) const {
  return expanded(as_sum(product));
}

std::optional<Polynomial> Algebra::expanded(const Polynomial& sum) const {
  Polynomial result;
  for (const auto& [monomial, coefficient] : sum) {
    Monomial closed = monomial;
    Polynomial open{{{}, coefficient}};
    for (const auto& [factor, power] : monomial) {
      if (power < 0 || !brackets_.contains(factor)) continue;
      closed.erase(factor);
      const auto inner = expanded(brackets_.at(factor).terms);
      for (int k = 0; k < power; ++k) {
        if (!inner || open.size() * inner->size() > 4 * most_expanded_terms) return {};
        open = times(open, *inner);
      }
    }
    for (const auto& [part, weight] : open) add_term(result, times(part, closed), weight);
    if (result.size() > most_expanded_terms) return {};
  }
  return result;
}

std::optional<Algebra::Fraction> Algebra::as_fraction(const Product& product) const {
  return as_fraction(as_sum(product));
}

std::optional<Algebra::Fraction> Algebra::as_fraction(const Polynomial& sum) const {
  Fraction fraction{sum, {}};
  do {
    const Monomial denominator = common_denominator(fraction.numerator);
    auto numerator = expanded(times(fraction.numerator, {{denominator, 1}}));
    if (!numerator) return {};
    fraction = {std::move(*numerator), times(fraction.denominator, denominator)};
  } while (!common_denominator(fraction.numerator).empty());
  return fraction;
}

int Algebra::size(const Monomial& monomial) const {
  int total = 0;
  for (const auto& [factor, power] : monomial) {
    const auto bracket = brackets_.find(factor);
    total += (bracket == brackets_.end() ? 1 : bracket->second.size) + (std::abs(power) > 1);
  }
  return total;
}

Node Algebra::write(const Product& product) {
  Product shown = product;
  // -(a - b) reads better as b - a.
  for (const auto& [factor, power] : product.factors) {
    if (shown.coefficient > 0 || std::abs(power) != 1 || !brackets_.contains(factor)) continue;
    const Polynomial& terms = brackets_.at(factor).terms;
    if (!has_both_signs(terms) || (terms.contains({}) && product.factors.size() > 1)) continue;
    shown = shown * Product{-1, times({{write_sum(terms, -1), power}}, {{factor, power}}, -1)};
  }
  // The last digits of a product of decimals are rounding.
  const double magnitude = round_to_digits(std::abs(shown.coefficient), 15);
  const double inverse = std::round(1 / magnitude);
  const bool divides = magnitude < 1 && inverse < 1e4 && std::abs(inverse * magnitude - 1) < 1e-14;
  const expr::Term quotient = graph_(write_factors(divides ? 1 : magnitude, shown.factors, 1)) /
                              write_factors(divides ? inverse : 1, shown.factors, -1);
  return shown.coefficient < 0 ? -quotient : quotient;
}

/// Added terms come before subtracted ones.
Node Algebra::write_sum(const Polynomial& sum, double sign) {
  expr::Term total = graph_(expr::zero);
  for (const bool added : {true, false}) {
    for (const auto& [monomial, coefficient] : sum) {
      if ((sign * coefficient > 0) != added) continue;
      const Node term = write({std::abs(coefficient), monomial});
      total = added ? total + term : total - term;
    }
  }
  return total;
}

/// One side of the line: names first, then functions, brackets and compartments.
Node Algebra::write_factors(double coefficient, const Monomial& factors, int side) {
  const auto rank = [&](const std::pair<Node, int>& power) {
    const Op op = graph_.op(power.first);
    if (op == Op::add || op == Op::subtract) return 2;
    return op == Op::symbol ? 3 : static_cast<int>(op != Op::named);
  };
  std::vector<std::pair<Node, int>> ordered(factors.begin(), factors.end());
  std::ranges::stable_sort(ordered, {}, rank);
  expr::Term product = graph_(graph_.constant(coefficient));
  for (const auto& [factor, power] : ordered) {
    if (power * side < 0) continue;
    product = product * graph_.make(Op::power, factor, graph_.constant(power * side));
  }
  return product;
}

Node simplify(expr::Graph& graph, Node node) {
  constexpr double largest = 20'000;
  if (expr::printed_size(graph, node) > largest) return node;
  Algebra algebra(graph);
  return algebra.write(algebra.reduced(algebra.read(node)));
}

}  // namespace episteer::analysis
