#include "analysis/r0/seasonal.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "analysis/r0/pulsed.hpp"
#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "numerics/optim/roots.hpp"

namespace episteer::analysis {
namespace {

/// Each value costs several runs, so in a larger model only named parameters are varied.
constexpr std::size_t most_infected_unasked = 8;
constexpr std::size_t most_parameters_unasked = 30;

/// The seasonal R0 as one constant varies.
class SeasonalCurve {
 public:
  SeasonalCurve(const Model& model, const model::Constant& constant, double time, double r0)
      : model_(model), constant_(constant), time_(time), r0_(r0), known_{{constant.value, r0}} {}

  double elasticity() {
    constexpr double step = 3e-3;  // The seasonal R0 has seven digits.
    if (r0_ == 0) return 0;
    const double rise = at(constant_.value * (1 + step)) - r0_;
    const double fall = r0_ - at(constant_.value * (1 - step));
    const double change = std::isnan(rise) ? fall : std::isnan(fall) ? rise : (rise + fall) / 2;
    return std::round(1e4 * change / (step * r0_)) / 1e4 + 0.0;
  }

  /// The first stride goes a little past the value that a power law would give.
  std::optional<double> threshold(double elasticity) {
    constexpr double stride = 3;
    if (constant_.value == 0) return search(0.01, stride);
    const double guess = std::pow(r0_, -1.02 / elasticity);
    const double first = guess >= 0 ? std::clamp(guess, 1 / stride, stride) : stride;
    return search(constant_.value * first, first > 1 ? stride : 1 / stride);
  }

 private:
  /// NaN where the model makes no sense.
  double at(double value) {
    const auto [known, is_new] = known_.emplace(value, NAN);
    try {
      if (is_new) known->second = seasonal_r0(model_, {&constant_.name, 1}, {&value, 1}, time_);
    } catch (const ComputeError&) {  // It stays NaN.
    }
    return known->second;
  }

  /// Strides on while the seasonal R0 nears 1, and steps back from values that make no sense.
  std::optional<double> search(double next, double factor) {
    constexpr int most_strides = 10;
    constexpr double scale = 1e-3;  // The root finder asks for nine digits of its residual.
    const auto excess = [&](double value) { return scale * (at(value) - 1); };
    double last = constant_.value;
    std::optional<double> senseless;
    for (int stride = 0; stride < most_strides; ++stride) {
      const double share_left = excess(next) / excess(last);
      if (share_left <= 0) return optim::root_between(excess, last, next, scale * 2e-7);
      if (share_left > 0.999 && !senseless && stride > 1) return {};
      if (std::isnan(share_left)) {
        senseless = next;
      } else {
        last = next;
      }
      next = senseless ? std::midpoint(last, *senseless) : last * factor;
    }
    return {};
  }

  const Model& model_;
  const model::Constant& constant_;
  double time_;
  double r0_;
  std::map<double, double> known_;
};

std::vector<model::Constant> constants_to_vary(const Model& model,
                                               std::span<const model::Entry> named) {
  std::vector<model::Constant> constants;
  for (const model::Entry& name : named) {
    if (std::ranges::count(model.schedules, name.text, &model::Schedule::name) == 0)
      constants.push_back(model.constants(name).front());
  }
  if (!named.empty() || model.infected().size() > most_infected_unasked) return constants;
  constants = model.parameters;
  for (const model::Control& control : model.controls) {
    if (model.graph.number(model.graph.operands(control.node)[0]))
      constants.push_back(model.constants(model::Entry::of("", control.name)).front());
  }
  std::erase_if(constants, std::mem_fn(&model::Constant::derived));
  if (constants.size() > most_parameters_unasked) constants.clear();
  return constants;
}

}  // namespace

bool has_cycles(const Model& model) {
  return !event_names(model, true).empty() || is_forced(model, model.graph, model.rates());
}

double seasonal_r0(const Model& model, double time) {
  const R0Evaluator evaluator(model, {}, time);
  const System& system = evaluator.system();
  const bool is_pulsed = !event_names(model, true).empty();
  if (!is_pulsed && !is_forced(model, model.graph, system.rates)) {
    // Persistence is decided where a closed population settles.
    const R0Evaluator::Point point = evaluator.at();
    if (point.disease_free.origin != Origin::initial_state) return point.r0;
    return R0Evaluator(model, {}, time, WhenClosed::settled_state).at().r0;
  }
  try {
    const std::optional<Period> period = is_pulsed
                                             ? find_pulse_period(model, system)
                                             : find_period(model, model.graph, system.rates, time);
    if (!period) throw ComputeError("no period was found in which the model repeats");
    return (is_pulsed ? pulsed_r0 : periodic_r0)(model, evaluator, *period).value;
  } catch (const ComputeError& error) {
    throw ComputeError(std::string("there is no seasonal R0: ") + error.what());
  }
}

double seasonal_r0(const Model& model, std::span<const std::string> names,
                   std::span<const double> values, double time) {
  checkpoint();
  std::vector<model::Entry> overrides;
  for (std::size_t k = 0; k < names.size(); ++k)
    overrides.push_back(model::Entry::of(names[k], values[k]));
  try {
    return seasonal_r0(model.with(overrides), time);
  } catch (const InputError& error) {  // The file is sound, so these values are at fault.
    throw ComputeError(split(error.what(), '\n').front());
  }
}

std::optional<Node> seasonal_r0_in(const Model& model, const Graph& graph, expr::NodeSpan outputs) {
  for (const Node node : expr::reachable(graph, outputs)) {
    if (graph.op(node) == Op::named && graph.operands(node)[0] == model.r0) return node;
  }
  return {};
}

std::vector<SeasonalEffect> seasonal_effects(const Model& model, double time, double r0,
                                             std::span<const model::Entry> named) {
  const std::vector<model::Constant> constants = constants_to_vary(model, named);
  std::vector<SeasonalEffect> effects(constants.size());
  Progress progress("Seasonal thresholds", constants.size());
  parallel_for(constants.size(), [&](std::size_t k) {
    SeasonalCurve curve(model, constants[k], time, r0);
    SeasonalEffect& effect = effects[k];
    effect = {constants[k].name, constants[k].value, curve.elasticity()};
    // Unasked, no search is made where a power law would need a factor of more than e^100.
    const bool is_strong = std::abs(effect.elasticity) > 0.01 * std::abs(std::log(r0));
    if (is_strong || effect.present == 0 || !named.empty())
      effect.threshold = curve.threshold(effect.elasticity);
    progress.advance();
  });
  std::erase_if(effects, [&](const SeasonalEffect& effect) {
    return named.empty() && !(std::abs(effect.elasticity) > 0) && !effect.threshold;
  });
  return effects;
}

}  // namespace episteer::analysis
