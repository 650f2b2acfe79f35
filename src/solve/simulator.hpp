#pragma once

#include <memory>
#include <string>

#include "solve/backend.hpp"
#include "solve/firing.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {

/// What is wanted of a model's runs.
struct Request {
  expr::Nodes outputs;  ///< They may use cumulative, new, peak, peak_day and final.
  expr::Nodes free;     ///< Given anew for each run: any nodes, usually constants or controls.
  expr::Nodes driven;   ///< Given by RunOptions::forcing.
  bool sensitivities = false;  ///< Exact derivatives of the outputs with respect to `free`.
};

struct Samples {
  linalg::Matrix values;                  ///< A row for each time, a column for each output.
  std::vector<linalg::Matrix> gradients;  ///< If asked for: like `values`, for each free node.
};

/// One run, continuous in time.
class Solution {
 public:
  /// The compartments are its first components.
  [[nodiscard]] const Trajectory& trajectory() const;
  /// A row for each time, a column for each compartment.
  [[nodiscard]] linalg::Matrix compartments(std::span<const double> times) const;

  /// `new(x)` at times[k] covers the period from period_starts[k], by default one unit before, and
  /// from no earlier than 0. A reduced output, such as peak(I), is the same at every time.
  [[nodiscard]] Samples outputs(std::span<const double> times,
                                std::span<const double> period_starts = {}) const;

  /// In the order in which the events fired.
  [[nodiscard]] const std::vector<Firing>& firings() const;

  /// For instance a compartment that went negative, with the day and the flow. Found on request.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// The solver that finished the run.
  [[nodiscard]] const Backend& backend() const;
  [[nodiscard]] std::string method() const { return std::string(backend().name); }

 private:
  friend class Simulator;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// A model compiled for one request, whatever its order. `run` is safe on any number of threads.
class Simulator {
 public:
  /// `graph` is the model's, or a copy that holds the request's nodes. Neither need outlive this.
  Simulator(const model::Model& model, const expr::Graph& graph, const Request& request);

  /// Throws a ComputeError, naming the quantity and the time, if the solution cannot be continued.
  [[nodiscard]] Solution run(const RunOptions& options,
                             std::span<const double> free_values = {}) const;

 private:
  friend class Solution;
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace episteer::solve
