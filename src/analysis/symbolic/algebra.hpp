#pragma once

#include <vector>

#include "analysis/symbolic/polynomial.hpp"
#include "expr/graph.hpp"

namespace episteer::analysis {

/// A rational function in factored form. A factor is an atom, or a sum in brackets.
struct Product {
  double coefficient = 0;
  Monomial factors;
};

/// Arithmetic on rational functions that keeps them short. Atoms are names and whatever is not
/// rational, such as exp(x) or beta^epsilon. It finds common factors by trial division alone, so
/// the value is always right, but the form is not always the shortest.
class Algebra {
 public:
  explicit Algebra(expr::Graph& graph) : graph_(graph) {}

  Product read(expr::Node node);
  expr::Node write(const Product& product);
  /// Without the factors that a bracket above the line shares with those below it.
  Product reduced(Product product);

  /// With brackets multiplied out, except below the line. Nothing if it has too many terms.
  [[nodiscard]] std::optional<Polynomial> expanded(const Product& product) const;

  struct Fraction {
    Polynomial numerator;  ///< Multiplied out.
    Monomial denominator;
  };
  /// Over one denominator. Nothing if it has too many terms.
  [[nodiscard]] std::optional<Fraction> as_fraction(const Product& product) const;

 private:
  struct Bracket {
    Polynomial terms;
    int size;
  };

  Product read_new(expr::Node node);
  Product read_power(expr::Node node);
  Product read_function(expr::Node node);
  Product raised(const Product& base, int exponent);
  Product add(const std::vector<Product>& terms);
  Product factored(const Polynomial& sum);
  Polynomial grouped(const Polynomial& sum);
  Product bracketed(const Polynomial& sum);
  Product registered(const Polynomial& sum);
  Product cancelled(Fraction fraction, const Polynomial& original);
  [[nodiscard]] std::optional<Polynomial> expanded(const Polynomial& sum) const;
  [[nodiscard]] std::optional<Fraction> as_fraction(const Polynomial& sum) const;
  [[nodiscard]] int size(const Monomial& monomial) const;
  expr::Node write_sum(const Polynomial& sum, double sign);
  expr::Node write_factors(double coefficient, const Monomial& factors, int side);

  expr::Graph& graph_;
  std::map<expr::Node, Product> known_;
  std::map<expr::Node, Bracket> brackets_;
};

/// The node as a person would write it: like terms collected, common factors cancelled and
/// pulled out. Named nodes stay as they are. Cancelling assumes that divisors are not zero.
expr::Node simplify(expr::Graph& graph, expr::Node node);

}  // namespace episteer::analysis
