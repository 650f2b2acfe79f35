#include <set>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"
#include "model/overrides.hpp"
#include "sections/model/sections.hpp"

namespace episteer::sections {
namespace {

std::string trigger_in_words(const model::Model& model, const model::Event& event) {
  const expr::Graph& graph = model.graph;
  if (event.condition) {
    // The graph would print I > 5 as 5 < I.
    const model::Entry& entry = model.section("events")->require(model::base_name(event.name));
    return fmt::format("each time that `{}` turns true{}", trim(entry.require("when").text),
                       event.at_start ? ", and if it is true at the start" : "");
  }
  const auto with_formula = [&](std::string value, expr::Node node) {
    return graph.number(node) ? value : fmt::format("{} (`{}`)", value, to_text(graph, node));
  };
  std::vector<std::string> times;
  for (const expr::Node time : event.times)
    times.push_back(with_formula(model.axis.text(expr::evaluate(graph, time)), time));
  if (!event.period) return list_in_words(times);
  const std::string period = model.axis.span(rounded(expr::evaluate(graph, *event.period)));
  return list_in_words(times) + ", then every " + with_formula(period, *event.period);
}

std::string move_in_words(const model::Model& model, const model::Move& move) {
  const std::string amount = "`" + to_text(model.graph, move.amount) + "`";
  const auto name = [&](std::optional<std::size_t> end) { return model.compartments[*end].name; };
  if (!move.from) return fmt::format("adds {} to {}", amount, name(move.to));
  if (!move.to) return fmt::format("removes {} from {}", amount, name(move.from));
  return fmt::format("moves {} from {} to {}", amount, name(move.from), name(move.to));
}

std::string actions_in_words(const model::Model& model, const model::Event& event) {
  constexpr std::size_t most_actions = 6;
  std::vector<std::string> actions;
  for (const model::Move& move : event.moves) actions.push_back(move_in_words(model, move));
  for (const model::EventAssignment& each : event.assignments)
    actions.push_back(fmt::format("sets {} to `{}`", each.name, to_text(model.graph, each.value)));
  if (const std::size_t count = actions.size(); count > most_actions + 1) {
    actions.resize(most_actions);
    actions.push_back(fmt::format("and {} more", count - most_actions));
  }
  return join(actions, "; ");
}

}  // namespace

report::Table events_table(const model::Model& model) {
  report::Table table{.caption = "Events", .header = {"Event", "When", "What it does", "Meaning"}};
  std::set<std::string> shown;
  for (const model::Event& event : model.events) {
    if (!shown.insert(model::base_name(event.name)).second) {
      table.caption = "Events; one that fires group by group is shown for its first group";
      continue;
    }
    table.rows.push_back(
        {event.name, trigger_in_words(model, event), actions_in_words(model, event), event.about});
  }
  return table;
}

}  // namespace episteer::sections
