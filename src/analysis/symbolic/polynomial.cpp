#include "analysis/symbolic/polynomial.hpp"

#include <algorithm>
#include <cmath>

#include "base/progress.hpp"

namespace episteer::analysis {
namespace {

bool has_denominator(const Monomial& monomial) {
  return std::ranges::any_of(monomial, [](const auto& power) { return power.second < 0; });
}

/// The last term in lexicographic order, an order that multiplication keeps.
Polynomial::value_type leading_term(const Polynomial& sum) {
  return *std::ranges::max_element(sum, [](const auto& a, const auto& b) {
    const Monomial ratio = times(a.first, b.first, -1);
    return !ratio.empty() && ratio.begin()->second < 0;
  });
}

}  // namespace

Monomial times(Monomial a, const Monomial& b, int exponent) {
  for (const auto& [factor, power] : b) {
    if ((a[factor] += power * exponent) == 0) a.erase(factor);
  }
  return a;
}

Polynomial times(const Polynomial& a, const Polynomial& b) {
  checkpoint();
  Polynomial product;
  for (const auto& [left, x] : a) {
    for (const auto& [right, y] : b) add_term(product, times(left, right), x * y);
  }
  return product;
}

void add_term(Polynomial& sum, const Monomial& monomial, double coefficient) {
  const auto term = sum.try_emplace(monomial, 0).first;
  term->second += coefficient;
  if (std::abs(term->second) <= 1e-14 * std::abs(coefficient)) sum.erase(term);
}

Monomial common_factor(const Polynomial& sum) {
  Monomial common = sum.begin()->first;
  for (const auto& term : sum) {
    for (auto& [factor, power] : common) {
      const auto found = term.first.find(factor);
      const int here = found == term.first.end() ? 0 : found->second;
      power = std::clamp(here, std::min(power, 0), std::max(power, 0));
    }
  }
  std::erase_if(common, [](const auto& power) { return power.second == 0; });
  return common;
}

Monomial common_denominator(const Polynomial& sum) {
  Monomial denominator;
  for (const auto& term : sum) {
    for (const auto& [factor, power] : term.first) {
      if (power < 0) denominator[factor] = std::max(denominator[factor], -power);
    }
  }
  return denominator;
}

std::optional<Polynomial> exact_quotient(Polynomial dividend, const Polynomial& divisor) {
  const auto [lead, lead_coefficient] = leading_term(divisor);
  Polynomial quotient;
  while (!dividend.empty()) {
    checkpoint();
    const auto [monomial, coefficient] = leading_term(dividend);
    const Monomial step = times(monomial, lead, -1);
    const double ratio = coefficient / lead_coefficient;
    if (has_denominator(step) || quotient.size() > 1000) return {};
    add_term(quotient, step, ratio);
    for (const auto& [part, weight] : divisor) {
      add_term(dividend, times(part, step), -ratio * weight);
    }
  }
  return quotient;
}

}  // namespace episteer::analysis
