#include "model/groups/subscripts.hpp"

#include "base/lists.hpp"
#include "base/text.hpp"

namespace episteer::model {

std::string without_first_group(const Model& model, std::string text) {
  if (model.groups.empty()) return text;
  const auto replace = [&](const std::string& old, const std::string& replacement) {
    for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos;
         at += replacement.size())
      text.replace(at, old.size(), replacement);
  };
  const std::size_t count = model.groups.size();
  for (std::size_t first = 0; count > 1 && first < model.compartments.size(); first += count) {
    const auto members = std::span(model.compartments).subspan(first, count);
    const std::string sum = join(mapped(members, &Compartment::name), " + ");
    const std::string total = "total(" + members[0].base_name + ")";
    for (const char* sign : {"*", "/"}) replace(sign + ("(" + sum + ")"), sign + total);
    replace(sum, total);
  }
  replace("[" + model.groups.front() + "]", "");
  return text;
}

}  // namespace episteer::model
