#include "fit/estimate/unknowns.hpp"

#include <algorithm>
#include <iterator>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "fit/estimate/start.hpp"
#include "model/overrides.hpp"

namespace episteer::fit {
namespace {

using model::Constant;
using model::Model;

/// How far from its guess, either way, an estimate without a range may go.
constexpr double widest_factor = 1e10;
/// Below this, a Caputo solution hardly moves after its first instant.
constexpr double least_order = 0.01;

double order_at(const Model& model, const Constant& constant, double value) {
  return expr::evaluate(model.graph, model.order, {&constant.node, 1}, {&value, 1});
}

bool is_order(const Model& model, const Constant& constant) {
  return order_at(model, constant, 0.5) == 0.5 && order_at(model, constant, 1) == 1;
}

/// A guess of 0 tells no size. An initial value then borrows the least of the others.
double typical_size(const Model& model, const Constant& constant) {
  const model::Range range = constant.range.value_or(model::Range{-HUGE_VAL, HUGE_VAL});
  const double guess = std::clamp(constant.value, range.low, range.high);
  if (guess != 0) return std::abs(guess);
  double least = std::min(1.0, 0.1 * (range.high - range.low));
  if (std::ranges::count(model.initial_nodes(), constant.node) == 0) {
    return std::isfinite(range.high - range.low) ? 0.1 * (range.high - range.low) : 0.01;
  }
  for (const double value : model.initial_values()) {
    if (value > 0) least = std::min(least, value);
  }
  return least;
}

Unknown of_size(Constant constant, double typical) {
  model::Range range{typical / widest_factor, typical * widest_factor};
  if (constant.range) {
    range = {std::max(constant.range->low, -range.high), constant.range->high};
    if (std::isinf(range.high)) range.high = typical * widest_factor;
  }
  // A quantity that may change its sign has no use for fine steps around 0.
  const double unit =
      range.low < 0 ? std::max(typical, 1e-3 * (range.high - range.low)) : 1e-3 * typical;
  return {std::move(constant), range, typical, unit};
}

Unknown make_unknown(const Model& model, Constant constant, const SourceLocation& place) {
  if (is_order(model, constant)) {
    const model::Range given = constant.range.value_or(model::Range{0, 1});
    constant.range = {given.low > 0 ? given.low : least_order, std::min(given.high, 1.0)};
  }
  if (!constant.range && constant.value < 0) {
    reject(place, fmt::format("{} is negative, but has no range", constant.name),
           "an estimate is kept positive unless it has one: { value = -1, range = [-5, 5] }");
  }
  const double typical = typical_size(model, constant);
  Unknown unknown = of_size(std::move(constant), typical);
  if (!(unknown.range.low < unknown.range.high)) {
    reject(place, fmt::format("the range of {} leaves nothing to estimate", unknown.constant.name));
  }
  return unknown;
}

Vector times_with_data(const ChangeSetting& change, double last_time) {
  Vector times{0};
  std::ranges::copy_if(change.times, std::back_inserter(times), [](double t) { return t > 0; });
  // A straight line towards a later value shows in the data; a later step does not.
  const std::size_t reached = std::ranges::lower_bound(times, last_time) - times.begin();
  times.resize(std::clamp<std::size_t>(reached + (change.linear ? 1 : 0), 1, times.size()));
  return times;
}

/// The whole parameter that a name such as beta or beta[old] belongs to.
std::string parameter_name(const Model& model, const Entry& name) {
  const expr::Node node = model.constants(name).front().node;
  if (std::ranges::count(model.parameters, node, &Constant::node) == 0) {
    reject(name.place, name.text + " is not a parameter, so it cannot have changes",
           "for a control, make a parameter its baseline, and let that change");
  }
  return model::base_name(name.text);
}

Entry by_group(const Vector& values) {
  std::vector<Entry> items;
  for (const double value : values) items.push_back(Entry::of("value", value));
  return items.size() == 1 ? items.front() : Entry::list("value", items);
}

}  // namespace

double Unknown::value(double at) const {
  if (at <= coordinate(range.low)) return range.low;
  if (at >= coordinate(range.high)) return range.high;
  return std::clamp(unit * std::sinh(at), range.low, range.high);
}

double Unknown::guess() const {
  return std::clamp(centre.value_or(constant.value), range.low, range.high);
}

Unknown Unknown::centred_on(double value) const {
  Unknown moved = of_size(constant, std::clamp(value, limits().lower, limits().upper));
  moved.centre = moved.typical;
  return moved;
}

Interval Unknown::limits() const {
  if (!constant.range) return {0, HUGE_VAL};
  return {constant.range->low, constant.range->high};
}

expr::Nodes Unknowns::nodes() const {
  return mapped(items, [](const Unknown& unknown) { return unknown.constant.node; });
}

optim::Box Unknowns::box() const {
  optim::Box box;
  for (const Unknown& unknown : items) {
    box.lower.push_back(unknown.coordinate(unknown.range.low));
    box.upper.push_back(unknown.coordinate(unknown.range.high));
  }
  return box;
}

Vector Unknowns::guess() const {
  return mapped(items, [](const Unknown& unknown) { return unknown.coordinate(unknown.guess()); });
}

Vector Unknowns::values(std::span<const double> point) const {
  Vector all(size());
  for (std::size_t j = 0; j < size(); ++j) all[j] = items[j].value(point[j]);
  return all;
}

Change evaluated(Change change, const Model& model, expr::Nodes inputs, Vector values) {
  inputs.push_back(model.time);
  values.push_back(0);
  change.values.clear();
  for (const double time : change.times) {
    checkpoint();
    values.back() = time;
    change.values.push_back(
        expr::evaluate(model.graph, model.names.at(change.name).nodes, inputs, values));
  }
  return change;
}

std::vector<Change> plan_changes(const Settings& settings, double last_time,
                                 std::vector<std::string>& notes) {
  const Model& model = settings.model;
  std::vector<Change> changes;
  for (const ChangeSetting& asked : settings.changes) {
    const std::string name = parameter_name(model, asked.name);
    if (std::ranges::count(changes, name, &Change::name) > 0) {
      reject(asked.name.place, name + " has changes twice", "its groups must share their dates");
    }
    const Vector times = times_with_data(asked, last_time);
    const std::size_t dropped = std::ranges::count_if(
        asked.times, [&](double time) { return time < 0 || time > times.back(); });
    if (dropped > 0) {
      notes.push_back(fmt::format("Left out {} of {} before the start or after the data.",
                                  counted(dropped, "change"), asked.name.text));
    }
    changes.push_back(evaluated({name, times, {}, asked.linear}, model));
  }
  return changes;
}

Entry to_entry(const Change& change, const TimeAxis& axis,
               const std::function<Entry(double)>& moved) {
  const std::vector<Entry> values = mapped(change.values, by_group);
  std::vector<Entry> times;
  for (const double time : change.times) {
    const bool is_date = axis.start && axis.time_of(axis.date_at(time)) == time;
    times.push_back(is_date ? Entry::of("at", axis.date_at(time)) : moved(time));
  }
  return Entry::table(change.name, {Entry::list("value", values), Entry::list("at", times),
                                    Entry::of("shape", change.linear ? "linear" : "step")});
}

Model with_changes(const Model& model, const std::vector<Change>& changes) {
  if (changes.empty()) return model;
  const auto moved = [&](double time) {
    return model.free_start ? Entry::of("at", exact_number(time) + " - start")
                            : Entry::of("at", time);
  };
  return model.with(
      mapped(changes, [&](const Change& each) { return to_entry(each, model.axis, moved); }));
}

Unknowns find_unknowns(const Settings& settings, const Model& changed,
                       const Observations& observations) {
  Unknowns unknowns;
  const auto is_known = [&](const Constant& constant) {
    return std::ranges::count(unknowns.nodes(), constant.node) > 0;
  };
  const auto add = [&](const Entry& name) {
    for (const Constant& constant : changed.constants(name)) {
      if (is_known(constant)) continue;
      if (constant.node == changed.free_start) {
        unknowns.start = unknowns.size();
        unknowns.items.push_back(unknown_start(changed, observations));
      } else {
        unknowns.items.push_back(make_unknown(changed, constant, name.place));
      }
    }
  };
  for (const Entry& name : settings.estimate) add(name);
  for (const ChangeSetting& change : settings.changes) {
    if (std::ranges::none_of(changed.constants(change.name), is_known)) add(change.name);
  }
  return unknowns;
}

std::optional<double> value_for_order_one(const Model& model, const Unknown& unknown) {
  const Constant& constant = unknown.constant;
  if (!expr::depends_on(model.graph, model.order, {&constant.node, 1})) return {};
  for (const double value : {1.0, unknown.limits().lower, unknown.limits().upper}) {
    if (order_at(model, constant, value) == 1) return value;
  }
  return {};
}

}  // namespace episteer::fit
