#pragma once

#include <map>
#include <optional>

#include "expr/graph.hpp"

namespace episteer::analysis {

/// Factors with their whole exponents, which may be negative and are never zero.
using Monomial = std::map<expr::Node, int>;

/// Monomials with their coefficients, none of them zero.
using Polynomial = std::map<Monomial, double>;

/// a * b^exponent.
Monomial times(Monomial a, const Monomial& b, int exponent = 1);
Polynomial times(const Polynomial& a, const Polynomial& b);

/// Coefficients that cancel to within rounding, as 0.1 + 0.2 - 0.3 do, leave no term.
void add_term(Polynomial& sum, const Monomial& monomial, double coefficient);

/// The factors that every term has, above the line or below it.
Monomial common_factor(const Polynomial& sum);
/// The least monomial that clears every negative exponent.
Monomial common_denominator(const Polynomial& sum);

/// Nothing if the division leaves a remainder.
std::optional<Polynomial> exact_quotient(Polynomial dividend, const Polynomial& divisor);

}  // namespace episteer::analysis
