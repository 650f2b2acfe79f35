#include "sensitivity/response.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/r0/seasonal.hpp"
#include "base/context.hpp"
#include "base/lists.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "sensitivity/outputs.hpp"
#include "solve/outputs/sampling.hpp"

namespace episteer::sensitivity {
namespace {

using linalg::Matrix;
using model::Constant;
using model::Model;

// A block holds 16 MB of values if its size allows, and has enough tasks to balance the threads.
constexpr std::size_t block_values = 1 << 21;
constexpr std::size_t least_block = 16;
constexpr std::size_t most_block = 1 << 15;
constexpr std::size_t tasks_per_batch = 64;
constexpr std::size_t most_values_named = 6;

/// In a plain system of equations, any state may be negative.
std::vector<Constant> populations_of(const Model& model) {
  if (model.flows.empty() && model.infected().empty()) return {};
  return mapped(model.compartments, &model::Compartment::initial);
}

kernel::Signature start_signature(const Model& model, std::span<const Constant> free,
                                  std::span<const Constant> populations) {
  kernel::Signature signature{.time = model.time, .variables = nodes_of(free)};
  signature.outputs = nodes_of(populations);
  signature.outputs.push_back(model.order);
  return signature;
}

void mark_gaps(std::span<double> values, bool keep_the_rest) {
  if (linalg::all_finite(values)) return;
  for (double& value : values) {
    if (!keep_the_rest || !std::isfinite(value)) value = NAN;
  }
}

bool has_failed(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isnan(value); });
}

}  // namespace

/// Consecutive members, a row each.
struct Response::Batch {
  std::size_t first;
  Matrix inputs;  ///< The free values, then the seasonal R0 and R0 if they are needed.
  Matrix values;
  std::vector<std::string> causes;    ///< A member that failed has the cause here.
  std::vector<std::size_t> negative;  ///< The rows in which a compartment goes negative.
};

Response::Response(const Model& model, const expr::Graph& graph, const expr::Nodes& outputs,
                   std::vector<Constant> free)
    : free_(std::move(free)),
      populations_(populations_of(model)),
      outputs_(outputs.size()),
      start_(graph, start_signature(model, free_, populations_)) {
  expr::Nodes inputs = nodes_of(free_);
  if (const auto seasonal = analysis::seasonal_r0_in(model, graph, outputs)) {
    seasonal_ = std::make_shared<const Model>(model);
    inputs.push_back(*seasonal);
  }
  if (needs_r0(model, graph, outputs)) {
    r0_.emplace(model, nodes_of(free_));
    inputs.push_back(model.r0);
  }
  if (needs_solution(model, graph, outputs)) {
    ensemble_.emplace(model, graph, solve::Request{.outputs = outputs, .free = inputs});
  } else {
    formula_.emplace(graph, kernel::Signature{{}, model.time, inputs, outputs});
  }
}

Response::Response(const Model& model, const Computed& output, std::vector<Constant> free)
    : free_(std::move(free)),
      populations_(populations_of(model)),
      outputs_(1),
      start_(model.graph, start_signature(model, free_, populations_)) {
  computed_ = [model, value = output.value, constants = free_](std::span<const double> values) {
    std::vector<model::Entry> changes;
    for (std::size_t i = 0; i < values.size(); ++i)
      changes.push_back(model::Entry::of(constants[i].name, values[i]));
    try {
      return value(model.with(changes));
    } catch (const InputError& error) {
      throw ComputeError(error.diagnostic().message);  // The fault is with this point alone.
    }
  };
}

Failures Response::run(const Runs& runs, const Draw& draw, const Collect& collect) const {
  const std::size_t fitting = block_values / (width(runs) + free_.size());
  const std::size_t block_size =
      runs.group_size * (std::clamp(fitting, least_block, most_block) / runs.group_size + 1);
  Progress progress(runs.label, runs.count);
  Failures failures;
  std::size_t first_negative = 0;
  for (std::size_t first = 0; first < runs.count; first += block_size) {
    // A further column marks the negative runs, so that the ranks share that too.
    Matrix marked(std::min(block_size, runs.count - first), width(runs) + 1);
    const auto fill = [&](std::size_t row, std::size_t count) {
      const Batch batch = evaluate(runs, first + row, count, draw, progress);
      for (std::size_t k = 0; k < count; ++k)
        std::ranges::copy(batch.values.row(k), marked.row(row + k).begin());
      for (const std::size_t k : batch.negative) marked.row(row + k).back() = 1;
    };
    const ShareRows& cluster = context().share_rows;
    cluster ? cluster(marked.values(), marked.rows(), fill) : fill(0, marked.rows());
    const Matrix block = marked.columns_from(0, width(runs));
    for (std::size_t row = 0; row < block.rows(); ++row) {
      if (marked.row(row).back() != 0 && failures.negative++ == 0) first_negative = first + row;
      if (!has_failed(block.row(row))) continue;
      if (failures.count++ == 0) failures.first = explain(runs, first + row, draw);
    }
    collect(first, block);
  }
  if (failures.negative > 0) {
    const Batch batch = prepared(first_negative, draw);
    failures.negative_warning = solve::negative_runs_warning(
        failures.negative, runs.count,
        values_in_words(batch) + ensemble_->describe_negative(runs.options, batch.inputs.row(0)));
  }
  return failures;
}

linalg::Vector Response::following_times(const Runs& runs, const Draw& draw, double tolerated,
                                         std::size_t most_added) const {
  constexpr std::size_t most_followed = 48;
  constexpr double visible = 5e-3;
  const auto follow = [&](std::size_t members, double tolerance) {
    linalg::Vector times = runs.times;
    for (std::size_t k = 0; k < members && ensemble_; ++k) {
      const Batch batch =
          prepared(k * (runs.count - 1) / std::max<std::size_t>(members - 1, 1), draw);
      if (!batch.causes[0].empty()) continue;
      try {
        const solve::Solution run = ensemble_->run_alone(runs.options, batch.inputs.row(0));
        const auto curves = [&](std::span<const double> at) { return run.outputs(at).values; };
        const std::size_t left = most_added - (times.size() - runs.times.size());
        times = solve::following_times(
            run.trajectory(), curves, std::move(times),
            {tolerance, left / std::min<std::size_t>(members - k, 4), false});
      } catch (const ComputeError&) {
        continue;  // The runs themselves will report it.
      }
    }
    return times;
  };
  if (follow(std::min<std::size_t>(runs.count, 3), tolerated) == runs.times) return runs.times;
  return follow(std::min(runs.count, most_followed), std::max(visible, tolerated / 20));
}

std::size_t Response::width(const Runs& runs) const {
  return outputs_ * std::max<std::size_t>(runs.times.size(), 1);
}

Response::Batch Response::evaluate(const Runs& runs, std::size_t first, std::size_t count,
                                   const Draw& draw, Progress& progress) const {
  Batch batch{first, Matrix(count, free_.size() + (seasonal_ ? 1 : 0) + (r0_ ? 1 : 0)),
              Matrix(count, width(runs), linalg::Vector(count * width(runs), NAN)),
              std::vector<std::string>(count)};
  prepare(batch, draw, progress);
  if (ensemble_) integrate(batch, runs, progress);
  for (std::size_t row = 0; row < count; ++row) mark_gaps(batch.values.row(row), runs.keep_gaps);
  return batch;
}

/// Does all that needs no solution: the draws, their check, R0, and outputs that are formulas.
void Response::prepare(Batch& batch, const Draw& draw, Progress& progress) const {
  parallel_for(tasks_per_batch, [&](std::size_t task) {
    kernel::Function start = start_;
    std::optional<kernel::Function> formula = formula_;
    linalg::Vector at_start(populations_.size() + 1);
    const std::size_t begin = batch.inputs.rows() * task / tasks_per_batch;
    const std::size_t end = batch.inputs.rows() * (task + 1) / tasks_per_batch;
    for (std::size_t row = begin; row < end; ++row) {
      const std::span<double> free_values = batch.inputs.row(row).first(free_.size());
      draw(batch.first + row, free_values);
      start(0, free_values, at_start);
      batch.causes[row] = initial_state_error(at_start);
      if (!batch.causes[row].empty()) continue;
      try {
        if (r0_ || row % 64 == 0) checkpoint();
        if (r0_) batch.inputs.row(row).back() = (*r0_)(free_values);
        if (seasonal_) {
          batch.inputs(row, free_.size()) =
              analysis::seasonal_r0(*seasonal_, mapped(free_, &Constant::name), free_values);
        }
        if (formula) (*formula)(0, batch.inputs.row(row), batch.values.row(row));
        if (computed_) batch.values(row, 0) = computed_(free_values);
      } catch (const ComputeError& error) {
        batch.causes[row] = error.what();
      }
    }
    if (!ensemble_) progress.advance(end - begin);
  });
}

void Response::integrate(Batch& batch, const Runs& runs, Progress& progress) const {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < batch.causes.size(); ++row) {
    if (batch.causes[row].empty()) rows.push_back(row);
  }
  if (rows.empty()) return;
  const solve::EnsembleOptions options{
      .run = runs.options,
      .times = runs.times.empty() ? linalg::Vector{runs.options.end} : runs.times,
      .count = rows.size(),
      .note_negative = [&](std::size_t member) { batch.negative.push_back(rows[member]); }};
  const auto draw = [&](std::size_t member, std::span<double> inputs) {
    std::ranges::copy(batch.inputs.row(rows[member]), inputs.begin());
  };
  const auto collect = [&](std::size_t member, std::span<const double> outputs) {
    std::ranges::copy(outputs, batch.values.row(rows[member]).begin());
    progress.advance();
  };
  for (const solve::MemberFailure& failure : ensemble_->run(options, draw, collect)) {
    batch.causes[rows[failure.member]] = failure.cause;
  }
}

/// What would make the model's loader refuse these values, or nothing.
std::string Response::initial_state_error(std::span<const double> start) const {
  const double order = start.back();
  if (!(order > 0 && order <= 1)) {
    return fmt::format("the order is {}, which is not in (0, 1]", rounded(order));
  }
  const double rounding = 1e-14 * linalg::max_abs(start.first(populations_.size()));
  for (std::size_t i = 0; i < populations_.size(); ++i) {
    if (start[i] < -rounding) {
      return fmt::format("{} would start at {}", populations_[i].name, rounded(start[i]));
    }
  }
  return {};
}

/// One member with its inputs, from a run of no length.
Response::Batch Response::prepared(std::size_t member, const Draw& draw) const {
  Progress hidden("", 1);
  return evaluate({.options = {.end = 0}}, member, 1, draw, hidden);
}

/// "with beta = 0.3 and gamma = 0.1: ".
std::string Response::values_in_words(const Batch& batch) const {
  std::vector<std::string> values;
  for (std::size_t i = 0; i < std::min(free_.size(), most_values_named); ++i) {
    values.push_back(fmt::format("{} = {}", free_[i].name, rounded(batch.inputs(0, i))));
  }
  if (free_.size() > most_values_named) values.emplace_back("others");
  return fmt::format("with {}: ", list_in_words(values));
}

/// Runs the member again, as its cause may be on another rank.
std::string Response::explain(const Runs& runs, std::size_t member, const Draw& draw) const {
  Progress hidden("", 1);
  const Batch batch = evaluate(runs, member, 1, draw, hidden);
  std::string cause = batch.causes[0].empty() ? "the output is not finite" : batch.causes[0];
  if (cause.ends_with('.')) cause.pop_back();
  return values_in_words(batch) + cause;
}

std::string failure_warning(std::size_t failed, std::size_t samples, const Failures& failures) {
  if (4 * failed > 3 * samples) {
    throw ComputeError(
        fmt::format("{} of {} samples failed. The first was {}", failed, samples, failures.first));
  }
  return fmt::format(
      "{} of {} samples failed and were left out, so the result holds only for values at which "
      "the model works. The first was {}.",
      failed, samples, failures.first);
}

}  // namespace episteer::sensitivity
