// Coordinate assignment, the last phase of a layered drawing: it places vertices within layers.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/progress.hpp"
#include "report/charts/flow/layering.hpp"

namespace episteer::report {
namespace {

/// Vertices that straight steps join move as one block, which is named by its earliest vertex.
std::vector<std::size_t> blocks_of(const Layering& layering, std::span<const Link> straight) {
  std::vector<std::size_t> block(layering.layer_of.size());
  std::iota(block.begin(), block.end(), 0);
  for (const auto& [from, to] : straight) block[to] = from;
  for (const std::vector<std::size_t>& layer : layering.layers) {
    for (const std::size_t vertex : layer) block[vertex] = block[block[vertex]];
  }
  return block;
}

struct Neighbour {
  std::size_t block;
  double distance;  ///< The least that there may be.
};

using Neighbours = std::vector<std::vector<Neighbour>>;

/// Compaction: how far each block is from one edge, when all are pushed against it.
std::vector<double> packed(const Neighbours& towards_edge) {
  std::vector<double> distance(towards_edge.size());
  for (bool moved = true; std::exchange(moved, false);) {
    checkpoint();
    for (std::size_t block = 0; block < distance.size(); ++block) {
      for (const Neighbour& other : towards_edge[block]) {
        moved |= distance[other.block] + other.distance > distance[block];
        distance[block] = std::max(distance[block], distance[other.block] + other.distance);
      }
    }
  }
  return distance;
}

struct Constraints {
  Neighbours before;
  Neighbours after;
  std::vector<std::vector<std::size_t>> linked;
};

Constraints constraints_on(const std::vector<std::size_t>& block, const Layering& layering,
                           std::span<const Breadth> breadths) {
  Constraints constraints{Neighbours(block.size()), Neighbours(block.size())};
  constraints.linked.resize(block.size());
  for (const std::vector<std::size_t>& layer : layering.layers) {
    for (std::size_t k = 1; k < layer.size(); ++k) {
      const double distance = breadths[layer[k - 1]].after + breadths[layer[k]].before;
      constraints.before[block[layer[k]]].push_back({block[layer[k - 1]], distance});
      constraints.after[block[layer[k - 1]]].push_back({block[layer[k]], distance});
    }
  }
  for (const Route& route : layering.routes) {
    for (std::size_t k = 1; k < route.vertices.size(); ++k) {
      const std::size_t a = block[route.vertices[k - 1]];
      const std::size_t b = block[route.vertices[k]];
      if (a == b) continue;
      constraints.linked[a].push_back(b);
      constraints.linked[b].push_back(a);
    }
  }
  return constraints;
}

/// Moves each block towards those that it is linked to, as far as its neighbours let it.
void relax(std::vector<double>& position, const Constraints& constraints) {
  for (std::size_t block = 0; block < position.size(); ++block) {
    if (constraints.linked[block].empty()) continue;
    double wanted = 0;
    for (const std::size_t other : constraints.linked[block]) wanted += position[other];
    wanted /= constraints.linked[block].size();
    for (const Neighbour& other : constraints.before[block]) {
      wanted = std::max(wanted, position[other.block] + other.distance);
    }
    for (const Neighbour& other : constraints.after[block]) {
      wanted = std::min(wanted, position[other.block] - other.distance);
    }
    position[block] = wanted;
  }
}

}  // namespace

std::vector<Link> straight_steps(const Layering& layering) {
  std::vector<Link> straight;
  const auto offer = [&](std::size_t from, std::size_t to) {
    checkpoint();
    const std::vector<std::size_t>& place = layering.place_of;
    const auto conflicts = [&](const Link& step) {
      if (layering.layer_of[step.first] != layering.layer_of[from]) return false;
      return step.first == from || step.second == to ||
             (place[step.first] < place[from]) != (place[step.second] < place[to]);
    };
    if (std::ranges::none_of(straight, conflicts)) straight.emplace_back(from, to);
  };
  // First the main line of the flow, then the middles of long routes, and last their ends.
  for (const int turn : {0, 1, 2}) {
    for (const auto& [vertices, runs_back] : layering.routes) {
      for (std::size_t k = 1; k < vertices.size(); ++k) {
        const bool is_end = k == 1 || k + 1 == vertices.size();
        const int own_turn = vertices.size() == 3 && !runs_back ? 0 : is_end ? 2 : 1;
        if (own_turn == turn) offer(vertices[k - 1], vertices[k]);
      }
    }
  }
  return straight;
}

std::vector<double> assign_coordinates(const Layering& layering, std::span<const Link> straight,
                                       std::span<const Breadth> breadths) {
  const std::vector<std::size_t> block = blocks_of(layering, straight);
  const Constraints constraints = constraints_on(block, layering, breadths);
  std::vector<double> position = packed(constraints.before);
  const std::vector<double> from_end = packed(constraints.after);
  for (std::size_t k = 0; k < position.size(); ++k) position[k] = (position[k] - from_end[k]) / 2;
  for (int round = 0; round < 50; ++round) relax(position, constraints);

  double start = HUGE_VAL;
  for (std::size_t k = 0; k < block.size(); ++k)
    start = std::min(start, position[block[k]] - breadths[k].before);
  std::vector<double> positions(block.size());
  for (std::size_t k = 0; k < block.size(); ++k) positions[k] = position[block[k]] - start;
  return positions;
}

}  // namespace episteer::report
