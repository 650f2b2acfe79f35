#include "model/infections/inflow_classification.hpp"

#include <algorithm>
#include <set>

#include "expr/term.hpp"
#include "model/infections/near_disease_free.hpp"
#include "model/infections/terms.hpp"

namespace episteer::model {
namespace {

using Kind = Gain::Kind;
using Indices = Probe::Indices;
using Product = std::multiset<Factor>;

/// Judges each term by itself.
class Judge {
 public:
  Judge(const Model& model, expr::Graph& graph, const std::vector<Terms>& equations)
      : model_(model), graph_(graph), probe_(model, graph), losses_(equations.size()) {
    for (std::size_t i = 0; i < equations.size(); ++i) {
      for (const expr::SignedTerm term : equations[i]) {
        if (!model.compartments[i].infected) note_lost_by_uninfected(term);
        if (!term.added) losses_[i] = graph(losses_[i]) + term.node;
      }
    }
  }

  Gain operator()(Node term, std::size_t target) const {
    if (lost_by_uninfected_.contains(product(term)) || probe_.value(term, {target}) > 0) {
      return {term, target, Kind::infection};
    }
    Indices others = infected_in(term);
    std::erase(others, target);
    if (Indices sources = losers_of(term, others); !sources.empty()) {
      return {term, target, Kind::transfer, std::move(sources)};
    }
    Indices makers = above_the_line(term);
    if (makers.empty() || !std::ranges::includes(others, makers)) {
      return {term, target, Kind::infection};
    }
    return {term, target, Kind::unclear, std::move(makers)};
  }

  /// The infected compartments that lose what an uninfected one gains by this term.
  [[nodiscard]] Indices recovering(Node term) const { return losers_of(term, infected_in(term)); }

  /// False for a pathogen's own growth in a reservoir.
  [[nodiscard]] bool is_caught(const Gain& gain) const {
    return gain.kind == Kind::infection &&
           probe_.compartments_in(gain.term) != Indices{gain.target};
  }

 private:
  [[nodiscard]] Indices infected_in(Node term) const {
    Indices used = probe_.compartments_in(term);
    std::erase_if(used, [&](std::size_t i) { return !model_.compartments[i].infected; });
    return used;
  }

  /// The compartments that a term is made by: I alone for xi*I/N.
  [[nodiscard]] Indices above_the_line(Node term) const {
    expr::Term above = graph_(expr::one);
    for (const Factor factor : factors_of(graph_, term)) {
      if (!factor.divides) above = above * factor.node;
    }
    return probe_.compartments_in(above);
  }

  [[nodiscard]] Product product(Node term) const {
    const std::vector<Factor> factors = factors_of(graph_, term);
    return {factors.begin(), factors.end()};
  }

  /// A gain of b*(1 - q*I) loses b*q*I, the infected births. One of (1 - p)*r*I loses nothing, and
  /// nor does w*(1 - S - I), where the bracket stands for the recovered.
  [[nodiscard]] bool is_share_of_compartment(Node part) const {
    return graph_.op(part) != expr::Op::symbol && !probe_.compartments_in(part).empty();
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

  /// Those of the candidates that together lose the term; none if they do not.
  [[nodiscard]] Indices losers_of(Node term, const Indices& candidates) const {
    Indices drivers = candidates;
    std::erase_if(drivers, [&](std::size_t i) { return probe_.value(term, {i}) == 0; });
    // A term such as E*I needs two of them at once.
    Indices losers = drivers.empty() ? candidates : drivers;
    std::erase_if(losers, [&](std::size_t i) { return !share_a_rate(term, losses_[i]); });
    expr::Term lost = graph_(expr::zero);
    for (const std::size_t i : losers) lost = lost + losses_[i];
    if (!covers(lost, term, drivers.empty() ? model_.infected() : drivers)) return {};
    return losers;
  }

  /// Rates that are written as numbers might be any.
  [[nodiscard]] bool share_a_rate(Node a, Node b) const {
    const Nodes first = probe_.rates_in(a);
    const Nodes second = probe_.rates_in(b);
    return first.empty() || second.empty() ||
           std::ranges::find_first_of(first, second) != first.end();
  }

  /// 0.1*I is more than 0.05*S*I/N, yet does not cover it: what needs S must be lost through S.
  [[nodiscard]] bool covers(Node loss, Node gain, const Indices& infected) const {
    if (!std::ranges::includes(probe_.compartments_in(loss), probe_.compartments_in(gain))) {
      return false;
    }
    const double gained = probe_.value(gain, infected);
    double lost = probe_.value(loss, infected);
    if (probe_.value(gain, infected, Probe::Uninfected::absent) < 1e-9 * gained) {
      lost -= probe_.value(loss, infected, Probe::Uninfected::absent);
    }
    return gained <= lost * (1 + 1e-6);
  }

  const Model& model_;
  expr::Graph& graph_;
  Probe probe_;
  Nodes losses_;  ///< The subtracted terms of each compartment's equation, added up.
  std::set<Product> lost_by_uninfected_;
};

/// The compartments that someone who is in `first` can come to be in.
std::set<std::size_t> later_stages(const std::vector<Gain>& gains, std::size_t first) {
  std::set<std::size_t> reached{first};
  const auto is_reached = [&](std::size_t i) { return reached.contains(i); };
  for (std::size_t known = 0; known < reached.size();) {
    known = reached.size();
    for (const Gain& gain : gains) {
      if (gain.kind == Kind::transfer && std::ranges::any_of(gain.sources, is_reached)) {
        reached.insert(gain.target);
      }
    }
  }
  return reached;
}

/// Whether people recover or die out of this compartment into another, as no pathogen does.
bool holds_people(const Model& model, const std::vector<Terms>& equations, const Judge& judge,
                  std::size_t infected) {
  const auto leads_out = [&](expr::SignedTerm term) {
    return term.added && std::ranges::count(judge.recovering(term.node), infected) > 0;
  };
  const std::size_t group = model.compartments[infected].group;
  for (std::size_t i = 0; i < equations.size(); ++i) {
    if (model.compartments[i].infected || model.compartments[i].group != group) continue;
    if (std::ranges::any_of(equations[i], leads_out)) return true;
  }
  return false;
}

}  // namespace

std::vector<Gain> gains_of_infected(const Model& model, expr::Graph& copy) {
  const std::vector<Terms> equations = gains_and_losses(model, copy);
  const Judge judge(model, copy, equations);
  std::vector<Gain> gains;
  std::set<std::size_t> entries;  // The compartments that infection enters.
  for (const std::size_t target : model.infected()) {
    for (const expr::SignedTerm term : equations[target]) {
      if (!term.added) continue;
      gains.push_back(judge(term.node, target));
      if (judge.is_caught(gains.back())) entries.insert(target);
    }
  }
  for (Gain& gain : gains) {
    if (gain.kind != Kind::unclear) continue;
    if (!entries.empty() && !entries.contains(gain.target)) {
      gain.kind =
          holds_people(model, equations, judge, gain.target) ? Kind::transfer : Kind::shedding;
      continue;
    }
    // With no entry, the equations are already linearised. What the later stages add to the first
    // is their offspring.
    if (entries.empty() || std::ranges::includes(later_stages(gains, gain.target), gain.sources))
      gain.kind = Kind::infection;
  }
  return gains;
}

}  // namespace episteer::model
