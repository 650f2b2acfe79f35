#include "analysis/structure/populations.hpp"

#include <gmock/gmock.h>

#include "analysis/models.hpp"
#include "base/text.hpp"

namespace episteer::analysis {
namespace {

/// "E I | Y": the infected of each species, hosts first.
std::string species_of(const Model& model) {
  std::vector<std::string> species;
  for (const Indices& members : infected_by_species(model)) {
    std::vector<std::string> names;
    for (const std::size_t i : members) add_once(names, model.compartments[i].base_name);
    species.push_back(join(names, " "));
  }
  return join(species, " | ");
}

TEST(Species, HostsComeFirstWhereverTheyAreListed) {
  EXPECT_EQ(species_of(malaria()), "Ih | Iv");
  EXPECT_EQ(species_of(model_of(R"(infected = ['Y', 'I']
    [compartments]; Y = 0.1; I = 0.1
    [equations]; Y = '0.3*I*(1 - Y) - 0.1*Y'; I = '0.2*Y*(1 - I) - 0.02*I')")),
            "I | Y");
  EXPECT_EQ(species_of(model_of(R"(infected = ['Y', 'I']; groups = ['a', 'b']
    [compartments]; X = 900; Y = 0; S = 99; I = 1; R = 0
    [flows]; bite = 'S -> I : 0.01*S*Y'; cure = 'I -> R : 0.2*I'; meal = 'X -> Y : 0.01*X*I'
    hatch = '-> X : 0.1*(X + Y)'; death = 'X, Y -> : 0.1*source')")),
            "I | Y");
}

TEST(Species, AReservoirIsNoHost) {
  EXPECT_EQ(species_of(model_of(R"(infected = ['B', 'I']
    [compartments]; B = 0; S = 99; I = 1
    [flows]; drink = 'S -> I : S*B/(1e3 + B)'; cure = 'I -> S : 0.2*I'
    shed = '-> B : 10*I'; decay = 'B -> : 0.03*B')")),
            "I | B");
  EXPECT_EQ(species_of(model_of(R"(infected = ['Y', 'I']
    [compartments]; X = 99; Y = 1; S = 99; I = 0
    [parameters]; g = 0.01; r = 0.2
    [flows]; rats = 'X -> Y : 0.01*X*Y'; clear = 'Y -> X : g*Y'
    spill = 'S -> I : 0.001*S*(Y + I)'; cure = 'I -> S : r*I')")),
            "I | Y");
}

TEST(Species, TownsSexesAndStrainsAddUp) {
  const std::string two = R"(infected = ['I', 'Y']
    [compartments]; S = 99; I = 1; X = 99; Y = 0; [parameters]; g = 0.1; h = 0.2; [flows];)";
  EXPECT_EQ(species_of(model_of(two + R"(a = 'S -> I : S*(2*I + Y)'; b = 'X -> Y : X*(I + 2*Y)'
    c = 'I -> S : g*I'; d = 'Y -> X : h*Y')")),
            "I Y");
  EXPECT_EQ(species_of(model_of(two + R"(a = 'S -> I : S*Y'; b = 'X -> Y : X*I'
    c = 'I -> S : g*I'; d = 'Y -> X : g*Y')")),
            "I Y");
  EXPECT_EQ(species_of(two_strains()), "I1 I2");
  EXPECT_EQ(species_of(model_of(R"(infected = ['I', 'J']; [compartments]; I = 0.1; J = 0.1
    [equations]; I = '0.3*(1 - I - J)*I - 0.1*I'; J = '0.5*(1 - I - J)*J - 0.2*J')")),
            "I J");
}

TEST(Species, OnlyTheHostsInfectionsAreCounted) {
  const Model model = malaria();
  Graph graph = model.graph;
  const HostInfections hosts = host_infections(model, graph);
  ASSERT_EQ(hosts.routes.size(), 1);
  EXPECT_EQ(hosts.routes[0].name, "a*b*Sh*Iv/Nh");
  EXPECT_THAT(hosts.note, testing::HasSubstr("not those of Iv"));
  graph = two_strains().graph;
  EXPECT_EQ(host_infections(two_strains(), graph).note, "");
}

}  // namespace
}  // namespace episteer::analysis
