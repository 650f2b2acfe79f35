#include "analysis/outcomes.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "base/text.hpp"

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
  if (analysis.growth) warn_of_growth(model.axis, analysis);
}

std::string pace_in_words(const TimeAxis& axis, double rate) {
  return fmt::format("{} every {}", rate > 0 ? "doubling" : "halving",
                     axis.span(rounded(std::numbers::ln2 / std::abs(rate), 4)));
}

}  // namespace episteer::analysis
