#include "analysis/outcomes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "analysis/structure/transfers.hpp"
#include "analysis/symbolic/prover.hpp"
#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

bool is_stable(const Equilibrium& equilibrium) {
  return equilibrium.spectrum.stability == Stability::stable;
}

/// "as beta varies, endemic states persist down to R0 = 0.48, ...".
std::string subthreshold_in_words(const Bifurcation& bifurcation) {
  const Bifurcation::Subthreshold& below = *bifurcation.subthreshold;
  const std::string& name = bifurcation.parameter;
  const auto is_fold = [&](double value) {
    return std::ranges::any_of(bifurcation.special, [&](const Bifurcation::SpecialPoint& point) {
      return point.kind == Branch::Event::fold &&
             std::abs(point.value - value) <= 1e-6 * std::abs(value);
    });
  };
  if (below.most_r0 - below.least_r0 > 1e-9) {
    return fmt::format("as {} varies, endemic states persist down to R0 = {}, {}", name,
                       rounded(below.least_r0, 4),
                       is_fold(below.value) ? "and only below that do they vanish"
                                            : "the least at which one was found");
  }
  const auto end = [&](double value) {
    return rounded(value, 4) + (is_fold(value) ? " (a fold)" : "");
  };
  return fmt::format(
      "R0 stays at {} as {} varies, and yet endemic states were found from {} = {} to {}",
      rounded(below.least_r0, 4), name, name, end(below.values.low), end(below.values.high));
}

void warn_of_persistence(std::optional<double> settled_r0, Analysis& analysis) {
  const Equilibria& equilibria = analysis.equilibria;
  const auto lacks_species = [&](const Equilibrium& endemic) {
    return std::ranges::any_of(analysis.system.uninfected, [&](std::size_t i) {
      return endemic.state[i] == 0 && equilibria.disease_free->state[i] > 0;
    });
  };
  const bool is_below = settled_r0.value_or(1) < 1;
  bool any_stable = is_below && std::ranges::any_of(equilibria.endemic, is_stable);
  std::string evidence;
  if (analysis.bifurcation && analysis.bifurcation->subthreshold) {
    evidence = subthreshold_in_words(*analysis.bifurcation);
    any_stable = any_stable || analysis.bifurcation->subthreshold->any_stable;
  } else if (any_stable || (is_below && !std::ranges::all_of(equilibria.endemic, lacks_species))) {
    evidence = "there is an endemic state all the same";
  } else {
    return;
  }
  analysis.warnings.push_back(
      any_stable ? fmt::format("R0 < 1 is not enough to end the disease: {}.", evidence)
                 : fmt::format("R0 < 1 may not be enough to end the disease: {}. No stable one was "
                               "found there, but a large outbreak may settle into cycles.",
                               evidence));
}

/// Under mass action, any infection can invade once the population is large enough.
bool outgrows_r0(const Growth& growth) {
  const std::optional<SteadyShares>& free = growth.disease_free;
  return free && free->rate > 0 && free->stability == Stability::unstable && !growth.threshold;
}

void warn_of_growth(const TimeAxis& axis, Analysis& analysis) {
  const Growth& growth = *analysis.growth;
  std::vector<SteadyShares> states = growth.endemic;
  if (growth.disease_free) states.push_back(*growth.disease_free);
  const auto growing = std::ranges::find_if(states, [](const SteadyShares& each) {
    return each.stability == Stability::stable && each.rate > 0;
  });
  if (growing == states.end()) return;
  const bool may_rest = std::ranges::any_of(analysis.equilibria.endemic, is_stable) ||
                        analysis.r0->origin == Origin::equilibrium;
  analysis.warnings.push_back(fmt::format(
      "The population {} without bound, {}, so that its shares settle and not its numbers.",
      may_rest ? "can grow" : "grows", pace_in_words(axis, growing->rate)));
}

/// Whether, without infection, N' >= Λ + r N for some Λ and r that are not negative nor both 0.
bool grows_without_infection(Graph& graph, Prover& prover, const System& system, Indices members) {
  const Nodes change =
      without_infection(graph, system, Nodes{graph.sum(pick(system.rates, members))});
  std::erase_if(members,
                [&](std::size_t i) { return std::ranges::binary_search(system.infected, i); });
  if (members.empty()) return false;
  const Nodes states = pick(system.states, members);
  const Node rate = prover.written_out(change[0]);
  const auto least = [&](Node node) { return prover.range(prover.written_out(node)).low; };
  const double inflow =
      least(expr::substitute(graph, rate, states, Nodes(states.size(), expr::zero)));
  double per_head = HUGE_VAL;
  for (const Node slope : expr::gradient(graph, rate, states)) {
    const double low = least(slope);
    if (!(low >= 0)) return false;
    per_head = std::min(per_head, low);
  }
  return inflow >= 0 && (inflow > 0 || per_head > 0) && !expr::uses(graph, rate, expr::can_jump);
}

/// Steady shares are not always found: growth may be linear, or the order fractional.
void warn_of_growth_without_shares(const Model& model, Analysis& analysis) {
  if (!analysis.r0 || analysis.r0->origin == Origin::equilibrium || !model.events.empty() ||
      !analysis.equilibria.searched)
    return;
  const System& system = analysis.system;
  Graph graph = model.graph;
  Prover prover(model, graph, Prover::Controls::at_baseline);
  for (const Indices& members : find_transfers(model, graph, system).populations) {
    if (!grows_without_infection(graph, prover, system, members)) continue;
    analysis.warnings.push_back(fmt::format(
        "Without infection, {} grows without bound. Its shares may settle where its numbers do "
        "not, but none are given: to study them, write the model in shares.",
        join(pick(system.names, members), " + ")));
    return;
  }
}

void warn_of_shares(const Model& model, Analysis& analysis) {
  const System& system = analysis.system;
  const Vector initial = pick(model.initial_values(), system.compartments);
  for (const auto& [members, shortfall] : system.shares) {
    if (shortfall == 0) continue;
    const double start = sum_of(initial, members);
    analysis.warnings.push_back(fmt::format(
        "The equations keep {0} at {1} if it starts there, as they would shares, but it starts at "
        "{2}. The equilibria are those at {1}; a run may drift away from them.",
        join(pick(system.names, members), " + "), rounded(start + shortfall, 10),
        rounded(start, 10)));
  }
}

}  // namespace

void warn_of_outcomes(const Model& model, std::optional<double> settled_r0, Analysis& analysis) {
  warn_of_shares(model, analysis);
  if (const auto& free = analysis.equilibria.disease_free; free && !free->attracts) {
    analysis.warnings.emplace_back(
        "The disease-free state is unstable even without infection, so R0 there does not tell "
        "whether the disease can invade the population.");
  }
  if (analysis.growth && outgrows_r0(*analysis.growth) &&
      analysis.r0->origin != Origin::equilibrium) {
    analysis.warnings.emplace_back(
        "R0 refers to the population's present size, and is no threshold: without infection the "
        "population grows without bound, and R0 with it.");
  } else {
    warn_of_persistence(settled_r0, analysis);
  }
  if (analysis.growth) return warn_of_growth(model.axis, analysis);
  warn_of_growth_without_shares(model, analysis);
}

std::string pace_in_words(const TimeAxis& axis, double rate) {
  return fmt::format("{} every {}", rate > 0 ? "doubling" : "halving",
                     axis.span(rounded(std::numbers::ln2 / std::abs(rate), 4)));
}

}  // namespace episteer::analysis
