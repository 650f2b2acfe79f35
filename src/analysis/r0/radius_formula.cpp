#include "analysis/r0/radius_formula.hpp"

#include <algorithm>

#include "analysis/symbolic/algebra.hpp"
#include "analysis/symbolic/elimination.hpp"
#include "expr/term.hpp"
#include "numerics/linalg/spectrum.hpp"

namespace episteer::analysis {
namespace {

/// F V⁻¹ among the compartments that new infections enter.
class SymbolicNextGeneration {
 public:
  SymbolicNextGeneration(Graph& graph, const Nodes& f, const Nodes& v, std::size_t size,
                         const Sampler& sample)
      : graph_(graph), f_(f), size_(size), sample_(sample) {
    for (std::size_t i = 0; i < size; ++i) {
      const auto row = std::span(f).subspan(i * size, size);
      if (std::ranges::all_of(row, [](Node x) { return x == expr::zero; })) continue;
      entries_.push_back(i);
      Nodes start(size, expr::zero);
      start[i] = expr::one;
      residence_times_.push_back(solve_linear(graph, v, start));
    }
    for (std::uint64_t point = 0; point < 3; ++point) {
      samples_.push_back(next_generation_matrix(
          {{size, size, sample(f, point)}, {size, size, sample(v, point)}, entries_}));
    }
  }

  /// The sets of entries that infect one another.
  [[nodiscard]] std::vector<Indices> cycles() const {
    Matrix pattern(entries_.size(), entries_.size());
    for (std::size_t s = 0; s < entries_.size(); ++s) {
      for (std::size_t t = 0; t < entries_.size(); ++t) {
        for (std::size_t j = 0; j < size_; ++j) pattern(s, t) += through(s, t, j) != expr::zero;
      }
    }
    std::vector<Indices> blocks = irreducible_blocks(pattern);
    std::erase_if(blocks,
                  [&](const Indices& b) { return b.size() == 1 && pattern(b[0], b[0]) == 0; });
    return blocks;
  }

  /// The trace, split by the compartment that transmits. It is the radius if the rank is 1.
  [[nodiscard]] Nodes routes(const Indices& block) const {
    Nodes routes;
    for (std::size_t j = 0; j < size_; ++j) {
      Term route = graph_(expr::zero);
      for (const std::size_t s : block) route = route + through(s, s, j);
      routes.push_back(simplify(graph_, route));
    }
    return routes;
  }

  [[nodiscard]] std::optional<Node> radius(const Indices& block) const {
    const Node trace = simplify(graph_, graph_.sum(routes(block)));
    if (matches(trace, block)) return trace;
    if (block.size() > 4) return {};
    const Node cycle = around_cycle(block);
    if (matches(cycle, block)) return cycle;
    const Node quadratic = of_rank_two(block, trace);
    return matches(quadratic, block) ? std::optional(quadratic) : std::nullopt;
  }

  [[nodiscard]] bool matches(Node formula, const Indices& block) const {
    for (std::uint64_t point = 0; point < samples_.size(); ++point) {
      const double radius = linalg::eigenvalues(submatrix(samples_[point], block, block))[0].real();
      if (!(std::abs(sample_({formula}, point)[0] - radius) <= 1e-11 * radius)) return false;
    }
    return true;
  }

 private:
  /// The cases in entry s that one case in entry t causes while in compartment j.
  [[nodiscard]] Node through(std::size_t s, std::size_t t, std::size_t j) const {
    return graph_(f_[entries_[s] * size_ + j]) * residence_times_[t][j];
  }

  [[nodiscard]] Term element(std::size_t s, std::size_t t) const {
    Term sum = graph_(expr::zero);
    for (std::size_t j = 0; j < size_; ++j) sum = sum + through(s, t, j);
    return graph_(simplify(graph_, sum));
  }

  /// The geometric mean of the steps, if infection passes round a single ring of hosts.
  [[nodiscard]] Node around_cycle(const Indices& block) const {
    Term product = graph_(expr::one);
    for (const std::size_t s : block) {
      for (const std::size_t t : block) {
        if (Node(element(s, t)) != expr::zero) product = product * element(s, t);
      }
    }
    product = graph_(simplify(graph_, product));
    if (block.size() == 2) return product.apply(Op::sqrt);
    return product.apply(Op::power, 1 / product.constant(static_cast<double>(block.size())));
  }

  /// The larger root of λ² - trace λ + (the sum of the principal minors of two rows).
  [[nodiscard]] Node of_rank_two(const Indices& block, Node trace) const {
    Term across = graph_(expr::zero);
    Term along = graph_(expr::zero);
    for (const std::size_t s : block) {
      for (const std::size_t t : block) {
        if (t >= s) break;
        across = across + simplify(graph_, element(s, t) * element(t, s));
        along = along + simplify(graph_, element(s, s) * element(t, t));
      }
    }
    if (trace == expr::zero) return graph_.make(Op::sqrt, simplify(graph_, across));
    const Node two = graph_.constant(2);
    Term square = graph_(trace).apply(Op::power, two) - 4 * along;
    if (block.size() == 2) {
      const Node gap = simplify(graph_, element(block[0], block[0]) - element(block[1], block[1]));
      const Node distance = graph_.op(gap) == Op::negate ? graph_.operands(gap)[0] : gap;
      square = graph_(distance).apply(Op::power, two);
    }
    return (graph_(trace) + (square + simplify(graph_, 4 * across)).apply(Op::sqrt)) / two;
  }

  Graph& graph_;
  const Nodes& f_;
  std::size_t size_;
  const Sampler& sample_;
  Indices entries_;
  std::vector<Nodes>
      residence_times_;  ///< For each entry, the time then spent in each compartment.
  std::vector<Matrix> samples_;
};

}  // namespace

std::optional<RadiusFormula> radius_formula(Graph& graph, const Nodes& f, const Nodes& v,
                                            const std::vector<std::string>& names,
                                            const Sampler& sample) {
  const SymbolicNextGeneration offspring(graph, f, v, names.size(), sample);
  const std::vector<Indices> cycles = offspring.cycles();
  RadiusFormula formula{.is_sum = cycles.size() <= 1};
  if (cycles.size() == 1) {
    const Nodes routes = offspring.routes(cycles[0]);
    if (offspring.matches(graph.sum(routes), cycles[0])) {
      for (std::size_t j = 0; j < routes.size(); ++j) {
        if (routes[j] != expr::zero) formula.parts.push_back({names[j], routes[j]});
      }
      return formula;
    }
  }
  for (const Indices& cycle : cycles) {
    const std::optional<Node> radius = offspring.radius(cycle);
    if (!radius) return {};
    if (std::ranges::count(formula.parts, *radius, &RadiusFormula::Part::value) > 0) continue;
    formula.parts.push_back({"", *radius});
  }
  return formula;
}

}  // namespace episteer::analysis
