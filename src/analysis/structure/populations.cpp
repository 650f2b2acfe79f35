#include "analysis/structure/populations.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "analysis/structure/transfers.hpp"
#include "base/lists.hpp"
#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/infections/near_disease_free.hpp"

namespace episteer::analysis {
namespace {

using Route = model::NewInfections::Route;

/// Equations must be multiplied out to see who moves where.
constexpr std::size_t most_equations = 250;

std::size_t group_count(const Model& model) {
  return std::max<std::size_t>(model.groups.size(), 1);
}

Indices those_of(const Model& model, Indices compartments,
                 bool (*test)(const model::Compartment&)) {
  std::erase_if(compartments, [&](std::size_t i) { return !test(model.compartments[i]); });
  return compartments;
}

Indices infected_of(const Model& model, const Indices& compartments) {
  return those_of(model, compartments, [](const auto& each) { return each.infected; });
}

Indices in_first_group(const Model& model, const Indices& compartments) {
  return those_of(model, compartments, [](const auto& each) { return each.group == 0; });
}

bool has_one_infected_name(const Model& model) {
  return model.infected().size() <= group_count(model);
}

/// Sets that are joined pair by pair.
class Partition {
 public:
  explicit Partition(std::size_t size) : labels_(first_indices(size)) {}

  void join(std::size_t a, std::size_t b) {
    const auto [kept, dropped] = std::minmax({labels_[a], labels_[b]});
    if (kept != dropped) std::ranges::replace(labels_, dropped, kept);
  }

  [[nodiscard]] std::vector<Indices> sets() const {
    std::vector<Indices> sets(labels_.size());
    for (std::size_t i = 0; i < labels_.size(); ++i) sets[labels_[i]].push_back(i);
    std::erase(sets, Indices());
    return sets;
  }

 private:
  Indices labels_;
};

/// All the compartments of each population that has infected ones.
std::vector<Indices> whole_populations(const Model& model) {
  System system = whole_system(model, 0);
  if (model.flows.empty() && system.size() > most_equations) {
    const Indices first = in_first_group(model, system.compartments);
    if (first.size() > most_equations) return {system.compartments};
    system = {.compartments = first,
              .states = pick(system.states, first),
              .rates = pick(system.rates, first)};
  }
  Graph graph = model.graph;
  Partition partition(model.compartments.size());
  for (const Indices& members : find_transfers(model, graph, system).populations) {
    for (const std::size_t i : members)
      partition.join(system.compartments[members[0]], system.compartments[i]);
  }
  for (std::size_t i = 0; i < model.compartments.size(); ++i)
    partition.join(i - model.compartments[i].group, i);
  std::vector<Indices> populations = partition.sets();
  std::erase_if(populations, [&](const Indices& each) { return infected_of(model, each).empty(); });
  return populations;
}

std::vector<Route> routes_into(const Indices& population, std::vector<Route> routes) {
  std::erase_if(routes, [&](const Route& route) {
    return !std::ranges::binary_search(population, route.target);
  });
  return routes;
}

/// Judges from the equations, and never from names, which populations are of one species and which
/// species is the host.
class SpeciesFinder {
 public:
  explicit SpeciesFinder(const Model& model)
      : model_(model), graph_(model.graph), state_(model, graph_) {
    try {
      routes_ = model::new_infections(model, graph_).routes;
    } catch (const InputError&) {
      routes_.clear();  // The other signs still tell; the analysis says what is unclear.
    }
  }

  std::vector<Indices> hosts_first(const std::vector<Indices>& populations) {
    const std::vector<Traits> traits =
        mapped(populations, [&](const Indices& each) { return traits_of(each); });
    Partition partition(traits.size());
    for (std::size_t a = 0; a < traits.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        if (are_alike(traits[a], traits[b])) partition.join(a, b);
      }
    }
    std::vector<Traits> species;
    for (const Indices& alike : partition.sets()) {
      Indices members;
      for (const std::size_t k : alike) members = joined(std::move(members), populations[k]);
      std::ranges::sort(members);
      species.push_back(traits_of(members));
    }
    const auto ranks = mapped(species, [&](const Traits& each) { return rank(each, species); });
    std::vector<Indices> infected = mapped(species, &Traits::infected);
    const auto hosts = infected.begin() + (std::ranges::min_element(ranks) - ranks.begin());
    std::rotate(infected.begin(), hosts, hosts + 1);
    return infected;
  }

 private:
  struct Traits {
    Indices members;
    Indices infected;
    Node infections;
    Indices read;  ///< The compartments in its infections.
    Nodes exits;   ///< The parameters of the rates at which its infected leave their compartments.
  };
  using Rank = std::tuple<bool, bool, bool, Vector>;

  Traits traits_of(const Indices& members) {
    Traits traits{members, infected_of(model_, members)};
    traits.infections = graph_.sum(expr::nodes_of(routes_into(members, routes_), &Route::rate));
    traits.read = state_.compartments_in(traits.infections);
    Nodes losses;
    for (const std::size_t i : traits.infected) {
      for (const auto& [term, added] : expr::terms(graph_, model_.compartments[i].rate)) {
        if (!added) losses.push_back(term);
      }
    }
    traits.exits = state_.rates_in(graph_.sum(losses));
    return traits;
  }

  [[nodiscard]] bool infects(const Traits& from, const Traits& to) const {
    return state_.value(to.infections, from.infected) > state_.value(to.infections, {});
  }

  /// Infection passes within the population, and depends on the infected of the other too.
  [[nodiscard]] bool mixes_with(const Traits& own, const Traits& other) const {
    return std::ranges::find_first_of(own.read, other.infected) != own.read.end() &&
           infects(own, own);
  }

  /// Any one sign may be chance: hosts and vectors may have as many compartments as each other.
  [[nodiscard]] bool are_alike(const Traits& a, const Traits& b) const {
    const bool same_stages =
        a.members.size() == b.members.size() && a.infected.size() == b.infected.size();
    const bool same_exits = !a.exits.empty() && a.exits == b.exits;
    if (same_stages == same_exits) return same_stages;
    return mixes_with(a, b) && mixes_with(b, a);
  }

  /// The rate per head at which each compartment is left while few are infected, ascending.
  Vector exit_rates(const Indices& members) {
    Vector rates;
    for (const std::size_t i : in_first_group(model_, members)) {
      const model::Compartment& compartment = model_.compartments[i];
      double& rate = rates.emplace_back(0);
      for (const auto& [term, added] : expr::terms(graph_, compartment.rate)) {
        const double slope = state_.value(expr::derivative(graph_, term, compartment.symbol), {});
        rate += std::max(0.0, added ? -slope : slope);
      }
    }
    std::ranges::sort(rates);
    return rates;
  }

  /// The least is the host's. Hosts catch the infection; the burden counts them; they may be a dead
  /// end for it; and they outlive their vectors.
  Rank rank(const Traits& own, const std::vector<Traits>& all) {
    const Nodes objective{model_.burden.value_or(expr::zero), model_.final_cost};
    const bool is_counted =
        expr::depends_on(graph_, objective, pick(model_.states(), own.infected));
    const bool passes_on = std::ranges::any_of(
        all, [&](const Traits& other) { return &other != &own && infects(own, other); });
    return {own.infections == expr::zero, !is_counted, passes_on, exit_rates(own.members)};
  }

  const Model& model_;
  Graph graph_;
  model::NearDiseaseFreeState state_;
  std::vector<Route> routes_;
};

std::string sum_of_names(const Model& model, const Indices& compartments) {
  return join(mapped(in_first_group(model, compartments),
                     [&](std::size_t i) { return model.compartments[i].base_name; }),
              " + ");
}

}  // namespace

std::vector<Indices> infected_populations(const Model& model) {
  if (model.infected().empty()) return {};
  if (has_one_infected_name(model)) return {model.infected()};
  std::vector<Indices> populations = whole_populations(model);
  for (Indices& members : populations) members = infected_of(model, members);
  return populations;
}

std::vector<Indices> infected_by_species(const Model& model) {
  if (has_one_infected_name(model)) return infected_populations(model);
  const std::vector<Indices> populations = whole_populations(model);
  if (populations.size() == 1) return {model.infected()};
  return SpeciesFinder(model).hosts_first(populations);
}

HostInfections host_infections(const Model& model, Graph& copy) {
  const model::NewInfections all = model::new_infections(model, copy);
  const auto enters_first_name = [&](const Route& route) {
    return route.target / group_count(model) == all.routes[0].target / group_count(model);
  };
  if (std::ranges::all_of(all.routes, enters_first_name)) return {all.routes, all.total};

  const std::vector<Indices> species = infected_by_species(model);
  std::vector<std::string> others;
  for (const Indices& each : std::span(species).subspan(1)) {
    if (!routes_into(each, all.routes).empty()) others.push_back(sum_of_names(model, each));
  }
  if (others.empty()) return {all.routes, all.total};
  return {routes_into(species[0], all.routes), copy.sum(pick(all.by_compartment, species[0])),
          fmt::format("Only the infections of {}, taken to be the hosts, are counted, and not "
                      "those of {}.",
                      sum_of_names(model, species[0]), list_in_words(others))};
}

}  // namespace episteer::analysis
