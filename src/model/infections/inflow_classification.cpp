#include "model/infections/inflow_classification.hpp"

#include <algorithm>
#include <set>

#include "expr/term.hpp"
#include "model/infections/near_disease_free.hpp"
#include "model/infections/terms.hpp"

namespace episteer::model {
namespace {

using Kind = Inflow::Kind;
using Indices = NearDiseaseFreeState::Indices;
using Product = std::multiset<Factor>;

/// Classifies each term by itself.
class InflowClassifier {
 public:
  InflowClassifier(const Model& model, Graph& graph, const std::vector<Terms>& equations)
      : model_(model), graph_(graph), state_(model, graph), losses_(equations.size()) {
    for (std::size_t i = 0; i < equations.size(); ++i) {
      for (const expr::SignedTerm term : equations[i]) {
        if (!model.compartments[i].infected) note_lost_by_uninfected(term);
        if (!term.added) losses_[i] = graph(losses_[i]) + term.node;
      }
    }
  }

  Inflow operator()(Node term, std::size_t target) const {
    if (lost_by_uninfected_.contains(product(term)) || state_.value(term, {target}) > 0) {
      return {term, target, Kind::infection};
    }
    Indices others = infected_in(term);
    std::erase(others, target);
    if (Indices sources = sources_of(term, others); !sources.empty()) {
      return {term, target, Kind::transfer, std::move(sources)};
    }
    Indices producers = in_numerator(term);
    if (producers.empty() || !std::ranges::includes(others, producers)) {
      return {term, target, Kind::infection};
    }
    return {term, target, Kind::unclear, std::move(producers)};
  }

  /// The infected compartments that lose what an uninfected one gains by this term.
  [[nodiscard]] Indices recovering(Node term) const { return sources_of(term, infected_in(term)); }

  /// False for a pathogen's own growth in a reservoir.
  [[nodiscard]] bool is_transmission(const Inflow& inflow) const {
    return inflow.kind == Kind::infection &&
           state_.compartments_in(inflow.term) != Indices{inflow.target};
  }

 private:
  [[nodiscard]] Indices infected_in(Node term) const {
    Indices used = state_.compartments_in(term);
    std::erase_if(used, [&](std::size_t i) { return !model_.compartments[i].infected; });
    return used;
  }

  /// The compartments that a term is made by: I alone for xi*I/N.
  [[nodiscard]] Indices in_numerator(Node term) const {
    expr::Term numerator = graph_(expr::one);
    for (const Factor factor : factors_of(graph_, term)) {
      if (!factor.divides) numerator = numerator * factor.node;
    }
    return state_.compartments_in(numerator);
  }

  [[nodiscard]] Product product(Node term) const {
    const std::vector<Factor> factors = factors_of(graph_, term);
    return {factors.begin(), factors.end()};
  }

  /// A gain of b*(1 - q*I) loses b*q*I, the infected births. One of (1 - p)*r*I loses nothing, and
  /// nor does w*(1 - S - I), where the bracket stands for the recovered.
  [[nodiscard]] bool is_share_of_compartment(Node part) const {
    return graph_.op(part) != Op::symbol && !state_.compartments_in(part).empty();
  }

  /// The term, and each part of a bracket in it: -(force + mu)*S loses force*S.
  void note_lost_by_uninfected(expr::SignedTerm term) {
    const Product whole = product(term.node);
    if (!term.added) lost_by_uninfected_.insert(whole);
    for (const Factor& bracket : whole) {
      const Terms parts = expr::terms(graph_, bracket.node);
      if (bracket.divides || parts.size() < 2) continue;
      for (const expr::SignedTerm part : parts) {
        if (part.added == term.added) continue;
        if (term.added && !is_share_of_compartment(part.node)) continue;
        Product lost = whole;
        lost.erase(lost.find(bracket));
        lost.merge(product(part.node));
        lost_by_uninfected_.insert(std::move(lost));
      }
    }
  }

  /// The candidates that together lose the term; none if they do not.
  [[nodiscard]] Indices sources_of(Node term, const Indices& candidates) const {
    Indices drivers = candidates;
    std::erase_if(drivers, [&](std::size_t i) { return state_.value(term, {i}) == 0; });
    // A term such as E*I needs two of them at once.
    Indices sources = drivers.empty() ? candidates : drivers;
    std::erase_if(sources, [&](std::size_t i) { return !share_a_rate(term, losses_[i]); });
    expr::Term lost = graph_(expr::zero);
    for (const std::size_t i : sources) lost = lost + losses_[i];
    if (!covers(lost, term, drivers.empty() ? model_.infected() : drivers)) return {};
    return sources;
  }

  /// Rates that are written as numbers might be any.
  [[nodiscard]] bool share_a_rate(Node a, Node b) const {
    const Nodes first = state_.rates_in(a);
    const Nodes second = state_.rates_in(b);
    return first.empty() || second.empty() ||
           std::ranges::find_first_of(first, second) != first.end();
  }

  /// 0.1*I is more than 0.05*S*I/N, yet does not cover it: what needs S must be lost through S.
  [[nodiscard]] bool covers(Node loss, Node inflow, const Indices& infected) const {
    if (!std::ranges::includes(state_.compartments_in(loss), state_.compartments_in(inflow))) {
      return false;
    }
    const double gained = state_.value(inflow, infected);
    double lost = state_.value(loss, infected);
    if (state_.value(inflow, infected, NearDiseaseFreeState::Uninfected::absent) < 1e-9 * gained) {
      lost -= state_.value(loss, infected, NearDiseaseFreeState::Uninfected::absent);
    }
    return gained <= lost * (1 + 1e-6);
  }

  const Model& model_;
  Graph& graph_;
  NearDiseaseFreeState state_;
  Nodes losses_;  ///< The subtracted terms of each compartment's equation, added up.
  std::set<Product> lost_by_uninfected_;
};

/// The compartments that someone who is in `first` can come to be in.
std::set<std::size_t> later_stages(const std::vector<Inflow>& inflows, std::size_t first) {
  std::set<std::size_t> reached{first};
  const auto is_reached = [&](std::size_t i) { return reached.contains(i); };
  for (std::size_t known = 0; known < reached.size();) {
    known = reached.size();
    for (const Inflow& inflow : inflows) {
      if (inflow.kind == Kind::transfer && std::ranges::any_of(inflow.sources, is_reached)) {
        reached.insert(inflow.target);
      }
    }
  }
  return reached;
}

/// Whether people recover or die out of this compartment into another, as no pathogen does.
bool holds_people(const Model& model, const std::vector<Terms>& equations,
                  const InflowClassifier& classifier, std::size_t infected) {
  const auto leads_out = [&](expr::SignedTerm term) {
    return term.added && std::ranges::count(classifier.recovering(term.node), infected) > 0;
  };
  const std::size_t group = model.compartments[infected].group;
  for (std::size_t i = 0; i < equations.size(); ++i) {
    if (model.compartments[i].infected || model.compartments[i].group != group) continue;
    if (std::ranges::any_of(equations[i], leads_out)) return true;
  }
  return false;
}

}  // namespace

std::vector<Inflow> classify_inflows(const Model& model, Graph& copy) {
  const std::vector<Terms> equations = signed_terms(model, copy);
  const InflowClassifier classifier(model, copy, equations);
  std::vector<Inflow> inflows;
  std::set<std::size_t> entries;  // The compartments that infection enters.
  for (const std::size_t target : model.infected()) {
    for (const expr::SignedTerm term : equations[target]) {
      if (!term.added) continue;
      inflows.push_back(classifier(term.node, target));
      if (classifier.is_transmission(inflows.back())) entries.insert(target);
    }
  }
  for (Inflow& inflow : inflows) {
    if (inflow.kind != Kind::unclear) continue;
    if (!entries.empty() && !entries.contains(inflow.target)) {
      inflow.kind = holds_people(model, equations, classifier, inflow.target) ? Kind::transfer
                                                                              : Kind::shedding;
      continue;
    }
    // With no entry, the equations are already linearised. What the later stages add to the first
    // is their offspring.
    if (entries.empty() ||
        std::ranges::includes(later_stages(inflows, inflow.target), inflow.sources))
      inflow.kind = Kind::infection;
  }
  return inflows;
}

}  // namespace episteer::model
