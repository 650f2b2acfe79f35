// The keys that give a model its time axis and its duration.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "model/overrides.hpp"
#include "model/read/tables.hpp"

namespace episteer::model {
namespace {

/// A year stands for its first day.
Date read_start(const Entry& entry) {
  const std::optional<double> year = entry.kind == Entry::Kind::number ? entry.number
                                     : entry.kind == Entry::Kind::text ? parse_number(entry.text)
                                                                       : std::nullopt;
  if (!year) return entry.as_date();
  if (!(*year >= 1000 && *year <= 9999) || *year != std::floor(*year)) {
    reject(entry.place, "'start' must be a date, or a year of four digits",
           "write it as year-month-day: 2020-03-25");
  }
  return *Date::from({static_cast<int>(*year), 1, 1});
}

bool declares_name(const Model& model, std::string_view name) {
  return std::ranges::any_of(model.file->root.items, [&](const Entry& table) {
    constexpr std::string_view with_names[] = {"compartments", "parameters", "controls"};
    return std::ranges::count(with_names, table.key) > 0 && table.find(name) != nullptr;
  });
}

void require_days(const Model& model, const Entry* days) {
  if (days == nullptr || model.axis.counts_days()) return;
  reject(
      days->key_place.source ? days->key_place : days->place,
      fmt::format("this model counts {}s, so it has no 'days'", model.axis.word()),
      fmt::format("give its length in {}s as 'duration', or with --duration", model.axis.word()));
}

/// The strongest override of the duration under any of its keys, or else the file's.
const Entry* find_duration(Scope& scope) {
  const Model& model = scope.model;
  const Entry* days = model.section("days");
  const Entry* found = model.section("duration");
  require_days(model, days);
  if (days != nullptr && found != nullptr) {
    reject(found->key_place, "the file has both 'days' and 'duration'", "keep one of them");
  }
  if (found == nullptr) found = days;
  for (const Entry& given : model.overrides) {
    // The name is not reserved, so a parameter of that name comes first.
    const bool is_duration = given.key == "duration" && !declares_name(model, given.key);
    if (!is_duration && given.key != "days" && given.key != keys::duration) continue;
    if (given.key == "days") require_days(model, &given);
    scope.overrides.find(given.key);
    found = &given;
  }
  return found;
}

/// Whether a number of years since the start is more likely to be a year of the calendar.
bool is_calendar_year(const Model& model, double time) {
  constexpr double century = 100;
  const int first = model.axis.start->calendar().year;
  return time >= first && time < first + 2 * century;
}

std::string calendar_year_warning(std::string_view what, double time) {
  return fmt::format(
      "{0} is {1} years after the start. For the year {1} itself, write a date: {2:.0f}-01-01.",
      what, rounded(time), std::floor(time));
}

}  // namespace

TimeUnit time_unit_of(const File& file) {
  const Entry* unit = file.root.find("time_unit");
  return unit ? static_cast<TimeUnit>(unit->as_choice(time_unit_names())) : TimeUnit::day;
}

void read_time_axis(Scope& scope) {
  Model& model = scope.model;
  model.axis.unit = time_unit_of(*model.file);
  const Entry* start = scope.overrides.find("start");
  if (start == nullptr) start = model.section("start");
  if (start != nullptr) model.axis.start = read_start(*start);
  if (const Entry* shift = scope.overrides.find(keys::start_shift)) {
    model.axis.shift = shift->as_number();
  }
  if (const Entry* guess = scope.overrides.find(keys::free_start)) {
    model.free_start = model.graph.named("start", model.graph.constant(guess->as_number()));
  }

  const Entry* duration = find_duration(scope);
  if (duration == nullptr) {
    reject(model.file->root.place, "the file does not say how long the model runs",
           fmt::format("add a line such as {} above the first [table]",
                       model.axis.counts_days() ? "days = 160" : "duration = 20"));
  }
  Entry written = *duration;
  if (written.key == keys::duration) written.key = "duration";
  model.duration = model.time_of(written);
  if (!(model.duration > 0 && model.duration <= limits::duration)) {
    reject(written.place, fmt::format("'{}' must be above 0, and at most {}", written.key,
                                      rounded(limits::duration)));
  }
}

Node time_of_date(Model& model, double time) {
  const Node fixed = model.graph.constant(time);
  return model.free_start ? model.graph.make(expr::Op::subtract, fixed, *model.free_start) : fixed;
}

void warn_of_calendar_years(Model& model) {
  if (model.axis.unit != TimeUnit::year || !model.axis.start) return;
  if (is_calendar_year(model, model.duration)) {
    model.warnings.push_back(calendar_year_warning("The end of the run", model.duration));
  }
  const auto is_missed = [&](double t) { return t > model.duration && is_calendar_year(model, t); };
  Nodes conditions = model.rates();
  Nodes schedules;
  for (const Schedule& schedule : model.schedules) {
    schedules.push_back(schedule.node);
    const double last = schedule.times.back();
    if (is_missed(last))
      model.warnings.push_back(calendar_year_warning("A change of " + schedule.name, last));
  }
  for (const Event& event : model.events) {
    if (event.condition) conditions.push_back(*event.condition);
    const std::vector<double> times = expr::evaluate(model.graph, event.times);
    const auto missed = std::ranges::find_if(times, is_missed);
    if (missed == times.end()) continue;
    add_once(model.warnings,
             calendar_year_warning("The event '" + base_name(event.name) + "'", *missed));
  }
  for (const Node node : expr::reachable(model.graph, conditions, schedules)) {
    const auto [a, b, c] = model.graph.operands(node);
    if (!expr::is_comparison(model.graph.op(node)) || (a != model.time && b != model.time))
      continue;
    const double time = expr::evaluate(model.graph, a == model.time ? b : a);
    if (!is_missed(time)) continue;
    add_once(model.warnings,
             fmt::format("A condition compares t with {0}, but t counts years since the start. For "
                         "the year {0} itself, write {0} - {1}.",
                         rounded(time), model.axis.start->calendar().year));
  }
}

}  // namespace episteer::model
