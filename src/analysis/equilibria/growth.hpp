#pragma once

#include <optional>

#include "analysis/equilibria/stability.hpp"
#include "analysis/system.hpp"

namespace episteer::analysis {

/// A solution on which a population changes exponentially while its composition stays fixed
/// (Busenberg and van den Driessche 1990; Hadeler 1992). It takes the place of an equilibrium.
struct SteadyShares {
  /// Per head of the population, for the compartments that grow with it; the others as they are.
  Vector state;
  double rate;          ///< Of growth; negative if the population dies out.
  Stability stability;  ///< Of the shares.
};

struct Growth {
  Indices population;  ///< These and the next index the system.
  Indices per_head;  ///< The population, and whatever it feeds in proportion, such as a reservoir.
  std::optional<SteadyShares> disease_free;
  std::vector<SteadyShares> endemic;  ///< Least infected first.
  /// The infected share rises from near 0 just if this exceeds 1. It is R0 with dilution by the
  /// population's growth counted as a loss.
  std::optional<double> threshold;
};

/// The steady shares of a population that grows without bound. Those of one that dies out are given
/// only if its rates are proportional to its size. With x = k y, they are the equilibria of
/// y' = f(k y) / k - g y, where g keeps the population's sum, in the limit of large k.
std::optional<Growth> find_growth(const Model& model, const System& system,
                                  const std::vector<Indices>& strains);

}  // namespace episteer::analysis
