// [flows] and [equations].

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/parse/token.hpp"
#include "expr/term.hpp"
#include "model/read/tables.hpp"

namespace episteer::model {
namespace {

using expr::Token;

constexpr std::string_view flow_form =
    "write \"FROM -> TO : RATE\", as in \"S -> I : beta * S * I / N\"";

/// One end of a flow: S, S[old], or for a target also `source` and S[next].
struct End {
  std::string compartment;
  std::string group;
  SourceLocation place;
};

struct WrittenFlow {
  std::vector<End> sources;
  std::optional<End> target;
  Entry rate;
};

SourceLocation place_at(const Entry& entry, std::size_t offset) {
  const std::string_view before = std::string_view(entry.text).substr(0, offset);
  const std::size_t line_end = before.rfind('\n');
  if (line_end == std::string_view::npos) return entry.place.shifted(character_count(before));
  return {entry.place.source, entry.place.line + static_cast<int>(std::ranges::count(before, '\n')),
          character_count(before.substr(line_end))};
}

std::vector<End> parse_ends(const Entry& entry, std::size_t first, std::size_t end) {
  const auto tokens = expr::tokenize(entry.text.substr(first, end - first), place_at(entry, first));
  std::vector<End> ends;
  for (std::size_t i = 0; tokens[i].kind != Token::Kind::end;) {
    if (!ends.empty() && tokens[i++].text != ",") {
      reject(tokens[i - 1].place, "expected a comma between compartments", flow_form);
    }
    if (tokens[i].kind != Token::Kind::name) {
      reject(tokens[i].place, "expected a compartment", flow_form);
    }
    ends.push_back({tokens[i].text, "", tokens[i].place});
    if (tokens[++i].kind == Token::Kind::bracketed) ends.back().group = tokens[i++].text;
  }
  return ends;
}

WrittenFlow parse_flow(const Entry& entry) {
  const std::size_t colon = entry.as_text().find(':');
  // Word turns --> into U+F0E0, which is an arrow in its font Wingdings.
  for (const std::string_view arrow : {"-->", "->", "→", "⟶", "\uF0E0", "−>", "–>", "—>"}) {
    const std::size_t at = entry.text.find(arrow);
    if (colon == std::string::npos || at > colon) continue;
    WrittenFlow flow{
        parse_ends(entry, 0, at),
        {},
        Entry::of(entry.key, entry.text.substr(colon + 1), place_at(entry, colon + 1))};
    const std::vector<End> targets = parse_ends(entry, at + arrow.size(), colon);
    if (targets.size() > 1) {
      reject(targets[1].place, "a flow can go to only one compartment", "write a flow for each");
    }
    if (!targets.empty()) flow.target = targets[0];
    if (flow.sources.empty() && !flow.target) reject(entry.place, "this flow has neither end");
    return flow;
  }
  reject(entry.place,
         fmt::format("the flow '{}' has no {}", entry.key,
                     colon == std::string::npos ? "':' before its rate" : "'->'"),
         flow_form);
}

/// The compartment at this end, for a flow's arrow in `group`; nothing beyond the last group.
std::optional<std::size_t> locate(const Model& model, const End& end, std::size_t group) {
  const std::size_t first = find_compartment(model, end.compartment, end.place);
  if (end.group.empty()) return first + group;
  const auto named = std::ranges::find(model.groups, end.group);
  if (named != model.groups.end()) return first + (named - model.groups.begin());
  if (end.group != "next" || model.groups.empty()) {
    reject(end.place, fmt::format("there is no group '{}'", end.group),
           suggest(end.group, model.groups));
  }
  if (group + 1 == model.groups.size()) return {};
  return first + group + 1;
}

/// Adds the arrows that leave one source, or none. Returns their rates, by group.
Value add_arrows(Scope& scope, const WrittenFlow& written, const End* source,
                 std::vector<Flow>& arrows) {
  Model& model = scope.model;
  std::optional<End> target = written.target;
  Value left;
  if (source != nullptr) {
    const std::size_t first = find_compartment(model, source->compartment, source->place);
    left = scope.value(model.compartments[first].base_name, source->place);
    if (target && target->compartment == "source") target->compartment = source->compartment;
  }
  const Value rate = scope.lower_instant(written.rate, source != nullptr ? &left : nullptr);
  // A flow that begins in one named group exists only there; so does a birth into one.
  const End& home = source != nullptr ? *source : *target;
  Value rates = scope.spread({{expr::zero}});
  for (std::size_t group = 0; group < scope.group_count(); ++group) {
    const auto at_home = locate(model, home, group);
    if (!at_home) continue;
    if (home.group == "next") reject(home.place, "only the target of a move can be [next]");
    if (model.compartments[*at_home].group != group) continue;
    const Flow arrow{written.rate.key, source != nullptr ? at_home : std::nullopt,
                     target ? locate(model, *target, group) : std::nullopt, rate[group]};
    if (target && !arrow.to) continue;
    if (arrow.from == arrow.to)
      reject(target->place, "this flow goes from a compartment to itself");
    arrows.push_back(arrow);
    rates.nodes[group] = arrow.rate;
  }
  return rates;
}

Value define_flow(Scope& scope, const Entry& entry) {
  const WrittenFlow written = parse_flow(entry);
  Value total = written.sources.empty() ? add_arrows(scope, written, nullptr, scope.model.flows)
                                        : scope.spread({{expr::zero}});
  for (const End& source : written.sources) {
    const Value rates = add_arrows(scope, written, &source, scope.model.flows);
    for (std::size_t group = 0; group < total.nodes.size(); ++group) {
      total.nodes[group] = scope.model.graph(total[group]) + rates[group];
    }
  }
  total = scope.name_elements(entry.key, total, nullptr);
  std::ranges::copy(elements(scope.model, entry.key, total),
                    std::back_inserter(scope.model.flow_totals));
  return total;
}

}  // namespace

void declare_flows(Scope& scope, const Entry& table) {
  for (const Entry& entry : table.as_table()) {
    scope.declare(entry, "a flow", [&scope, &entry] { return define_flow(scope, entry); });
  }
}

std::vector<Flow> read_arrows(Scope& scope, const Entry& entry) {
  const WrittenFlow written = parse_flow(entry);
  std::vector<Flow> arrows;
  if (written.sources.empty()) add_arrows(scope, written, nullptr, arrows);
  for (const End& source : written.sources) add_arrows(scope, written, &source, arrows);
  return arrows;
}

void sum_flows(Model& model) {
  for (const Flow& flow : model.flows) {  // Gains before losses, as papers write them.
    if (!flow.to) continue;
    Node& rate = model.compartments[*flow.to].rate;
    rate = model.graph(rate) + flow.rate;
  }
  for (const Flow& flow : model.flows) {
    if (!flow.from) continue;
    Node& rate = model.compartments[*flow.from].rate;
    rate = model.graph(rate) - flow.rate;
  }
}

void read_equations(Scope& scope, const Entry& table) {
  Model& model = scope.model;
  std::vector<std::string> given;
  for (const Entry& entry : table.as_table()) {
    const std::size_t first = find_compartment(model, entry.key, entry.key_place);
    if (const std::string& name = model.compartments[first].base_name; !add_once(given, name)) {
      reject(entry.key_place, fmt::format("'{}' has an equation already", name));
    }
    const Value rate = scope.lower_instant(entry);
    for (std::size_t group = 0; group < scope.group_count(); ++group) {
      model.compartments[first + group].rate = rate[group];
    }
  }
  for (const Entry& compartment : model.section("compartments")->items) {
    if (std::ranges::count(given, compartment.key) > 0) continue;
    reject(compartment.key_place, fmt::format("'{}' has no equation", compartment.key),
           fmt::format("add {} = \"...\" under [equations]", compartment.key));
  }
}

}  // namespace episteer::model
