#include "fit/estimate/predictor.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include "base/progress.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "fit/estimate/start.hpp"
#include "solve/ensemble.hpp"

namespace episteer::fit {
namespace {

using expr::Node;
using expr::Nodes;
using model::Model;

constexpr double shortest_run = 1e-6;  ///< The solvers need a span, even for data at t = 0 alone.
/// A model counts as slow beyond so many equations, with those of the sensitivities. We allow a
/// Caputo model a tenth as many, since its steps cost at least ten times as much.
constexpr std::size_t most_fast_equations = 600;

/// Adds the series to the model, and puts it on the clock of the rows.
Nodes series_nodes(Model& model, const std::vector<SeriesSetting>& series, double lead) {
  expr::Graph& graph = model.graph;
  Nodes nodes;
  for (const SeriesSetting& line : series) {
    nodes.push_back(model.scalar(graph, line.expression));
    if (graph.op(model.r0) == expr::Op::symbol &&
        expr::depends_on(graph, nodes.back(), {&model.r0, 1})) {
      reject(line.expression.place, "a fitted series cannot use R0",
             "write its formula under [definitions]; `episteer analyze` prints it");
    }
  }
  if (model.free_start) hold_until_start(model, nodes, lead);
  return nodes;
}

std::vector<std::size_t> counting_series(const expr::Graph& graph, const Nodes& series,
                                         const Observations& data) {
  const auto counts = [](expr::Op op) {
    return op == expr::Op::per_period || op == expr::Op::cumulative;
  };
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < series.size(); ++k) {
    if (data.reporting[k].names_periods && expr::uses(graph, series[k], counts)) found.push_back(k);
  }
  return found;
}

/// The constraints are 1 - order, and initial values that follow from the unknowns, as S = N - I.
kernel::Function compile_constraints(const Model& model, expr::Graph& graph,
                                     const Nodes& unknowns) {
  Nodes nodes{1.0 - graph(model.order)};
  for (const model::Compartment& compartment : model.compartments) {
    const model::Constant& initial = compartment.initial;
    if (initial.derived && initial.value >= 0 && std::ranges::count(unknowns, initial.node) == 0) {
      nodes.push_back(initial.node);
    }
  }
  return {graph, {.variables = unknowns, .outputs = nodes}, kernel::Backend::interpreter};
}

}  // namespace

Predictor::Predictor(const Model& model, const std::vector<SeriesSetting>& series,
                     Unknowns unknowns, const Observations& data)
    : unknowns_(std::move(unknowns)),
      lead_(unknowns_.start ? -unknowns_[*unknowns_.start].range.low : 0),
      model_(model),
      outputs_(series_nodes(model_, series, lead_)),
      read_before_(!model.events.empty() ? counting_series(model_.graph, outputs_, data)
                                         : std::vector<std::size_t>()),
      fractional_(model.features(unknowns_.nodes()).is_fractional()),
      slow_(model.compartments.size() * (1 + unknowns_.size()) >
            most_fast_equations / (fractional_ ? 10 : 1)),
      constraints_(compile_constraints(model_, model_.graph, unknowns_.nodes())),
      plain_(model_, model_.graph, {.outputs = outputs_, .free = unknowns_.nodes()}),
      with_sensitivities_(model_, model_.graph,
                          {.outputs = outputs_, .free = unknowns_.nodes(), .sensitivities = true}) {
  if (fractional_) return;
  // A trial point that needs far more steps than the guess is not worth following.
  most_steps_ = 20'000;
  try {
    const std::size_t steps =
        solution(unknowns_.guess(), data.timeline.times.back()).trajectory().steps() + 1;
    most_steps_ = std::max<std::size_t>(5000, 30 * steps);
  } catch (const ComputeError&) {  // Other starts may do better.
  }
}

double Predictor::error(Accuracy accuracy) const {
  if (fractional_) return accuracy == Accuracy::rough ? 1e-4 : 1e-6;
  if (accuracy == Accuracy::fine) return 1e-9;
  return accuracy == Accuracy::rough ? 1e-5 : 1e-7;
}

solve::RunOptions Predictor::run_options(const Timeline& timeline, Accuracy accuracy) const {
  return {.end = std::max(timeline.times.back() + lead_, shortest_run),
          .rtol = fractional_ && accuracy != Accuracy::rough ? 0 : error(accuracy),
          .most_steps = accuracy == Accuracy::rough ? most_steps_ : 10 * most_steps_};
}

bool Predictor::is_feasible(std::span<const double> values) const {
  kernel::Function constraints = constraints_;
  return std::ranges::all_of(constraints(0, values), [](double value) { return value >= 0; });
}

solve::Solution Predictor::solution(std::span<const double> point, double end) const {
  return plain_.run({.end = std::max(end + lead_, shortest_run)}, unknowns_.values(point));
}

/// A row is read once for each period that ends there, and once more for a series that is read
/// before events. In a row that is not its own, a series takes another's period.
Predictor::Readings Predictor::readings_for(const Timeline& timeline) const {
  Readings readings;
  if (read_before_.empty() && timeline.own_starts.empty()) {
    readings = {timeline.times, timeline.period_starts};
    for (double& time : readings.times) time += lead_;
    for (double& time : readings.period_starts) time = std::max(time + lead_, 0.0);
    return readings;
  }
  std::vector<std::pair<double, double>> wanted(outputs_.size());
  for (std::size_t row = 0; row < timeline.times.size(); ++row) {
    const double time = timeline.times[row] + lead_;
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      const double start =
          (timeline.has_row(row, k) ? timeline.starts_of(k) : timeline.period_starts)[row];
      const bool is_early = std::ranges::count(read_before_, k) > 0;
      const double earlier = is_early ? 100 * solve::Trajectory::same_instant * time : 0;
      wanted[k] = {time - earlier, std::max(start + lead_, 0.0) - earlier};
    }
    const std::set distinct(wanted.begin(), wanted.end());
    for (const auto& own : wanted) {
      readings.of_cells.push_back(readings.times.size() +
                                  std::distance(distinct.begin(), distinct.find(own)));
    }
    for (const auto& [at, start] : distinct) {
      readings.times.push_back(at);
      readings.period_starts.push_back(start);
    }
  }
  return readings;
}

Matrix Predictor::Readings::by_row(Matrix values) const {
  if (of_cells.empty()) return values;
  const std::size_t series = values.columns();
  Matrix rows(of_cells.size() / series, series);
  for (std::size_t cell = 0; cell < of_cells.size(); ++cell)
    rows.values()[cell] = values(of_cells[cell], cell % series);
  return rows;
}

Matrix Predictor::solved(std::span<const double> point, const Timeline& timeline) const {
  const Readings readings = readings_for(timeline);
  const solve::Solution run = solution(point, timeline.times.back());
  return readings.by_row(run.outputs(readings.times, readings.period_starts).values);
}

solve::Curve Predictor::between_rows(std::span<const double> point, std::size_t series,
                                     Vector times) const {
  constexpr double tolerated = 0.05;
  const auto is_count = [](expr::Op op) { return op == expr::Op::per_period; };
  if (times.size() < 2 || expr::uses(graph(), outputs_[series], is_count)) return {};
  const solve::Solution run = solution(point, times.back());
  const auto curve = [&](std::span<const double> at) {
    return run.outputs(at).values.columns_from(series, 1);
  };
  for (double& time : times) time += lead_;
  if (solve::following_times(run.trajectory(), curve, times, {tolerated, 1, false}) == times)
    return {};
  times = solve::following_times(run.trajectory(), curve, std::move(times));
  Vector values = curve(times).column(0);
  for (double& time : times) time -= lead_;
  return {std::move(times), std::move(values)};
}

std::vector<std::string> Predictor::warnings(const Model& model, std::span<const double> point,
                                             double end) const {
  if (!unknowns_.start) return solution(point, end).warnings();
  const Vector values = unknowns_.values(point);
  return solve::Simulator(model, model.graph, {.free = unknowns_.nodes()})
      .run({.end = std::max(end - values[*unknowns_.start], shortest_run)}, values)
      .warnings();
}

std::optional<solve::Samples> Predictor::sample(const solve::Simulator& simulator,
                                                std::span<const double> point,
                                                const Timeline& timeline, Accuracy accuracy) const {
  checkpoint();
  const Vector values = unknowns_.values(point);
  if (!is_feasible(values)) return {};
  const Readings readings = readings_for(timeline);
  try {
    solve::Samples samples = simulator.run(run_options(timeline, accuracy), values)
                                 .outputs(readings.times, readings.period_starts);
    samples.values = readings.by_row(std::move(samples.values));
    for (Matrix& gradient : samples.gradients) gradient = readings.by_row(std::move(gradient));
    return samples;
  } catch (const ComputeError&) {
    return {};
  }
}

std::optional<Matrix> Predictor::expected(std::span<const double> point, const Timeline& timeline,
                                          Accuracy accuracy) const {
  std::optional<solve::Samples> samples = sample(plain_, point, timeline, accuracy);
  if (!samples) return {};
  return std::move(samples->values);
}

std::optional<solve::Samples> Predictor::with_gradients(std::span<const double> point,
                                                        const Timeline& timeline,
                                                        Accuracy accuracy) const {
  std::optional<solve::Samples> samples = sample(with_sensitivities_, point, timeline, accuracy);
  for (std::size_t j = 0; samples && j < unknowns_.size(); ++j) {
    samples->gradients[j] = unknowns_[j].slope(point[j]) * std::move(samples->gradients[j]);
  }
  return samples;
}

std::vector<Matrix> Predictor::ensemble(const std::vector<Vector>& points,
                                        const Timeline& timeline) const {
  std::vector<Vector> members;
  for (const Vector& point : points) {
    if (Vector values = unknowns_.values(point); is_feasible(values)) members.push_back(values);
  }
  const Readings rows = readings_for(timeline);
  std::vector<Matrix> runs;
  const auto draw = [&](std::size_t member, std::span<double> values) {
    std::ranges::copy(members[member], values.begin());
  };
  const auto collect = [&](std::size_t, std::span<const double> outputs) {
    runs.push_back(rows.by_row(
        Matrix(rows.times.size(), outputs_.size(), Vector(outputs.begin(), outputs.end()))));
  };
  const solve::EnsembleOptions options{
      .run = run_options(timeline, fractional_ ? Accuracy::rough : Accuracy::normal),
      .times = rows.times,
      .period_starts = rows.period_starts,
      .count = members.size()};
  const solve::Ensemble solver(model_, model_.graph,
                               {.outputs = outputs_, .free = unknowns_.nodes()});
  std::ignore = solver.run(options, draw, collect);
  return runs;
}

}  // namespace episteer::fit
