#include "economics/strategy_output.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "economics/allocation/rules.hpp"
#include "economics/compare.hpp"

namespace episteer::economics {
namespace {

using model::Entry;
using model::Model;

struct StrategyCall {
  bool is_icer;
  std::vector<std::string> names;
};

/// The text between the brackets of a call of this function; nothing for any other text.
std::optional<std::string> argument_of(std::string_view text, std::string_view function) {
  if (!text.starts_with(function)) return {};
  text = trim(text.substr(function.size()));
  if (!text.starts_with('(') || !text.ends_with(')')) return {};
  return std::string(text.substr(1, text.size() - 2));
}

std::vector<std::string> names_to_compare(const Model& model) {
  const Entry* allocation = model.section("allocation");
  std::vector<std::string> names =
      allocation != nullptr ? mapped(read_rules(model, allocation->find("rules")), &Rule::name)
                            : mapped(model.strategies, &model::Strategy::name);
  names.insert(names.begin(), "none");
  if (allocation != nullptr) names.emplace_back("optimal");
  return names;
}

StrategyCall read_call(const Model& model, const Entry& output) {
  if (approach_of(model) == Approach::none) {
    reject(output.place, "this output needs a model with [controls] and an [objective]");
  }
  const std::optional<std::string> of_icer = argument_of(trim(output.text), "icer");
  const std::string inside = of_icer ? *of_icer : *argument_of(trim(output.text), "objective");
  const std::vector<std::string> known = names_to_compare(model);
  // A strategy's own name may hold a comma.
  const bool is_one = std::ranges::count(known, trim(inside)) > 0;
  StrategyCall call{of_icer.has_value()};
  for (const std::string& part : is_one ? std::vector{inside} : split(inside, ',')) {
    const std::string& name = call.names.emplace_back(trim(part));
    if (std::ranges::count(known, name) > 0) continue;
    reject(output.place, fmt::format("the model has no strategy '{}'", name), suggest(name, known));
  }
  if (call.names.empty() || call.names.size() > (call.is_icer ? 2U : 1U)) {
    reject(output.place, "write objective(NAME), icer(NAME) or icer(NAME, OTHER)");
  }
  return call;
}

const Ranked& ranked(const Comparison& comparison, const std::string& name) {
  const std::vector<Ranked>& all = comparison.ranking.strategies;
  const auto found = std::ranges::find(all, name, &Ranked::name);
  if (found != all.end()) return *found;
  throw ComputeError(
      fmt::format("the strategy {} has no optimum that meets the constraints", name));
}

double icer_of(const Comparison& comparison, std::span<const std::string> names) {
  const Ranked& own = ranked(comparison, names[0]);
  if (names.size() == 2) {
    const Ranked& other = ranked(comparison, names[1]);
    if (own.effect != other.effect) return (own.cost - other.cost) / (own.effect - other.effect);
    throw ComputeError(fmt::format(
        "{} and {} have the same effect, so there is no ICER between them", own.name, other.name));
  }
  if (own.icer) return *own.icer;
  throw ComputeError(fmt::format(
      "{} is {}, so it has no ICER; icer({}, OTHER) keeps to one comparator", own.name,
      own.dominated_by.empty() ? "the cheapest" : "dominated by " + own.dominated_by, own.name));
}

double value_of(const StrategyCall& call, Model model, const std::optional<Entry>& hold) {
  const auto is_needed = [&](const std::string& name) {
    return (call.is_icer && call.names.size() == 1) || std::ranges::count(call.names, name) > 0;
  };
  std::erase_if(model.strategies,
                [&](const model::Strategy& each) { return !is_needed(each.name); });
  const Comparison comparison =
      compare(model, {.hold = hold ? model.number(*hold) : 0, .rules_only = !is_needed("optimal")});
  if (!comparison.converged()) throw ComputeError(comparison.failure());
  if (call.is_icer) return icer_of(comparison, call.names);
  const std::string& name = ranked(comparison, call.names[0]).name;
  if (!comparison.allocation) return comparison.result_of(name)->objective;
  const std::vector<const Plan*> plans = comparison.allocation->plans();
  return (*std::ranges::find(plans, name, &Plan::name))->objective;
}

}  // namespace

bool is_strategy_output(const Model& model, const Entry& output) {
  return std::ranges::any_of(std::array{"objective", "icer"}, [&](const char* function) {
    return !model.names.contains(function) && argument_of(trim(output.text), function);
  });
}

sensitivity::FindComputed strategy_outputs(const std::optional<Entry>& hold) {
  return [hold](const Model& model, const Entry& output) -> std::optional<sensitivity::Computed> {
    if (!is_strategy_output(model, output)) return {};
    const StrategyCall call = read_call(model, output);
    OutcomeMeasure measure = read_measure(model);
    expr::Nodes read = model.expressions({model::Role::objective});
    if (call.is_icer) read.push_back(measure.harms[0].node);
    const expr::Node sum = measure.graph.make(expr::Op::final_value, measure.graph.sum(read));
    return sensitivity::Computed{std::move(measure.graph), sum, [=](const Model& changed) {
                                   return value_of(call, changed, hold);
                                 }};
  };
}

}  // namespace episteer::economics
