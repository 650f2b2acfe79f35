// Arrows between boxes use their front and back, and those to the outside use their sides. Boxes
// and labels keep to their layers, and arrows bend only between layers, so nothing can overlap.

#include "report/charts/flow/flow_layout.hpp"

#include <algorithm>
#include <map>

#include "base/lists.hpp"
#include "base/text.hpp"

namespace episteer::report {
namespace {

constexpr Font node_font{.size = 13, .bold = true};
constexpr Font edge_font{.size = 11};
constexpr double stub_length = 22;  ///< A stub is an arrow to or from the outside.
constexpr double head_length = 8;
constexpr double port_spacing = 11;
constexpr double room_for_influence = 18;

/// A few lines of text.
struct Label {
  std::vector<std::string> lines;
  Point size;
};

constexpr double widest_arrow_label = 170;

/// Breaks at spaces, by the widths of the words as they are set.
std::vector<std::string> broken_at_spaces(const std::string& text, double width) {
  std::vector<std::string> lines;
  for (const std::string& word : split(text, ' ')) {
    if (!lines.empty() && edge_font.width(lines.back() + ' ' + word) <= width) {
      lines.back() += ' ' + word;
    } else if (!word.empty()) {
      lines.push_back(word);
    }
  }
  return lines;
}

/// Keeps to the preferred width if two lines can do that, and else to a wider one.
Label label_of(const std::string& text, double preferred_width) {
  Label label{broken_at_spaces(text, preferred_width)};
  for (int wider = 20; label.lines.size() > 2 && preferred_width + wider <= widest_arrow_label;
       wider += 20)
    label.lines = broken_at_spaces(text, preferred_width + wider);
  if (!fits_an_arrow(text))
    label.lines = edge_font.fit(text, widest_arrow_label, text.find(' ') == text.npos ? 1 : 2);
  for (const std::string& line : label.lines) {
    label.size = {std::max(label.size.x, edge_font.width(line)),
                  label.size.y + edge_font.line_height()};
  }
  return label;
}

Paint paint_of(const Edge& edge) {
  return {.stroke = edge.highlighted ? palette(1) : colours::muted,
          .width = edge.highlighted ? 1.7 : 1.2,
          .dash = edge.dashed ? Dash::dashed : Dash::solid};
}

void draw_arrow(Drawing& drawing, Polyline line, const Paint& paint) {
  const Point tip = line.back();
  const Point last_step = tip - line[line.size() - 2];
  const Point way = (1 / length(last_step)) * last_step;
  const Point base = tip - head_length * way;
  const Point wing = 3.6 * Point{way.y, -way.x};
  line.back() = base + way;
  drawing.add(Path{{simplified(line)}, paint});
  drawing.add(Path{{{tip, base + wing, base - wing}}, {.fill = paint.stroke}});
}

/// Each corner becomes a quadratic curve.
Polyline with_round_corners(const Polyline& line) {
  constexpr int steps = 6;
  Polyline round{line.front()};
  for (std::size_t k = 1; k + 1 < line.size(); ++k) {
    const auto towards = [&](Point other) {
      return between(line[k], other, std::min(0.4, 8 / length(other - line[k])));
    };
    for (int step = 0; step <= steps; ++step) {
      const double t = 1.0 * step / steps;
      round.push_back(between(between(towards(line[k - 1]), line[k], t),
                              between(line[k], towards(line[k + 1]), t), t));
    }
  }
  round.push_back(line.back());
  return round;
}

/// One way to lay a diagram out. It works in x along the flow and y across it, and `turned`
/// converts to and from the page.
class Layout {
 public:
  Layout(const FlowDiagram& diagram, const Arrows& arrows, const Layering& layering, bool downwards)
      : nodes_(diagram.nodes), arrows_(arrows), layering_(layering), downwards_(downwards) {
    const std::vector<Link> straight = straight_steps(layering);
    assign_ports(straight);
    label_sides_.assign(arrows.inner.size(), downwards ? 1 : -1);
    measure();
    across_ = assign_coordinates(layering, straight, breadths_);
    if (turn_labels_from_drivers()) {
      measure();
      across_ = assign_coordinates(layering, straight, breadths_);
    }
    place_layers();
  }

  [[nodiscard]] Drawing draw() const {
    double breadth = 0;
    for (std::size_t v = 0; v < across_.size(); ++v)
      breadth = std::max(breadth, across_[v] + breadths_[v].after);
    const Point size = turned({along_.back() + depths_.back() / 2, breadth});
    Drawing drawing{size.x, size.y};
    for (std::size_t k = 0; k < arrows_.inner.size(); ++k) draw_route(drawing, k);
    for (std::size_t node = 0; node < nodes_.size(); ++node) draw_node(drawing, node);
    return drawing;
  }

  [[nodiscard]] std::vector<double> breaks() const {
    std::vector<double> breaks;
    for (std::size_t layer = 1; layer < depths_.size(); layer += 2) {
      breaks.push_back(along_[layer] - depths_[layer] / 2);
    }
    return breaks;
  }

  [[nodiscard]] std::vector<InfluenceTarget> targets() const {
    std::vector<InfluenceTarget> targets;
    const auto add = [&](const Arrow& arrow, Point at, const std::vector<Point>& approaches) {
      if (arrow.drivers.empty()) return;
      targets.push_back({turned(at), mapped(approaches, [&](Point way) { return turned(way); }),
                         mapped(arrow.drivers, [&](std::size_t node) { return box(node); })});
    };
    for (std::size_t k = 0; k < arrows_.inner.size(); ++k)
      add(arrows_.inner[k], centre(labelled_vertex(layering_.routes[k])), {{0, label_sides_[k]}});
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      const double half = boxes_[node].y / 2;
      if (const auto& stub = arrows_.entering[node])
        add(*stub, centre(node) - Point{0, half + stub_length - 6}, {{1, 0}, {-1, 0}});
      if (const auto& stub = arrows_.leaving[node])
        add(*stub, centre(node) + Point{0, half + 8}, {{1, 0}, {-1, 0}});
    }
    return targets;
  }

 private:
  [[nodiscard]] Box box(std::size_t node) const {
    const Point size = turned(boxes_[node]);
    return Box::around(turned(centre(node)), size.x, size.y);
  }
  [[nodiscard]] Point turned(Point p) const { return downwards_ ? Point{p.y, p.x} : p; }
  [[nodiscard]] Point centre(std::size_t vertex) const {
    return {along_[layering_.layer_of[vertex]], across_[vertex]};
  }
  [[nodiscard]] Label label(const Edge& edge) const {
    return label_of(edge.label, downwards_ ? 110 : 70);
  }
  [[nodiscard]] std::string name(std::size_t node) const {
    return node_font.shorten(nodes_[node].name, 160);
  }
  [[nodiscard]] double port(std::size_t vertex, std::size_t other) const {
    return vertex < nodes_.size() ? ports_.at({vertex, other}) : 0;
  }

  /// The middle waypoint among those in odd layers.
  static std::size_t labelled_vertex(const Route& route) {
    return route.vertices[(route.vertices.size() / 2 - 1) | 1];
  }

  /// Arrows meet a box in the order in which they arrive, with the straight one in the middle.
  void assign_ports(const std::vector<Link>& straight) {
    std::map<Link, std::vector<std::size_t>> faces;
    for (const auto& [vertices, runs_back] : layering_.routes) {
      faces[{vertices.front(), 1}].push_back(vertices[1]);
      faces[{vertices.back(), 0}].push_back(vertices[vertices.size() - 2]);
    }
    for (auto& [face, others] : faces) {
      std::ranges::sort(others, {}, [&](std::size_t v) { return layering_.place_of[v]; });
      double middle = (others.size() - 1) / 2.0;
      for (std::size_t k = 0; k < others.size(); ++k) {
        const Link step =
            face.second == 1 ? Link{face.first, others[k]} : Link{others[k], face.first};
        if (std::ranges::count(straight, step) > 0) middle = k;
      }
      for (std::size_t k = 0; k < others.size(); ++k)
        ports_[{face.first, others[k]}] = (k - middle) * port_spacing;
    }
  }

  /// Dashed lines meet an arrow on the side that has no label. Returns whether a label moved.
  bool turn_labels_from_drivers() {
    bool moved = false;
    for (std::size_t k = 0; k < arrows_.inner.size(); ++k) {
      double pull = 0;
      for (const std::size_t node : arrows_.inner[k].drivers)
        pull += across_[node] - across_[labelled_vertex(layering_.routes[k])];
      if (pull * label_sides_[k] < 20) continue;
      label_sides_[k] = -label_sides_[k];
      moved = true;
    }
    return moved;
  }

  void measure() {
    boxes_.clear();
    breadths_.assign(layering_.layer_of.size(), {7, 7});
    depths_.assign(layering_.layers.size(), 0);
    const auto deepen = [&](std::size_t vertex, double depth) {
      depths_[layering_.layer_of[vertex]] = std::max(depths_[layering_.layer_of[vertex]], depth);
    };
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      boxes_.push_back(turned({std::max(44.0, node_font.width(name(node)) + 14), 32}));
    }
    for (const auto& [ends, offset] : ports_) {
      boxes_[ends.first].y = std::max(boxes_[ends.first].y, 2 * std::abs(offset) + 14);
    }
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      deepen(node, boxes_[node].x + 2 * head_length + 2);
      const auto room = [&](const std::optional<Arrow>& stub) {
        const Point size = stub ? turned(label(*stub).size) : Point{};
        deepen(node, size.x + 4);
        return boxes_[node].y / 2 + 8 + (stub ? stub_length + 3 + size.y : 0);
      };
      breadths_[node] = {room(arrows_.entering[node]), room(arrows_.leaving[node])};
    }
    for (std::size_t k = 0; k < arrows_.inner.size(); ++k) {
      const std::size_t vertex = labelled_vertex(layering_.routes[k]);
      const Point size = turned(label(arrows_.inner[k]).size);
      Breadth& breadth = breadths_[vertex];
      (label_sides_[k] > 0 ? breadth.after : breadth.before) += size.y + (downwards_ ? -2 : 3);
      deepen(vertex, size.x);
      if (arrows_.inner[k].drivers.empty()) continue;
      (label_sides_[k] > 0 ? breadth.before : breadth.after) += room_for_influence;
    }
  }

  /// The farther arrows move sideways between two layers, the more room they get to do it in.
  void place_layers() {
    std::vector<double> gaps(depths_.size());
    for (const auto& [vertices, runs_back] : layering_.routes) {
      for (std::size_t k = 1; k < vertices.size(); ++k) {
        const std::size_t a = vertices[k - 1];
        const std::size_t b = vertices[k];
        double& gap = gaps[layering_.layer_of[b]];
        gap = std::max(
            {gap, 2.0,
             2.6 * std::sqrt(std::abs(across_[a] + port(a, b) - across_[b] - port(b, a)))});
      }
    }
    double end = 0;
    for (std::size_t layer = 0; layer < depths_.size(); ++layer) {
      along_.push_back(end + gaps[layer] + depths_[layer] / 2);
      end += gaps[layer] + depths_[layer];
    }
  }

  /// Writes a label next to a point, on the side of greater y or of less.
  void write(Drawing& drawing, const Edge& edge, Point beside, double side) const {
    const Label text = label(edge);
    const Point offset{0, side * (downwards_ ? 4 : 3 + text.size.y / 2)};
    const Point first =
        turned(beside + offset) - Point{0, (text.size.y - edge_font.line_height()) / 2};
    const Anchor anchor = !downwards_ ? Anchor::middle : side > 0 ? Anchor::start : Anchor::end;
    drawing.write(text.lines, {.at = first, .font = edge_font, .anchor = anchor});
  }

  /// Where the step between two vertices leaves the layer of the first.
  [[nodiscard]] Point exit_point(std::size_t vertex, std::size_t other) const {
    const double side = layering_.layer_of[other] > layering_.layer_of[vertex] ? 0.5 : -0.5;
    return centre(vertex) + Point{side * depths_[layering_.layer_of[vertex]], port(vertex, other)};
  }

  void draw_route(Drawing& drawing, std::size_t index) const {
    const Route& route = layering_.routes[index];
    const std::vector<std::size_t>& vertices = route.vertices;
    Polyline line;
    for (std::size_t k = 1; k < vertices.size(); ++k) {
      add_bend(line, exit_point(vertices[k - 1], vertices[k]),
               exit_point(vertices[k], vertices[k - 1]));
    }
    line.insert(line.begin(),
                {centre(vertices.front()).x + boxes_[vertices.front()].x / 2, line.front().y});
    line.push_back({centre(vertices.back()).x - boxes_[vertices.back()].x / 2, line.back().y});
    for (Point& p : line) p = turned(p);
    if (route.runs_back) std::ranges::reverse(line);
    draw_arrow(drawing, line, paint_of(arrows_.inner[index]));
    write(drawing, arrows_.inner[index], centre(labelled_vertex(route)), label_sides_[index]);
  }

  /// A cubic Bézier curve that is level at both ends.
  static void add_bend(Polyline& line, Point from, Point to) {
    constexpr int steps = 16;
    for (int step = 0; step <= steps; ++step) {
      const double t = 1.0 * step / steps;
      line.push_back({std::lerp(from.x, to.x, t * (1.8 - 2.4 * t + 1.6 * t * t)),
                      std::lerp(from.y, to.y, t * t * (3 - 2 * t))});
    }
  }

  void draw_node(Drawing& drawing, std::size_t node) const {
    const Colour hue = palette(nodes_[node].highlighted ? 1 : 0);
    drawing.add(Path{{box(node).outline(6)},
                     {.fill = blend(hue, colours::paper, 0.87),
                      .stroke = hue,
                      .width = nodes_[node].highlighted ? 2 : 1.2}});
    drawing.add(Text{turned(centre(node)), name(node), node_font});
    for (const double side : {-1, 1}) {
      const std::optional<Arrow>& stub = side < 0 ? arrows_.entering[node] : arrows_.leaving[node];
      if (!stub) continue;
      const Point edge = centre(node) + Point{0, side * boxes_[node].y / 2};
      const Point outside = edge + Point{0, side * stub_length};
      draw_arrow(drawing, {turned(side < 0 ? outside : edge), turned(side < 0 ? edge : outside)},
                 paint_of(*stub));
      write(drawing, *stub, outside, side);
    }
  }

  const std::vector<Node>& nodes_;
  const Arrows& arrows_;
  const Layering& layering_;
  bool downwards_;
  std::map<Link, double> ports_;     ///< Offsets from the middle of a node, by it and the waypoint.
  std::vector<Point> boxes_;         ///< By node.
  std::vector<Breadth> breadths_;    ///< By vertex.
  std::vector<double> label_sides_;  ///< By inner arrow: 1 for greater y, or -1.
  std::vector<double> across_;
  std::vector<double> depths_;  ///< By layer.
  std::vector<double> along_;
};

}  // namespace

bool fits_an_arrow(const std::string& text) {
  const std::vector<std::string> lines = broken_at_spaces(text, widest_arrow_label);
  return lines.size() <= 3 && std::ranges::all_of(lines, [](const std::string& line) {
           return edge_font.width(line) <= widest_arrow_label;
         });
}

FlowPicture lay_out(const FlowDiagram& diagram, const Arrows& arrows, const Layering& layering,
                    Direction direction) {
  const Layout layout(diagram, arrows, layering, direction == Direction::downwards);
  return {layout.draw(), layout.breaks(), layout.targets()};
}

FlowPicture with_influences(FlowPicture picture) {
  if (picture.targets.empty()) return picture;
  constexpr Paint paint{.stroke = colours::muted, .dash = Dash::dashed};
  Drawing& drawing = picture.drawing;
  std::vector<Polyline> all{Box{0, 0, drawing.width, drawing.height}.grown(-3).outline()};
  for (const InfluenceTarget& target : picture.targets) {
    for (const Polyline& line : route_influences(drawing, target)) {
      if (length(line.back() - target.at) < 1) {
        draw_arrow(drawing, with_round_corners(line), paint);
      } else {
        drawing.add(Path{{with_round_corners(line)}, paint});
        drawing.add(Path{{Box::around(line.back(), 4, 4).outline(2)}, {.fill = paint.stroke}});
      }
      all.push_back(line);
    }
  }
  const Box bounds = bounds_of(all).grown(3);
  for (Shape& shape : drawing.shapes) translate(shape, {-bounds.left, -bounds.top});
  for (double& cut : picture.breaks) cut -= bounds.left;
  drawing.width = bounds.width();
  drawing.height = bounds.height();
  return picture;
}

}  // namespace episteer::report
