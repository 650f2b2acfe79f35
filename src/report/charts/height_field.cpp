#include "report/charts/height_field.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

namespace episteer::report {
namespace {

/// Marching squares. Pieces of outline run between vertices, each of which is a grid point or a
/// crossing between two. They are named by those grid points, so pieces join up exactly.
class MarchingSquares {
 public:
  MarchingSquares(const HeightField& surface, double height, bool with_borders)
      : surface_(surface), height_(height), with_borders_(with_borders) {
    for (std::size_t i = 0; i < surface.us.size(); ++i) {
      for (std::size_t j = 0; j < surface.vs.size(); ++j) {
        if (surface.has_cell(i, j)) trace_cell(i, j);
      }
    }
  }

  std::vector<Polyline> join_pieces() {
    std::set<Vertex> open_starts;
    for (const auto& piece : pieces_) open_starts.insert(piece.first);
    for (const auto& piece : pieces_) open_starts.erase(piece.second);
    std::vector<Polyline> lines;
    lines.reserve(open_starts.size());
    for (const Vertex& start : open_starts) lines.push_back(follow(start));
    while (!pieces_.empty()) lines.push_back(follow(pieces_.begin()->first));
    return lines;
  }

 private:
  using Corner = std::pair<std::size_t, std::size_t>;
  using Vertex = std::pair<Corner, Corner>;

  [[nodiscard]] double height_at(Corner c) const { return surface_.heights(c.first, c.second); }
  [[nodiscard]] bool is_high(Corner c) const { return height_at(c) >= height_; }

  /// The corner `high` itself, or the crossing on the way from it to a low neighbour.
  [[nodiscard]] Vertex towards(Corner high, Corner other) const {
    return is_high(other) ? Vertex{other, other} : Vertex{high, other};
  }

  void trace_cell(std::size_t i, std::size_t j) {
    const std::array<Corner, 4> corners{{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}};
    // An index of -1 wraps round, and so is out of range as it should be.
    const std::array<Corner, 4> neighbours{{{i, j - 1}, {i + 1, j}, {i, j + 1}, {i - 1, j}}};
    for (std::size_t side = 0; side < 4; ++side) {
      const Corner a = corners[side];
      const Corner b = corners[(side + 1) % 4];
      if (!is_high(a) && !is_high(b)) continue;
      if (with_borders_ && !surface_.has_cell(neighbours[side].first, neighbours[side].second)) {
        pieces_.emplace(towards(b, a), towards(a, b));
      }
      if (is_high(b)) continue;
      std::size_t next = side + 2;
      while (!is_high(corners[next % 4])) ++next;
      pieces_.emplace(Vertex{a, b}, Vertex{corners[next % 4], corners[(next - 1) % 4]});
    }
  }

  [[nodiscard]] Point position(const Vertex& vertex) const {
    const auto [high, low] = vertex;
    const Point from = surface_.at(high.first, high.second);
    if (high == low) return from;
    const double share = (height_at(high) - height_) / (height_at(high) - height_at(low));
    return between(from, surface_.at(low.first, low.second), share);
  }

  Polyline follow(Vertex vertex) {
    Polyline line{position(vertex)};
    for (auto piece = pieces_.find(vertex); piece != pieces_.end(); piece = pieces_.find(vertex)) {
      vertex = piece->second;
      pieces_.erase(piece);
      line.push_back(position(vertex));
    }
    return line;
  }

  const HeightField& surface_;
  double height_;
  bool with_borders_;
  std::multimap<Vertex, Vertex> pieces_;
};

}  // namespace

HeightField::HeightField(const Field& field, std::size_t most_lines)
    : x(field.x, Extent::of(field.xs), Ends::tight),
      y(field.y, Extent::of(field.ys), Ends::tight),
      z(field.z, Extent::of(field.values.values()), Ends::tight) {
  const auto rows = spread_indices(std::min(field.xs.size(), field.values.rows()), most_lines);
  const auto columns =
      spread_indices(std::min(field.ys.size(), field.values.columns()), most_lines);
  for (const std::size_t i : rows) us.push_back(x.share(field.xs[i]));
  for (const std::size_t j : columns) vs.push_back(y.share(field.ys[j]));
  heights = linalg::Matrix(us.size(), vs.size());
  for (std::size_t i = 0; i < us.size(); ++i) {
    for (std::size_t j = 0; j < vs.size(); ++j) {
      heights(i, j) =
          is_finite(at(i, j)) ? z.share(field.values(rows[i], columns[j])) : std::nan("");
    }
  }
}

bool HeightField::has_cell(std::size_t i, std::size_t j) const {
  if (std::max(i, i + 1) >= us.size() || std::max(j, j + 1) >= vs.size()) return false;
  return std::isfinite(heights(i, j) + heights(i + 1, j) + heights(i, j + 1) +
                       heights(i + 1, j + 1));
}

std::vector<Polyline> HeightField::region_above(double height) const {
  return MarchingSquares(*this, height, true).join_pieces();
}

std::vector<Polyline> HeightField::contour(double height) const {
  return MarchingSquares(*this, height, false).join_pieces();
}

std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most) {
  if (count == 0) return {};
  const std::size_t stride = std::max<std::size_t>(1, (count + most - 3) / (most - 1));
  std::vector<std::size_t> indices;
  for (std::size_t k = 0; k + 1 < count; k += stride) indices.push_back(k);
  indices.push_back(count - 1);
  return indices;
}

}  // namespace episteer::report
