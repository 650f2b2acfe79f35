#include "simulation/simulation.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "analysis/r0/reproduction.hpp"
#include "analysis/r0/seasonal.hpp"
#include "analysis/structure/forcing.hpp"
#include "base/limits.hpp"
#include "base/lists.hpp"
#include "base/memory.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "model/infections/infections.hpp"
#include "model/ties.hpp"
#include "solve/outputs/peak.hpp"
#include "solve/outputs/sampling.hpp"
#include "solve/simulator.hpp"
#include "table/io/csv_writer.hpp"

namespace episteer::simulation {
namespace {

using model::Output;

/// Nothing where the file does not make clear what an infection is; `analyze` says why.
std::optional<Output> infections_per_unit(const model::Model& model, expr::Graph& graph) {
  if (model.infected().empty() || model.names.contains("new_infections")) return {};
  try {
    return Output{"new_infections",
                  graph.make(expr::Op::per_period, model::new_infections(model, graph).total)};
  } catch (const InputError&) {
    return {};
  }
}

std::vector<Output> choose_outputs(const model::Model& model, expr::Graph& graph,
                                   const SimulationOptions& options) {
  std::vector<Output> outputs = model.definitions;
  for (const model::Schedule& schedule : model.schedules)
    outputs.push_back({schedule.name, schedule.node});
  outputs.insert(outputs.end(), model.assigned_parameters.begin(), model.assigned_parameters.end());
  if (const auto infections = infections_per_unit(model, graph)) outputs.push_back(*infections);
  for (const model::Entry& expression : options.outputs) {
    for (Output& output : model.outputs(graph, expression)) {
      if (std::ranges::count(outputs, output.name, &Output::name) == 0) outputs.push_back(output);
    }
  }
  return outputs;
}

expr::Node with_r0_value(const model::Model& model, expr::Graph& graph, expr::Node output) {
  if (const auto seasonal = analysis::seasonal_r0_in(model, graph, {&output, 1})) {
    const expr::Node value = graph.constant(analysis::seasonal_r0(model));
    output = expr::substitute(graph, output, {&*seasonal, 1}, {&value, 1});
  }
  if (!expr::depends_on(graph, output, {&model.r0, 1})) return output;
  const expr::Node value = graph.constant(analysis::Reproduction(model)());
  return expr::substitute(graph, output, {&model.r0, 1}, {&value, 1});
}

void warn_of_gaps(Simulation& simulation) {
  for (const Curve& output : simulation.outputs) {
    const auto gap =
        std::ranges::find_if(output.values, [](double x) { return !std::isfinite(x); });
    if (gap == output.values.end()) continue;
    simulation.warnings.push_back(
        fmt::format("{} has no finite value {}; such cells are left empty.", output.name,
                    simulation.axis.at(rounded(simulation.times[gap - output.values.begin()]))));
  }
}

InfectedPeak peak_of(const Total& total, const solve::Trajectory& trajectory) {
  linalg::Vector state(trajectory.components());
  std::size_t step = 0;
  const auto sum = [&](double t) {
    checkpoint();
    trajectory.at(t, total.compartments, state, step);
    double value = 0;
    for (const std::size_t i : total.compartments) value += state[i];
    return value;
  };
  const solve::Peak peak = solve::find_peak(sum, trajectory.knots(), trajectory.has_jumps());
  return {total.title, peak.value, peak.time, sum(trajectory.end())};
}

/// The time of the event, for a row that is read just before one.
double shown_time(const solve::Trajectory& trajectory, double time) {
  const solve::Trajectory::Jump* jump = trajectory.jump_near(time, 1e-11 * time);
  return jump != nullptr ? std::max(time, jump->time) : time;
}

std::vector<EventHistory> histories_of(const model::Model& model,
                                       std::span<const solve::Firing> firings) {
  std::vector<EventHistory> histories;
  for (const model::Event& event : model.events)
    histories.push_back({.name = event.name, .total_moved = event.moves.empty() ? NAN : 0});
  for (const solve::Firing& firing : firings) {
    EventHistory& history = histories[firing.event];
    history.times.push_back(firing.time);
    history.moved.push_back(firing.moved);
    history.total_moved += firing.moved;
  }
  return histories;
}

Json by_name(const std::vector<Curve>& curves) {
  Json json = Json::object();
  for (const Curve& curve : curves) json[curve.name] = curve.values;
  return json;
}

}  // namespace

linalg::Vector row_times(const model::Model& model, double step) {
  // Dividing gives 0.3 where multiplying would give 0.30000000000000004.
  const double per_unit = std::round(1 / step);
  // A step of 0.08333 means a twelfth, and would else put each row just before a monthly jump.
  const bool has_instants =
      !model.axis.counts_days() || model::has_computed_jumps(model, model.graph);
  const bool divides_unit = std::abs(per_unit * step - 1) <
                            (has_instants && per_unit > 2 && per_unit < 400 ? 5e-4 : 1e-12);
  const double rows =
      std::ceil(model.duration * (divides_unit ? per_unit : 1 / step) * (1 - 1e-12));
  if (rows * static_cast<double>(model.compartments.size() + model.definitions.size() + 1) >
      limits::output_values) {
    reject(fmt::format("{} rows are too many to print", rounded(rows)), "take a longer --step");
  }
  linalg::Vector times(static_cast<std::size_t>(rows) + 1, model.duration);
  for (std::size_t k = 0; k + 1 < times.size(); ++k) {
    times[k] = divides_unit ? static_cast<double>(k) / per_unit : static_cast<double>(k) * step;
  }
  return times;
}

double plot_step(const model::Model& model) {
  constexpr double fewest_points = 150;
  constexpr double most_points = 10'000;
  double step = std::floor(std::log10(model.duration / fewest_points));
  // At whole times, a wave of period 1 would look constant.
  if (const auto period = analysis::find_period(model, model.graph, model.rates(), 0)) {
    step = std::min(step, std::max(std::floor(std::log10(period->length / 5)),
                                   std::ceil(std::log10(model.duration / most_points))));
  }
  if (model.axis.unit <= TimeUnit::day) return std::pow(10, step);
  // An outbreak takes days or weeks, however long the unit is.
  const double fine = std::max(std::floor(std::log10(model.axis.one_day())),
                               std::ceil(std::log10(model.duration / most_points)));
  return std::pow(10, std::min(step, fine));
}

Simulation simulate(const model::Model& model, const SimulationOptions& options) {
  Simulation result{model.axis,
                    row_times(model, options.for_figures ? plot_step(model) : options.step)};
  expr::Graph graph = model.graph;
  const std::vector<Output> outputs = choose_outputs(model, graph, options);
  // A value is held twice as a number, and then as JSON or as text, which grows by doubling.
  const std::size_t row_bytes =
      64 * (model.compartments.size() + outputs.size() + 1) + (model.events.empty() ? 0 : 64);
  require_memory(static_cast<double>(result.times.size()) * static_cast<double>(row_bytes),
                 "this simulation", "take a longer --step");
  solve::Request request;
  for (const Output& output : outputs)
    request.outputs.push_back(with_r0_value(model, graph, output.node));
  const solve::Solution solution =
      solve::Simulator(model, graph, request).run({model.duration, options.rtol, options.method});

  const solve::Trajectory& trajectory = solution.trajectory();
  result.peaks = mapped(options.peaks_of ? *options.peaks_of : population_totals(model),
                        [&](const Total& total) { return peak_of(total, trajectory); });
  if (options.for_figures) {
    for (const InfectedPeak& peak : result.peaks) {
      if (trajectory.jump_near(peak.day, 1e-9 * peak.day) == nullptr)
        solve::insert_times(result.times, {&peak.day, 1});
    }
    result.times =
        solve::following_times(trajectory, model.compartments.size(), std::move(result.times));
  }
  const linalg::Vector& times = result.times;
  const linalg::Matrix states = solution.compartments(times);
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    result.compartments.push_back({model.compartments[i].name, states.column(i)});
  }
  const linalg::Matrix values = solution.outputs(times).values;
  for (std::size_t i = 0; i < outputs.size(); ++i)
    result.outputs.push_back({outputs[i].name, values.column(i)});
  for (InfectedPeak& peak : result.peaks) peak.day = shown_time(trajectory, peak.day);
  if (options.for_figures) {
    for (double& time : result.times) time = shown_time(trajectory, time);
  }
  result.events = histories_of(model, solution.firings());
  result.method = solution.method();
  result.warnings = solution.warnings();
  warn_of_gaps(result);
  return result;
}

linalg::Matrix Simulation::states() const {
  linalg::Matrix states(times.size(), compartments.size());
  for (std::size_t i = 0; i < compartments.size(); ++i) {
    for (std::size_t k = 0; k < times.size(); ++k) states(k, i) = compartments[i].values[k];
  }
  return states;
}

std::string to_csv(const Simulation& simulation) {
  table::CsvWriter csv;
  csv.text("time");
  if (simulation.axis.start) csv.text("date");
  for (const Curve& curve : simulation.compartments) csv.text(curve.name);
  for (const Curve& curve : simulation.outputs) csv.text(curve.name);
  csv.end_row();
  for (std::size_t k = 0; k < simulation.times.size(); ++k) {
    checkpoint();
    csv.number(simulation.times[k]);
    if (simulation.axis.start) csv.text(simulation.axis.date_text(simulation.times[k]));
    for (const Curve& curve : simulation.compartments) csv.number(curve.values[k]);
    for (const Curve& curve : simulation.outputs) csv.number(curve.values[k]);
    csv.end_row();
  }
  return csv.take();
}

Json to_json(const Simulation& simulation) {
  Json peaks = Json::object();
  for (const auto& [sum, value, day, last] : simulation.peaks) {
    peaks[sum] = {{"peak", value}, {"day", day}, {"final", last}};
  }
  Json json{{"time", simulation.times},
            {"start", start_json(simulation.axis)},
            {"time_unit", simulation.axis.word()},
            {"compartments", by_name(simulation.compartments)},
            {"outputs", by_name(simulation.outputs)},
            {"infected", std::move(peaks)},
            {"method", simulation.method},
            {"warnings", simulation.warnings}};
  for (const EventHistory& event : simulation.events) {
    json["events"][event.name] = {
        {"times", event.times}, {"moved", event.moved}, {"total_moved", event.total_moved}};
  }
  return json;
}

}  // namespace episteer::simulation
