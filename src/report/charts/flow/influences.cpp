// A maze router (Lee 1961), with the search A* for the costs of bends and crossings.

#include "report/charts/flow/influences.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <map>
#include <queue>
#include <set>
#include <tuple>

#include "base/progress.hpp"

namespace episteer::report {
namespace {

constexpr double maze_step = 4;
constexpr double maze_margin = 16;
constexpr int last_steps = 4;  ///< They are straight, to make room for the arrow's head.

// Costs are in steps. Nothing is forbidden, so that there is always a way.
constexpr float bend_cost = 12;
constexpr float crossing_cost = 6;  ///< For each step near a line, of which a crossing has three.
constexpr float covering_cost = 300;

constexpr std::array<Point, 4> headings{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

/// A grid of cells, of which one is centred on the target.
class Maze {
 public:
  Maze(const Drawing& drawing, Point target) {
    const auto back = [](double x) { return maze_step * std::ceil((x + maze_margin) / maze_step); };
    origin_ = target - Point{back(target.x), back(target.y)};
    columns_ = std::lround((drawing.width + maze_margin - origin_.x) / maze_step) + 1;
    rows_ = std::lround((drawing.height + maze_margin - origin_.y) / maze_step) + 1;
    costs_.assign(columns_ * rows_, 0);
    for (const Shape& shape : drawing.shapes) {
      if (const auto* text = std::get_if<Text>(&shape)) charge(text->box().grown(3), covering_cost);
      if (const auto* path = std::get_if<Path>(&shape)) avoid(*path);
    }
  }

  /// Where a line may end, and with which heading.
  void add_goal(Point point, Point heading, Point end) {
    for (int k = 0; k < 4; ++k) {
      if (length(headings[k] - heading) < 0.5) goals_.emplace(4 * cell_of(point) + k, end);
    }
    goal_area_ =
        goals_.size() == 1 ? Box::around(point, 0, 0) : bounds_of({goal_area_.outline(), {point}});
  }

  /// The corners of the cheapest line from the box to a goal.
  [[nodiscard]] Polyline route(const Box& source) const {
    std::vector<int> previous(4 * costs_.size(), unvisited);
    using Step = std::tuple<float, int, int>;  // The least total cost, a state, and the one before.
    std::priority_queue<Step, std::vector<Step>, std::greater<>> queue;
    for_cells(source.grown(-6), [&](int cell) {
      const float off_centre = static_cast<float>(length(centre(cell) - source.centre()) / 3);
      for (int k = 0; k < 4; ++k)
        queue.emplace(off_centre + least_cost_from(centre(cell)), 4 * cell + k, none);
    });
    const Box own = source.grown(box_clearance + 1);
    while (!queue.empty()) {
      const auto [cost, state, before] = queue.top();
      queue.pop();
      if (previous[state] != unvisited) continue;
      previous[state] = before;
      if (goals_.contains(state)) return corners(previous, state, source);
      const Point here = centre(state / 4);
      const float so_far = cost - least_cost_from(here);
      for (const int turn : {0, 1, 3}) {
        const int heading = (state + turn) % 4;
        const Point there = here + maze_step * headings[heading];
        const int cell = cell_of(there);
        if (cell == none || previous[4 * cell + heading] != unvisited) continue;
        if (turn != 0 && own.contains(here)) continue;
        const float toll = source.contains(there)                      ? 0
                           : own.contains(there) && own.contains(here) ? toll_near_box(cell)
                                                                       : costs_[cell];
        queue.emplace(so_far + 1 + toll + (turn == 0 ? 0 : bend_cost) + least_cost_from(there),
                      4 * cell + heading, state);
      }
    }
    return {};
  }

 private:
  static constexpr int none = -1;
  static constexpr int unvisited = -2;
  static constexpr double box_clearance = 6;

  [[nodiscard]] float least_cost_from(Point p) const {
    const double across = std::max(0.0, std::max(goal_area_.left - p.x, p.x - goal_area_.right));
    const double down = std::max(0.0, std::max(goal_area_.top - p.y, p.y - goal_area_.bottom));
    return static_cast<float>((across + down) / maze_step);
  }

  /// A line does not pay for leaving its own box.
  [[nodiscard]] float toll_near_box(int cell) const {
    return std::max(0.0F, costs_[cell] - covering_cost);
  }

  [[nodiscard]] Point centre(int cell) const {
    const auto [row, column] = std::div(cell, static_cast<int>(columns_));
    return origin_ + maze_step * Point{1.0 * column, 1.0 * row};
  }

  [[nodiscard]] int cell_of(Point point) const {
    const long column = std::lround((point.x - origin_.x) / maze_step);
    const long row = std::lround((point.y - origin_.y) / maze_step);
    const bool is_inside = column >= 0 && column < columns_ && row >= 0 && row < rows_;
    return is_inside ? static_cast<int>(row * columns_ + column) : none;
  }

  template <class Action>
  void for_cells(const Box& box, const Action& action) const {
    for (int row = 0; row <= box.height() / maze_step + 1; ++row) {
      for (int column = 0; column <= box.width() / maze_step + 1; ++column) {
        const int cell = cell_of({box.left + column * maze_step, box.top + row * maze_step});
        if (cell != none && box.contains(centre(cell))) action(cell);
      }
    }
  }

  void charge(const Box& box, float cost) {
    for_cells(box, [&](int cell) { costs_[cell] += cost; });
  }

  /// What is filled is a box, which has an edge, or the head of an arrow.
  void avoid(const Path& path) {
    checkpoint();
    if (path.paint.fill)
      return charge(bounds_of(path.parts).grown(path.paint.stroke ? box_clearance : 3),
                    covering_cost);
    std::set<int> near_line;
    for (const Polyline& line : path.parts) {
      for (std::size_t k = 1; k < line.size(); ++k) {
        const int count = static_cast<int>(length(line[k] - line[k - 1]) / maze_step) + 1;
        for (int step = 0; step <= count; ++step) {
          for_cells(Box::around(between(line[k - 1], line[k], 1.0 * step / count), 12, 12),
                    [&](int cell) { near_line.insert(cell); });
        }
      }
    }
    for (const int cell : near_line) costs_[cell] += crossing_cost;
  }

  [[nodiscard]] Polyline corners(const std::vector<int>& previous, int state,
                                 const Box& box) const {
    Polyline line{goals_.at(state)};
    for (; previous[state] != none; state = previous[state]) {
      if (previous[state] % 4 != state % 4) line.push_back(centre(previous[state] / 4));
    }
    line.push_back({std::clamp(line.back().x, box.left, box.right),
                    std::clamp(line.back().y, box.top, box.bottom)});
    std::ranges::reverse(line);
    return line;
  }

  Point origin_;
  long columns_ = 0;
  long rows_ = 0;
  std::vector<float> costs_;
  Box goal_area_;
  std::map<int, Point> goals_;  ///< By state, which is four times the cell, plus the heading.
};

/// Lets later lines end on this one, away from its ends and corners.
void offer_junctions(Maze& maze, const Polyline& line) {
  for (std::size_t k = 1; k < line.size(); ++k) {
    const double size = length(line[k] - line[k - 1]);
    const Point back = (1 / size) * (line[k - 1] - line[k]);
    const int first = k + 1 == line.size() ? last_steps : 2;
    for (int step = first; (step + 2) * maze_step < size; ++step) {
      const Point junction = line[k] + step * maze_step * back;
      for (const double side : {-1, 1})
        maze.add_goal(junction, side * Point{back.y, -back.x}, junction);
    }
  }
}

}  // namespace

std::vector<Polyline> route_influences(const Drawing& drawing, const InfluenceTarget& target) {
  Maze maze(drawing, target.at);
  for (const Point heading : target.approaches)
    maze.add_goal(target.at - (last_steps - 1) * maze_step * heading, heading, target.at);
  std::vector<Box> sources = target.sources;
  // The farthest goes first, since the others may lie along its way.
  std::ranges::stable_sort(sources, std::greater{},
                           [&](const Box& box) { return length(box.centre() - target.at); });
  std::vector<Polyline> lines;
  for (const Box& source : sources) {
    checkpoint();
    Polyline line = maze.route(source);
    if (line.size() < 2) continue;
    offer_junctions(maze, line);
    lines.push_back(std::move(line));
  }
  return lines;
}

}  // namespace episteer::report
