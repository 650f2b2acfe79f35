#include "commands/definition/option.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace episteer::commands {
namespace {

template <typename Field>
Option changed(Option option, Field Option::*field, const Field& value) {
  option.*field = value;
  return option;
}

}  // namespace

Option Option::by_default(const std::string& value) const {
  return changed(*this, &Option::fallback, value);
}
Option Option::by_default(double value) const { return by_default(exact_number(value)); }
Option Option::repeated() const { return changed(*this, &Option::repeatable, true); }
Option Option::for_command_line() const {
  return changed(*this, &Option::audience, Audience::command_line);
}
Option Option::in_table(const std::string& name, const std::string& key_there) const {
  return changed(changed(*this, &Option::table, name), &Option::file_key,
                 key_there.empty() ? key : key_there);
}
Option Option::or_in_table(const std::string& name) const {
  return changed(*this, &Option::shared_table, name);
}

std::string Option::flag() const {
  std::string flag = "--" + key;
  std::ranges::replace(flag, '_', '-');
  return flag;
}

std::string Option::full_help() const {
  return help + (choices.empty() ? "" : ": " + join(choices, ", ")) +
         (fallback.empty() ? "" : "; " + fallback + " by default");
}

Option option::boolean(const char* key, const char* help) { return {key, Type::boolean, "", help}; }
Option option::integer(const char* key, Bounds bounds, const char* help) {
  return {key, Type::integer, "N", help, bounds};
}
Option option::number(const char* key, const char* placeholder, Bounds bounds, const char* help) {
  return {key, Type::number, placeholder, help, bounds};
}
Option option::choice(const char* key, std::vector<std::string> choices, const char* help) {
  return {key, Type::choice, "NAME", help, {}, std::move(choices)};
}
Option option::text(const char* key, const char* placeholder, const char* help, Type type) {
  return {key, type, placeholder, help};
}
Option option::file_only(const char* table, const char* key, const char* help) {
  return Option{.key = key, .type = Type::any, .help = help, .audience = Audience::file_only}
      .in_table(table);
}

}  // namespace episteer::commands
