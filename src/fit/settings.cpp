#include "fit/settings.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "fit/fit.hpp"
#include "fit/limits.hpp"
#include "model/read/reading.hpp"

namespace episteer::fit {
namespace {

using model::Model;

using model::items_of;
using model::list_of;
using model::text_of;

Period read_period(const Entry& entry, const TimeAxis& axis) {
  if (entry.kind == Entry::Kind::text) {
    if (entry.as_choice({"since_previous", "month"}) == 0) return {Period::Kind::since_previous};
    return {Period::Kind::months, 1};
  }
  if (!(entry.as_number() > 0))
    reject(entry.place, "the period must be more than " + axis.span("0"));
  return {Period::Kind::fixed, entry.number, axis.unit};
}

void read_rows(const Entry& table, Settings& settings) {
  const Model& model = settings.model;
  if (const Entry* from = table.find("from")) settings.from = model.time_of(*from);
  if (const Entry* to = table.find("to")) {
    settings.to = model.time_of(*to);
    if (settings.to < settings.from) reject(to->place, "'to' comes before 'from'");
  }
  for (const Entry& row : list_of(table, "exclude"))
    settings.excluded.push_back(model.time_of(row));
  for (const std::string_view key : {"from", "to", "exclude"}) {
    for (const Entry& time : list_of(table, key)) settings.written_times.push_back(time);
  }
  if (const Entry* period = table.find("period"))
    settings.period = read_period(*period, model.axis);
}

SeriesSetting read_series(const Entry& line) {
  if (line.kind != Entry::Kind::table) return {line.key, line.key_place, line};
  line.allow_keys({"model", "weight"});
  SeriesSetting series{line.key, line.key_place, line.require("model")};
  if (const Entry* weight = line.find("weight")) {
    if (weight->kind != Entry::Kind::text && !(weight->as_number() > 0)) {
      reject(weight->place, "a weight must be more than 0");
    }
    series.weight = *weight;
  }
  return series;
}

std::span<const Entry> times_of_change(const Entry& line) {
  return (line.kind == Entry::Kind::table ? line.require("at") : line).as_list();
}

ChangeSetting read_change(const Model& model, const Entry& line) {
  ChangeSetting change{.name = Entry::of(line.key, line.key, line.key_place)};
  if (line.kind == Entry::Kind::table) {
    line.allow_keys({"at", "shape"});
    const Entry* shape = line.find("shape");
    change.linear = shape && shape->as_choice({"step", "linear"}) == 1;
  }
  for (const Entry& at : times_of_change(line)) {
    const double time = model.time_of(at);
    if (!change.times.empty() && time <= change.times.back()) {
      reject(at.place, "changes must be in order, with no repeats");
    }
    change.times.push_back(time);
  }
  if (change.times.size() >= limits::estimates) {
    reject(line.key_place,
           fmt::format("these changes pass the limit of {} estimates", limits::estimates));
  }
  return change;
}

/// A start that an earlier fit moved is the guess, so that the estimate is from the written one.
void free_start_if_asked(const Entry& table, Model& model) {
  if (std::ranges::count(list_of(table, "estimate"), "start", &Entry::text) == 0) return;
  model = model.with(std::vector{Entry::of(model::keys::start_shift, 0.0),
                                 Entry::of(model::keys::free_start, model.axis.shift)});
}

void read_estimation(const Entry& table, Settings& settings) {
  if (const Entry* loss = table.find("loss")) {
    settings.loss = static_cast<Loss>(loss->as_choice(loss_names()));
  }
  for (const Entry& line : items_of(table, "series")) settings.series.push_back(read_series(line));
  if (settings.series.empty()) {
    reject(table.key_place, "this fit has no series",
           "under [fit.series], say what each column is: \"New cases\" = \"new(infection)\"");
  }
  for (const Entry& line : items_of(table, "changes")) {
    settings.changes.push_back(read_change(settings.model, line));
    for (const Entry& time : times_of_change(line)) settings.written_times.push_back(time);
  }
  if (!table.find("estimate") && settings.changes.empty()) {
    reject(
        table.key_place, "this fit does not say what to estimate",
        "add estimate = [\"beta\"], or estimate = [] to compare the model as it is with the data");
  }
  for (const Entry& name : list_of(table, "estimate")) settings.estimate.push_back(name);
  for (const Entry& prior : items_of(table, "priors")) settings.priors.items.push_back(prior);
}

}  // namespace

const Entry& find_table(const Model& model, const std::string& name) {
  const Entry* plain = model.section("fit");
  const Entry* named = model.section("fits");
  const std::vector<std::string> names = named ? named->keys() : std::vector<std::string>{};
  if (name.empty()) {
    if (plain) return *plain;
    if (names.size() == 1) return named->items.front();
    if (!names.empty()) reject("the model has no [fit]", "add --fit " + join(names, " or --fit "));
    reject(model.file->name + " has no [fit] table",
           "add [fit] with data and estimate, and [fit.series] to say what each column is");
  }
  if (const Entry* table = named ? named->find(name) : nullptr) return *table;
  reject(fmt::format("the model has no [fits.{}]", name), suggest(name, names));
}

Settings read_settings(const Model& model, const Options& options) {
  const Entry& table = options.table ? *options.table : find_table(model, options.name);
  const Entry* scenario = table.find("scenario");
  Settings settings{.model = scenario ? model.under_scenario(*scenario) : model,
                    .name = options.name,
                    .title = text_of(table, "title"),
                    .scenario = text_of(table, "scenario"),
                    .data_from_options = !options.data.empty(),
                    .source = text_of(table, "source"),
                    .reading = model::read_series_options(table),
                    .place = table.key_place};
  if (options.has_flags) settings.reading.format.spelling = table::Spelling::command_line;
  if (const Entry* data = table.find("data")) settings.data = *data;
  if (settings.data_from_options) {
    settings.data =
        Entry::of("data", options.data, SourceLocation::in_argument("--data", options.data));
  }
  free_start_if_asked(table, settings.model);
  read_rows(table, settings);
  read_estimation(table, settings);
  return settings;
}

std::function<table::Input()> locate_data(const Settings& settings) {
  if (!settings.data) return {};
  const std::string& name = settings.data->as_text();
  const model::File& file = *settings.model.file;
  if (auto companion = table::built_in(name);
      companion && file.built_in && !settings.data_from_options) {
    return [companion] { return *companion; };
  }
  const auto path = table::locate(name, settings.data_from_options ? "" : file.folder);
  if (!path) return {};
  return [path] { return table::Input::file(*path); };
}

std::vector<std::string> fit_names(const Model& model) {
  std::vector<std::string> names;
  if (model.section("fit")) names.emplace_back();
  if (const Entry* named = model.section("fits")) {
    for (const Entry& table : named->as_table()) names.push_back(table.key);
  }
  return names;
}

DataFile data_file(const Model& model, const Options& options) {
  const Settings settings = read_settings(model, options);
  return {.name = settings.data ? settings.data->as_text() : "",
          .source = settings.source,
          .at_hand = locate_data(settings) != nullptr};
}

}  // namespace episteer::fit
