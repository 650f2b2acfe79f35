#include "commands/definition/settings.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "base/text.hpp"
#include "commands/definition/command.hpp"
#include "expr/parse/lower.hpp"
#include "expr/walk.hpp"

namespace episteer::commands {
namespace {

using model::Entry;

double checked_number(const Option& option, const Entry& entry, double value) {
  const auto [low, high, excludes_low] = option.bounds;
  if (std::isfinite(value) && (excludes_low ? value > low : value >= low) && value <= high) {
    if (option.type != Type::integer || value == std::floor(value)) return value;
    reject(entry.place, "expected a whole number");
  }
  const char* span = excludes_low       ? "above {} and at most {}"
                     : std::isinf(high) ? "of at least {}"
                                        : "from {} to {}";
  reject(entry.place,
         "expected a number " + fmt::format(fmt::runtime(span), rounded(low), rounded(high)),
         option.full_help());
}

/// Of a number, or of arithmetic on numbers such as 1/12. NaN for any other text.
double arithmetic_value(const Entry& entry) {
  if (const std::optional<double> number = parse_number(entry.text)) return *number;
  try {
    expr::Graph graph;
    const auto no_names = [](const expr::Step&) -> expr::Value { reject("a name is no number"); };
    return expr::evaluate(graph,
                          expr::lower(graph, expr::parse(entry.text, entry.place), no_names)[0]);
  } catch (const InputError&) {
    return NAN;
  }
}

/// The two parts of a text on either side of the first `sign`, each with its own position.
std::pair<Entry, Entry> two_parts(const Entry& whole, char sign, const char* form) {
  const std::size_t at = whole.text.find(sign);
  if (at == std::string::npos) reject(whole.place, fmt::format("expected {}", form));
  const std::string first = whole.text.substr(0, at);
  return {Entry::of(whole.key, first, whole.place),
          Entry::of(whole.key, whole.text.substr(at + 1),
                    whole.place.shifted(character_count(first) + 1))};
}

/// Adds what one text of a caller stands for, in the form that it has in a model file.
void add_value(const Option& option, const std::string& text, std::vector<Entry>& items) {
  Entry entry = Entry::of(option.key, text, SourceLocation::in_argument(option.flag(), text));
  switch (option.type) {
    case Type::boolean:
      entry.number = static_cast<double>(entry.as_choice({"false", "true"}));
      entry.kind = Entry::Kind::boolean;
      break;
    case Type::integer:
    case Type::number:
      entry.number = checked_number(option, entry, arithmetic_value(entry));
      entry.kind = Entry::Kind::number;
      break;
    case Type::choice:
      std::ignore = entry.as_choice(option.choices);
      break;
    case Type::names:
      for (const std::string& name : split(text, ',')) {
        if (!trim(name).empty()) items.push_back(Entry::of(option.flag(), std::string(trim(name))));
      }
      return;
    case Type::range: {
      const auto [low, high] = two_parts(entry, ':', "LOW:HIGH");
      entry.items = {low, high};
      entry.kind = Entry::Kind::list;
      break;
    }
    case Type::conditions: {
      const auto [column, value] = two_parts(entry, '=', "COLUMN=VALUE");
      entry = Entry::of(column.text, value.text, value.place);
      break;
    }
    case Type::text:
    case Type::any:
      break;
  }
  items.push_back(std::move(entry));
}

Entry read_texts(const Option& option, std::span<const std::string> texts) {
  std::vector<Entry> items;
  for (const std::string& text : texts) add_value(option, text, items);
  if (option.type == Type::conditions) return Entry::table(option.key, std::move(items));
  if (option.repeatable) return Entry::list(option.key, std::move(items));
  if (items.size() > 1 && option.type != Type::boolean) {
    reject(items[1].place, "this option takes only one value");
  }
  return items.back();
}

/// Rejects a key that is no option, in any command, of the file's table of this name.
void check_keys(const Entry& table, std::string_view name) {
  std::vector<std::string> keys;
  for (const Command& command : all_commands()) {
    for (const Option& option : command.options) {
      if (option.table == name) add_once(keys, option.file_key);
    }
  }
  table.allow_keys(keys);
}

const Entry* look_up(const auto& entries, std::string_view key) {
  const auto found = entries.find(key);
  return found != entries.end() ? &found->second : nullptr;
}

}  // namespace

Settings::Settings(const Command& command, std::string operand, const Values& values)
    : command_(&command), operand_(std::move(operand)) {
  for (const auto& [key, texts] : values) {
    const Option* known = command.find(key);
    if (known != nullptr && !texts.empty()) given_[key] = read_texts(*known, texts);
  }
  for (const Option& each : command.options) {
    if (!each.fallback.empty()) defaults_[each.key] = read_texts(each, {&each.fallback, 1});
  }
}

Settings Settings::with_model(std::shared_ptr<const LoadedModel> loaded) const {
  Settings settings = *this;
  settings.loaded_ = std::move(loaded);
  std::vector<std::string> checked;
  for (const Option& each : command_->options) {
    if (each.table.empty()) continue;
    settings.read_shared(each);
    if (const Entry* table = settings.loaded_->model.section(each.table)) {
      if (add_once(checked, each.table)) check_keys(*table, each.table);
      settings.read_from(*table, each);
    }
  }
  return settings;
}

Settings Settings::with_table(const Entry& table) const {
  Settings settings = *this;
  settings.in_file_.clear();
  std::vector<std::string> checked;
  for (const Option& each : command_->options) {
    if (each.table.empty()) continue;
    settings.read_shared(each);
    if (add_once(checked, each.table)) check_keys(table, each.table);
    settings.read_from(table, each);
  }
  return settings;
}

void Settings::read_shared(const Option& option) {
  if (option.shared_table.empty()) return;
  if (const Entry* table = loaded_->model.section(option.shared_table)) read_from(*table, option);
}

void Settings::read_from(const Entry& table, const Option& option) {
  const Entry* entry = table.find(option.file_key);
  if (entry == nullptr) return;
  if (option.type == Type::boolean) std::ignore = entry->as_boolean();
  if (option.type == Type::choice) std::ignore = entry->as_choice(option.choices);
  if (option.type == Type::integer) checked_number(option, *entry, entry->as_number());
  if (option.type == Type::number) checked_number(option, *entry, loaded_->model.number(*entry));
  in_file_[option.key] = *entry;
}

const Option& Settings::option(std::string_view key) const {
  const auto found = std::ranges::find(command_->options, key, &Option::key);
  if (found != command_->options.end()) return *found;
  throw std::logic_error(fmt::format("{} has no option {}", command_->name, key));
}

const Entry* Settings::given(std::string_view key) const { return look_up(given_, key); }

const Entry* Settings::in_file(std::string_view key) const { return look_up(in_file_, key); }

const Entry* Settings::find(std::string_view key) const {
  for (const Entries* entries : {&given_, &in_file_, &defaults_}) {
    if (const Entry* found = look_up(*entries, option(key).key)) return found;
  }
  return nullptr;
}

std::optional<Entry> Settings::entry(std::string_view key) const {
  const Entry* found = find(key);
  return found ? std::optional(*found) : std::nullopt;
}

std::vector<Entry> Settings::list(std::string_view key) const {
  const Entry* found = find(key);
  if (found == nullptr) return {};
  return {found->as_list().begin(), found->as_list().end()};
}

std::string Settings::text(std::string_view key) const {
  return find(key) ? find(key)->as_text() : "";
}

bool Settings::is_set(std::string_view key) const { return find(key) && find(key)->as_boolean(); }

std::optional<double> Settings::number(std::string_view key, const model::Model* model) const {
  const Entry* found = find(key);
  if (found == nullptr) return {};
  if (found->kind == Entry::Kind::number) return found->number;
  return checked_number(option(key), *found, (model ? *model : loaded_->model).number(*found));
}

std::optional<std::uint64_t> Settings::count(std::string_view key) const {
  const Entry* found = find(key);
  if (found == nullptr) return {};
  // A seed may have more digits than a double holds.
  std::uint64_t exact = 0;
  const char* end = found->text.data() + found->text.size();
  const auto [rest, fault] = std::from_chars(found->text.data(), end, exact);
  if (fault == std::errc() && rest == end) return exact;
  return static_cast<std::uint64_t>(std::min(found->number, 0x1p63));
}

Entry Settings::merged_into(Entry table) const {
  for (const auto& [key, value] : given_) {
    const std::string& file_key = command_->find(key)->file_key;
    if (file_key.empty()) continue;
    std::erase_if(table.items, [&](const Entry& item) { return item.key == file_key; });
    table.items.emplace_back(value).key = file_key;
  }
  return table;
}

}  // namespace episteer::commands
