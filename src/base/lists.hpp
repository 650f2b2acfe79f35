#pragma once

#include <functional>
#include <iterator>
#include <type_traits>
#include <vector>

namespace episteer {

/// What a field or a function gives for each item, in order.
template <class Items, class Field>
auto mapped(const Items& items, Field field) {
  std::vector<std::decay_t<decltype(std::invoke(field, *std::begin(items)))>> results;
  results.reserve(std::size(items));
  for (const auto& item : items) results.push_back(std::invoke(field, item));
  return results;
}

}  // namespace episteer
