#pragma once

#include <optional>
#include <string>
#include <vector>

/// Cost-effectiveness arithmetic, for any list of alternatives.
namespace episteer::economics {

struct Alternative {
  std::string name;
  double cost;
  double effect;
  bool feasible = true;  ///< If not, it serves as a reference but is never the best choice.
  std::string same_as;   ///< An earlier one that is the same plan, as far as the solver can tell.
};

enum class Dominance {
  frontier,
  dominated,           ///< Another is at least as effective, at no greater cost.
  extended_dominated,  ///< A mix of two others is as effective, and cheaper.
};

struct Ranked : Alternative {
  Dominance dominance = Dominance::frontier;
  std::optional<double> icer;  ///< Against the previous one on the frontier.
  std::optional<double> acer;  ///< cost / effect, where the effect is positive.
  std::string dominated_by;    ///< Off the frontier: "B", or "a mix of A and C".
};

/// One comparison of the pairwise elimination. Strategies are indices into the ranking.
struct PairwiseStep {
  std::size_t candidate;
  std::size_t incumbent;
  std::optional<double> icer;  ///< Nothing where the effects are equal.
  std::optional<std::size_t> eliminated;
  bool by_extension = false;
};

struct Ranking {
  std::vector<Ranked> strategies;  ///< Cheapest first.
  std::vector<PairwiseStep> steps;
};

/// If two alternatives are identical, the later counts as dominated.
Ranking rank(std::vector<Alternative> alternatives);

/// effect * willingness_to_pay - cost.
double net_benefit(const Alternative& alternative, double willingness_to_pay);

/// The feasible strategy with the greatest net benefit; of equals, the cheapest. Null if none is.
const Ranked* best_choice(const Ranking& ranking, double willingness_to_pay);

}  // namespace episteer::economics
