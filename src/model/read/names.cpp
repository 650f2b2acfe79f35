#include "model/read/names.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/parse/look_alikes.hpp"
#include "expr/parse/syntax.hpp"
#include "model/model.hpp"
#include "model/overrides.hpp"

namespace episteer::model {
namespace {

std::string_view word_for(std::string_view sign) {
  constexpr std::pair<std::string_view, std::string_view> words[] = {
      {"*", "star"},  {"∗", "star"}, {"⋆", "star"},  {"'", "prime"},  {"’", "prime"},
      {"′", "prime"}, {"+", "plus"}, {"~", "tilde"}, {"†", "dagger"}, {"∞", "inf"}};
  const auto* found = std::ranges::find(words, sign, [](const auto& pair) { return pair.first; });
  return found == std::end(words) ? "" : found->second;
}

}  // namespace

std::string declared_name(const File& file, const std::string& name) {
  const std::string base = base_name(name);
  std::vector<std::string> known;
  for (const char* key : {"compartments", "parameters", "definitions", "flows", "controls"}) {
    const Entry* table = file.root.find(key);
    if (table != nullptr && table->find(base) != nullptr) return name;
  }
  for (const char* key : {"compartments", "parameters", "controls"}) {
    const Entry* table = file.root.find(key);
    if (table != nullptr) std::ranges::copy(table->keys(), std::back_inserter(known));
  }
  return expr::look_alike(name, known).value_or(name);
}

std::string usable_name(std::string_view symbol) {
  if (symbol.ends_with("(t)") || symbol.ends_with("(0)")) symbol.remove_suffix(3);
  std::string name;
  bool after_sign = false;
  while (!symbol.empty()) {
    const std::string character(symbol.substr(0, byte_offset(symbol.substr(1), 0) + 1));
    symbol.remove_prefix(character.size());
    const bool is_sign = !expr::is_name("x" + character);
    const std::string_view part = is_sign ? word_for(character) : character;
    if ((is_sign || after_sign) && !part.empty() && !name.empty()) name += '_';
    name += part;
    after_sign = is_sign;
  }
  return name.empty() || expr::is_name(name) ? name : "x" + name;
}

std::string naming_hint(std::string_view symbol) {
  constexpr std::string_view rule = "a name is a letter followed by letters, digits and _";
  const std::string name = usable_name(symbol);
  if (name.empty()) return std::string(rule);
  const bool needs_quotes = std::ranges::any_of(name, [](char c) { return (c & 0x80) != 0; });
  return fmt::format("{0}: write {1}{2}{1} = ..., and {2} wherever it is used", rule,
                     needs_quotes ? "\"" : "", name);
}

}  // namespace episteer::model
