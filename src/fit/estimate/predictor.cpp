#include "fit/estimate/predictor.hpp"

#include <algorithm>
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

std::vector<std::size_t> counting_series(const expr::Graph& graph, const Nodes& series) {
  const auto counts = [](expr::Op op) {
    return op == expr::Op::per_period || op == expr::Op::cumulative;
  };
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < series.size(); ++k) {
    if (expr::uses(graph, series[k], counts)) found.push_back(k);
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
                     Unknowns unknowns, double last_time, bool rows_name_periods)
    : unknowns_(std::move(unknowns)),
      lead_(unknowns_.start ? -unknowns_[*unknowns_.start].range.low : 0),
      model_(model),
      outputs_(series_nodes(model_, series, lead_)),
      read_before_(rows_name_periods && !model.events.empty()
                       ? counting_series(model_.graph, outputs_)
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
    const std::size_t steps = solution(unknowns_.guess(), last_time).trajectory().steps() + 1;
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

/// If a series is read before events, each row is read twice: just before its time, and at it.
Timeline Predictor::on_clock(Timeline timeline) const {
  for (double& time : timeline.times) time += lead_;
  for (double& time : timeline.period_starts) time = std::max(time + lead_, 0.0);
  if (read_before_.empty()) return timeline;
  Timeline twice;
  for (std::size_t row = 0; row < timeline.times.size(); ++row) {
    const double instant = 100 * solve::Trajectory::same_instant * timeline.times[row];
    for (const double earlier : {instant, 0.0}) {
      twice.times.push_back(timeline.times[row] - earlier);
      twice.period_starts.push_back(timeline.period_starts[row] - earlier);
    }
  }
  return twice;
}

/// Takes each series from its own reading of those that `on_clock` asks for.
Matrix Predictor::by_row(Matrix readings) const {
  if (read_before_.empty()) return readings;
  Matrix rows(readings.rows() / 2, readings.columns());
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    std::ranges::copy(readings.row(2 * row + 1), rows.row(row).begin());
    for (const std::size_t k : read_before_) rows(row, k) = readings(2 * row, k);
  }
  return rows;
}

Matrix Predictor::solved(std::span<const double> point, const Timeline& timeline) const {
  const auto [times, period_starts] = on_clock(timeline);
  return by_row(solution(point, timeline.times.back()).outputs(times, period_starts).values);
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
  const auto [times, period_starts] = on_clock(timeline);
  try {
    solve::Samples samples =
        simulator.run(run_options(timeline, accuracy), values).outputs(times, period_starts);
    samples.values = by_row(std::move(samples.values));
    for (Matrix& gradient : samples.gradients) gradient = by_row(std::move(gradient));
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
  const Timeline rows = on_clock(timeline);
  std::vector<Matrix> runs;
  const auto draw = [&](std::size_t member, std::span<double> values) {
    std::ranges::copy(members[member], values.begin());
  };
  const auto collect = [&](std::size_t, std::span<const double> outputs) {
    runs.push_back(
        by_row(Matrix(rows.times.size(), outputs_.size(), Vector(outputs.begin(), outputs.end()))));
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
