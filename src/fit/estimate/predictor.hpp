#pragma once

#include "fit/data/periods.hpp"
#include "fit/estimate/unknowns.hpp"
#include "kernel/function.hpp"
#include "solve/outputs/sampling.hpp"
#include "solve/simulator.hpp"

namespace episteer::fit {

enum class Accuracy {
  rough,   ///< It serves to find the basin of an optimum.
  normal,  ///< It serves the many runs behind intervals and bands.
  fine,    ///< It serves the estimates and their loss.
};

/// What the model expects of each series, as a function of the unknowns' coordinates.
/// It is safe on any number of threads.
class Predictor {
 public:
  /// If the rows name periods, such as months, an event at the end of one is counted in the next.
  Predictor(const model::Model& model, const std::vector<SeriesSetting>& series, Unknowns unknowns,
            const Observations& data);

  /// Each gives nothing at a point where the model cannot be solved.
  [[nodiscard]] std::optional<Matrix> expected(std::span<const double> point,
                                               const Timeline& timeline, Accuracy accuracy) const;
  [[nodiscard]] std::optional<solve::Samples> with_gradients(std::span<const double> point,
                                                             const Timeline& timeline,
                                                             Accuracy accuracy) const;

  /// Throws the solver's ComputeError, and takes as many steps as the solver needs.
  [[nodiscard]] Matrix solved(std::span<const double> point, const Timeline& timeline) const;
  /// One series at these times and more, if lines between the rows would miss its curve. Else, and
  /// for a count over each row's period, nothing.
  [[nodiscard]] solve::Curve between_rows(std::span<const double> point, std::size_t series,
                                          Vector times) const;
  /// What the solver has to say of a run of `model`, which is the one that this was made from.
  [[nodiscard]] std::vector<std::string> warnings(const model::Model& model,
                                                  std::span<const double> point, double end) const;

  /// Solves many points at once, in order, and leaves out those that fail.
  [[nodiscard]] std::vector<Matrix> ensemble(const std::vector<Vector>& points,
                                             const Timeline& timeline) const;

  /// The approximate relative error of an expected value.
  [[nodiscard]] double error(Accuracy accuracy) const;
  /// Whether runs cost so much that the defaults should ask for few of them.
  [[nodiscard]] bool is_slow() const { return slow_; }
  [[nodiscard]] const expr::Graph& graph() const { return model_.graph; }
  [[nodiscard]] const expr::Nodes& outputs() const { return outputs_; }

 private:
  /// When to read a run, on the solver's clock.
  struct Readings {
    Vector times;
    Vector period_starts;
    /// The reading for each series in each row. It is empty if each row is read once.
    std::vector<std::size_t> of_cells;

    [[nodiscard]] Matrix by_row(Matrix values) const;
  };

  [[nodiscard]] solve::RunOptions run_options(const Timeline& timeline, Accuracy accuracy) const;
  [[nodiscard]] Readings readings_for(const Timeline& timeline) const;
  [[nodiscard]] solve::Solution solution(std::span<const double> point, double end) const;
  [[nodiscard]] bool is_feasible(std::span<const double> values) const;
  [[nodiscard]] std::optional<solve::Samples> sample(const solve::Simulator& simulator,
                                                     std::span<const double> point,
                                                     const Timeline& timeline,
                                                     Accuracy accuracy) const;

  Unknowns unknowns_;
  double lead_;         ///< The solver's clock begins this long before the rows' time 0.
  model::Model model_;  ///< On that clock, and with the series in its graph.
  expr::Nodes outputs_;
  std::vector<std::size_t> read_before_;  ///< These series are read before the events at a row.
  bool fractional_;
  bool slow_;

  kernel::Function constraints_;  ///< A run makes sense only if none is negative.
  solve::Simulator plain_;
  solve::Simulator with_sensitivities_;
  std::size_t most_steps_ = 0;
};

}  // namespace episteer::fit
