// The outline of a model file, and the order in which its tables are read.

#include <algorithm>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/groups/contacts.hpp"
#include "model/policy.hpp"
#include "model/read/names.hpp"
#include "model/read/tables.hpp"
#include "model/strategies.hpp"

namespace episteer::model {
namespace {

constexpr long current_format = 1;

void check_outline(const Entry& root) {
  const SourceLocation whole_file{root.place.source, 1, 0};
  if (root.find("compartments") == nullptr) {
    reject(whole_file, "the file has no [compartments]", "'episteer new NAME' starts a model file");
  }
  const Entry* equations = root.find("equations");
  if (equations == nullptr && root.find("flows") == nullptr) {
    reject(whole_file, "the file has neither [flows] nor [equations]");
  }
  if (equations != nullptr && root.find("flows") != nullptr) {
    reject(equations->key_place, "the file has both [flows] and [equations]", "keep one of them");
  }
  if (const Entry* table = root.find("scenarios");
      table && table->items.size() > limits::scenarios) {
    reject(table->key_place, fmt::format("there are more than {} scenarios", limits::scenarios),
           "to try many values, use 'episteer sweep'");
  }
}

/// Another way to write an open age band, such as >=65.
std::string group_hint(std::string_view name) {
  if (name.starts_with(">=")) return fmt::format("write \"{}+\"", trim(name.substr(2)));
  if (name.starts_with("<=")) return fmt::format("write \"0-{}\"", trim(name.substr(2)));
  return {};
}

void read_groups(Model& model, const Entry& list) {
  if (list.as_list().empty() || list.as_list().size() > limits::groups) {
    reject(list.place, fmt::format("'groups' must list from 1 to {} names", limits::groups));
  }
  for (const Entry& item : list.as_list()) {
    const std::string& name = item.as_text();
    if (name.empty() || name != trim(name) || name.find_first_of("[]:=") != std::string::npos) {
      reject(item.place, "a group's name cannot be empty, end in a space, or hold [ ] : or =",
             group_hint(name));
    }
    if (std::ranges::count(model.groups, name) > 0) {
      reject(item.place, fmt::format("the group '{}' is listed twice", name));
    }
    model.groups.push_back(name);
  }
}

void declare_definitions(Scope& scope, const Entry& table) {
  for (const Entry& entry : table.as_table()) {
    scope.declare(entry, "a definition", [&scope, &entry] {
      Value value = scope.name_elements(entry.key, scope.lower(entry), nullptr);
      std::ranges::copy(elements(scope.model, entry.key, value),
                        std::back_inserter(scope.model.definitions));
      return value;
    });
  }
}

/// Names were worked out as they were needed; users expect the order of the file.
template <typename Item>
void restore_file_order(const Model& model, std::vector<Item>& items) {
  std::map<std::string, std::size_t> rank;
  for (const char* key : {"parameters", "definitions", "flows", "controls"}) {
    const Entry* table = model.section(key);
    if (table == nullptr) continue;
    for (const Entry& entry : table->items) rank.emplace(entry.key, rank.size());
  }
  std::ranges::stable_sort(items, {}, [&](const Item& item) { return rank[base_name(item.name)]; });
}

void define_all_names(Scope& scope) {
  using Declarer = void (*)(Scope&, const Entry&);
  constexpr std::pair<const char*, Declarer> tables[] = {{"compartments", declare_compartments},
                                                         {"parameters", declare_parameters},
                                                         {"controls", declare_controls},
                                                         {"definitions", declare_definitions},
                                                         {"flows", declare_flows},
                                                         {"events", declare_events}};
  Model& model = scope.model;
  for (const auto& [key, declare] : tables) {
    if (const Entry* table = model.section(key)) declare(scope, *table);
  }
  for (const auto& [key, declare] : tables) {
    const Entry* table = model.section(key);
    if (table == nullptr) continue;
    for (const Entry& entry : table->items) scope.value(entry.key, entry.key_place);
  }
  read_initial_values(scope, *model.section("compartments"));
  restore_file_order(model, model.parameters);
  restore_file_order(model, model.schedules);
  restore_file_order(model, model.definitions);
  restore_file_order(model, model.flows);
  restore_file_order(model, model.flow_totals);
  restore_file_order(model, model.controls);
}

/// The periods and groups of a quantity share its range.
void read_ranges(Scope& scope) {
  Model& model = scope.model;
  std::map<std::string, Range> ranges;
  for (const char* key : {"parameters", "compartments"}) {
    const Entry* table = model.section(key);
    if (table == nullptr) continue;
    for (const Entry& declared : table->items) {
      const Entry quantity = quantity_table(scope, declared);
      if (const Entry* range = quantity.find("range")) ranges[declared.key] = model.range(*range);
    }
  }
  const auto set_range = [&](Constant& constant) {
    const auto found = ranges.find(base_name(constant.name));
    if (found != ranges.end()) constant.range = found->second;
  };
  std::ranges::for_each(model.parameters, set_range);
  for (Compartment& compartment : model.compartments) set_range(compartment.initial);
}

void mark_infected(Model& model, const Entry& list) {
  for (const Entry& name : list.as_list()) {
    const std::size_t first = find_compartment(model, name.as_text(), name.place);
    for (Compartment& compartment : model.compartments) {
      if (compartment.base_name == model.compartments[first].base_name) compartment.infected = true;
    }
  }
}

void read_order(Scope& scope, const Entry& entry) {
  Model& model = scope.model;
  model.order = single(scope.lower(entry), entry);
  const double order = model.order_value();
  if (order > 0 && order <= 1) return;
  reject(entry.place,
         std::isnan(order)
             ? "the order may use only constant parameters"
             : fmt::format("the order is {}; it must be above 0 and at most 1", rounded(order)));
}

void warn_of_code_page(Model& model) {
  if (!model.file->guessed_code_page) return;
  model.warnings.push_back(fmt::format(
      "{} is not UTF-8, so it was read as Windows-1252. If its letters look wrong, save "
      "the file again as UTF-8.",
      model.file->name));
}

void check_overrides(const Scope& scope) {
  const Model& model = scope.model;
  std::vector<std::string> names{"start", model.axis.counts_days() ? "days" : "duration"};
  for (const Constant& parameter : model.parameters) names.push_back(parameter.name);
  for (const Schedule& schedule : model.schedules) names.push_back(base_name(schedule.name));
  for (const Compartment& compartment : model.compartments) names.push_back(compartment.name);
  for (const Control& control : model.controls) names.push_back(control.name);
  scope.overrides.check_all_used(names);
}

}  // namespace

void check_top_level_keys(const File& file, std::span<const std::string> further) {
  // This comes first, since a later format may have keys that this one does not know.
  if (const Entry* format = file.root.find("format");
      format && format->as_integer(1, 1000) > current_format) {
    reject(format->place,
           fmt::format("this file is in format {}, and this episteer reads format {}",
                       format->number, current_format),
           "upgrade episteer");
  }
  std::vector<std::string> keys{
      "format",     "title",          "about",        "infected",   "start",       "days",
      "order",      "groups",         "compartments", "parameters", "definitions", "flows",
      "equations",  "new_infections", "disease_free", "controls",   "objective",   "constraints",
      "strategies", "scenarios",      "time_unit",    "duration",   "events"};
  keys.insert(keys.end(), further.begin(), further.end());
  file.root.allow_keys(keys);
}

Model build(std::shared_ptr<const File> file, std::vector<Entry> overrides) {
  check_outline(file->root);
  for (Entry& entry : overrides) entry.key = declared_name(*file, entry.key);
  Model model{.file = std::move(file), .overrides = std::move(overrides)};
  model.time = model.graph.symbol("t");
  model.r0 = model.graph.symbol("R₀");
  Scope scope(model);
  const auto read = [&](std::string_view key, auto reader) {
    if (const Entry* entry = model.section(key)) reader(scope, *entry);
  };

  const Entry* title = model.section("title");
  model.title = title != nullptr ? title->as_text() : model.file->name;
  read_time_axis(scope);
  if (const Entry* groups = model.section("groups")) read_groups(model, *groups);
  define_all_names(scope);
  read_ranges(scope);
  if (const Entry* infected = model.section("infected")) mark_infected(model, *infected);
  sum_flows(model);
  read("equations", read_equations);
  read("events", read_events);
  read("order", read_order);
  read("controls", read_control_terms);
  read("objective", read_objective);
  read("constraints", read_constraints);
  read_strategies(scope, model.section("strategies"));
  read_policy_start(scope);
  check_overrides(scope);
  warn_of_code_page(model);
  warn_of_transposed_matrices(model);
  warn_of_calendar_years(model);
  warn_of_instant_rates(model);
  return model;
}

}  // namespace episteer::model
