#pragma once

#include "economics/allocation/campaign.hpp"
#include "numerics/linalg/matrix.hpp"

/// Ways to set each group's control from the state, so that the supply and the caps hold by
/// construction. `graph` is a copy of the campaign's.
namespace episteer::economics {

expr::Nodes controls_under(const Campaign& campaign, const Rule& rule, expr::Graph& graph);

/// The controls as they are, but cut where they would overdraw the supply or pass a cap.
expr::Nodes kept_within_limits(const Campaign& campaign, expr::Graph& graph);

/// The campaign with no constraints, and with new controls: in the order of the rule, each group's
/// is the share that it claims of the doses that those before it have left.
Campaign by_shares(const Campaign& campaign, const Rule& rule);

/// The controls of `by_shares` that give the groups these doses, if they use up the supply.
linalg::Vector as_shares(std::span<const double> doses, const Rule& rule);

}  // namespace episteer::economics
