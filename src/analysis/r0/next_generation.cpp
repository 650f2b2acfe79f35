#include "analysis/r0/next_generation.hpp"

#include <algorithm>
#include <cmath>

#include "base/memory.hpp"
#include "base/progress.hpp"
#include "episteer/error.hpp"
#include "numerics/linalg/factor.hpp"
#include "numerics/linalg/spectrum.hpp"

namespace episteer::analysis {
namespace {

SparseNodes square(const Nodes& by_rows) {
  const auto size = static_cast<std::size_t>(std::lround(std::sqrt(by_rows.size())));
  return {by_rows, size, size};
}

kernel::Signature with_outputs(kernel::Signature signature, Nodes outputs) {
  signature.outputs = std::move(outputs);
  return signature;
}

/// The positive eigenvector, by inverse iteration from a vector of ones. If strains or groups tie,
/// this weighs them all, where an eigensolver would pick one at random.
Vector perron_vector(const Matrix& offspring, double radius) {
  Vector x(offspring.rows(), 1);
  if (radius == 0 || x.size() == 1) return x;
  const linalg::Lu shifted(radius * (1 + 1e-9) * Matrix::identity(x.size()) - offspring);
  for (int iteration = 0; iteration < 4; ++iteration) {
    x = shifted.solve(x);
    const double largest = linalg::max_abs(x);
    for (double& element : x) element /= largest;
  }
  return x;
}

}  // namespace

NextGeneration::NextGeneration(const Graph& graph, const Nodes& f, const Nodes& v,
                               kernel::Signature variables)
    : f_(square(f)),
      v_(square(v)),
      function_(graph, with_outputs(std::move(variables), joined(f_.nodes, v_.nodes))) {
  for (const std::size_t place : f_.places) entries_.push_back(place / f_.columns);
  entries_.erase(std::unique(entries_.begin(), entries_.end()), entries_.end());
}

Linearisation NextGeneration::at(std::span<const double> parameters, double day,
                                 std::span<const double> variables) const {
  constexpr double dense_copies = 10;  // Of F and V, their formulas, transposes and factors.
  require_memory(dense_copies * sizeof(double) * static_cast<double>(f_.columns * f_.columns), "R0",
                 "use fewer infected compartments or groups");
  kernel::Function function = function_;
  function.set_parameters(parameters);
  const Vector values = function(day, variables);
  return {f_.filled(values), v_.filled(std::span(values).subspan(f_.nodes.size())), entries_};
}

Matrix next_generation_matrix(const Linearisation& matrices) {
  checkpoint();
  const auto& [f, v, entries] = matrices;
  if (!linalg::all_finite(f.values()) || !linalg::all_finite(v.values())) {
    throw ComputeError(
        "R0 is not defined: a rate has no finite derivative at the disease-free state");
  }
  // The last column starts one person in every compartment. Their time in each is positive and
  // finite just when infection without transmission dies out.
  Matrix starts(v.rows(), entries.size() + 1);
  for (std::size_t k = 0; k < entries.size(); ++k) starts(entries[k], k) = 1;
  for (std::size_t i = 0; i < v.rows(); ++i) starts(i, entries.size()) = 1;
  const Matrix days = linalg::Lu(v).solve(starts);
  Matrix offspring(entries.size(), entries.size());
  for (std::size_t j = 0; j < v.rows(); ++j) {
    if (v.rows() > 100) checkpoint();  // A shorter column costs less than the check.
    const double stay = days(j, entries.size());
    if (!(std::abs(stay) < 1e14) || (stay <= 0 && has_valid_signs(matrices)) || v(j, j) < 0) {
      throw ComputeError("R0 is not defined: infection never ends, even without transmission");
    }
    for (std::size_t k = 0; k < entries.size(); ++k) {
      if (f(entries[k], j) == 0) continue;
      linalg::add_scaled(offspring.row(k), f(entries[k], j), days.row(j).first(entries.size()));
    }
  }
  return offspring;
}

double spectral_radius(const Linearisation& matrices) {
  const Matrix k = next_generation_matrix(matrices);
  if (k.rows() == 1) return std::abs(k(0, 0));
  if (k.rows() == 2 && std::ranges::min(k.values()) >= 0) {
    const double gap = (k(0, 0) - k(1, 1)) / 2;
    return (k(0, 0) + k(1, 1)) / 2 + std::sqrt(gap * gap + k(0, 1) * k(1, 0));
  }
  double radius = 0;
  for (const auto value : linalg::eigenvalues(k)) radius = std::max(radius, std::abs(value));
  return radius;
}

DominantMode dominant_mode(const Linearisation& matrices, double r0) {
  const auto& [f, v, entries] = matrices;
  const Matrix offspring = next_generation_matrix(matrices);
  const Vector cases = spread(perron_vector(offspring, r0), entries, v.rows());
  Vector reproductive_value = spread(perron_vector(transpose(offspring), r0), entries, v.rows());
  if (r0 > 0)
    reproductive_value = linalg::Lu(transpose(v)).solve(transpose(f) * reproductive_value);
  const double overlap = linalg::dot(reproductive_value, cases);
  for (double& element : reproductive_value) element = overlap == 0 ? 0 : element / overlap;
  return {reproductive_value, linalg::Lu(v).solve(cases)};
}

bool has_valid_signs(const Linearisation& matrices) {
  const auto& [f, v, entries] = matrices;
  for (std::size_t j = 0; j < v.rows(); ++j) {
    for (std::size_t i = 0; i < v.rows(); ++i) {
      const double rounding = 1e-13 * std::abs(f(i, j));
      if (f(i, j) < 0 || (i != j && v(i, j) > rounding)) return false;
    }
  }
  return true;
}

std::vector<Indices> find_strains(const Linearisation& matrices) {
  std::vector<Indices> blocks = irreducible_blocks(matrices.f - matrices.v);
  std::erase_if(blocks, [&](const Indices& block) {
    return linalg::max_abs(submatrix(matrices.f, block, block).values()) == 0;
  });
  return blocks;
}

std::vector<Indices> filled_by_strains(const System& system, const Linearisation& matrices) {
  const Matrix links = matrices.f - matrices.v;
  std::vector<Indices> found;
  for (const Indices& block : find_strains(matrices)) {
    const std::vector<bool> filled = downstream(links, block);
    found.emplace_back();
    for (std::size_t k = 0; k < filled.size(); ++k) {
      if (filled[k]) found.back().push_back(system.infected[k]);
    }
  }
  return found;
}

double strain_r0(const Linearisation& matrices, const Indices& strain) {
  Linearisation own{submatrix(matrices.f, strain, strain), submatrix(matrices.v, strain, strain)};
  for (std::size_t k = 0; k < strain.size(); ++k) {
    if (std::ranges::binary_search(matrices.entries, strain[k])) own.entries.push_back(k);
  }
  return spectral_radius(own);
}

}  // namespace episteer::analysis
