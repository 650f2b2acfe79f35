#include "economics/allocation/dosing.hpp"

#include <numeric>

#include <fmt/format.h>

#include "expr/term.hpp"

namespace episteer::economics {
namespace {

using expr::Graph;
using expr::Node;
using expr::Nodes;
using expr::Op;
using expr::Term;

/// What rounding leaves of a spent supply must not move on: the solver would follow that noise.
constexpr double rounding = 1e-12;

Term lesser(Term a, Node b) { return a.apply(Op::min, b); }

struct Split {
  Term granted;
  Term refused;
};

/// A smooth minimum, (claim⁻⁴ + room⁻⁴)^(-1/4), for the optimiser. It is within 0.4% of the lesser
/// once that is a third of the other. What is refused is not found by subtraction, whose noise the
/// solver would follow.
Split smooth_min(Term claim, Term room) {
  const auto fourth_power = [](Term x) { return (x * x) * (x * x); };
  const Term square = (fourth_power(claim) + fourth_power(room) + division_guard).apply(Op::sqrt);
  const Term norm = square.apply(Op::sqrt);
  return {claim * room / norm,
          claim * fourth_power(claim) / (norm * (norm + room) * (square + room * room))};
}

/// A smooth minimum with a sharper corner, at which it is 1% short.
Split tight_smooth_min(Term claim, Term room) {
  const Term smoothing = 4e-4 * claim * room + division_guard;
  const Term over = claim - room;
  const Term distance = (over * over + smoothing).apply(Op::sqrt);
  const Term sum = claim + room + distance;
  return {2 * claim * room / sum,
          claim * (2 * at_least_zero(over) + smoothing / (distance + over.apply(Op::abs))) / sum};
}

/// The most doses a day that the control's range allows.
Term capacity(const Campaign& campaign, const Campaign::Group& group, Graph& graph) {
  return at_least_zero(graph(group.doses_per_unit)) *
         campaign.model.controls[group.control].range.high;
}

Node control_for(const Campaign::Group& group, Term doses, Graph& graph) {
  return doses / (at_least_zero(graph(group.doses_per_unit)) + division_guard);
}

/// Each claim in full, or the same share of each if `available` does not cover them all.
Nodes rationed(Graph& graph, Node available, const Nodes& claims) {
  const Term share =
      lesser(graph(available) / (graph(graph.sum(claims)) + division_guard), expr::one);
  return expr::nodes_of(claims, [&](Node claim) { return share * claim; });
}

/// The rate that would give these doses within a day. A run of a few "days" is likely to be in a
/// longer unit that its file does not state, so there a share of the run stands for the day.
Term within_a_day(const Campaign& campaign, Term doses) {
  const model::Model& model = campaign.model;
  constexpr double fewest_days = 10;
  constexpr double days_in_short_run = 365;
  const bool is_short = model.axis.in_days(model.duration) < fewest_days;
  return doses / (is_short ? model.duration / days_in_short_run : model.axis.one_day());
}

/// Replaces nodes in the campaign's model and in its own expressions.
void replace(Campaign& campaign, const Nodes& from, const Nodes& to) {
  Campaign::Outcomes& outcomes = campaign.outcomes;
  std::vector<Node*> all{&campaign.tracked, &outcomes.objective, &outcomes.doses, &outcomes.cases,
                         &outcomes.peak};
  for (Node& total : outcomes.compared) all.push_back(&total);
  if (outcomes.deaths) all.push_back(&*outcomes.deaths);
  for (Campaign::Group& group : campaign.groups) all.push_back(&group.doses);
  campaign.model.substitute(from, to, std::move(all));
}

}  // namespace

// A group asks each day for all that it may still have. So its share tapers off over its last day
// or two, the rest moves on to the next tier, and no switch is needed.
Nodes controls_under(const Campaign& campaign, const Rule& rule, Graph& graph) {
  Nodes controls(campaign.groups.size());
  Term left = at_least_zero(graph(campaign.supply));
  for (const std::vector<std::size_t>& tier : rule.tiers) {
    Nodes remaining;
    for (const std::size_t g : tier)
      remaining.push_back(within_a_day(campaign, graph(campaign.groups[g].remaining)));
    Nodes doses = rationed(graph, left, remaining);
    Nodes unmet;
    for (std::size_t k = 0; k < tier.size(); ++k) {
      const Campaign::Group& group = campaign.groups[tier[k]];
      const Term demand = lesser(
          lesser(capacity(campaign, group, graph), within_a_day(campaign, graph(group.eligible))),
          remaining[k]);
      doses[k] = lesser(demand, doses[k]);
      unmet.push_back(demand - doses[k]);
    }
    // What one group cannot take goes to the others of its tier first.
    const Nodes passed_on = rationed(graph, at_least_zero(left - graph.sum(doses)), unmet);
    for (std::size_t k = 0; k < tier.size(); ++k) {
      doses[k] = graph(doses[k]) + passed_on[k];
      controls[tier[k]] = control_for(campaign.groups[tier[k]], graph(doses[k]), graph);
    }
    left = at_least_zero((1 - rounding) * left - graph.sum(doses));
  }
  return controls;
}

Nodes kept_within_limits(const Campaign& campaign, Graph& graph) {
  constexpr double taper_days = 0.1;
  Nodes claims;
  for (const Campaign::Group& group : campaign.groups) {
    const Term room = lesser(graph(group.eligible), group.remaining);
    claims.push_back(lesser(within_a_day(campaign, room) / taper_days, group.doses));
  }
  Nodes controls = rationed(graph, at_least_zero(graph(campaign.supply)), claims);
  for (std::size_t g = 0; g < controls.size(); ++g)
    controls[g] = control_for(campaign.groups[g], graph(controls[g]), graph);
  return controls;
}

Campaign by_shares(const Campaign& campaign, const Rule& rule) {
  Campaign shared = campaign;
  model::Model& model = shared.model;
  Graph& graph = model.graph;
  model.constraints.clear();
  // A group may fill up at any time, and the optimiser's fixed steps must be able to follow that.
  const double taper = model.duration / 100;
  Nodes controls;
  Nodes values;
  Term left = at_least_zero(graph(campaign.supply));
  for (const std::size_t g : rule.order()) {
    const Campaign::Group& group = campaign.groups[g];
    model::Control& control = model.controls[group.control];
    controls.push_back(control.node);
    control.base_name = "share of doses";
    control.name = fmt::format("{}[{}]", control.base_name, model.groups[g]);
    control.node = graph.named(control.name, expr::zero);
    control.range = {0, 1};
    control.about.clear();

    const Split offer = tight_smooth_min(left, capacity(campaign, group, graph));
    const Term room = smooth_min(graph(group.eligible), graph(group.remaining)).granted;
    const Split doses = smooth_min(offer.granted * control.node, room / taper);
    values.push_back(control_for(group, doses.granted, graph));
    left = offer.refused + offer.granted * (1 - graph(control.node)) + doses.refused;
  }
  replace(shared, controls, values);
  return shared;
}

linalg::Vector as_shares(std::span<const double> doses, const Rule& rule) {
  linalg::Vector shares(doses.size());
  const double all = std::reduce(doses.begin(), doses.end());
  double left = all;
  for (const std::size_t g : rule.order()) {
    shares[g] = left > rounding * all ? doses[g] / left : 1;
    left -= doses[g];
  }
  return shares;
}

}  // namespace episteer::economics
