#pragma once

#include "expr/walk.hpp"
#include "model/model.hpp"

namespace episteer::model {

using Terms = std::vector<expr::SignedTerm>;

struct Factor {
  Node node;
  bool divides;
  friend auto operator<=>(const Factor&, const Factor&) = default;
};

/// The factors of a product as written: it opens neither sums nor names.
std::vector<Factor> factors_of(const Graph& graph, Node product);
Node product_of(Graph& graph, const std::vector<Factor>& factors);

/// What each compartment gains and loses: the terms of its equation as written. Only a bracket that
/// holds both a gain and the compartment's own loss is multiplied out, as in (beta*S - gamma)*I or
/// k*(E - I). `copy` is a copy of the model's graph.
std::vector<Terms> signed_terms(const Model& model, Graph& copy);

}  // namespace episteer::model
