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

void read_rows(const Entry& table, const Model& model, Source& source) {
  if (const Entry* from = table.find("from")) source.from = model.time_of(*from);
  if (const Entry* to = table.find("to")) {
    source.to = model.time_of(*to);
    if (source.to < source.from) reject(to->place, "'to' comes before 'from'");
  }
  for (const Entry& row : list_of(table, "exclude")) source.excluded.push_back(model.time_of(row));
  if (const Entry* period = table.find("period")) source.period = read_period(*period, model.axis);
}

/// The keys of a fit that a series may have for itself, to say where its values are.
std::vector<std::string> source_keys() {
  std::vector<std::string> keys{"data", "source", "from", "to", "exclude", "period"};
  add_distinct(keys, model::series_keys());
  add_distinct(keys, model::format_keys());
  return keys;
}

/// The fit's table with a series' keys in place of its own. In the fit's file, a series keeps the
/// conditions on the columns that it does not name; an empty `where` drops them all.
Entry with_own_keys(Entry table, const Entry& own) {
  for (Entry key : own.items) {
    if (key.key == "where" && !key.as_table().empty() && !own.find("data")) {
      for (const Entry& condition : items_of(table, "where")) {
        const auto is_same = [&](const Entry& each) {
          return table::find_column({&condition.key, 1}, each.key).has_value();
        };
        if (std::ranges::none_of(key.items, is_same)) key.items.push_back(condition);
      }
    }
    std::erase_if(table.items, [&](const Entry& item) { return item.key == key.key; });
    table.items.push_back(std::move(key));
  }
  return table;
}

std::vector<std::string> inherited_columns(const Entry& own, const table::SeriesOptions& reading) {
  std::vector<std::string> columns;
  if (!own.find("difference")) columns = reading.difference;
  if (!own.find("time") && !reading.time.empty()) columns.push_back(reading.time);
  if (own.find("where")) return columns;
  for (const table::Condition& condition : reading.where) add_once(columns, condition.column);
  return columns;
}

Source read_source(const Entry& fit, const Entry& own, const Options& options, Settings& settings) {
  const Entry table = with_own_keys(fit, own);
  Source source{.has_own_file = own.find("data") != nullptr,
                .publisher = text_of(table, "source"),
                .reading = model::read_series_options(table)};
  if (options.has_flags && own.items.empty())
    source.reading.format.spelling = table::Spelling::command_line;
  if (const Entry* data = table.find("data")) source.data = *data;
  if (source.has_own_file) {
    source.inherited_columns = inherited_columns(own, source.reading);
  } else if (!options.data.empty()) {
    source.data_from_options = true;
    source.data =
        Entry::of("data", options.data, SourceLocation::in_argument("--data", options.data));
  }
  read_rows(table, settings.model, source);
  for (const std::string_view key : {"from", "to", "exclude"}) {
    for (const Entry& time : list_of(table, key)) settings.written_times.push_back(time);
  }
  return source;
}

bool is_same_value(const Entry& a, const Entry& b) {
  return a.key == b.key && a.kind == b.kind && a.text == b.text && a.number == b.number &&
         std::ranges::equal(a.items, b.items, is_same_value);
}

/// Series that have the same keys share a source, so that its file is read once.
void read_sources(const Entry& table, const Options& options, Settings& settings) {
  const std::vector<std::string> keys = source_keys();
  std::vector<Entry> distinct;
  std::size_t series = 0;
  for (const Entry& line : items_of(table, "series")) {
    Entry own;
    for (const std::string& key : keys) {
      const Entry* value = line.kind == Entry::Kind::table ? line.find(key) : nullptr;
      if (value != nullptr) own.items.push_back(*value);
    }
    const auto is_same = [&](const Entry& other) { return is_same_value(own, other); };
    const std::size_t index = std::ranges::find_if(distinct, is_same) - distinct.begin();
    if (index == distinct.size()) {
      settings.sources.push_back(read_source(table, own, options, settings));
      distinct.push_back(std::move(own));
    }
    settings.sources[index].series.push_back(series++);
  }
  if (!options.data.empty() && std::ranges::all_of(settings.sources, &Source::has_own_file)) {
    reject(SourceLocation::in_argument("--data", options.data),
           "every series names a file of its own, so none would read this one",
           "change 'data' under [fit.series]");
  }
}

/// Where a key's text begins, past its quote.
SourceLocation inside_quotes(const SourceLocation& key) {
  const std::string_view line = key.line_text();
  const std::string_view rest = line.substr(byte_offset(line, std::max(key.column - 1, 0)));
  return rest.starts_with('"') || rest.starts_with('\'') ? key.shifted(1) : key;
}

Loss read_loss(const Entry& table, Loss otherwise) {
  const Entry* loss = table.find("loss");
  return loss ? static_cast<Loss>(loss->as_choice(loss_names())) : otherwise;
}

SeriesSetting read_series(const Entry& line, Loss loss) {
  SeriesSetting series{line.key, line.key_place,
                       Entry::of("column", line.key, inside_quotes(line.key_place)), line, loss};
  if (line.kind != Entry::Kind::table) return series;
  std::vector<std::string> keys{"model", "weight", "column", "loss"};
  add_distinct(keys, source_keys());
  line.allow_keys(keys);
  series.expression = line.require("model");
  series.loss = read_loss(line, loss);
  if (const Entry* column = line.find("column"))
    series.column = Entry::of("column", column->as_text(), column->place);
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
  const Loss loss = read_loss(table, Loss::squares);
  for (const Entry& line : items_of(table, "series"))
    settings.series.push_back(read_series(line, loss));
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
                    .place = table.key_place};
  free_start_if_asked(table, settings.model);
  read_estimation(table, settings);
  read_sources(table, options, settings);
  return settings;
}

std::function<table::Input()> locate_data(const Settings& settings, const Source& source) {
  if (!source.data) return {};
  const std::string& name = source.data->as_text();
  const model::File& file = *settings.model.file;
  if (auto companion = table::built_in(name);
      companion && file.built_in && !source.data_from_options) {
    return [companion] { return *companion; };
  }
  const auto path = table::locate(name, source.data_from_options ? "" : file.folder);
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
  const auto file_of = [&](const Source& source) {
    return DataFile{.name = source.data ? source.data->as_text() : "",
                    .source = source.publisher,
                    .at_hand = locate_data(settings, source) != nullptr};
  };
  const auto shared = std::ranges::find(settings.sources, false, &Source::has_own_file);
  DataFile file = file_of(shared != settings.sources.end() ? *shared : settings.sources.front());
  for (const Source& source : settings.sources) {
    if (file.at_hand && !file_of(source).at_hand) file = file_of(source);
  }
  return file;
}

}  // namespace episteer::fit
