#include "report/charts/flow/layering.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "base/random.hpp"

namespace episteer::report {
namespace {

using Indices = std::vector<std::size_t>;

void visit(std::size_t node, const std::vector<Indices>& targets, std::vector<bool>& seen,
           Indices& finished) {
  if (seen[node]) return;
  seen[node] = true;
  for (const std::size_t target : targets[node]) visit(target, targets, seen, finished);
  finished.push_back(node);
}

/// An order in which only the links that close a cycle run backwards.
Indices flow_order(std::size_t nodes, std::span<const Link> links) {
  std::vector<Indices> targets(nodes);
  for (const auto& [from, to] : links) targets[from].push_back(to);
  for (Indices& each : targets) std::ranges::sort(each);
  std::vector<bool> seen(nodes);
  Indices finished;
  for (std::size_t node = 0; node < nodes; ++node) visit(node, targets, seen, finished);
  std::ranges::reverse(finished);
  return finished;
}

/// Puts each node as early as its links allow, or as late if that shortens more of them.
Indices ranks_of(const Indices& order, std::span<const Link> forward) {
  Indices rank(order.size());
  for (const std::size_t node : order) {
    for (const auto& [from, to] : forward) {
      if (to == node) rank[to] = std::max(rank[to], rank[from] + 1);
    }
  }
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    std::size_t latest = order.size();
    for (const auto& [from, to] : forward) {
      if (from == *node) latest = std::min(latest, rank[to] - 1);
    }
    const auto leaving = std::ranges::count(forward, *node, &Link::first);
    if (leaving > std::ranges::count(forward, *node, &Link::second)) rank[*node] = latest;
  }
  return rank;
}

/// Reorders each layer by the barycentre heuristic, followed by swaps of neighbours.
class CrossingReducer {
 public:
  explicit CrossingReducer(Layering& layering)
      : layering_(layering), earlier_(layering.layer_of.size()), later_(earlier_.size()) {
    for (const Route& route : layering.routes) {
      for (std::size_t k = 1; k < route.vertices.size(); ++k) {
        later_[route.vertices[k - 1]].push_back(route.vertices[k]);
        earlier_[route.vertices[k]].push_back(route.vertices[k - 1]);
      }
    }
    layering.place_of.resize(earlier_.size());
    for (const Indices& layer : layering.layers) number(layer);
  }

  /// Sweeps get stuck easily, so a small graph gets fresh starts, in the same orders every time.
  void run() {
    constexpr int sweeps = 12;
    const int starts = earlier_.size() <= 200 ? 40 : 2;
    std::vector<Indices> best = layering_.layers;
    std::size_t fewest = crossings();
    Random random(1);
    for (int turn = 0; turn < starts * sweeps && fewest > 0; ++turn) {
      checkpoint();
      if (turn > 0 && turn % sweeps == 0) shuffle(random);
      sweep(turn % 2 == 0, turn % 4 >= 2);
      const std::size_t count = crossings();
      if (count >= fewest) continue;
      fewest = count;
      best = layering_.layers;
    }
    layering_.layers = best;
    for (const Indices& layer : best) number(layer);
  }

 private:
  void shuffle(Random& random) {
    for (Indices& layer : layering_.layers) {
      for (std::size_t k = 1; k < layer.size(); ++k)
        std::swap(layer[k], layer[random.below(k + 1)]);
      number(layer);
    }
  }

  void sweep(bool forwards, bool swap_on_ties) {
    std::vector<Indices>& layers = layering_.layers;
    for (std::size_t k = 0; k < layers.size(); ++k) {
      sort_by_neighbours(layers[forwards ? k : layers.size() - 1 - k],
                         forwards ? earlier_ : later_);
    }
    for (Indices& layer : layers) swap_neighbours(layer, swap_on_ties);
  }

  void number(const Indices& layer) {
    for (std::size_t k = 0; k < layer.size(); ++k) layering_.place_of[layer[k]] = k;
  }

  /// Counts crossings among the steps from a and b to these neighbours, if a stands before b.
  [[nodiscard]] std::size_t crossings(std::size_t a, std::size_t b,
                                      const std::vector<Indices>& neighbours) const {
    std::size_t count = 0;
    for (const std::size_t u : neighbours[a]) {
      for (const std::size_t v : neighbours[b])
        count += layering_.place_of[u] > layering_.place_of[v];
    }
    return count;
  }

  [[nodiscard]] std::size_t crossings() const {
    std::size_t count = 0;
    for (const Indices& layer : layering_.layers) {
      for (std::size_t b = 0; b < layer.size(); ++b) {
        for (std::size_t a = 0; a < b; ++a) count += crossings(layer[a], layer[b], later_);
      }
    }
    return count;
  }

  void sort_by_neighbours(Indices& layer, const std::vector<Indices>& neighbours) {
    std::ranges::stable_sort(layer, {}, [&](std::size_t vertex) {
      double sum = 0;
      for (const std::size_t other : neighbours[vertex]) sum += layering_.place_of[other];
      return neighbours[vertex].empty() ? layering_.place_of[vertex]
                                        : sum / neighbours[vertex].size();
    });
    number(layer);
  }

  /// Swapping on ties too lets a crossing travel along two routes, until it can be undone.
  void swap_neighbours(Indices& layer, bool on_ties) {
    const auto cost = [&](std::size_t a, std::size_t b) {
      return crossings(a, b, earlier_) + crossings(a, b, later_);
    };
    for (std::size_t k = 1; k < layer.size(); ++k) {
      const std::size_t now = cost(layer[k - 1], layer[k]);
      const std::size_t swapped = cost(layer[k], layer[k - 1]);
      if (swapped < now || (on_ties && now > 0 && swapped == now))
        std::swap(layer[k - 1], layer[k]);
    }
    number(layer);
  }

  Layering& layering_;
  std::vector<Indices> earlier_;
  std::vector<Indices> later_;
};

}  // namespace

Layering::Layering(std::size_t node_count, std::span<const Link> links) : nodes(node_count) {
  const Indices order = flow_order(nodes, links);
  std::vector<Link> forward;
  for (const auto& [from, to] : links) {
    const bool runs_back = std::ranges::find(order, to) < std::ranges::find(order, from);
    forward.push_back(runs_back ? Link{to, from} : Link{from, to});
    routes.push_back({.runs_back = runs_back});
  }
  for (const std::size_t rank : ranks_of(order, forward)) layer_of.push_back(2 * rank);

  for (std::size_t k = 0; k < routes.size(); ++k) {
    const auto [from, to] = forward[k];
    routes[k].vertices = {from};
    for (std::size_t layer = layer_of[from] + 1; layer < layer_of[to]; ++layer) {
      routes[k].vertices.push_back(layer_of.size());
      layer_of.push_back(layer);
    }
    routes[k].vertices.push_back(to);
  }
  for (std::size_t vertex = 0; vertex < layer_of.size(); ++vertex) {
    layers.resize(std::max(layers.size(), layer_of[vertex] + 1));
    layers[layer_of[vertex]].push_back(vertex);
  }
  CrossingReducer(*this).run();
}

}  // namespace episteer::report
