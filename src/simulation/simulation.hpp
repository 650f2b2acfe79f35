#pragma once

#include "base/json.hpp"
#include "model/model.hpp"
#include "simulation/totals.hpp"
#include "solve/options.hpp"

namespace episteer::simulation {

struct SimulationOptions {
  double step = 1;  ///< The time between rows. The end always has a row.
  double rtol = 0;
  solve::Method method = solve::Method::automatic;
  std::vector<model::Entry> outputs;  ///< Expressions, beside the model's own outputs.
  /// Ignores `step`, and takes rows that follow the curves, with both sides of each event.
  bool for_figures = false;
  std::optional<std::vector<Total>> peaks_of;  ///< By default the infected of each population.
};

struct Curve {
  std::string name;
  linalg::Vector values;
};

/// The largest sum of one population's infected compartments, in the continuous solution.
struct InfectedPeak {
  std::string sum;  ///< It is written as "E + I".
  double value;
  double day;
  double last;  ///< The sum ends at this value.
};

/// The occasions on which one event fired.
struct EventHistory {
  std::string name;
  linalg::Vector times;
  linalg::Vector moved;
  double total_moved = 0;  ///< NaN for an event with no move.
};

struct Simulation {
  TimeAxis axis;
  linalg::Vector times;
  std::vector<Curve> compartments;
  /// The definitions, the changing parameters, `new_infections`, and those that were asked for.
  std::vector<Curve> outputs;
  std::vector<InfectedPeak> peaks;
  std::vector<EventHistory> events;
  std::string method;
  std::vector<std::string> warnings;

  /// The compartments, with a row for each time.
  [[nodiscard]] linalg::Matrix states() const;
};

/// 0, step, 2 step, ... and the end.
linalg::Vector row_times(const model::Model& model, double step);

/// The step of the even rows that a figure begins with.
double plot_step(const model::Model& model);

Simulation simulate(const model::Model& model, const SimulationOptions& options = {});

std::string to_csv(const Simulation& simulation);
Json to_json(const Simulation& simulation);

}  // namespace episteer::simulation
