#include "analysis/r0/conventions.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "analysis/structure/populations.hpp"
#include "base/lists.hpp"
#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "model/groups/subscripts.hpp"
#include "model/infections/inflow_classification.hpp"
#include "model/infections/near_disease_free.hpp"
#include "model/infections/terms.hpp"

namespace episteer::analysis {
namespace {

class ConventionFinder {
 public:
  using Route = model::NewInfections::Route;
  using Routes = std::vector<Route>;

  ConventionFinder(const Model& model, const R0Evaluator& evaluator)
      : model_(model),
        system_(evaluator.system()),
        graph_(evaluator.graph()),
        near_(model, graph_),
        routes_(evaluator.infections().routes),
        point_(evaluator.at()) {}

  std::vector<Convention> run() {
    leave_out_offspring();
    take_in_production();
    split_net_rates();
    leave_out_vectors();
    return std::move(found_);
  }

 private:
  template <class Test>
  static Routes those(Routes routes, const Test& test) {
    std::erase_if(routes, [&](const Route& route) { return !test(route); });
    return routes;
  }

  [[nodiscard]] Routes without(const Routes& dropped) const {
    return those(routes_, [&](const Route& route) {
      return std::ranges::none_of(dropped, [&](const Route& other) {
        return other.rate == route.rate && other.target == route.target;
      });
    });
  }

  /// The infected compartments that cause it while they are few.
  [[nodiscard]] Indices drivers(const Route& route) const {
    if (!near_.is_first_order(route.rate)) return {};
    Indices found = near_.compartments_in(route.rate);
    std::erase_if(found, [&](std::size_t i) {
      return !model_.compartments[i].infected || !(near_.value(route.rate, {i}) > 0);
    });
    return found;
  }

  /// Whether the infected add to a stage that they have been through, with no need of the
  /// susceptible: infected births, or a pathogen's own growth.
  [[nodiscard]] bool is_offspring(const Route& route) const {
    const Indices infected = pick(system_.compartments, system_.infected);
    const auto row = [&](std::size_t i) {
      return static_cast<std::size_t>(std::ranges::find(infected, i) - infected.begin());
    };
    const Indices parents = drivers(route);
    if (parents.empty() || row(route.target) == infected.size()) return false;
    const std::vector<bool> later = downstream(point_.matrices.v, {row(route.target)});
    return std::ranges::all_of(parents, [&](std::size_t i) { return later[row(i)]; }) &&
           near_.value(route.rate, parents, model::NearDiseaseFreeState::Uninfected::absent) >
               1e-3 * near_.value(route.rate, parents);
  }

  [[nodiscard]] bool is_of_state(Node node) const { return !near_.compartments_in(node).empty(); }

  /// The factors above the line that change with the state.
  [[nodiscard]] Nodes moving_factors(Node term) const {
    Nodes found;
    for (const auto [factor, divides] : model::factors_of(graph_, term)) {
      if (!divides && is_of_state(factor)) found.push_back(factor);
    }
    return found;
  }

  /// Whether the bracket limits the births of the uninfected too, as 1 - N/K does.
  [[nodiscard]] bool is_crowding(Node bracket) const {
    return std::ranges::any_of(system_.uninfected, [&](std::size_t i) {
      return std::ranges::any_of(expr::terms(graph_, system_.rates[i]), [&](expr::SignedTerm term) {
        const Nodes factors = moving_factors(term.node);
        return term.added && factors.size() > 1 && std::ranges::count(factors, bracket) > 0;
      });
    });
  }

  /// With the susceptible written as 1 - I - R, transmission seems to need none. A pathogen's own
  /// r*B*(1 - B/K) looks the same, but is never where the other routes lead.
  [[nodiscard]] bool has_implicit_susceptibles(const Route& route) const {
    const bool is_own_growth = near_.compartments_in(route.rate) == Indices{route.target} &&
                               std::ranges::any_of(routes_, [&](const Route& other) {
                                 return other.target != route.target &&
                                        std::ranges::count(drivers(other), route.target) > 0;
                               });
    return !is_own_growth && std::ranges::any_of(moving_factors(route.rate), [&](Node factor) {
      return near_.value(factor, {}) != 0 && !is_crowding(factor);
    });
  }

  void leave_out_offspring() {
    if (!model_.flows.empty()) return;
    const Routes offspring = those(routes_, [&](const Route& route) {
      return is_offspring(route) && !has_implicit_susceptibles(route);
    });
    if (offspring.empty()) return;
    add(fmt::format("What the infected add to their own kind, here {}, counts as new infections. "
                    "If it only offsets their losses",
                    listed(offspring)),
        without(offspring));
  }

  /// What enters an infected compartment, and comes out of none.
  Routes produced() {
    Routes found;
    for (const model::Flow& flow : model_.flows) {
      if (!flow.from && model_.compartments[*flow.to].infected)
        found.push_back({flow.name, *flow.to, flow.rate});
    }
    if (!model_.flows.empty()) return found;
    for (const model::Inflow& inflow : model::classify_inflows(model_, graph_)) {
      if (inflow.kind == model::Inflow::Kind::shedding)
        found.push_back({expr::to_text(graph_, inflow.term), inflow.target, inflow.term});
    }
    return found;
  }

  void take_in_production() {
    const Routes all = those(produced(), [&](auto& route) { return !drivers(route).empty(); });
    const Routes offspring = those(all, [&](const Route& route) { return is_offspring(route); });
    const Routes shed = those(all, [&](const Route& route) { return !is_offspring(route); });
    if (!offspring.empty()) {
      add(fmt::format(
              "What the infected add to their own kind, here {}, only offsets their losses. "
              "If it counts as new infections",
              listed(offspring)),
          joined(routes_, offspring));
    }
    if (shed.empty()) return;
    add(fmt::format("Shedding, here {}, counts as a transfer and not as new infections. If it "
                    "counts as new infections",
                    listed(shed)),
        joined(routes_, shed));
  }

  /// For (sigma - 1)*P*I, sigma*P*I. A share such as 1 - p is no difference of rates.
  std::optional<Node> gross_rate(Node rate) {
    Term gross = graph_(expr::one);
    bool is_net = false;
    for (auto [factor, divides] : model::factors_of(graph_, rate)) {
      model::Terms parts = expr::terms(graph_, factor);
      const bool subtracts = std::erase_if(parts, [](auto part) { return !part.added; }) > 0;
      const auto is_number = [&](auto part) { return graph_.number(part.node).has_value(); };
      if (subtracts && !divides && !is_of_state(factor) && std::ranges::none_of(parts, is_number)) {
        factor = graph_.sum(expr::nodes_of(parts, &expr::SignedTerm::node));
        is_net = true;
      }
      gross = divides ? gross / factor : gross * factor;
    }
    return is_net ? std::optional<Node>(gross) : std::nullopt;
  }

  /// Where the susceptible lose the same term, it is plainly all transmission.
  void split_net_rates() {
    if (!model_.flows.empty()) return;
    const Nodes uninfected = pick(system_.rates, system_.uninfected);
    Routes net;
    Routes gross;
    for (const Route& route : routes_) {
      const std::optional<Node> rate = gross_rate(route.rate);
      if (!rate || expr::depends_on(graph_, uninfected, {&route.rate, 1})) continue;
      net.push_back(route);
      gross.push_back({expr::to_text(graph_, *rate), route.target, *rate});
    }
    if (net.empty()) return;
    add(fmt::format("A difference of rates, here {}, counts as new infections as a whole. If what "
                    "it subtracts counts as a loss",
                    listed(net)),
        joined(without(net), gross));
  }

  void leave_out_vectors() {
    const auto enters_first = [&](const Route& route) { return route.target == routes_[0].target; };
    if (std::ranges::all_of(routes_, enters_first)) return;
    const std::vector<Indices> species = infected_by_species(model_);
    for (const Indices& members : std::span(species).subspan(1)) {
      const auto is_member = [&](std::size_t i) { return std::ranges::count(members, i) > 0; };
      const Routes into = those(routes_, [&](auto& route) { return is_member(route.target); });
      const bool infects_itself = std::ranges::any_of(into, [&](const Route& route) {
        return std::ranges::any_of(drivers(route), is_member) && !is_offspring(route);
      });
      if (into.empty() || infects_itself) continue;
      add(fmt::format("Each passage between species counts as a generation. If the passage through "
                      "{} is part of one, as in Ross and Macdonald's number",
                      list_in_words(targets(into))),
          without(into));
    }
  }

  [[nodiscard]] std::vector<std::string> targets(const Routes& routes) const {
    std::vector<std::string> names;
    for (const Route& route : routes) add_once(names, model_.compartments[route.target].base_name);
    return names;
  }

  /// As the file would write it: with groups, once for all of them.
  [[nodiscard]] std::string written(const Route& route) const {
    return model::without_first_group(model_, route.name);
  }

  [[nodiscard]] Routes of_first_group(const Routes& routes) const {
    return those(routes, [&](auto& route) { return model_.compartments[route.target].group == 0; });
  }

  [[nodiscard]] std::string listed(const Routes& routes) const {
    return list_in_words(mapped(of_first_group(routes), [&](const Route& route) {
      return fmt::format("`{}` into {}", written(route), targets({route})[0]);
    }));
  }

  [[nodiscard]] std::string line_for(const Routes& routes) const {
    std::vector<std::string> items;
    if (!model_.flows.empty()) {
      for (const Route& route : routes) add_once(items, fmt::format("\"{}\"", route.name));
      return fmt::format("new_infections = [{}]", join(items, ", "));
    }
    std::map<std::size_t, std::vector<std::string>> terms;
    for (const Route& route : of_first_group(routes)) terms[route.target].push_back(written(route));
    for (const auto& [target, texts] : terms) {
      const std::string& name = model_.compartments[target].base_name;
      const bool is_bare = std::ranges::all_of(name, [](char c) { return (c & 0x80) == 0; });
      items.push_back(
          fmt::format("{0}{1}{0} = \"{2}\"", is_bare ? "" : "\"", name, join(texts, " + ")));
    }
    return fmt::format("new_infections = {{ {} }}", join(items, ", "));
  }

  /// R0 of the model with the line, if that reads back as these routes and gives a threshold.
  std::optional<double> r0_with(const std::string& line, const Routes& routes) {
    auto file = std::make_shared<model::File>(*model_.file);
    file->root.items.push_back(model::parse_toml(line, file->name).items.at(0));
    Model other = model_;
    other.file = std::move(file);
    const R0Evaluator evaluator(other, {}, system_.day);
    const Vector state = generic_state(system_, 0);
    const Node total = graph_.sum(expr::nodes_of(routes, &Route::rate));
    const double meant = values_at(graph_, system_, {&total, 1}, state)[0];
    const double read =
        values_at(evaluator.graph(), system_, {&evaluator.infections().total, 1}, state)[0];
    if (!(std::abs(read - meant) <= 1e-9 * std::abs(meant))) return {};
    const R0Evaluator::Point point = evaluator.at();
    return has_valid_signs(point.matrices) ? std::optional(point.r0) : std::nullopt;
  }

  void add(std::string reading, const Routes& routes) {
    if (routes.empty()) return;
    const std::string line = line_for(routes);
    std::optional<double> r0;
    try {
      r0 = r0_with(line, routes);
    } catch (const Error&) {
      return;  // The file cannot name a term, or what is left in V could sustain itself.
    }
    const auto is_same = [&](double other) { return std::abs(*r0 - other) <= 1e-9 * other; };
    if (r0.value_or(0) == 0 || is_same(point_.r0) ||
        std::ranges::any_of(found_, is_same, &Convention::r0))
      return;
    found_.push_back({std::move(reading), line, *r0});
  }

  const Model& model_;
  const System& system_;
  Graph graph_;
  model::NearDiseaseFreeState near_;
  const Routes& routes_;
  R0Evaluator::Point point_;
  std::vector<Convention> found_;
};

}  // namespace

std::string Convention::sentence() const {
  return fmt::format(
      "{}, R0 is {}, with the same threshold of 1. For that, write `{}` above the first [table].",
      reading, rounded(r0, 7), line);
}

std::vector<Convention> other_conventions(const Model& model, const R0Evaluator& evaluator) {
  if (evaluator.infections().chosen_in_file) return {};
  return ConventionFinder(model, evaluator).run();
}

}  // namespace episteer::analysis
