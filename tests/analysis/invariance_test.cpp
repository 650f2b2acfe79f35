#include <map>
#include <set>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "analysis/models.hpp"
#include "analysis/structure/arrows.hpp"
#include "base/random.hpp"
#include "base/text.hpp"

namespace episteer::analysis {
namespace {

/// A model whose names are in braces, so that it can be written down in many ways.
struct Blueprint {
  struct Quantity {
    std::string name;
    double value;
    int dimension;  ///< The power of the unit of population in it.
  };
  struct Flow {
    std::string from;
    std::string to;
    std::string rate;
  };

  std::vector<Quantity> compartments;
  std::vector<Quantity> parameters;
  std::vector<std::string> infected;
  std::vector<Flow> flows;
  bool as_equations = false;
};

/// Puts together the usual ingredients, each with some chance.
class RandomModel {
 public:
  explicit RandomModel(std::uint64_t seed) : random_(21, seed) {
    plan_.as_equations = chance(2);
    add_host("S", 0.9, false);
    add_host("I", 0.02, true);
    add_host("R", chance(2) ? 0.05 : 0, false);
    const bool is_latent = chance(2);
    const bool is_vaccinated = chance(3);
    const bool has_rival = chance(4);
    if (is_latent) add_host("E", 0.01, true);
    if (is_vaccinated) add_host("V", 0.02, false);
    if (has_rival) add_host("J", 0.01, true);

    const std::string force = force_of("I", "beta") + (chance(4) ? " + " + reservoir() : "") +
                              (chance(4) ? " + " + vectors() : "");
    const std::string entry = is_latent ? "E" : "I";
    flow("S", entry, "(" + force + ")*{S}");
    if (is_latent) flow("E", "I", rate("sigma", 0.1, 0.5) + "*{E}");
    flow("I", "R", rate("gamma", 0.05, 0.3) + "*{I}");
    if (chance(2)) flow("R", "S", rate("omega", 0.005, 0.1) + "*{R}");
    if (chance(3)) flow("I", "", rate("alpha", 0.01, 0.1) + "*{I}");
    if (is_vaccinated) {
      flow("S", "V", rate("phi", 0.01, 0.1) + "*{S}");
      flow("V", "S", rate("theta", 0.001, 0.02) + "*{V}");
      flow("V", entry, rate("leak", 0.02, 0.3) + "*(" + force + ")*{V}");
    }
    if (has_rival) {
      flow("S", "J", force_of("J", "betaj") + "*{S}");
      flow("J", "R", rate("gammaj", 0.05, 0.3) + "*{J}");
    }
    add_demography();
  }

  [[nodiscard]] const Blueprint& blueprint() const { return plan_; }

 private:
  bool chance(std::uint64_t one_in) { return random_.below(one_in) == 0; }

  void add_host(const std::string& name, double share, bool is_infected) {
    add_compartment(name, share, is_infected);
    hosts_.push_back(name);
  }

  void add_compartment(const std::string& name, double share, bool is_infected) {
    plan_.compartments.push_back({name, share, 1});
    if (is_infected) plan_.infected.push_back(name);
  }

  [[nodiscard]] std::string total() const { return "({" + join(hosts_, "} + {") + "})"; }

  std::string rate(const std::string& name, double low, double high, int dimension = 0) {
    plan_.parameters.push_back({name, low * std::pow(high / low, random_.uniform()), dimension});
    return "{" + name + "}";
  }

  void flow(const std::string& from, const std::string& to, const std::string& rate) {
    plan_.flows.push_back({from, to, rate});
  }

  std::string force_of(const std::string& source, const std::string& name) {
    const std::string infected = "*{" + source + "}";
    if (chance(2)) return rate(name, 0.1, 1.5) + infected + "/" + total();
    const std::string bilinear = rate(name, 0.1, 1.5, -1) + infected;
    return chance(3) ? bilinear + "/(1 + " + rate(name + "s", 0.5, 5, -1) + infected + ")"
                     : bilinear;
  }

  std::string reservoir() {
    add_compartment("W", 0.01, true);
    flow("", "W", rate("xi", 0.1, 2) + "*{I}");
    flow("W", "", rate("delta", 0.1, 1) + "*{W}");
    return rate("betaw", 0.01, 0.2, -1) + "*{W}";
  }

  std::string vectors() {
    add_compartment("X", 3, false);
    add_compartment("Y", 0.1, true);
    const std::string death = rate("g", 0.05, 0.2);
    flow("", "X", death + "*({X} + {Y})");
    flow("X", "Y", rate("c", 0.05, 0.5) + "*{X}*{I}/" + total());
    flow("X", "", death + "*{X}");
    flow("Y", "", death + "*{Y}");
    return rate("a", 0.01, 0.2) + "*{Y}/" + total();
  }

  void add_demography() {
    const std::uint64_t kind = random_.below(5);
    if (kind == 0) return;
    const std::string death = rate("mu", 0.002, 0.02);
    for (const std::string& name : hosts_) flow(name, "", death + "*{" + name + "}");
    if (kind == 1) flow("", "S", rate("Lambda", 0.002, 0.02, 1));
    if (kind == 2) flow("", "S", death + "*" + total());
    if (kind >= 3) flow("", "S", rate("b", 0.025, 0.06) + "*" + total());
    if (kind != 4) return;
    const std::string crowding = rate("k", 0.005, 0.05, -1) + "*" + total();
    for (const std::string& name : hosts_) flow(name, "", crowding + "*{" + name + "}");
  }

  Random random_;
  Blueprint plan_;
  std::vector<std::string> hosts_;
};

/// One way to write a blueprint down. The seed 0 keeps its order and its names.
class Writing {
 public:
  Writing(Blueprint plan, std::uint64_t seed, double unit) : plan_(std::move(plan)), unit_(unit) {
    Random random(22, seed);
    const auto shuffle = [&](auto& items) {
      for (std::size_t k = items.size(); seed != 0 && k > 1; --k)
        std::swap(items[k - 1], items[random.below(k)]);
    };
    shuffle(plan_.compartments);
    shuffle(plan_.parameters);
    shuffle(plan_.infected);
    shuffle(plan_.flows);
    for (const auto& each : joined(plan_.compartments, plan_.parameters)) {
      const std::string name =
          seed == 0
              ? each.name
              : fmt::format("{:c}q{}", static_cast<char>('a' + random.below(26)), names_.size());
      names_[each.name] = name;
      meanings_[name] = each;
    }
  }

  [[nodiscard]] std::string text() const {
    std::string text = "infected = ['{" + join(plan_.infected, "}', '{") + "}']";
    for (const auto& [title, list] : {std::pair("compartments", plan_.compartments),
                                      std::pair("parameters", plan_.parameters)}) {
      text += fmt::format("; [{}]", title);
      for (const auto& [name, value, dimension] : list)
        text += fmt::format("; {{{}}} = {:.17e}", name, value * std::pow(unit_, dimension));
    }
    text += plan_.as_equations ? equations() : flows();
    for (const auto& [name, written] : names_) {
      for (std::size_t at = 0; (at = text.find("{" + name + "}")) != std::string::npos;)
        text.replace(at, name.size() + 2, written);
    }
    return text;
  }

  /// The results, in the blueprint's own names and units.
  [[nodiscard]] std::map<std::string, double> results() const {
    const Analysis analysis = analyze(model_of(text()));
    std::map<std::string, double> found{{"r0", analysis.r0.value().value},
                                        {"warnings", analysis.warnings.size()}};
    for (const auto& [name, value] : analysis.r0->elasticities)
      found["elasticity " + meanings_.at(name).name] = value;
    for (const Threshold& each : analysis.thresholds)
      add(found, "threshold", each.name,
          each.value.value_or(-std::pow(unit_, meanings_.at(each.name).dimension)));
    for (const Convention& other : analysis.conventions) found["conventions"] += other.r0;
    const Equilibria& equilibria = analysis.equilibria;
    add_states(found, "disease-free", analysis, {*equilibria.disease_free});
    add_states(found, "endemic", analysis, equilibria.endemic);
    add_states(found, "other", analysis, equilibria.others);
    if (const auto& bifurcation = analysis.bifurcation) {
      add(found, "transcritical", bifurcation->parameter, bifurcation->threshold->value);
      found["backward"] = bifurcation->threshold->backward;
      for (std::size_t k = 0; k < bifurcation->special.size(); ++k)
        add(found, fmt::format("special {}", k), bifurcation->parameter,
            bifurcation->special[k].value);
    }
    for (const SteadyShares& shares :
         analysis.growth ? analysis.growth->endemic : std::vector<SteadyShares>())
      found["growth"] += shares.rate;
    found["positivity"] = static_cast<int>(analysis.region.positivity.verdict);
    found["boundedness"] = static_cast<int>(analysis.region.boundedness.verdict);
    found["global stability"] = static_cast<int>(analysis.global->overall.verdict);
    return found;
  }

 private:
  void add(std::map<std::string, double>& found, const std::string& what,
           const std::string& written, double value) const {
    const Blueprint::Quantity& meaning = meanings_.at(written);
    found[what + " " + meaning.name] = value / std::pow(unit_, meaning.dimension);
  }

  void add_states(std::map<std::string, double>& found, const std::string& kind,
                  const Analysis& analysis, const std::vector<Equilibrium>& list) const {
    for (std::size_t k = 0; k < list.size(); ++k) {
      const std::string what = fmt::format("{} {}", kind, k);
      for (std::size_t i = 0; i < analysis.system.size(); ++i)
        add(found, what, analysis.system.names[i], list[k].state[i]);
      found[what + " stability"] = static_cast<int>(list[k].spectrum.stability);
      found[what + " r0"] = list[k].r0.value_or(-1);
    }
  }

  [[nodiscard]] std::string flows() const {
    const auto braced = [](const std::string& name) {
      return name.empty() ? name : "{" + name + "}";
    };
    std::string text = "; [flows]";
    for (const auto& [from, to, rate] : plan_.flows)
      text +=
          fmt::format("; flow{} = '{} -> {} : {}'", text.size(), braced(from), braced(to), rate);
    return text;
  }

  [[nodiscard]] std::string equations() const {
    std::string text = "; [equations]";
    for (const Blueprint::Quantity& compartment : plan_.compartments) {
      text += "; {" + compartment.name + "} = '0";
      for (const auto& [from, to, rate] : plan_.flows) {
        if (from == compartment.name || to == compartment.name)
          text += (to == compartment.name ? " + " : " - ") + rate;
      }
      text += "'";
    }
    return text;
  }

  Blueprint plan_;
  double unit_;
  std::map<std::string, std::string> names_;
  std::map<std::string, Blueprint::Quantity> meanings_;
};

void expect_same_results(const Writing& first, const Writing& second) {
  std::map<std::string, double> expected = first.results();
  std::map<std::string, double> found = second.results();
  std::map<std::string, double> both = expected;
  both.insert(found.begin(), found.end());
  std::string differences;
  for (const auto& [what, value] : both) {
    expected.try_emplace(what, NAN);
    found.try_emplace(what, NAN);
    if (!(std::abs(found[what] - expected[what]) <= 1e-6 * std::abs(value) + 1e-10))
      differences += fmt::format("{}: {} against {}\n", what, expected[what], found[what]);
  }
  EXPECT_EQ(differences, "") << first.text() << "\n" << second.text();
}

class RandomModels : public testing::TestWithParam<int> {};

TEST_P(RandomModels, HaveTheSameResultsInAnyOrderAndUnderAnyNames) {
  for (int seed = 10 * GetParam(); seed < 10 * GetParam() + 10; ++seed) {
    const Blueprint plan = RandomModel(seed).blueprint();
    expect_same_results({plan, 0, 1}, {plan, seed + 1U, 1});
  }
}

TEST_P(RandomModels, HaveTheSameResultsInPeopleAndInShares) {
  for (int seed = 10 * GetParam(); seed < 10 * GetParam() + 10; ++seed) {
    const Blueprint plan = RandomModel(seed).blueprint();
    expect_same_results({plan, 0, 1}, {plan, 0, seed % 2 == 0 ? 1e3 : 1.4e9});
  }
}

TEST_P(RandomModels, HaveEveryTermOnAnArrow) {
  for (int seed = 10 * GetParam(); seed < 10 * GetParam() + 10; ++seed) {
    Blueprint plan = RandomModel(seed).blueprint();
    plan.as_equations = true;
    const Writing writing(plan, seed, 1);
    const Model model = model_of(writing.text());
    Graph graph = model.graph;
    const System system = whole_system(model, 0);
    const Vector state = generic_state(system, 0);
    Vector rest = values_at(graph, system, system.rates, state);
    std::set<std::pair<std::size_t, std::size_t>> moves;
    for (const Arrow& arrow : arrows_of(model, graph)) {
      const double rate = values_at(graph, system, {&arrow.rate, 1}, state)[0];
      if (arrow.to) rest[*arrow.to] -= rate;
      if (!arrow.from || arrow.is_shedding) continue;
      rest[*arrow.from] += rate;
      if (arrow.to) moves.emplace(*arrow.from, *arrow.to);
    }
    EXPECT_LT(linalg::max_abs(rest), 1e-12) << writing.text();
    plan.as_equations = false;
    std::set<std::pair<std::size_t, std::size_t>> meant;
    for (const model::Flow& flow : model_of(Writing(plan, seed, 1).text()).flows) {
      if (flow.from && flow.to) meant.emplace(*flow.from, *flow.to);
    }
    EXPECT_EQ(moves, meant) << writing.text();
  }
}

INSTANTIATE_TEST_SUITE_P(Invariance, RandomModels, testing::Range(0, 6));

TEST(Invariance, AClosedPopulationHasNoIsolatedEquilibriumInAnyOrder) {
  std::vector<std::string> order{"I = 10", "R = 0", "S = 990"};
  do {
    const Equilibria found = analyze(with(sir("", "", join(order, ";")), "beta", 0.05)).equilibria;
    EXPECT_EQ(found.endemic.size() + found.others.size(), 0) << join(order, ", ");
  } while (std::ranges::next_permutation(order).found);
}

}  // namespace
}  // namespace episteer::analysis
