#pragma once

#include <functional>

#include "solve/simulator.hpp"

namespace episteer::solve {

struct EnsembleOptions {
  RunOptions run;
  linalg::Vector times;          ///< Ascending. For reduced outputs, give just the end.
  linalg::Vector period_starts;  ///< As in Solution::outputs.
  std::size_t first = 0;         ///< Members are numbered from here.
  std::size_t count = 0;
  /// If set, it is told in order of each member in which a compartment goes negative.
  std::function<void(std::size_t member)> note_negative;
};

struct MemberFailure {
  std::size_t member;
  std::string cause;
};

/// Many runs of one model, in vector lanes on all threads. A member's result depends only on its
/// own values: not on the threads, nor on which members share its batch.
class Ensemble {
 public:
  /// Fills in a member's free values. Called from any thread, in any order.
  using Draw = std::function<void(std::size_t member, std::span<double> free_values)>;
  /// Takes a member's outputs, time by time. Called one at a time, in the order of the members,
  /// so that a reduction needs neither a lock nor every result in memory.
  using Collect = std::function<void(std::size_t member, std::span<const double> outputs)>;

  /// As for a Simulator, without sensitivities.
  Ensemble(const model::Model& model, const expr::Graph& graph, const Request& request);

  /// Members that fail are not collected, but returned, in order.
  [[nodiscard]] std::vector<MemberFailure> run(const EnsembleOptions& options, const Draw& draw,
                                               const Collect& collect) const;

  /// One member's whole run.
  [[nodiscard]] Solution run_alone(const RunOptions& options,
                                   std::span<const double> free_values) const;
  /// "S goes negative on day 10 and ...", for a member in which one does.
  [[nodiscard]] std::string describe_negative(const RunOptions& options,
                                              std::span<const double> free_values) const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

/// The warning that gives the share of such runs. `first` goes on from "The first was".
std::string negative_runs_warning(std::size_t negative, std::size_t runs, const std::string& first);

}  // namespace episteer::solve
