#include "fit/uncertainty/quantities.hpp"

#include <algorithm>
#include <memory>
#include <set>

#include <fmt/format.h>

#include "analysis/r0/r0_evaluator.hpp"
#include "analysis/structure/forcing.hpp"
#include "base/lists.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "expr/reverse_ad.hpp"
#include "expr/walk.hpp"

namespace episteer::fit {
namespace {

/// Each of the periods, the strains and the definitions gets no more intervals than this.
constexpr std::size_t most_of_a_kind = 60;
/// A derived quantity this many times its usual size is as good as infinite.
constexpr double endless_factor = 1e8;

/// The time of a change may itself be an estimate, so the schedules are those of the fitted model.
Vector period_starts(const Problem& problem, const Optimum& optimum, double start) {
  if (problem.model.schedules.empty()) return {0};
  std::vector<Entry> estimates;
  for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
    const Unknown& unknown = problem.unknowns[j];
    const bool is_start = j == problem.unknowns.start;
    estimates.push_back(Entry::of(is_start ? model::keys::free_start : unknown.constant.name,
                                  unknown.value(optimum.point[j])));
  }
  const model::Model fitted = problem.model.with(estimates);
  std::set<double> times{0};
  for (const model::Schedule& schedule : fitted.schedules) {
    if (!schedule.file.empty()) continue;
    const double last = problem.observations.timeline.times.back() - start;
    // Unless it repeats, the first value holds from the start, wherever that has moved to.
    for (double time : std::span(schedule.times).subspan(start == 0 || schedule.repeat ? 0 : 1)) {
      const double cycle = schedule.repeat.value_or(HUGE_VAL);
      if (schedule.repeat) time = expr::modulo(time, cycle);
      for (; time <= last && times.size() <= most_of_a_kind; time += cycle) {
        if (time > 0) times.insert(time);
      }
    }
  }
  return times.size() > most_of_a_kind ? Vector{0} : Vector(times.begin(), times.end());
}

/// Rounding in the sum must not take a change off its date.
double on_written_axis(double time, double start) {
  return start == 0 ? time : round_to_digits(time + start, 12);
}

/// In a later cycle, rounding may put the time at which a season begins in the season before.
double just_after(const model::Model& model, double time) {
  const auto repeats = [](const model::Schedule& each) { return each.repeat.has_value(); };
  return std::ranges::any_of(model.schedules, repeats) ? time * (1 + 1e-11) : time;
}

/// The coordinate is a logarithm down to a hundredth of the typical size.
Unknown scale_of(std::string name, double value, double typical, double lowest) {
  const double far = endless_factor * std::max(typical, std::abs(value));
  return {{.name = std::move(name), .value = value, .range = model::Range{lowest, HUGE_VAL}},
          {std::max(lowest, -far), far},
          typical,
          0.01 * typical};
}

Quantity unknown_quantity(const Unknown& unknown, std::size_t index) {
  return {.kind = Quantity::Kind::unknown,
          .scale = unknown,
          .value_of = [index](const Vector& values) { return values[index]; },
          .gradient_of =
              [index](const Vector& values) {
                Vector unit(values.size());
                unit[index] = 1;
                return unit;
              }};
}

/// R0 with the parameters of one period, as a function of the unknowns.
class PeriodReproduction {
 public:
  /// A later period stays on its date, which is `time` only at the estimated start.
  PeriodReproduction(const Problem& problem, Vector best, double time)
      : nodes_(problem.unknowns.nodes()),
        best_(std::move(best)),
        held_start_(time > 0 ? problem.unknowns.start : std::nullopt),
        evaluator_(std::make_shared<analysis::R0Evaluator>(problem.model, nodes_,
                                                           just_after(problem.model, time))) {}

  /// For a strain, which is given as rows of F, only its own new infections count.
  [[nodiscard]] Quantity quantity(const std::string& name, const analysis::Indices& strain) const {
    return {
        .kind = strain.empty() ? Quantity::Kind::r0 : Quantity::Kind::strain_r0,
        .scale = scale_of(name, at(best_, strain).r0, 1, 0),
        .value_of = [*this, strain](const Vector& values) { return at(values, strain).r0; },
        .gradient_of = [*this, strain](const Vector& values) { return gradient(values, strain); }};
  }

  [[nodiscard]] std::vector<analysis::Indices> strains() const {
    return find_strains(at(best_, {}).matrices);
  }

  /// "[old]" for a group that infects only itself, and else the strain's first compartment.
  [[nodiscard]] std::string label(const model::Model& model,
                                  const analysis::Indices& strain) const {
    const analysis::System& system = evaluator_->system();
    const auto compartment = [&](std::size_t row) -> const model::Compartment& {
      return model.compartments[system.compartments[system.infected[row]]];
    };
    const std::size_t group = compartment(strain.front()).group;
    const auto in_group = [&](std::size_t row) { return compartment(row).group == group; };
    const auto touches_group = [&](const analysis::Indices& each) {
      return std::ranges::any_of(each, in_group);
    };
    const bool is_group = !model.groups.empty() && std::ranges::all_of(strain, in_group) &&
                          std::ranges::count_if(strains(), touches_group) == 1;
    return is_group ? "[" + model.groups[group] + "]"
                    : "(" + compartment(strain.front()).name + ")";
  }

 private:
  [[nodiscard]] analysis::R0Evaluator::Point at(Vector values,
                                                const analysis::Indices& strain) const {
    if (held_start_) values[*held_start_] = best_[*held_start_];
    analysis::R0Evaluator::Point point = evaluator_->at(values);
    if (strain.empty()) return point;
    Matrix own(point.matrices.f.rows(), point.matrices.f.columns());
    for (const std::size_t i : strain) {
      for (const std::size_t j : strain) own(i, j) = point.matrices.f(i, j);
    }
    point.matrices.f = std::move(own);
    point.r0 = spectral_radius(point.matrices);
    return point;
  }

  [[nodiscard]] Vector gradient(const Vector& values, const analysis::Indices& strain) const {
    const Vector all = evaluator_->derivatives(at(values, strain));
    Vector own = mapped(nodes_, [&](expr::Node node) { return all[node.id]; });
    if (held_start_) own[*held_start_] = 0;
    return own;
  }

  expr::Nodes nodes_;
  Vector best_;
  std::optional<std::size_t> held_start_;
  std::shared_ptr<const analysis::R0Evaluator> evaluator_;
};

std::vector<Quantity> reproduction_numbers(const Problem& problem, const Optimum& optimum) {
  const Vector best = problem.unknowns.values(optimum.point);
  const double start = problem.unknowns.start ? best[*problem.unknowns.start] : 0;
  const Vector times = period_starts(problem, optimum, start);
  std::vector<std::vector<Quantity>> periods(times.size());
  parallel_for(times.size(), [&](std::size_t k) {
    const PeriodReproduction r0(problem, best, times[k]);
    const std::string name = times.size() == 1 ? "R0" : fmt::format("R0@{}", k + 1);
    periods[k] = {r0.quantity(name, {})};
    periods[k].front().time = k == 0 ? start : on_written_axis(times[k], start);
    const std::vector<analysis::Indices> strains = r0.strains();
    if (strains.size() < 2 || best.empty() || strains.size() * (k + 1) > most_of_a_kind) return;
    for (const analysis::Indices& strain : strains) {
      periods[k].push_back(r0.quantity(name + r0.label(problem.model, strain), strain));
    }
  });
  std::vector<Quantity> all;
  for (const std::vector<Quantity>& period : periods)
    all.insert(all.end(), period.begin(), period.end());
  return all;
}

void add_reproduction_numbers(const Problem& problem, const Optimum& optimum,
                              std::vector<Quantity>& quantities, std::vector<std::string>& notes) {
  if (problem.model.infected().empty()) return;
  try {
    for (Quantity& r0 : reproduction_numbers(problem, optimum)) quantities.push_back(std::move(r0));
    if (analysis::is_forced(problem.model, problem.model.graph, problem.model.rates())) {
      notes.emplace_back(
          "The rates keep changing, and the fit's R0 holds them at one instant, so it is no "
          "threshold.");
    }
    if (!problem.model.events.empty())
      notes.emplace_back("R0 leaves out the events, and whatever they set.");
  } catch (const Error& error) {
    notes.push_back("The fit gives no R0: " + split(error.what(), '\n').front() + ".");
  }
}

/// The parameters and definitions that follow from the unknowns, and that do not change in a run.
std::vector<model::Output> constant_definitions(const Problem& problem) {
  const model::Model& model = problem.model;
  const expr::Nodes unknowns = problem.unknowns.nodes();
  expr::Nodes changing = model.states();
  changing.insert(changing.end(), {model.time, model.r0});
  for (const model::Output& assigned : model.assigned_parameters) changing.push_back(assigned.node);
  std::vector<model::Output> all;
  for (const model::Constant& parameter : model.parameters) {
    if (parameter.derived) all.push_back({parameter.name, parameter.node});
  }
  all.insert(all.end(), model.definitions.begin(), model.definitions.end());
  const std::vector<bool> is_unknown = expr::marks(model.graph, unknowns);
  const std::vector<bool> follows = expr::dependents(model.graph, unknowns);
  const std::vector<bool> changes = expr::dependents(model.graph, changing);
  std::erase_if(all, [&](const model::Output& each) {
    return is_unknown[each.node.id] || !follows[each.node.id] || changes[each.node.id] ||
           expr::uses(model.graph, each.node, expr::is_over_time);
  });
  all.resize(std::min(all.size(), most_of_a_kind));
  return all;
}

void add_definitions(const Problem& problem, const Optimum& optimum,
                     std::vector<Quantity>& quantities) {
  const expr::Graph& graph = problem.model.graph;
  const Unknowns& unknowns = problem.unknowns;
  const expr::Nodes inputs = unknowns.nodes();
  for (const model::Output& definition : constant_definitions(problem)) {
    const expr::Node node = definition.node;
    const auto value_of = [&graph, node, inputs](const Vector& values) {
      return expr::evaluate(graph, node, inputs, values);
    };
    const auto gradient_of = [&graph, node, inputs](const Vector& values) {
      const Vector all = expr::reverse_ad(graph, {&node, 1}, Vector{1}, inputs, values);
      return mapped(inputs, [&](expr::Node input) { return all[input.id]; });
    };
    const Vector best = unknowns.values(optimum.point);
    const double value = value_of(best);
    if (!std::isfinite(value) || !linalg::all_finite(gradient_of(best))) continue;
    // An estimate that ran off, or to 0, tells no size.
    const double guess = std::abs(value_of(unknowns.values(unknowns.guess())));
    const double typical = std::isnormal(guess) ? guess : value != 0 ? std::abs(value) : 1;
    quantities.push_back({.kind = Quantity::Kind::definition,
                          .scale = scale_of(definition.name, value, typical, -HUGE_VAL),
                          .value_of = value_of,
                          .gradient_of = gradient_of});
  }
}

}  // namespace

double Quantity::value(const Unknowns& unknowns, std::span<const double> point) const try {
  const double found = value_of(unknowns.values(point));
  return std::isnan(found) ? HUGE_VAL : found;
} catch (const ComputeError&) {
  return HUGE_VAL;
}

Vector Quantity::gradient(const Unknowns& unknowns, std::span<const double> point) const try {
  Vector slopes = gradient_of(unknowns.values(point));
  for (std::size_t j = 0; j < slopes.size(); ++j) slopes[j] *= unknowns[j].slope(point[j]);
  return slopes;
} catch (const ComputeError&) {
  return Vector(point.size(), NAN);
}

std::vector<Quantity> find_quantities(const Problem& problem, const Optimum& optimum,
                                      std::vector<std::string>& notes) {
  std::vector<Quantity> quantities;
  for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
    quantities.push_back(unknown_quantity(problem.unknowns[j], j));
  }
  add_reproduction_numbers(problem, optimum, quantities, notes);
  add_definitions(problem, optimum, quantities);
  return quantities;
}

}  // namespace episteer::fit
