#include "cli/command.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer::cli {
namespace {

std::vector<Command>& registered() {
  static std::vector<Command> all;
  return all;
}

}  // namespace

std::optional<std::string> Arguments::text(std::string_view flag) const {
  const std::vector<std::string> all = texts(flag);
  if (all.empty()) return {};
  return all.back();
}

std::vector<std::string> Arguments::texts(std::string_view flag) const {
  const auto found = values_.find(flag);
  return found != values_.end() ? found->second : std::vector<std::string>();
}

std::optional<model::Entry> Arguments::entry(std::string_view flag) const {
  if (const auto given = text(flag)) return model::Entry::of(std::string(flag), *given);
  return {};
}

std::vector<model::Entry> Arguments::entries(std::string_view flag) const {
  std::vector<model::Entry> all;
  for (const std::string& given : texts(flag))
    all.push_back(model::Entry::of(std::string(flag), given));
  return all;
}

std::optional<double> Arguments::number(std::string_view flag, double least, double most) const {
  const auto given = entry(flag);
  if (!given) return {};
  double value = NAN;
  const char* end = given->text.data() + given->text.size();
  if (std::from_chars(given->text.data(), end, value).ptr == end && value >= least &&
      value <= most) {
    return value;
  }
  reject(given->place,
         fmt::format("expected a number from {} to {}", rounded(least), rounded(most)));
}

std::optional<long> Arguments::integer(std::string_view flag, long least, long most) const {
  const auto value = number(flag, static_cast<double>(least), static_cast<double>(most));
  if (!value) return {};
  if (*value != std::floor(*value)) reject(entry(flag)->place, "expected a whole number");
  return static_cast<long>(*value);
}

std::uint64_t Arguments::seed() const {
  return integer("--seed", 0, 1'000'000'000'000'000).value_or(1);
}

std::string spellings(const Option& option) {
  return option.flag == "--out" ? "-o,--out" : option.flag;
}

Registration::Registration(Command command) { registered().push_back(std::move(command)); }

std::vector<Command> commands() {
  constexpr std::string_view order[] = {"study",    "examples", "new",     "check",
                                        "simulate", "analyze",  "sweep",   "sensitivity",
                                        "data",     "fit",      "control", "compare"};
  std::vector<Command> all = registered();
  std::ranges::sort(all, {},
                    [&](const Command& each) { return std::ranges::find(order, each.name); });
  return all;
}

}  // namespace episteer::cli
