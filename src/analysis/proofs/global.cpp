#include "analysis/proofs/global.hpp"

#include <algorithm>

#include "analysis/symbolic/prover.hpp"
#include "base/random.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

/// A change of variables under which part of the region is where every variable is non-negative.
struct Substitution {
  Nodes from;
  Nodes to;
};

class GlobalStabilityCheck {
 public:
  GlobalStabilityCheck(const Model& model, const R0Evaluator& evaluator,
                       const Equilibria& equilibria, const Region& region)
      : model_(model),
        evaluator_(evaluator),
        equilibria_(equilibria),
        region_(region),
        system_(evaluator.system()),
        state_(equilibria.disease_free->state),
        point_(evaluator.at()),
        graph_(evaluator.graph()),
        prover_(model, graph_, Prover::Controls::at_baseline),
        infection_free_(uninfected_system(graph_, system_)) {}

  GlobalStability run() {
    GlobalStability result{.without_infection = settles_without_infection()};
    if (result.without_infection.verdict == Verdict::proved) capped_ = capped_compartments();
    result.below_linear = stays_below_linear();
    result.weights = dominant_mode(point_.matrices, point_.r0).left;
    const double largest = linalg::max_abs(result.weights);
    for (double& weight : result.weights) weight = weight > 1e-14 * largest ? weight / largest : 0;
    result.lyapunov = never_rises(result.weights);
    result.overall = conclude(result);
    return result;
  }

 private:
  Matrix infection_free_jacobian() {
    const Nodes slopes = expr::jacobian(graph_, infection_free_.rates, infection_free_.states);
    return {infection_free_.size(), infection_free_.size(),
            values_at(graph_, system_, slopes, state_)};
  }

  [[nodiscard]] bool is_extinction(const Equilibrium& other) const {
    const auto is_empty = [&](const Indices& members) {
      return sum_of(other.state, members) == 0 && sum_of(state_, members) > 0;
    };
    return linalg::max_abs(other.state) == 0 ||
           (other.spectrum.stability != Stability::stable &&
            std::ranges::any_of(evaluator_.transfers().populations, is_empty));
  }

  Claim settles_without_infection() {
    if (!equilibria_.disease_free->is_isolated) {
      return {Verdict::undecided, "The disease-free state is not an isolated equilibrium."};
    }
    for (const Equilibrium& other : equilibria_.others) {
      if (is_extinction(other)) continue;  // No one claims it for an empty population.
      return {Verdict::fails, "There is another equilibrium without infection.", other.state};
    }
    EquilibriumEquations equations(graph_, infection_free_,
                                   conserved_quantities(graph_, infection_free_));
    const Matrix jacobian = equations.reduced_jacobian(point_.disease_free.state);
    if (equations.symbolic().is_linear && spectrum(jacobian, 1).stability == Stability::stable) {
      return {Verdict::proved, "Without infection the equations are linear and stable."};
    }
    return {Verdict::undecided, "Without infection the equations are not both linear and stable."};
  }

  /// The susceptible compartments and all that feed them, if they end up at most at their
  /// disease-free values: that is so if they only feed one another, and infection only drains them.
  Indices capped_compartments() {
    const Matrix feeds = infection_free_jacobian();
    Indices susceptible = first_indices(infection_free_.size());
    std::erase_if(susceptible, [&](std::size_t k) {
      return !evaluator_.transfers().is_susceptible[system_.uninfected[k]];
    });
    const std::vector<bool> involved = downstream(transpose(feeds), susceptible);
    Indices capped = first_indices(infection_free_.size());
    std::erase_if(capped, [&](std::size_t k) { return !involved[k]; });
    if (spectrum(submatrix(feeds, capped, capped), 1).stability != Stability::stable) return {};
    for (const std::size_t k : capped) {
      const Node drain = graph_(infection_free_.rates[k]) - system_.rates[system_.uninfected[k]];
      const auto negative = std::ranges::count_if(feeds.row(k), [](double x) { return x < 0; });
      if (negative > (feeds(k, k) < 0) || !prover_.is_non_negative(drain)) return {};
    }
    return pick(system_.uninfected, capped);
  }

  /// Each capped compartment's symbol stands for its shortfall.
  Substitution below_caps() {
    Substitution change{pick(system_.states, capped_)};
    for (const std::size_t i : capped_) change.to.push_back(state_[i] - graph_(system_.states[i]));
    return change;
  }

  /// The largest uninfected member of each population is what the others leave of its limit. Its
  /// symbol stands for the shortfall of the population.
  Substitution within_limits() {
    Vector sizes(model_.compartments.size(), -1);
    for (const std::size_t i : system_.uninfected) sizes[system_.compartments[i]] = state_[i];
    Substitution change;
    for (const Population& population : region_.populations) {
      const auto largest =
          std::ranges::max_element(population.members, {}, [&](std::size_t i) { return sizes[i]; });
      if (!population.limit || sizes[*largest] < 0) continue;
      Nodes taken = pick(model_.states(), population.members);
      change.from.push_back(model_.compartments[*largest].symbol);
      if (population.is_constant) std::erase(taken, change.from.back());
      change.to.push_back(*population.limit - graph_(graph_.sum(taken)));
    }
    return change;
  }

  bool is_non_negative_in_region(Node node) {
    if (prover_.is_non_negative(node)) return true;
    const Domain& domain = region_.domain;
    if (!domain.bounds().empty() && domain.is_non_negative(prover_, graph_, system_, node))
      return true;
    const Node written_out = prover_.written_out(node);
    return std::ranges::any_of(std::array{within_limits(), below_caps()},
                               [&](const Substitution& change) {
                                 return prover_.is_non_negative(
                                     expr::substitute(graph_, written_out, change.from, change.to));
                               });
  }

  /// Shares out each population at random, most often with few infected.
  [[nodiscard]] Vector random_state(std::uint64_t trial) const {
    Random random(6, trial);
    Vector whole = model_.initial_values();
    for (const Population& population : region_.populations) {
      double size = 0;
      double weight = 0;
      for (const std::size_t i : population.members) {
        size += whole[i];
        weight += whole[i] = std::pow(random.uniform(), model_.compartments[i].infected ? 12 : 4);
      }
      size = population.limit.value_or(size);
      if (!population.is_constant && trial % 2 == 1) size *= random.uniform();
      for (const std::size_t i : population.members) whole[i] *= size / weight;
    }
    Vector state = pick(whole, system_.compartments);
    for (const std::size_t i : capped_) state[i] = std::min(state[i], state_[i]);
    return state;
  }

  /// A state of the region at which one of the nodes is negative by more than rounding.
  [[nodiscard]] std::optional<Vector> counterexample(const Nodes& nodes) const {
    const double rate_scale = linalg::max_abs(point_.matrices.f.values());
    for (std::uint64_t trial = 0; trial < 300; ++trial) {
      const Vector state = random_state(trial);
      if (!region_.domain.contains(state)) continue;
      const double rounding = 1e-9 * rate_scale * total_infected(system_, state);
      const Vector values = values_at(graph_, system_, nodes, state);
      if (std::ranges::any_of(values, [&](double x) { return x < -rounding; })) return state;
    }
    return {};
  }

  Claim judge(const Nodes& nodes, const char* if_proved, const char* if_not) {
    if (auto witness = counterexample(nodes)) return {Verdict::fails, if_not, std::move(*witness)};
    if (std::ranges::all_of(nodes, [&](Node node) { return is_non_negative_in_region(node); })) {
      return {Verdict::proved, if_proved};
    }
    return {Verdict::undecided, "Neither a proof nor a counterexample was found."};
  }

  /// (F - V) x less the true rates of the infected.
  Nodes shortfalls() {
    const Nodes disease_free = expr::nodes_of(state_, [&](double x) { return graph_.constant(x); });
    const Nodes infected = pick(system_.states, system_.infected);
    Nodes result;
    for (const Node rate : pick(system_.rates, system_.infected)) {
      Term shortfall = -graph_(rate);
      const Nodes slopes = expr::substitute(graph_, expr::gradient(graph_, rate, infected),
                                            system_.states, disease_free);
      for (std::size_t j = 0; j < slopes.size(); ++j) {
        shortfall = shortfall + graph_(slopes[j]) * infected[j];
      }
      result.push_back(shortfall);
    }
    return result;
  }

  Claim stays_below_linear() {
    if (!has_valid_signs(point_.matrices)) return {Verdict::undecided, "F - V has a wrong sign."};
    return judge(shortfalls(), "Nowhere in the region do the infected grow faster than (F - V) x.",
                 "The infected grow faster here than (F - V) x allows.");
  }

  Claim never_rises(const Vector& weights) {
    if (point_.r0 > 1) return {Verdict::fails, "R0 exceeds 1, so Q rises near the state.", state_};
    if (linalg::max_abs(weights) == 0) return {Verdict::undecided, "F is zero, and so is Q."};
    // Q' is (R0 - 1) times a sum of the infected, less the same weighted sum of the shortfalls.
    const ConservedQuantity q{0, weights};
    const Node fall = -graph_(weighted_sum(graph_, q, pick(system_.rates, system_.infected)));
    if (has_valid_signs(point_.matrices) &&
        is_non_negative_in_region(weighted_sum(graph_, q, shortfalls()))) {
      return {Verdict::proved, "Q never rises in the region, since R0 is at most 1."};
    }
    return judge({fall}, "Q never rises in the region.", "Q rises here.");
  }

  [[nodiscard]] Claim conclude(const GlobalStability& parts) const {
    if (point_.r0 > 1) return {Verdict::fails, "R0 exceeds 1, so the state is unstable.", state_};
    if (!equilibria_.endemic.empty()) {
      return {Verdict::fails, "There is an endemic equilibrium.", equilibria_.endemic.back().state};
    }
    if (parts.without_infection.verdict == Verdict::fails) return parts.without_infection;
    // If all are infected compartments, H2 is itself a bound.
    const Claim& bounded = system_.uninfected.empty() ? region_.positivity : region_.boundedness;
    if (point_.r0 < 1 && bounded.verdict == Verdict::proved &&
        parts.without_infection.verdict == Verdict::proved &&
        parts.below_linear.verdict == Verdict::proved) {
      return {Verdict::proved, "R0 is below 1, solutions are bounded, and H1 and H2 hold."};
    }
    return {Verdict::undecided,
            "These conditions are sufficient, not necessary, and not all hold."};
  }

  const Model& model_;
  const R0Evaluator& evaluator_;
  const Equilibria& equilibria_;
  const Region& region_;
  const System& system_;
  const Vector& state_;
  R0Evaluator::Point point_;
  Graph graph_;
  Prover prover_;
  System infection_free_;
  Indices capped_;
};

}  // namespace

GlobalStability global_stability(const Model& model, const R0Evaluator& evaluator,
                                 const Equilibria& equilibria, const Region& region) {
  return GlobalStabilityCheck(model, evaluator, equilibria, region).run();
}

}  // namespace episteer::analysis
