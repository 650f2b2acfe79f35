#include "sensitivity/sweep.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/memory.hpp"
#include "base/text.hpp"
#include "sensitivity/outputs.hpp"
#include "sensitivity/response.hpp"
#include "sensitivity/sampling/ranges.hpp"

namespace episteer::sensitivity {
namespace {

using model::Entry;
using model::Model;

constexpr std::size_t most_values = 5'000'000;
constexpr double bytes_per_swept_value = 64;  ///< As a number, and as JSON or text.
constexpr double least_steps = 100;
constexpr double most_steps = 1000;
constexpr std::size_t most_added_times = 2000;

/// A sweep that is checked, and lacks only its values.
struct Plan {
  Sweep sweep;
  expr::Graph graph;
  expr::Node output;
  std::vector<model::Constant> free;
  std::vector<std::size_t> axis_of;  ///< For each free constant.
  std::optional<Computed> computed;
};

void add_axis(const Model& model, const Entry& varied, expr::Nodes& taken, Plan& plan) {
  const std::vector<model::Constant> constants = constants_of(model, varied);
  require_varied_once(varied, constants, taken);
  plan.free.insert(plan.free.end(), constants.begin(), constants.end());
  plan.axis_of.resize(plan.free.size(), plan.sweep.axes.size());
  plan.sweep.axes.push_back(read_axis(model, varied));
  plan.sweep.axes.back().nominal = common_value(constants);
  if (constants.size() == 1) return;
  plan.sweep.notes.push_back(fmt::format("All {} values of {} are set alike; {} names one.",
                                         constants.size(), varied.key, constants[0].name));
}

/// Each day; or each half, quarter and so on where that is too coarse to draw.
linalg::Vector curve_times(const Model& model) {
  double steps = std::ceil(model.axis.in_days(model.duration));
  while (steps < least_steps) steps *= 2;
  linalg::Vector times = times_until(model.duration, std::min(steps, most_steps));
  times.insert(times.begin(), 0);
  return times;
}

std::uint64_t point_count(const Sweep& sweep) {
  std::uint64_t points = 1;
  for (const SweepAxis& axis : sweep.axes) points *= axis.values.size();
  return points;
}

std::size_t value_count(const Sweep& sweep) { return std::max<std::size_t>(sweep.times.size(), 1); }

Model with_duration(const Model& model, const SweepOptions& options) {
  return options.duration ? model.with({&*options.duration, 1}) : model;
}

Plan plan_of(const Model& model, const SweepOptions& options) {
  if (options.vary.empty() || options.vary.size() > 2) {
    reject(options.vary.empty() ? SourceLocation{} : options.vary[2].key_place,
           "a sweep varies one parameter or two", "`episteer sensitivity` varies many at once");
  }
  const Entry output = options.output.value_or(Entry::of("output", "R0"));
  Plan plan{{options.name, output.as_text()}, model.graph};
  if (options.computed) plan.computed = options.computed(model, output);
  if (plan.computed) plan.graph = plan.computed->graph;
  plan.output = plan.computed ? plan.computed->stand_in : model.scalar(plan.graph, output);
  plan.sweep.is_r0 =
      plan.output == model.r0 || trim(output.text) == "R0" || trim(output.text) == "R0_seasonal";
  plan.sweep.axis = model.axis;
  plan.sweep.notes = notes_on_r0(model, plan.graph, {&plan.output, 1});
  if (changes_over_time(model, plan.graph, plan.output)) plan.sweep.times = curve_times(model);

  expr::Nodes taken;
  for (const Entry& varied : options.vary) add_axis(model, varied, taken, plan);
  const std::uint64_t values = point_count(plan.sweep) * value_count(plan.sweep);
  if (values > most_values) {
    reject(options.vary.back().place,
           fmt::format("this sweep has {} values, and the limit is {}", values, most_values),
           "ask for fewer points");
  }
  return plan;
}

/// The output; for a curve, then its peak and the time of that.
expr::Nodes outputs_to_sweep(Plan& plan) {
  if (plan.sweep.times.empty()) return {plan.output};
  return {plan.output, plan.graph.make(expr::Op::peak, plan.output),
          plan.graph.make(expr::Op::peak_day, plan.output)};
}

void store_block(std::size_t first, const linalg::Matrix& block, Sweep& sweep) {
  const std::size_t outputs = block.columns() / sweep.values.columns();
  for (std::size_t row = 0; row < block.rows(); ++row) {
    for (std::size_t t = 0; t < sweep.values.columns(); ++t)
      sweep.values(first + row, t) = block(row, t * outputs);
    if (outputs == 1) continue;
    sweep.peaks.push_back(block(row, 1));
    sweep.peak_times.push_back(block(row, 2));
  }
}

void warn_of_gaps(const Failures& failures, Sweep& sweep) {
  if (failures.count == 0) return;
  if (failures.count == sweep.values.rows()) {
    throw ComputeError(fmt::format("{} could not be computed at any point. The first was {}",
                                   sweep.output, failures.first));
  }
  sweep.warnings.push_back(
      fmt::format("{} could not be computed at {} of {} points, which are left empty. The first "
                  "was {}.",
                  sweep.output, failures.count, sweep.values.rows(), failures.first));
}

}  // namespace

linalg::Vector Sweep::point(std::size_t row) const {
  linalg::Vector place(axes.size());
  for (std::size_t i = axes.size(); i-- > 0;) {
    place[i] = axes[i].values[row % axes[i].values.size()];
    row /= axes[i].values.size();
  }
  return place;
}

Sweep sweep(const Model& model, const SweepOptions& options) {
  const Model swept = with_duration(model, options);
  Plan plan = plan_of(swept, options);
  Sweep& result = plan.sweep;
  const auto draw = [&](std::size_t row, std::span<double> free_values) {
    const linalg::Vector point = result.point(row);
    for (std::size_t i = 0; i < free_values.size(); ++i) free_values[i] = point[plan.axis_of[i]];
  };
  Runs runs{.label = "Sweep",
            .count = static_cast<std::size_t>(point_count(result)),
            .times = result.times,
            .options = {.end = swept.duration},
            .keep_gaps = true};
  if (!result.times.empty()) {
    const std::size_t room =
        std::min(most_added_times, most_values / runs.count - result.times.size());
    result.times = runs.times = Response(swept, plan.graph, {plan.output}, plan.free)
                                    .following_times(runs, draw, 0.1, room);
  }
  require_memory(bytes_per_swept_value * static_cast<double>(runs.count * value_count(result)),
                 "this sweep", "ask for fewer points");
  result.values = linalg::Matrix(runs.count, value_count(result));
  const expr::Nodes outputs = outputs_to_sweep(plan);
  const Response response = plan.computed ? Response(swept, *plan.computed, plan.free)
                                          : Response(swept, plan.graph, outputs, plan.free);
  const Failures failures = response.run(
      runs, draw,
      [&](std::size_t first, const linalg::Matrix& block) { store_block(first, block, result); });
  warn_of_gaps(failures, result);
  result.negative = failures.negative;
  if (failures.negative > 0) result.warnings.push_back(failures.negative_warning);
  result.points_below_one =
      std::ranges::count_if(result.values.values(), [](double value) { return value < 1; });
  return std::move(result);
}

void check_options(const Model& model, const SweepOptions& options) {
  plan_of(with_duration(model, options), options);
}

}  // namespace episteer::sensitivity
