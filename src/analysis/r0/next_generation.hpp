#pragma once

#include "analysis/symbolic/sparse_nodes.hpp"
#include "kernel/function.hpp"

/// The next-generation method of van den Driessche and Watmough (2002). Near a state without
/// infection the infected compartments obey x' = (F - V) x, where F holds the new infections.
namespace episteer::analysis {

struct Linearisation {
  Matrix f;
  Matrix v;
  Indices entries;  ///< The rows in which F can be other than zero.
};

/// F and V as expressions, and compiled. Safe on any number of threads.
class NextGeneration {
 public:
  /// `f` and `v` are by rows, and are expressions in the `variables`.
  NextGeneration(const Graph& graph, const Nodes& f, const Nodes& v, kernel::Signature variables);

  [[nodiscard]] Linearisation at(std::span<const double> parameters, double day,
                                 std::span<const double> variables) const;
  [[nodiscard]] const SparseNodes& f() const { return f_; }
  [[nodiscard]] const SparseNodes& v() const { return v_; }

 private:
  SparseNodes f_;
  SparseNodes v_;
  Indices entries_;
  kernel::Function function_;
};

/// The spectral radius of F V⁻¹. Throws a ComputeError if infection never ends.
double spectral_radius(const Linearisation& matrices);

/// F V⁻¹ among the compartments that new infections enter.
Matrix next_generation_matrix(const Linearisation& matrices);

/// Non-negative vectors with F right = R0 V right, leftᵀ F = R0 leftᵀ V and leftᵀ V right = 1, so
/// that dR0 = leftᵀ (dF - R0 dV) right.
struct DominantMode {
  Vector left;
  Vector right;
};

DominantMode dominant_mode(const Linearisation& matrices, double r0);

/// Whether no rate is negative, as one is when a share has been set above 1.
bool has_valid_signs(const Linearisation& matrices);

/// The compartments of each strain, as rows of F and V. A strain is any set of infected
/// compartments that passes infection round on its own: a variant of a pathogen, or a group that
/// infects only itself. R0 is the largest of their numbers.
std::vector<Indices> find_strains(const Linearisation& matrices);

/// For each strain, the infected compartments that it fills, as indices into the system.
std::vector<Indices> filled_by_strains(const System& system, const Linearisation& matrices);

/// The reproduction number of one strain, in a population without any infection.
double strain_r0(const Linearisation& matrices, const Indices& strain);

}  // namespace episteer::analysis
