#include "model/infections/terms.hpp"

#include <algorithm>

#include "expr/term.hpp"
#include "model/infections/near_disease_free.hpp"

namespace episteer::model {
namespace {

using expr::SignedTerm;

constexpr int most_brackets_opened = 100;  ///< In one equation.

class TermSplitter {
 public:
  TermSplitter(const Model& model, Graph& graph)
      : model_(model), graph_(graph), state_(model, graph) {}

  Terms read(std::size_t compartment) {
    Terms terms = expr::terms(graph_, model_.compartments[compartment].rate);
    if (!model_.flows.empty() || !model_.compartments[compartment].infected) return terms;
    int opened = 0;
    for (std::size_t k = 0; k < terms.size() && opened < most_brackets_opened;) {
      const Terms pieces = pieces_in_place_of(terms[k], terms, compartment);
      if (pieces.empty()) {
        ++k;
        continue;
      }
      const auto place = terms.erase(terms.begin() + static_cast<std::ptrdiff_t>(k));
      terms.insert(place, pieces.begin(), pieces.end());
      ++opened;
    }
    return terms;
  }

 private:
  /// Nothing if the term is to stay as it is.
  Terms pieces_in_place_of(SignedTerm term, const Terms& equation, std::size_t compartment) {
    if (term.added &&
        state_.value(term.node, {compartment}, NearDiseaseFreeState::Uninfected::absent) < 0) {
      Terms pieces = multiplied_out(term);
      const bool is_net_loss =
          state_.compartments_in(term.node) == NearDiseaseFreeState::Indices{compartment};
      // Such as (growth - death)*B, where death is the greater.
      if (pieces.empty() && is_net_loss) return {{-graph_(term.node), false}};
      return pieces;
    }
    // An equation that only adds, or only subtracts, may hide the other side in a bracket.
    const auto is_other_side = [&](SignedTerm other) { return other.added != term.added; };
    if (std::ranges::any_of(equation, is_other_side)) return {};
    Terms pieces = multiplied_out(term);
    const auto matters = [&](SignedTerm piece) {
      return is_other_side(piece) && state_.is_first_order(piece.node);
    };
    if (std::ranges::none_of(pieces, matters)) return {};
    return pieces;
  }

  /// Opens the first factor that has a difference in it; nothing if none has.
  Terms multiplied_out(SignedTerm term) {
    std::vector<Factor> factors = factors_of(graph_, term.node);
    const auto bracket = std::ranges::find_if(
        factors, [&](Factor factor) { return !factor.divides && has_difference(factor.node); });
    if (bracket == factors.end()) return {};
    const bool is_named = graph_.op(bracket->node) == Op::named;
    Terms pieces =
        expr::terms(graph_, is_named ? graph_.operands(bracket->node)[0] : bracket->node);
    for (SignedTerm& piece : pieces) {
      bracket->node = piece.node;
      piece = {product_of(graph_, factors), piece.added == term.added};
    }
    return pieces;
  }

  /// A difference of parameters alone, such as 1 - p, does not count.
  [[nodiscard]] bool has_difference(Node factor) const {
    const Op op = graph_.op(factor);
    if (op != Op::named && op != Op::add && op != Op::subtract) return false;
    const std::vector<bool> reads_state = expr::dependents(graph_, model_.states());
    return std::ranges::any_of(expr::reachable(graph_, {&factor, 1}), [&](Node part) {
      const bool subtracts = graph_.op(part) == Op::subtract || graph_.op(part) == Op::negate;
      return subtracts && reads_state[part.id];
    });
  }

  const Model& model_;
  Graph& graph_;
  NearDiseaseFreeState state_;
};

}  // namespace

std::vector<Factor> factors_of(const Graph& graph, Node product) {
  std::vector<Factor> found;
  for (std::vector<Factor> pending{{product, false}}; !pending.empty();) {
    const Factor factor = pending.back();
    pending.pop_back();
    const Op op = graph.op(factor.node);
    if (op == Op::multiply || op == Op::divide) {
      pending.push_back({graph.operands(factor.node)[1], factor.divides != (op == Op::divide)});
      pending.push_back({graph.operands(factor.node)[0], factor.divides});
    } else if (factor.node != expr::one) {
      found.push_back(factor);
    }
  }
  return found;
}

Node product_of(Graph& graph, const std::vector<Factor>& factors) {
  Node product = expr::one;
  for (const auto& [node, divides] : factors) {
    product = graph.make(divides ? Op::divide : Op::multiply, product, node);
  }
  return product;
}

std::vector<Terms> signed_terms(const Model& model, Graph& copy) {
  TermSplitter reader(model, copy);
  std::vector<Terms> equations;
  for (std::size_t i = 0; i < model.compartments.size(); ++i) equations.push_back(reader.read(i));
  return equations;
}

}  // namespace episteer::model
