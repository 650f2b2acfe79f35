#include "sensitivity/sampling/uncertainty.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "numerics/stats/sample.hpp"
#include "sensitivity/outputs.hpp"
#include "sensitivity/sampling/ranges.hpp"

namespace episteer::sensitivity {
namespace {

using model::Constant;
using model::Entry;
using model::Model;
using model::Range;

/// Beyond this, a ranking is unreadable, so the groups of a parameter move together.
constexpr std::size_t most_separate_factors = 40;

bool is_order(const Model& model, const Constant& constant) {
  return expr::depends_on(model.graph, model.order, {&constant.node, 1}) &&
         constant.value == model.order_value();
}

/// Its `range`; without one, a positive value stays positive. An order stays in (0, 1].
Range bounds_of(const Model& model, const Constant& constant) {
  Range bounds = constant.range.value_or(Range{constant.value > 0 ? 0 : -HUGE_VAL, HUGE_VAL});
  if (is_order(model, constant)) bounds.high = std::min(bounds.high, 1.0);
  return bounds;
}

Range overlap(Range a, Range b) { return {std::max(a.low, b.low), std::min(a.high, b.high)}; }

Range scaled(Range range, double by) {
  if (by < 0) std::swap(range.low, range.high);
  return {range.low * by, range.high * by};
}

/// beta@2 for beta@2[old].
std::string without_group(const std::string& name) { return name.substr(0, name.find('[')); }

/// A factor for each constant; where they are many, one for all the groups of a parameter.
std::vector<Factor> grouped_factors(std::span<const Constant> constants) {
  const bool alone = constants.size() <= most_separate_factors;
  std::vector<Factor> factors;
  for (const Constant& constant : constants) {
    const std::string name = alone ? constant.name : without_group(constant.name);
    auto factor = std::ranges::find(factors, name, &Factor::name);
    if (factor == factors.end()) factor = factors.insert(factor, {name});
    factor->constants.push_back(constant);
    factor->multiplies = factor->constants.size() > 1;
  }
  for (Factor& factor : factors) {
    if (!factor.multiplies) factor.name = factor.constants[0].name;
  }
  return factors;
}

/// Empty where the values are 0, or too far outside their bounds.
Range default_range(const Model& model, const Factor& factor, double spread) {
  const Range around{1 - spread, 1 + spread};
  if (!factor.multiplies) {
    const Constant& constant = factor.constants[0];
    return overlap(scaled(around, constant.value), bounds_of(model, constant));
  }
  if (common_value(factor.constants) == 0) return {0, 0};
  Range range = around;
  for (const Constant& constant : factor.constants) {
    if (constant.value == 0) continue;
    range = overlap(range, scaled(bounds_of(model, constant), 1 / constant.value));
  }
  return range;
}

void add_by_default(const Model& model, std::span<const Constant> constants, double spread,
                    Uncertainty& uncertainty) {
  std::vector<std::string> held;
  for (Factor& factor : grouped_factors(constants)) {
    const Range range = default_range(model, factor, spread);
    factor.distribution = {stats::Distribution::Kind::uniform, range.low, range.high};
    if (range.low < range.high) {
      uncertainty.factors.push_back(std::move(factor));
    } else {
      held.push_back(factor.name);
    }
  }
  if (held.empty()) return;
  uncertainty.notes.push_back(fmt::format(
      "Not varied, as ±{}% gives no range around 0 or outside a parameter's bounds: {}.",
      rounded(100 * spread), list_in_words(held)));
}

void add_as_given(const Model& model, const Entry& varied, std::span<const Constant> constants,
                  Uncertainty& uncertainty) {
  Range bounds{-HUGE_VAL, HUGE_VAL};
  for (const Constant& constant : constants) bounds = overlap(bounds, bounds_of(model, constant));
  uncertainty.factors.push_back(
      {varied.key, read_distribution(model, varied, bounds), {constants.begin(), constants.end()}});
  if (constants.size() == 1) return;
  uncertainty.notes.push_back(fmt::format("All {} values of {} take the same draw; {} names one.",
                                          constants.size(), varied.key, constants[0].name));
}

Uncertainty as_named(const Model& model, std::span<const Entry> vary, double spread) {
  Uncertainty uncertainty;
  expr::Nodes taken;
  std::vector<Constant> without_range;
  std::vector<std::string> their_names;
  for (const Entry& varied : vary) {
    const std::vector<Constant> constants = constants_of(model, varied);
    require_varied_once(varied, constants, taken);
    if (varied.kind == Entry::Kind::text && varied.text.empty()) {
      without_range.insert(without_range.end(), constants.begin(), constants.end());
      their_names.push_back(varied.key);
    } else {
      add_as_given(model, varied, constants, uncertainty);
    }
  }
  if (without_range.empty()) return uncertainty;
  uncertainty.notes.push_back(fmt::format("A range of ±{}% is assumed for {}.",
                                          rounded(100 * spread), list_in_words(their_names)));
  add_by_default(model, without_range, spread, uncertainty);
  return uncertainty;
}

Uncertainty by_default(const Model& model, std::span<const Constant> parameters, double spread) {
  Uncertainty uncertainty;
  uncertainty.notes.push_back(
      fmt::format("For want of stated ranges, every underived parameter that the result depends on "
                  "varies by ±{}%, within its bounds. That is a convention, not an estimate of "
                  "how uncertain each is.",
                  rounded(100 * spread)));
  add_by_default(model, parameters, spread, uncertainty);
  return uncertainty;
}

/// Empty if a scenario or an assignment has changed the estimate, or put a schedule in its place.
std::vector<Constant> fitted_constants(const Model& model, const std::string& name,
                                       double estimate) {
  try {
    std::vector<Constant> constants = model.constants(Entry::of("vary", name));
    if (common_value(constants) == estimate) return constants;
  } catch (const InputError&) {  // The model no longer has that period or group.
  }
  return {};
}

/// Puts the fit's estimates before the other factors.
void add_fitted(const Model& model, const JointSample& sample, Uncertainty& uncertainty) {
  const expr::Nodes taken = uncertainty.free();
  std::vector<Factor> factors;
  linalg::Vector columns;
  std::vector<std::string> changed;
  for (std::size_t j = 0; j < sample.names.size(); ++j) {
    const std::vector<Constant> constants =
        fitted_constants(model, sample.names[j], sample.estimates[j]);
    if (constants.empty() || std::ranges::count(taken, constants[0].node) > 0) {
      changed.push_back(sample.names[j]);
      continue;
    }
    linalg::Vector values = sample.draws.column(j);
    const Range range = constants[0].range.value_or(Range{-HUGE_VAL, HUGE_VAL});
    for (double& value : values) value = std::clamp(value, range.low, range.high);
    const auto [low, high] = stats::central_interval(values, 0.95);
    if (!(low < high)) continue;
    factors.push_back(
        {sample.names[j], {.low = low, .high = high}, constants, false, sample.source});
    columns.insert(columns.end(), values.begin(), values.end());
  }
  if (!changed.empty()) {
    uncertainty.notes.push_back(
        fmt::format("Not drawn from the fit, since another value or range is given: {}.",
                    list_in_words(changed)));
  }
  if (factors.empty()) return;
  uncertainty.notes.insert(
      uncertainty.notes.begin(),
      fmt::format("The values of {} are drawn from the fit's {}{}.",
                  list_in_words(mapped(factors, &Factor::name)), sample.source,
                  factors.size() > 1 ? ", together, so they keep their correlations" : ""));
  uncertainty.joint = linalg::transpose({factors.size(), sample.draws.rows(), std::move(columns)});
  uncertainty.factors.insert(uncertainty.factors.begin(), factors.begin(), factors.end());
}

/// Whether the model has 1 - x, as it does for a share or an efficacy.
bool has_complement(const expr::Graph& graph, expr::Node x) {
  for (expr::Node node = x; node.id < graph.size(); ++node.id) {
    const auto operands = graph.operands(node);
    if (graph.op(node) == expr::Op::subtract && operands[0] == expr::one && operands[1] == x) {
      return true;
    }
  }
  return false;
}

void warn_of_shares_above_one(const Model& model, Uncertainty& uncertainty) {
  for (const Factor& factor : uncertainty.factors) {
    const auto passes_one = [&](const Constant& constant) {
      const double top = factor.distribution.quantile(0.999);
      return constant.value <= 1 && top * (factor.multiplies ? constant.value : 1) > 1 &&
             has_complement(model.graph, constant.node);
    };
    if (std::ranges::none_of(factor.constants, passes_one)) continue;
    uncertainty.warnings.push_back(
        fmt::format("{0} is drawn above 1, where the model's 1 - {0} is negative. If it is a "
                    "share, give it range = [0, 1].",
                    factor.name));
  }
}

}  // namespace

double Factor::nominal() const { return multiplies ? 1 : common_value(constants); }

std::vector<Constant> Uncertainty::constants() const {
  std::vector<Constant> all;
  for (const Factor& factor : factors) {
    all.insert(all.end(), factor.constants.begin(), factor.constants.end());
  }
  return all;
}

expr::Nodes Uncertainty::free() const { return nodes_of(constants()); }

void Uncertainty::values_of(std::span<const double> draws, std::span<double> free_values) const {
  auto value = free_values.begin();
  for (std::size_t i = 0; i < factors.size(); ++i) {
    for (const Constant& constant : factors[i].constants) {
      *value++ = factors[i].multiplies ? draws[i] * constant.value : draws[i];
    }
  }
}

void Uncertainty::values_at(std::vector<double> probabilities, std::span<double> free_values,
                            std::size_t member) const {
  for (std::size_t i = 0; i < factors.size(); ++i) {
    probabilities[i] = i < joint.columns() ? joint(member % joint.rows(), i)
                                           : factors[i].distribution.quantile(probabilities[i]);
  }
  values_of(probabilities, free_values);
}

stats::LatinHypercube Draws::design() const {
  stats::LatinHypercube design = design_;
  const linalg::Matrix& joint = uncertainty_.joint;
  for (std::size_t j = 0; j < joint.columns(); ++j) {
    linalg::Vector values(design.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = joint(i % joint.rows(), j);
    design.order_like(j, values);
  }
  return design;
}

Uncertainty uncertainty_of(const Model& model, const expr::Graph& graph, expr::NodeSpan outputs,
                           const UncertaintyOptions& options) {
  Uncertainty uncertainty =
      options.vary.empty() && !options.fitted
          ? by_default(model, parameters_used(model, graph, outputs), options.spread)
          : as_named(model, options.vary, options.spread);
  warn_of_shares_above_one(model, uncertainty);
  if (options.fitted) add_fitted(model, *options.fitted, uncertainty);
  add_distinct(uncertainty.notes, options.notes);
  add_distinct(uncertainty.warnings, options.warnings);
  return uncertainty;
}

void check_uncertainty(const Model& model, const UncertaintyOptions& options) {
  as_named(model, options.vary, options.spread);
}

}  // namespace episteer::sensitivity
