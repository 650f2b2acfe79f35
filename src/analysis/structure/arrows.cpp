#include "analysis/structure/arrows.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "analysis/symbolic/algebra.hpp"
#include "base/lists.hpp"
#include "base/progress.hpp"
#include "base/random.hpp"
#include "expr/derivative.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/infections/inflow_classification.hpp"
#include "model/infections/terms.hpp"

namespace episteer::analysis {
namespace {

using expr::SignedTerm;

/// Evaluates rates with no control or parameter at 0, so that no term is lost for want of one.
class RateProbe {
 public:
  RateProbe(const Model& model, const Graph& graph)
      : model_(model), graph_(graph), inputs_(joined(model.states(), {model.time})) {
    for (const model::Constant& parameter : model.parameters) {
      if (parameter.value == 0 && !parameter.derived) inputs_.push_back(parameter.node);
    }
    inputs_ = joined(inputs_, expr::nodes_of(model.controls, &model::Control::node));
  }

  /// At a generic state, in which the compartments `absent` are empty.
  [[nodiscard]] double operator()(Node rate, std::uint64_t stream = 0,
                                  const Indices& absent = {}) const {
    Random random(9, stream);
    const Vector initial = model_.initial_values();
    const double each =
        std::max(linalg::max_abs(initial), 1e-9) / static_cast<double>(initial.size());
    Vector values;
    while (values.size() < initial.size()) values.push_back(each * random.uniform(0.05, 0.5));
    for (const std::size_t i : absent) values[i] = 0;
    values.push_back(0.37 * model_.duration);
    values.resize(inputs_.size(), 0.0137);
    return expr::evaluate(graph_, rate, inputs_, values);
  }

 private:
  const Model& model_;
  const Graph& graph_;
  Nodes inputs_;
};

/// Multiplies out the brackets of a term that hide who gains and who loses.
class BracketOpener {
 public:
  BracketOpener(const Model& model, Graph& graph) : states_(model.states()), graph_(graph) {}

  [[nodiscard]] bool moves(Node node) const { return expr::depends_on(graph_, node, states_); }

  model::Terms operator()(SignedTerm term, Node own) {
    constexpr std::size_t most_pieces = 40;
    model::Terms pieces;
    for (model::Terms pending{term}; !pending.empty();) {
      if (pieces.size() + pending.size() > most_pieces) return {term};
      const SignedTerm next = pending.back();
      pending.pop_back();
      const model::Terms parts = opened(next, own);
      if (parts.empty()) pieces.push_back(next);
      pending.insert(pending.end(), parts.rbegin(), parts.rend());
    }
    return pieces;
  }

 private:
  /// Births in proportion to the whole population, and S written as 1 - E - I, stay as they are.
  /// An exchange such as m*(S2 - S1) is a gain and a loss.
  [[nodiscard]] static bool should_open(const model::Terms& parts, bool is_lone_gain, Node own) {
    const auto is_own = [&](SignedTerm part) { return part.node == own; };
    if (std::ranges::all_of(parts, &SignedTerm::added))
      return !(is_lone_gain && std::ranges::any_of(parts, is_own));
    return is_lone_gain && parts.size() == 2 && is_own(parts[1]);
  }

  model::Terms opened(SignedTerm term, Node own) {
    std::vector<model::Factor> factors = model::factors_of(graph_, term.node);
    const auto is_moving = [&](model::Factor each) { return !each.divides && moves(each.node); };
    const bool is_lone_gain = term.added && std::ranges::count_if(factors, is_moving) == 1;
    for (model::Factor& factor : factors) {
      if (!is_moving(factor)) continue;
      const bool is_named = graph_.op(factor.node) == Op::named;
      model::Terms parts =
          expr::terms(graph_, is_named ? graph_.operands(factor.node)[0] : factor.node);
      if (parts.size() == 1 ? parts[0].node == factor.node : !should_open(parts, is_lone_gain, own))
        continue;
      for (SignedTerm& part : parts) {
        factor.node = part.node;
        part = {model::product_of(graph_, factors), part.added == term.added};
      }
      return parts;
    }
    return {};
  }

  Nodes states_;
  Graph& graph_;
};

/// Pairs each gain of the equations with a loss that is proportional to it.
class TermMatcher {
 public:
  TermMatcher(const Model& model, Graph& graph)
      : model_(model), graph_(graph), probe_(model, graph), opener_(model, graph) {
    const std::vector<model::Terms> equations = model::signed_terms(model, graph);
    for (std::size_t i = 0; i < equations.size(); ++i) {
      // The second group gains what the first loses by ageing.
      if (model.compartments[i].group > 1) continue;
      for (const SignedTerm term : equations[i]) add_pieces(term, i);
    }
    if (model.infected().empty() || !model.groups.empty()) return;
    inflows_ = model::classify_inflows(model, graph);
  }

  std::vector<Arrow> run() {
    for (const bool needs_shared_rate : {true, false}) {
      for (Piece& gain : pieces_) {
        if (gain.added && !gain.source) find_source(gain, needs_shared_rate);
      }
    }
    std::vector<Arrow> arrows;
    for (std::size_t first = 0, last = 0; first < pieces_.size(); first = last) {
      while (last < pieces_.size() && pieces_[last].term_index == pieces_[first].term_index) ++last;
      arrows = joined(std::move(arrows),
                      arrows_of_term(std::span(pieces_).subspan(first, last - first)));
    }
    return arrows;
  }

 private:
  struct Piece {
    std::size_t compartment;
    std::size_t term_index;
    Node term;  ///< As written.
    Node node;
    bool added;
    double value;
    double profile;  ///< The ratio of its values at two states, which proportional terms share.
    std::optional<std::size_t> source;  ///< Of a gain.
    Nodes passed_on;                    ///< The gains that come out of a loss.
    double left;                        ///< Its value, less theirs.
  };

  void add_pieces(SignedTerm term, std::size_t compartment) {
    checkpoint();
    const std::size_t index = pieces_.size();
    for (const auto& [node, added] : opener_(term, model_.compartments[compartment].symbol)) {
      if (node == expr::zero) continue;
      const double value = probe_(node);
      pieces_.push_back({compartment,
                         index,
                         term.node,
                         node,
                         added,
                         value,
                         value == 0 ? 0 : probe_(node, 1) / value,
                         {},
                         {},
                         value});
    }
  }

  [[nodiscard]] Nodes rates_in(Node node) const {
    Nodes found = expr::reachable(graph_, {&node, 1});
    std::erase_if(found, [&](Node x) { return graph_.op(x) != Op::named || opener_.moves(x); });
    return found;
  }

  [[nodiscard]] bool is_classed(const Piece& gain, model::Inflow::Kind kind) const {
    return std::ranges::any_of(inflows_, [&](const model::Inflow& inflow) {
      return inflow.term == gain.term && inflow.target == gain.compartment && inflow.kind == kind;
    });
  }

  [[nodiscard]] bool can_supply(const Piece& loss, const Piece& gain,
                                bool needs_shared_rate) const {
    using Kind = model::Inflow::Kind;
    if (loss.added || loss.compartment == gain.compartment || is_classed(gain, Kind::shedding))
      return false;
    if (gain.value == 0) return loss.node == gain.node;
    if (!(std::abs(loss.profile - gain.profile) <= 1e-9 * std::abs(gain.profile))) return false;
    const bool fits = gain.value <= loss.left + 1e-9 * loss.value;
    const Nodes gained = rates_in(gain.node);
    const Nodes lost = rates_in(loss.node);
    const bool share_a_rate = std::ranges::find_first_of(gained, lost) != gained.end();
    if (needs_shared_rate) return loss.node == gain.node ? fits : fits && share_a_rate;
    // In shares, the susceptible may lose a little less than the infected gain.
    if (share_a_rate)
      return is_classed(gain, Kind::infection) && loss.passed_on.empty() &&
             !model_.compartments[loss.compartment].infected;
    return fits && opener_.moves(gain.node) &&
           (gained.empty() || lost.empty() || is_classed(gain, Kind::transfer));
  }

  /// Where a virus and a cell are both lost to an infection, the arrow comes from the cell.
  void find_source(Piece& gain, bool needs_shared_rate) {
    const auto merit = [&](const Piece& loss) {
      const model::Compartment& source = model_.compartments[loss.compartment];
      return std::tuple(can_supply(loss, gain, needs_shared_rate), !source.infected,
                        loss.node == gain.node, loss.left);
    };
    Piece& loss = *std::ranges::max_element(pieces_, {}, merit);
    if (!can_supply(loss, gain, needs_shared_rate)) return;
    gain.source = loss.compartment;
    loss.passed_on.push_back(gain.node);
    loss.left -= gain.value;
  }

  /// With derived parameters written out, if terms then cancel.
  Node tidied(Node node) {
    const Node named = simplify(graph_, node);
    const Node written_out = simplify(graph_, expr::expand(graph_, {&node, 1}, kept_names())[0]);
    return expr::printed_size(graph_, written_out) < expr::printed_size(graph_, named) ? written_out
                                                                                       : named;
  }

  [[nodiscard]] Nodes kept_names() const {
    return joined(
        joined(basic_parameters(model_), expr::nodes_of(model_.schedules, &model::Schedule::node)),
        expr::nodes_of(model_.controls, &model::Control::node));
  }

  /// The pieces that have the same ends are one arrow, and if that is all of them, as written.
  std::vector<Arrow> arrows_of_term(std::span<const Piece> pieces) {
    using End = std::optional<std::size_t>;
    std::map<std::pair<End, End>, Nodes> parts;
    bool is_intact = true;
    for (const Piece& piece : pieces) {
      if (piece.added) {
        parts[{piece.source, piece.compartment}].push_back(piece.node);
      } else if (piece.passed_on.empty()) {
        parts[{piece.compartment, {}}].push_back(piece.node);
      } else {
        is_intact = false;
        const Term rest = graph_(piece.node) - graph_.sum(piece.passed_on);
        if (piece.left > 1e-9 * piece.value) parts[{piece.compartment, {}}].push_back(rest);
        if (piece.left < -1e-9 * piece.value) parts[{{}, piece.compartment}].push_back(-rest);
      }
    }
    std::vector<Arrow> arrows;
    for (const auto& [ends, nodes] : parts) {
      const Node rate = is_intact && parts.size() == 1 ? pieces[0].term : tidied(graph_.sum(nodes));
      arrows.push_back({"", ends.first, ends.second, rate});
    }
    return arrows;
  }

  const Model& model_;
  Graph& graph_;
  RateProbe probe_;
  BracketOpener opener_;
  std::vector<model::Inflow> inflows_;
  std::vector<Piece> pieces_;
};

/// The infected compartments, one for all its groups, each of which alone sets the arrow going.
Indices drivers_of(const Arrow& arrow, const Model& model, const RateProbe& probe) {
  if (!arrow.to || !model.compartments[*arrow.to].infected) return {};
  const auto first_of = [&](std::size_t i) { return i - model.compartments[i].group; };
  Indices absent = model.infected();
  if (arrow.from)
    std::erase_if(absent, [&](std::size_t i) { return first_of(i) == first_of(*arrow.from); });
  Indices drivers;
  const double idle = probe(arrow.rate, 0, absent);
  for (const std::size_t candidate : absent) {
    if (model.compartments[candidate].group != 0) continue;
    Indices others = absent;
    std::erase_if(others, [&](std::size_t i) { return first_of(i) == candidate; });
    if (probe(arrow.rate, 0, others) > (idle > 0 ? idle * (1 + 1e-9) : 0))
      drivers.push_back(candidate);
  }
  return drivers;
}

/// What enters a compartment that no one is infected into, and is made by others, is shed by them.
std::vector<Arrow> with_shedding(const std::vector<Arrow>& arrows, const Model& model,
                                 Graph& graph) {
  const auto is_shed = [&](const Arrow& arrow) {
    if (arrow.from || arrow.drivers.empty() || std::ranges::count(arrow.drivers, *arrow.to) > 0)
      return false;
    const Nodes slopes = expr::gradient(graph, arrow.rate, pick(model.states(), arrow.drivers));
    const auto above_the_line = [&](Node slope) {
      return std::ranges::any_of(model::factors_of(graph, slope), [&](model::Factor factor) {
        return !factor.divides && expr::depends_on(graph, factor.node, model.states());
      });
    };
    return std::ranges::none_of(slopes, above_the_line) &&
           std::ranges::none_of(arrows, [&](const Arrow& other) {
             return other.from && other.to == arrow.to && !model.compartments[*other.from].infected;
           });
  };
  std::vector<Arrow> result;
  for (const Arrow& arrow : arrows) {
    if (!is_shed(arrow)) {
      result.push_back(arrow);
      continue;
    }
    for (const std::size_t shedder : arrow.drivers) {
      Indices others = arrow.drivers;
      std::erase(others, shedder);
      const Node rate = expr::substitute(graph, arrow.rate, pick(model.states(), others),
                                         Nodes(others.size(), expr::zero));
      result.push_back({arrow.name, shedder, arrow.to, rate, true});
    }
  }
  return result;
}

/// A compartment that exchanges no one with the others, such as media coverage or a total, drives
/// the arrows that read it. Its own gains and losses are driven by what they read.
void join_detached(std::vector<Arrow>& arrows, const Model& model, const Graph& graph) {
  const auto first_of = [&](std::size_t i) { return i - model.compartments[i].group; };
  std::vector<bool> is_joined(model.compartments.size());
  for (const Arrow& arrow : arrows) {
    if (!arrow.from || !arrow.to || first_of(*arrow.from) == first_of(*arrow.to)) continue;
    is_joined[first_of(*arrow.from)] = is_joined[first_of(*arrow.to)] = true;
  }
  for (Arrow& arrow : arrows) {
    const std::size_t own = arrow.from ? *arrow.from : *arrow.to;
    const Nodes read = expr::reachable(graph, {&arrow.rate, 1});
    for (std::size_t i = 0; i < is_joined.size(); ++i) {
      if (model.compartments[i].group != 0 || i == own || (is_joined[i] && is_joined[own]))
        continue;
      if (std::ranges::binary_search(read, model.compartments[i].symbol) &&
          std::ranges::count(arrow.drivers, i) == 0)
        arrow.drivers.push_back(i);
    }
  }
}

}  // namespace

std::vector<Arrow> arrows_of(const Model& model, Graph& copy) {
  std::vector<Arrow> arrows = mapped(model.flows, [](const model::Flow& flow) {
    return Arrow{flow.name, flow.from, flow.to, flow.rate};
  });
  if (model.section("equations") != nullptr) arrows = TermMatcher(model, copy).run();
  std::erase_if(arrows, [&](const Arrow& arrow) {
    return model.compartments[arrow.from ? *arrow.from : *arrow.to].group != 0;
  });
  const RateProbe probe(model, copy);
  for (Arrow& arrow : arrows) {
    checkpoint();
    arrow.drivers = drivers_of(arrow, model, probe);
  }
  arrows = with_shedding(arrows, model, copy);
  join_detached(arrows, model, copy);
  return arrows;
}

}  // namespace episteer::analysis
