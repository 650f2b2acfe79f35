#pragma once

#include <optional>
#include <vector>

namespace episteer::solve {

/// One occasion on which an event fired.
struct Firing {
  /// A move that could not take what it asked for.
  struct Cut {
    std::size_t move;
    double asked;
    double moved;
  };

  std::size_t event;  ///< Index in the model.
  double time;
  double moved = 0;        ///< By all its moves.
  std::optional<Cut> cut;  ///< The first, if there are several.
};

}  // namespace episteer::solve
