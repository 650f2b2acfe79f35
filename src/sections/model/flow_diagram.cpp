#include <algorithm>

#include "analysis/structure/arrows.hpp"
#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "model/groups/subscripts.hpp"
#include "model/overrides.hpp"
#include "sections/model/sections.hpp"

namespace episteer::sections {
namespace {

using model::Model;

constexpr std::size_t most_boxes = 60;
constexpr double longest_rate = 400;

/// As the file would write it, once for all groups. Empty if it is too long.
std::string rate_text(const Model& model, const expr::Graph& graph, expr::Node rate) {
  if (expr::printed_size(graph, rate) > longest_rate) return {};
  return model::without_first_group(model, to_text(graph, rate));
}

/// A term has no name, so it stands for itself: without spaces, at which a label would be broken.
std::string term_label(const std::string& rate) {
  std::string label;
  for (const std::string& piece : split(rate, ' ')) label += piece == "-" ? "−" : piece;
  return label;
}

std::string caption_of(const Model& model, const report::FlowDiagram& diagram, bool joins_groups) {
  std::string caption = "The flows between compartments.";
  if (!model.infected().empty()) caption += " Infected compartments are highlighted.";
  if (model.section("equations") != nullptr)
    caption += " Each gain of the equations comes from the compartment that loses a like term.";
  if (std::ranges::any_of(diagram.edges, &report::Edge::dashed))
    caption += " A dashed arrow is shedding, by which its source loses nothing.";
  if (!diagram.influences.empty())
    caption += " A dashed line to an arrow comes from a compartment that drives it.";
  if (std::ranges::any_of(model.events, [](const auto& event) { return !event.moves.empty(); }))
    caption += " An event moves an amount at an instant.";
  if (joins_groups) caption += " Moves between the groups of one compartment are not drawn.";
  return caption;
}

}  // namespace

std::optional<report::Figure> flow_diagram(const Model& model) {
  report::FlowDiagram diagram;
  for (const model::Compartment& compartment : model.compartments) {
    if (compartment.group == 0)
      diagram.nodes.push_back({compartment.base_name, compartment.infected});
  }
  if (diagram.nodes.size() > most_boxes) return {};
  const std::size_t groups = std::max<std::size_t>(model.groups.size(), 1);
  const auto edge_between = [&](std::optional<std::size_t> from, std::optional<std::size_t> to) {
    report::Edge edge{from ? *from / groups : from, to ? *to / groups : to};
    edge.highlighted =
        from && to && !model.compartments[*from].infected && model.compartments[*to].infected;
    return edge;
  };
  bool joins_groups = false;
  expr::Graph graph = model.graph;
  for (const analysis::Arrow& arrow : analysis::arrows_of(model, graph)) {
    report::Edge edge = edge_between(arrow.from, arrow.to);
    joins_groups = joins_groups || edge.from == edge.to;
    if (edge.from == edge.to) continue;
    edge.rate = rate_text(model, graph, arrow.rate);
    edge.label = arrow.name.empty() ? term_label(edge.rate) : arrow.name;
    if (edge.rate.find('[') != std::string::npos) edge.rate.clear();  // It reads other groups.
    edge.dashed = arrow.is_shedding;
    for (const std::size_t driver : arrow.drivers)
      diagram.influences.push_back({driver / groups, diagram.edges.size()});
    diagram.edges.push_back(std::move(edge));
  }
  for (const model::Event& event : model.events) {
    for (const model::Move& move : event.moves) {
      report::Edge edge = edge_between(move.from, move.to);
      edge.label = model::base_name(event.name) + " (event)";
      const auto is_same = [&](const report::Edge& other) {
        return other.from == edge.from && other.to == edge.to && other.label == edge.label;
      };
      if (edge.from != edge.to && std::ranges::none_of(diagram.edges, is_same))
        diagram.edges.push_back(std::move(edge));
    }
  }
  return report::Figure{"flow_diagram", caption_of(model, diagram, joins_groups),
                        std::move(diagram)};
}

}  // namespace episteer::sections
