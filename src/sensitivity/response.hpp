#pragma once

#include <memory>
#include <optional>

#include "analysis/r0/reproduction.hpp"
#include "base/progress.hpp"
#include "kernel/function.hpp"
#include "sensitivity/computed_output.hpp"
#include "solve/ensemble.hpp"

namespace episteer::sensitivity {

struct Runs {
  std::string label;  ///< The name of the task in reports of progress.
  std::size_t count = 0;
  std::size_t group_size = 1;  ///< A block holds a multiple of this many members.
  linalg::Vector times;        ///< Ascending. Empty for outputs that do not change over time.
  solve::RunOptions options;
  bool keep_gaps = false;  ///< Else a member fails as a whole if any of its values is not finite.
};

struct Failures {
  std::size_t count = 0;
  std::string first;             ///< "with beta = 0.3: ...".
  std::size_t negative = 0;      ///< The runs in which a compartment goes negative. They are kept.
  std::string negative_warning;  ///< Empty if there are none.
};

/// Outputs as a function of some constants, for many values of them. It solves the equations and
/// finds R0 only where the outputs need that, on all threads and all ranks of a cluster.
class Response {
 public:
  using Draw = solve::Ensemble::Draw;
  /// Takes a block with a row for each member from `first` on. A row holds the outputs time by
  /// time, or NaN if the member failed. Blocks come in order.
  using Collect = std::function<void(std::size_t first, const linalg::Matrix& block)>;

  /// `graph` is a copy of the model's that holds the outputs.
  Response(const model::Model& model, const expr::Graph& graph, const expr::Nodes& outputs,
           std::vector<model::Constant> free);
  Response(const model::Model& model, const Computed& output, std::vector<model::Constant> free);

  [[nodiscard]] Failures run(const Runs& runs, const Draw& draw, const Collect& collect) const;

  /// The times of `runs`. But if lines between those would miss the first, middle or last member's
  /// curves by more than `tolerated`, as a share of their range, up to `most_added` more follow
  /// them.
  [[nodiscard]] linalg::Vector following_times(const Runs& runs, const Draw& draw, double tolerated,
                                               std::size_t most_added) const;

 private:
  struct Batch;

  [[nodiscard]] std::size_t width(const Runs& runs) const;
  [[nodiscard]] Batch evaluate(const Runs& runs, std::size_t first, std::size_t count,
                               const Draw& draw, Progress& progress) const;
  void prepare(Batch& batch, const Draw& draw, Progress& progress) const;
  void integrate(Batch& batch, const Runs& runs, Progress& progress) const;
  [[nodiscard]] std::string initial_state_error(std::span<const double> start) const;
  [[nodiscard]] Batch prepared(std::size_t member, const Draw& draw) const;
  [[nodiscard]] std::string values_in_words(const Batch& batch) const;
  [[nodiscard]] std::string explain(const Runs& runs, std::size_t member, const Draw& draw) const;

  std::vector<model::Constant> free_;
  std::vector<model::Constant> populations_;  ///< The initial values that may not go negative.
  std::size_t outputs_;
  std::optional<analysis::Reproduction> r0_;
  std::shared_ptr<const model::Model> seasonal_;  ///< Set if the outputs use its seasonal R0.
  kernel::Function start_;                        ///< The populations, then the order.
  std::optional<kernel::Function> formula_;
  std::optional<solve::Ensemble> ensemble_;
  std::function<double(std::span<const double> free_values)> computed_;
};

/// The warning for samples that were left out. Throws a ComputeError beyond three quarters.
std::string failure_warning(std::size_t failed, std::size_t samples, const Failures& failures);

}  // namespace episteer::sensitivity
