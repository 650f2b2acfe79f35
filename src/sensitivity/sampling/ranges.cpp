#include "sensitivity/sampling/ranges.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"

namespace episteer::sensitivity {
namespace {

using model::Entry;
using model::Model;
using stats::Distribution;
using Kind = Distribution::Kind;

constexpr std::size_t default_points = 21;
constexpr std::size_t most_points = 1'000'000;
constexpr std::string_view distribution_forms =
    "write LO:HI, loguniform(LO, HI), normal(MEAN, SD) or triangular(LO, MODE, HI)";
constexpr std::string_view axis_forms = "write LO:HI:N, LO:HI:N:log, or values such as 0.1,0.2,0.5";

/// A part of the text, without its outer spaces, that still knows its place.
Entry substring(const Entry& whole, std::size_t begin, std::size_t end) {
  const std::string_view text = whole.text;
  const std::string_view part = trim(text.substr(begin, end - begin));
  const int before = character_count(text.substr(0, part.data() - text.data()));
  return Entry::of(whole.key, std::string(part), whole.place.shifted(before));
}

/// Splits outside brackets only, so that min(a, b) stays whole.
std::vector<Entry> split_outside_brackets(const Entry& whole, char separator) {
  std::vector<Entry> parts;
  std::size_t begin = 0;
  int depth = 0;
  for (std::size_t i = 0; i < whole.as_text().size(); ++i) {
    const char c = whole.text[i];
    depth += static_cast<int>(c == '(' || c == '[') - static_cast<int>(c == ')' || c == ']');
    if (c != separator || depth != 0) continue;
    parts.push_back(substring(whole, begin, i));
    begin = i + 1;
  }
  parts.push_back(substring(whole, begin, whole.text.size()));
  return parts;
}

double finite_number(const Model& model, const Entry& entry) {
  const double value = model.number(entry);
  if (!std::isfinite(value)) reject(entry.place, "this is not a finite number");
  return value;
}

Distribution between(const Model& model, Kind kind, const Entry& low, const Entry& high) {
  const Distribution result{kind, finite_number(model, low), finite_number(model, high)};
  if (result.low >= result.high) {
    reject(low.place,
           fmt::format("the range of {} runs from {} to {}", low.key, rounded(result.low),
                       rounded(result.high)),
           "the first number must be the lower");
  }
  if (kind == Kind::log_uniform && result.low <= 0) {
    reject(low.place, "a logarithmic range must begin above 0");
  }
  return result;
}

Distribution triangular(const Model& model, std::span<const Entry> arguments) {
  Distribution result = between(model, Kind::triangular, arguments[0], arguments[2]);
  result.first = finite_number(model, arguments[1]);
  if (result.first < result.low || result.first > result.high) {
    reject(arguments[1].place, "the mode is outside the range", "write triangular(LO, MODE, HI)");
  }
  return result;
}

Distribution normal(const Model& model, std::span<const Entry> arguments, model::Range bounds) {
  const double mean = finite_number(model, arguments[0]);
  const double sd = finite_number(model, arguments[1]);
  if (sd <= 0) reject(arguments[1].place, "the standard deviation must be above 0");
  if (mean < bounds.low || mean > bounds.high || bounds.low == bounds.high) {
    reject(arguments[0].place,
           fmt::format("the mean is not inside the range of {}, {} to {}", arguments[0].key,
                       rounded(bounds.low), rounded(bounds.high)),
           "change the mean, or the parameter's `range`");
  }
  return {Kind::normal, bounds.low, bounds.high, mean, sd};
}

Distribution named_distribution(const Model& model, const Entry& call, model::Range bounds) {
  const std::size_t open = call.text.find('(');
  if (open == std::string::npos || !call.text.ends_with(')')) {
    reject(call.place, fmt::format("{} needs a range", call.key), distribution_forms);
  }
  const auto kind = static_cast<Kind>(
      substring(call, 0, open).as_choice({"uniform", "loguniform", "normal", "triangular"}));
  const std::vector<Entry> arguments =
      split_outside_brackets(substring(call, open + 1, call.text.size() - 1), ',');
  const std::size_t wanted = kind == Kind::triangular ? 3 : 2;
  if (arguments.size() != wanted) {
    reject(call.place, fmt::format("this distribution takes {} numbers", wanted),
           distribution_forms);
  }
  if (kind == Kind::triangular) return triangular(model, arguments);
  if (kind == Kind::normal) return normal(model, arguments, bounds);
  return between(model, kind, arguments[0], arguments[1]);
}

std::size_t point_count(const Model& model, const Entry& entry) {
  const double count = finite_number(model, entry);
  if (count < 1 || count > most_points || count != std::floor(count)) {
    reject(entry.place,
           fmt::format("the number of points must be a whole number from 1 to {}", most_points),
           "in LO:HI:N, the last is a count and not a step");
  }
  return count;
}

/// Drops the last bit's noise, so that a grid holds 0.3 and not 0.30000000000000004.
double without_rounding_noise(double value, double step) {
  return std::abs(value) < 1e-9 * std::abs(step) ? 0 : round_to_digits(value, 15);
}

linalg::Vector spaced(double first, double last, std::size_t count, bool logarithmic) {
  linalg::Vector values(count, first);
  const double step = logarithmic ? 0 : (last - first) / count;
  for (std::size_t i = 1; i + 1 < count; ++i) {
    checkpoint();
    const double share = static_cast<double>(i) / (count - 1);
    values[i] = without_rounding_noise(
        logarithmic ? std::pow(10, std::lerp(std::log10(first), std::log10(last), share))
                    : std::lerp(first, last, share),
        step);
  }
  if (count > 1) values.back() = last;
  return values;
}

SweepAxis spaced_axis(const Model& model, std::span<const Entry> parts) {
  if (parts.size() > 4) reject(parts[4].place, "this range has too many parts", axis_forms);
  const double first = finite_number(model, parts[0]);
  const double last = finite_number(model, parts[1]);
  const std::size_t count = parts.size() > 2 ? point_count(model, parts[2]) : default_points;
  const bool logarithmic = parts.size() > 3 && parts[3].as_choice({"linear", "log"}) == 1;
  if (logarithmic && std::min(first, last) <= 0) {
    reject(parts[first <= 0 ? 0 : 1].place, "a logarithmic range must stay above 0");
  }
  if (first == last && count > 1) reject(parts[0].place, "this range begins where it ends");
  return {parts[0].key, spaced(first, last, count, logarithmic), logarithmic};
}

SweepAxis listed_axis(const Model& model, const Entry& varied, std::span<const Entry> values) {
  if (values.empty()) reject(varied.place, fmt::format("{} has no values", varied.key), axis_forms);
  SweepAxis axis{varied.key};
  for (const Entry& value : values) axis.values.push_back(finite_number(model, value));
  return axis;
}

}  // namespace

std::vector<Entry> read_assignments(std::span<const Entry> texts) {
  std::vector<Entry> vary;
  for (const Entry& whole : texts) {
    const std::size_t size = whole.as_text().size();
    const std::size_t equals = std::min(whole.text.find('='), size);
    const Entry name = substring(whole, 0, equals);
    vary.push_back(substring(whole, std::min(equals + 1, size), size));
    vary.back().key = name.text;
    vary.back().key_place = name.place;
  }
  return vary;
}

std::vector<model::Constant> constants_of(const Model& model, const Entry& varied) {
  return model.constants(Entry::of("vary", varied.key, varied.key_place));
}

double common_value(std::span<const model::Constant> constants) {
  const double first = constants.front().value;
  const auto agrees = [&](const model::Constant& constant) { return constant.value == first; };
  return std::ranges::all_of(constants, agrees) ? first : NAN;
}

void require_varied_once(const Entry& varied, std::span<const model::Constant> constants,
                         expr::Nodes& taken) {
  for (const model::Constant& constant : constants) {
    if (std::ranges::find(taken, constant.node) != taken.end()) {
      reject(varied.key_place, fmt::format("{} is varied twice", constant.name));
    }
  }
  for (const model::Constant& constant : constants) taken.push_back(constant.node);
}

Distribution read_distribution(const Model& model, const Entry& varied, model::Range bounds) {
  const bool is_text = varied.kind == Entry::Kind::text;
  const std::vector<Entry> ends = is_text ? split_outside_brackets(varied, ':') : varied.items;
  if (is_text && ends.size() == 1) return named_distribution(model, ends[0], bounds);
  if (ends.size() != 2 || varied.kind == Entry::Kind::table) {
    reject(varied.place, fmt::format("the range of {} must be two numbers", varied.key),
           distribution_forms);
  }
  return between(model, Kind::uniform, ends[0], ends[1]);
}

SweepAxis read_axis(const Model& model, const Entry& varied) {
  const bool is_text = varied.kind == Entry::Kind::text;
  if (varied.kind == Entry::Kind::table || (is_text && trim(varied.text).empty())) {
    reject(varied.key_place, fmt::format("{} needs a range or a list", varied.key), axis_forms);
  }
  if (!is_text) return listed_axis(model, varied, varied.as_list());
  const std::vector<Entry> parts = split_outside_brackets(varied, ':');
  if (parts.size() > 1) return spaced_axis(model, parts);
  return listed_axis(model, varied, split_outside_brackets(varied, ','));
}

}  // namespace episteer::sensitivity
