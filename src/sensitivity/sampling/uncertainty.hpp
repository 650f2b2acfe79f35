#pragma once

#include "model/model.hpp"
#include "numerics/stats/distributions.hpp"
#include "numerics/stats/latin_hypercube.hpp"

/// Which constants of a model are uncertain, and seeded draws of them.
namespace episteer::sensitivity {

/// Draws of a fit's estimates, all together.
struct JointSample {
  std::string source;  ///< "posterior", "bootstrap" or "Hessian".
  std::vector<std::string> names;
  linalg::Vector estimates;
  linalg::Matrix draws;  ///< A row for each draw, in random order.
};

struct UncertaintyOptions {
  /// Each key names a constant. Its value is [low, high]; or text, such as "0.1:0.5" or
  /// "normal(0.3, 0.05)"; or empty text for the default range.
  std::vector<model::Entry> vary;
  double spread = 0.2;  ///< The width of default ranges: 0.2 is ±20%.
  /// These vary too, but for any that `vary` names or that the model holds at another value.
  std::shared_ptr<const JointSample> fitted;
  std::vector<std::string> notes;  ///< The result passes on these and the warnings.
  std::vector<std::string> warnings;
};

/// One thing that is drawn. It sets one constant, or all the groups and periods of a parameter.
struct Factor {
  std::string name;
  stats::Distribution distribution;
  std::vector<model::Constant> constants;
  bool multiplies = false;  ///< The draw scales the constants' values instead of replacing them.
  /// Set for one that is drawn from a fit. `distribution` then only spans its central 95%.
  std::string source;

  /// The draw that leaves the model as it is; NaN if there is none.
  [[nodiscard]] double nominal() const;
};

struct Uncertainty {
  std::vector<Factor> factors;  ///< There may be none.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  /// Draws of the first factors, with a column for each. All other factors are independent.
  linalg::Matrix joint;

  /// The constants of all factors, in order.
  [[nodiscard]] std::vector<model::Constant> constants() const;
  /// Their nodes, for solve::Request::free.
  [[nodiscard]] expr::Nodes free() const;
  /// Their values, with each factor at its element of `draws`.
  void values_of(std::span<const double> draws, std::span<double> free_values) const;
  /// The same, with each independent factor at its quantile in `probabilities`, and the others as
  /// in the `joint` row of this member.
  void values_at(std::vector<double> probabilities, std::span<double> free_values,
                 std::size_t member = 0) const;
};

/// What the options name; else every underived parameter that the outputs depend on,
/// directly or through the equations. `graph` is the model's, or a copy that holds the outputs.
Uncertainty uncertainty_of(const model::Model& model, const expr::Graph& graph,
                           expr::NodeSpan outputs, const UncertaintyOptions& options = {});

/// Rejects a mistake in `vary`.
void check_uncertainty(const model::Model& model, const UncertaintyOptions& options);

/// A Latin hypercube sample of the uncertain constants. It serves as a solve::Ensemble::Draw.
class Draws {
 public:
  Draws(Uncertainty uncertainty, std::size_t count, std::uint64_t seed)
      : uncertainty_(std::move(uncertainty)), design_(count, uncertainty_.factors.size(), seed) {}

  void operator()(std::size_t member, std::span<double> free_values) const {
    uncertainty_.values_at(design_.point(member), free_values, member);
  }
  /// Its slices are the ranks of the factors' values.
  [[nodiscard]] stats::LatinHypercube design() const;

 private:
  Uncertainty uncertainty_;
  stats::LatinHypercube design_;
};

}  // namespace episteer::sensitivity
