#include <algorithm>
#include <iterator>
#include <map>

#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"
#include "model/infections/terms.hpp"
#include "model/overrides.hpp"
#include "sections/model/sections.hpp"

namespace episteer::sections {
namespace {

using model::Flow;
using model::Model;

constexpr std::size_t most_boxes = 60;
constexpr std::size_t most_exits_drawn = 3;

/// The factors of a term that change with the state: S and I for beta*(1 - p)*S*I/N. A term that
/// one equation gains has the same ones where another loses it, however its rates are grouped.
expr::Nodes moving_factors(const Model& model, expr::Node term, const std::vector<bool>& moves) {
  expr::Nodes factors;
  for (const auto [node, divides] : model::factors_of(model.graph, term)) {
    if (!divides && moves[node.id]) factors.push_back(node);
  }
  std::ranges::sort(factors);
  return factors;
}

/// The moving factors of each part of a term such as (beta*I + mu)*S, as if it were multiplied out.
std::vector<expr::Nodes> moving_parts(const Model& model, const expr::Nodes& factors,
                                      const std::vector<bool>& moves) {
  std::vector<expr::Nodes> parts;
  for (const expr::Node sum : factors) {
    if (model.graph.op(sum) != expr::Op::add) continue;
    for (const expr::SignedTerm term : expr::terms(model.graph, sum)) {
      if (!term.added) continue;
      expr::Nodes part = moving_factors(model, term.node, moves);
      std::ranges::remove_copy(factors, std::back_inserter(part), sum);
      std::ranges::sort(part);
      parts.push_back(std::move(part));
    }
  }
  return parts;
}

/// Without spaces, at which a label would be broken.
std::string term_label(const Model& model, expr::Node term) {
  std::string label;
  for (const std::string& piece : split(to_text(model.graph, term), ' '))
    label += piece == "-" ? "−" : piece;
  return label;
}

/// Reads arrows off equations: each gain comes from the compartment that loses a like term.
std::vector<Flow> inferred_flows(const Model& model) {
  const std::vector<bool> moves = expr::dependents(model.graph, model.states());
  const auto terms_of = [&](std::size_t i) {
    return expr::terms(model.graph, model.compartments[i].rate);
  };
  std::map<expr::Nodes, std::size_t> loser;
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    for (const expr::SignedTerm term : terms_of(i)) {
      if (!term.added) loser.emplace(moving_factors(model, term.node, moves), i);
    }
  }
  for (const auto& [factors, i] : std::map(loser)) {
    for (const expr::Nodes& part : moving_parts(model, factors, moves)) loser.emplace(part, i);
  }
  loser.erase(expr::Nodes());
  std::vector<Flow> flows;
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    for (const expr::SignedTerm term : terms_of(i)) {
      if (!term.added) continue;
      const auto source = loser.find(moving_factors(model, term.node, moves));
      flows.push_back({term_label(model, term.node),
                       source != loser.end() ? std::optional(source->second) : std::nullopt, i});
    }
  }
  return flows;
}

/// One arrow for each pair of boxes, with the names of its flows.
void add_arrows(report::FlowDiagram& diagram, const Model& model, const std::vector<Flow>& flows) {
  const std::size_t groups = std::max<std::size_t>(model.groups.size(), 1);
  const auto box = [&](std::optional<std::size_t> index) {
    return index ? *index / groups : index;
  };
  for (const Flow& flow : flows) {
    report::Edge edge{box(flow.from), box(flow.to), flow.name};
    if (edge.from == edge.to) continue;
    edge.highlighted = edge.from && edge.to && !diagram.nodes[*edge.from].highlighted &&
                       diagram.nodes[*edge.to].highlighted;
    const auto same = std::ranges::find_if(diagram.edges, [&](const report::Edge& other) {
      return other.from == edge.from && other.to == edge.to;
    });
    if (same == diagram.edges.end()) {
      diagram.edges.push_back(edge);
    } else if (model.compartments[flow.to.value_or(flow.from.value_or(0))].group == 0) {
      same->label += ", " + flow.name;
    }
  }
}

/// Takes out flows such as natural death, which leave many compartments. Returns their names.
std::vector<std::string> remove_common_exits(const Model& model, std::vector<Flow>& flows) {
  std::map<std::string, std::size_t> exits;
  for (const Flow& flow : flows) {
    if (!flow.to && model.compartments[*flow.from].group == 0) ++exits[flow.name];
  }
  std::vector<std::string> removed;
  for (const auto& exit : exits) {
    if (exit.second <= most_exits_drawn) continue;
    removed.push_back(exit.first);
    std::erase_if(flows, [&](const Flow& flow) { return flow.name == exit.first; });
  }
  return removed;
}

}  // namespace

std::optional<report::Figure> flow_diagram(const Model& model) {
  report::FlowDiagram diagram;
  for (const model::Compartment& compartment : model.compartments) {
    if (compartment.group == 0)
      diagram.nodes.push_back({compartment.base_name, compartment.infected});
  }
  if (diagram.nodes.size() > most_boxes) return {};
  std::string caption = "The flows between compartments.";
  if (!model.infected().empty()) caption += " Infected compartments are highlighted.";
  std::vector<Flow> flows = model.flows;
  if (model.section("equations") != nullptr) {
    flows = inferred_flows(model);
    caption += " Arrows are inferred from like terms of the equations; losses are not drawn.";
  }
  const std::size_t continuous = flows.size();
  for (const model::Event& event : model.events) {
    for (const model::Move& move : event.moves)
      flows.push_back({model::base_name(event.name) + " (event)", move.from, move.to});
  }
  if (flows.size() > continuous) caption += " An event moves an amount at an instant.";
  const std::vector<std::string> left_out = remove_common_exits(model, flows);
  if (!left_out.empty()) caption += " Not drawn: " + list_in_words(left_out) + ".";
  add_arrows(diagram, model, flows);
  return report::Figure{"flow_diagram", caption, std::move(diagram)};
}

}  // namespace episteer::sections
