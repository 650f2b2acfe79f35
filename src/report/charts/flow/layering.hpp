#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

/// The layered drawing of a directed graph, after Sugiyama, Tagawa and Toda (1981).
namespace episteer::report {

using Link = std::pair<std::size_t, std::size_t>;

/// The way of one link through the layers.
struct Route {
  std::vector<std::size_t> vertices;  ///< One in each layer that it touches, earliest first.
  bool runs_back = false;
};

/// Nodes stand in the even layers and are the first vertices; the rest are waypoints of routes. So
/// every route has a waypoint in an odd layer, where its label can go.
struct Layering {
  /// No link may join a node to itself.
  Layering(std::size_t node_count, std::span<const Link> links);

  std::size_t nodes;
  std::vector<Route> routes;                     ///< One for each link.
  std::vector<std::vector<std::size_t>> layers;  ///< Each in an order that keeps crossings few.
  std::vector<std::size_t> layer_of;
  std::vector<std::size_t> place_of;  ///< In its layer.
};

/// The steps of routes from one layer to the next that are to be straight. No two of them cross
/// or fork, as in Brandes and Köpf (2001).
std::vector<Link> straight_steps(const Layering& layering);

/// The room that a vertex needs on either side of it, within its layer.
struct Breadth {
  double before = 0;
  double after = 0;
};

/// The position of each vertex within its layer, such that the room they need starts at zero.
std::vector<double> assign_coordinates(const Layering& layering, std::span<const Link> straight,
                                       std::span<const Breadth> breadths);

}  // namespace episteer::report
