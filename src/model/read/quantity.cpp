#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "expr/walk.hpp"
#include "model/read/arrays.hpp"
#include "model/read/reading.hpp"
#include "model/read/tables.hpp"
#include "model/read/time_tables.hpp"

namespace episteer::model {
namespace {

Entry in_table_form(const Entry& entry) {
  if (entry.kind == Entry::Kind::table) {
    std::vector<std::string> keys{"value", "range", "about",      "unit",      "source",
                                  "at",    "shape", "repeat",     "file",      "column",
                                  "bands", "merge", "population", "reciprocal"};
    for (const auto* more : {&format_keys(), &series_keys()})
      keys.insert(keys.end(), more->begin(), more->end());
    entry.allow_keys(keys);
    return entry;
  }
  Entry item = entry;
  item.key = names_a_table(entry.text) ? "file" : "value";
  return {Entry::Kind::table, entry.key, entry.key_place, entry.place, {}, 0, {item}};
}

void check_keys_agree(const Entry& table) {
  const auto needs = [&](std::string_view key, std::string_view other) {
    const Entry* item = table.find(key);
    if (item == nullptr || table.find(other) != nullptr) return;
    reject(item->key_place, fmt::format("'{}' has a meaning only together with '{}'", key, other));
  };
  for (const char* key : {"column", "bands", "merge", "population"}) needs(key, "file");
  for (const std::string& key : format_keys()) needs(key, "file");
  for (const std::string& key : series_keys()) needs(key, "file");
  if (table.find("file") == nullptr) {
    needs("shape", "at");
    needs("repeat", "at");
  }
  needs("at", "value");
  if (table.find("file") != nullptr && table.find("value") != nullptr) {
    reject(table.key_place, fmt::format("'{}' has both a value and a file", table.key));
  }
}

}  // namespace

Entry quantity_table(Scope& scope, const Entry& declared) {
  Entry original = in_table_form(declared);
  check_keys_agree(original);
  const Entry* given = scope.overrides.find(declared.key);
  if (given == nullptr) return original;
  Entry result = in_table_form(*given);
  const bool from_file = result.find("file") != nullptr;
  for (const Entry& item : original.items) {
    const bool describes = item.key == "range" || item.key == "about" || item.key == "unit" ||
                           item.key == "reciprocal";
    const bool reads_file = item.key == "column" || item.key == "bands" || item.key == "merge" ||
                            item.key == "population" || is_about_time(item.key);
    if ((describes || (reads_file && from_file)) && result.find(item.key) == nullptr) {
      result.items.push_back(item);
    }
  }
  check_keys_agree(result);
  return result;
}

Value quantity_value(Scope& scope, const Entry& table) {
  for (const Entry& item : table.items) {
    if (!is_about_time(item.key) || table.find("at") != nullptr) continue;
    reject(item.key_place, fmt::format("'{}' is for a parameter that changes in time", item.key));
  }
  if (table.find("file") != nullptr) return read_array(scope.model, table);
  Entry written = table.require("value");
  written.key = table.key;
  return scope.lower(written);
}

Constant make_constant(const Model& model, std::string name, Node node, const Entry& table) {
  const Graph& graph = model.graph;
  const double value = expr::evaluate(graph, node);
  if (!std::isfinite(value)) {
    reject(table.place, fmt::format("'{}' is not a finite number", name),
           "look for a division by zero, or the root or logarithm of a negative number");
  }
  const bool derived =
      std::ranges::any_of(expr::reachable(graph, Nodes{graph.operands(node)[0]}), [&](Node part) {
        return graph.op(part) == Op::named &&
               (graph.name(part) != "pi" || model.names.contains("pi"));
      });
  const auto text = [&](std::string_view key) {
    return table.find(key) != nullptr ? table.find(key)->as_text() : "";
  };
  return {std::move(name), node, value, derived, {}, text("about"), text("unit"), text("source")};
}

}  // namespace episteer::model
