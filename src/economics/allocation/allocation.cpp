#include "economics/allocation/allocation.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "economics/allocation/dosing.hpp"
#include "solve/outputs/sampling.hpp"

namespace episteer::economics {
namespace {

using expr::Nodes;
/// Plans keep their campaign alive, so that they can be run again on other parameters.
using SharedCampaign = std::shared_ptr<const Campaign>;

linalg::Vector daily_times(const model::Model& model) {
  const double days = model.axis.in_days(model.duration);
  constexpr double fewest = 50;
  constexpr double most = 2000;
  linalg::Vector times = linalg::linspace(
      0, model.duration, static_cast<std::size_t>(std::clamp(std::ceil(days), fewest, most)) + 1);
  const auto later = std::ranges::lower_bound(times, model.policy_start);
  if (*later != model.policy_start) times.insert(later, model.policy_start);
  return times;
}

/// Where each of a plan's figures is among the outputs of its run, after those that are compared.
enum Column { deaths, cases, peak, objective, total_doses, tracked, first_doses };

Nodes plan_outputs(const Campaign& campaign) {
  const Campaign::Outcomes& outcomes = campaign.outcomes;
  Nodes outputs = outcomes.compared;
  outputs.insert(outputs.end(),
                 {outcomes.deaths.value_or(expr::zero), outcomes.cases, outcomes.peak,
                  outcomes.objective, outcomes.doses, campaign.tracked});
  for (const Campaign::Group& group : campaign.groups) outputs.push_back(group.doses);
  for (const model::Control& control : campaign.model.controls) outputs.push_back(control.node);
  return outputs;
}

Plan run_plan(const std::string& name, const Campaign& campaign, control::SetUp set_up,
              const linalg::Vector& times) {
  const linalg::Matrix all = set_up().solution().outputs(times).values;
  const auto compared = all.row(times.size() - 1).first(campaign.outcomes.compared.size());
  const linalg::Matrix values = all.columns_from(compared.size(), all.columns() - compared.size());
  const std::span<const double> last = values.row(times.size() - 1);
  const std::size_t groups = campaign.groups.size();
  return {name,
          campaign.outcomes.deaths ? last[deaths] : NAN,
          last[cases],
          last[peak],
          last[objective],
          last[total_doses],
          {compared.begin() + 1, compared.end()},
          compared[0],
          values.columns_from(first_doses, groups),
          values.column(tracked),
          {times, values.columns_from(first_doses + groups, campaign.model.controls.size()), true},
          std::move(set_up)};
}

/// Without a rule, nobody is vaccinated.
control::StrategySimulation rule_simulation(const Campaign& campaign, const Rule* rule) {
  model::Model model = campaign.model;
  if (rule != nullptr) {
    const Nodes controls = controls_under(campaign, *rule, model.graph);
    for (std::size_t g = 0; g < controls.size(); ++g)
      model.controls[campaign.groups[g].control].off = controls[g];
  }
  return control::simulation_of(model, model.graph, plan_outputs(campaign), {});
}

Allocation run_rules(const SharedCampaign& campaign) {
  const std::vector<Rule>& rules = campaign->rules;
  Allocation allocation{campaign->model, daily_times(campaign->model), campaign->tracked_name};
  allocation.rules.resize(rules.size());
  const solve::Solution unaided = rule_simulation(*campaign, nullptr).solution();
  allocation.times = solve::refined_if_coarse(
      unaided.trajectory(), campaign->model.compartments.size(), allocation.times);
  allocation.warnings = unaided.warnings();
  Progress progress("Running priority rules", rules.size() + 1);
  parallel_for(rules.size() + 1, [&](std::size_t i) {
    const Rule* rule = i < rules.size() ? &rules[i] : nullptr;
    const auto set_up = [campaign, rule] { return rule_simulation(*campaign, rule); };
    (rule != nullptr ? allocation.rules[i] : allocation.none) =
        run_plan(rule != nullptr ? rule->name : "none", *campaign, set_up, allocation.times);
    progress.advance();
  });
  return allocation;
}

/// With other parameters, the optimum's rates of vaccination would break the constraints.
control::StrategySimulation within_limits(control::StrategySimulation simulation,
                                          const Campaign& campaign) {
  if (campaign.model.constraints.empty()) return simulation;
  Nodes controls;
  for (const Campaign::Group& group : campaign.groups)
    controls.push_back(campaign.model.controls[group.control].node);
  simulation.substitute(controls, kept_within_limits(campaign, simulation.model.graph));
  return simulation;
}

void add_optimum(Allocation& allocation, const SharedCampaign& shared, control::Options options) {
  const Campaign& campaign = *shared;
  options.free = mapped(campaign.groups, &Campaign::Group::control);
  allocation.model = campaign.model;
  const control::Result& optimum =
      allocation.optimum.emplace(control::optimize(campaign.model, options));
  if (!optimum.failure.empty()) {
    allocation.warnings.push_back("No optimal allocation is shown. " + optimum.failure);
    return;
  }
  allocation.notes = optimum.notes;
  add_distinct(allocation.warnings, optimum.warnings);
  const auto set_up = [shared, optimum] {
    return control::simulation_of(shared->model, shared->model.graph, plan_outputs(*shared),
                                  optimum);
  };
  allocation.optimal = run_plan("optimal", campaign, set_up, allocation.times);
  allocation.optimal->set_up = [shared, set_up] { return within_limits(set_up(), *shared); };
}

solve::InputSignal in_shares(const Plan& plan, const Campaign& campaign, const Rule& order) {
  solve::InputSignal drive = plan.controls;
  for (std::size_t k = 0; k < drive.times.size(); ++k) {
    const linalg::Vector shares = as_shares(plan.doses.row(k), order);
    for (std::size_t g = 0; g < shares.size(); ++g)
      drive.values(k, campaign.groups[g].control) = shares[g];
  }
  return drive;
}

std::string meaning_of_shares(const model::Model& model, const Rule& rule) {
  const auto names = mapped(rule.order(), [&](std::size_t g) { return model.groups[g]; });
  return fmt::format(
      "Each control is the share that a group claims of the doses that the groups before it have "
      "left. Their order is {}.",
      join(names, ", "));
}

/// A rule reacts at every instant, which controls on a mesh can only approach.
void prefer_if_better(Allocation& allocation, const Plan& rule) {
  if (!allocation.optimal || allocation.optimal->objective <= rule.objective) return;
  allocation.notes.push_back(fmt::format(
      "The optimiser ended {:.2g}% above the rule {}, so that rule is the best allocation found.",
      100 * (allocation.optimal->objective - rule.objective) / std::abs(rule.objective),
      rule.name));
  allocation.optimal = rule;
  allocation.optimal->name = "optimal";
}

}  // namespace

std::vector<const Plan*> Allocation::plans() const {
  std::vector<const Plan*> all{&none};
  for (const Plan& rule : rules) all.push_back(&rule);
  if (optimal) all.push_back(&*optimal);
  return all;
}

const Plan& Allocation::best_rule(double Plan::*outcome) const {
  return *std::ranges::min_element(rules, {}, outcome);
}

Allocation compare_rules(const model::Model& model) {
  solve::refuse_events(model, "[allocation]");
  return run_rules(std::make_shared<Campaign>(read_campaign(model)));
}

Allocation allocate(const model::Model& model, control::Options options) {
  solve::refuse_events(model, "[allocation]");
  const SharedCampaign shared = std::make_shared<Campaign>(read_campaign(model));
  const Campaign& campaign = *shared;
  Allocation allocation = run_rules(shared);
  const Plan& best = allocation.best_rule(&Plan::objective);
  if (model.features().is_ode()) {
    // Sharing out a supply is nearly a linear programme, whose last digits take minutes.
    options.coarse = campaign.groups.size() > 3;
    options.guesses = {best.controls};
    add_optimum(allocation, shared, options);
  } else {
    // The Caputo optimiser is of first order, and stalls along a constraint that controls share.
    const Rule& order = *std::ranges::find(campaign.rules, best.name, &Rule::name);
    for (const Plan& rule : allocation.rules)
      options.guesses.push_back(in_shares(rule, campaign, order));
    options.coarse = true;
    add_optimum(allocation, std::make_shared<Campaign>(by_shares(campaign, order)), options);
    allocation.optimum->notes.push_back(meaning_of_shares(model, order));
  }
  prefer_if_better(allocation, best);
  return allocation;
}

}  // namespace episteer::economics
