#include <algorithm>
#include <functional>
#include <map>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/charts/charts.hpp"
#include "report/charts/flow/flow_layout.hpp"
#include "report/charts/flow/rate_label.hpp"
#include "report/math_text.hpp"

namespace episteer::report {
namespace {

void merge(std::optional<Arrow>& into, const Arrow& arrow) {
  if (!into) {
    into = arrow;
    return;
  }
  into->label += (into->label.empty() || arrow.label.empty() ? "" : ", ") + arrow.label;
  into->rate = into->rate.empty() || arrow.rate.empty() ? "" : into->rate + " + " + arrow.rate;
  into->highlighted |= arrow.highlighted;
  into->drivers.insert(arrow.drivers.begin(), arrow.drivers.end());
}

void for_each_arrow(Arrows& arrows, const std::function<void(Arrow&)>& action) {
  std::ranges::for_each(arrows.inner, action);
  for (auto* stubs : {&arrows.entering, &arrows.leaving}) {
    for (std::optional<Arrow>& stub : *stubs) {
      if (stub) action(*stub);
    }
  }
}

/// Past this, dashed lines would hide the flows.
constexpr std::size_t most_influences = 40;

Arrows arrows_of(const FlowDiagram& diagram) {
  const std::size_t count = diagram.nodes.size();
  Arrows arrows{
      {}, std::vector<std::optional<Arrow>>(count), std::vector<std::optional<Arrow>>(count)};
  std::map<std::pair<Link, bool>, std::optional<Arrow>> inner;
  for (std::size_t k = 0; k < diagram.edges.size(); ++k) {
    Arrow arrow{diagram.edges[k]};
    arrow.label = spaced_words(arrow.label);
    if (arrow.from == arrow.to || arrow.from.value_or(0) >= count || arrow.to.value_or(0) >= count)
      continue;
    for (const auto [node, edge] : diagram.influences) {
      const bool is_drawn = diagram.influences.size() <= most_influences;
      if (is_drawn && edge == k && node < count && node != arrow.from) arrow.drivers.insert(node);
    }
    merge(!arrow.from ? arrows.entering[*arrow.to]
          : !arrow.to ? arrows.leaving[*arrow.from]
                      : inner[{{*arrow.from, *arrow.to}, arrow.dashed}],
          arrow);
  }
  for (const auto& [ends, edge] : inner) arrows.inner.push_back(*edge);
  // The first are drawn straight.
  std::ranges::stable_sort(arrows.inner, {}, [](const Arrow& arrow) {
    return std::pair{arrow.dashed, !arrow.highlighted};
  });
  for_each_arrow(arrows, [](Arrow& arrow) {
    const std::string rate = spaced_words(rate_label(arrow.rate));
    if (!rate.empty() && (arrow.label.empty() || fits_an_arrow(rate))) arrow.label = rate;
  });
  return arrows;
}

/// In print, this leaves the labels 7 pt.
constexpr double most_shrinking = 1.17;
constexpr double fold_margin = 18;

/// Adds what lies between two breaks as a new row. A line that is cut ends in an ellipsis.
void add_row(Drawing& folded, const Drawing& whole, double from, double to) {
  const Box window{from, 0, to, whole.height};
  const Point shift{fold_margin - from, folded.height};
  const auto mark_if_cut = [&](Point end) {
    const double side = std::abs(end.x - from) < 1e-6 ? -1 : std::abs(end.x - to) < 1e-6 ? 1 : 0;
    if (side != 0) folded.add(Text{end + shift + Point{9 * side, -3}, "…", fonts::tick});
  };
  for (Shape shape : whole.shapes) {
    if (auto* text = std::get_if<Text>(&shape); text != nullptr && window.contains(text->at)) {
      translate(shape, shift);
      folded.add(*text);
    } else if (auto* path = std::get_if<Path>(&shape)) {
      path->parts = clip_line(path->parts.front(), window);
      for (Polyline& part : path->parts) {
        mark_if_cut(part.front());
        mark_if_cut(part.back());
      }
      translate(shape, shift);
      folded.add(*path);
    }
  }
  folded.height += whole.height + 14;
}

/// A long, thin diagram in rows, like the lines of a text.
Drawing fold(FlowPicture picture, double width) {
  Drawing folded{.width = width};
  picture.breaks.push_back(picture.drawing.width);
  double from = 0;
  for (auto cut = picture.breaks.begin(); cut != picture.breaks.end(); ++cut) {
    const bool is_last = cut + 1 == picture.breaks.end();
    if (!is_last && cut[1] - from + 2 * fold_margin <= width) continue;
    add_row(folded, picture.drawing, from, *cut);
    folded.width = std::max(folded.width, *cut - from + 2 * fold_margin);
    from = *cut;
  }
  return folded;
}

Drawing arranged(const FlowDiagram& diagram, const Arrows& arrows, const Layering& layering,
                 double width) {
  constexpr double page_height = 1100;
  // From left to right is the custom, and worth a little shrinking.
  const FlowPicture rightwards = lay_out(diagram, arrows, layering, Direction::rightwards);
  if (rightwards.drawing.width <= most_shrinking * width) {
    Drawing drawing = with_influences(rightwards).drawing;
    if (drawing.width <= most_shrinking * width) return drawing;
  }
  const FlowPicture downwards = lay_out(diagram, arrows, layering, Direction::downwards);
  if (downwards.drawing.width >= rightwards.drawing.width)
    return with_influences(rightwards).drawing;
  const bool is_worth_folding = downwards.drawing.height > page_height &&
                                fold(rightwards, width).height < 0.6 * downwards.drawing.height;
  return is_worth_folding ? fold(with_influences(rightwards), width)
                          : with_influences(downwards).drawing;
}

/// Puts numbers in place of the labels that are wider than this, and returns the key to them. Among
/// labels that stay, a number has brackets, so that it is not taken for a rate.
std::string number_labels(Arrows& arrows, double widest) {
  const auto mark = [&](std::size_t k) {
    return widest > 0 ? fmt::format("[{}]", k + 1) : std::to_string(k + 1);
  };
  std::vector<std::string> labels;
  for_each_arrow(arrows, [&](Arrow& arrow) {
    if (fonts::note.width(arrow.label) <= widest) return;
    add_once(labels, arrow.label);
    arrow.label = mark(std::ranges::find(labels, arrow.label) - labels.begin());
  });
  for (std::size_t k = 0; k < labels.size(); ++k)
    labels[k] = fmt::format("{}:\u00A0{}", mark(k), labels[k]);
  return join(labels, "; ");
}

/// Takes away the arrows to the outside, and returns them in words.
std::string remove_exits(Arrows& arrows, const FlowDiagram& diagram) {
  std::vector<std::string> exits;
  for (std::size_t node = 0; node < arrows.leaving.size(); ++node) {
    std::optional<Arrow>& stub = arrows.leaving[node];
    if (!stub || !stub->drivers.empty()) continue;
    exits.push_back(fmt::format("{}:\u00A0{}", diagram.nodes[node].name, stub->label));
    stub.reset();
  }
  return exits.empty() ? "" : "Also out of " + join(exits, "; ");
}

Drawing fitted_diagram(const FlowDiagram& diagram, const Arrows& arrows, double width) {
  std::vector<Link> links;
  links.reserve(arrows.inner.size());
  for (const Edge& edge : arrows.inner) links.emplace_back(*edge.from, *edge.to);
  const Layering layering(diagram.nodes.size(), links);

  // Each try moves more into the key, until the diagram fits.
  Drawing best = arranged(diagram, arrows, layering, width);
  std::string best_key;
  for (const auto& [widest, lists_exits] : {std::pair{90.0, false}, {0.0, false}, {0.0, true}}) {
    if (best.width <= most_shrinking * width) break;
    Arrows fewer = arrows;
    const std::string exits = lists_exits ? remove_exits(fewer, diagram) : "";
    std::string key = number_labels(fewer, widest);
    key += (key.empty() || exits.empty() ? "" : ". ") + exits;
    if (key.empty()) continue;
    Drawing narrow = arranged(diagram, fewer, layering, width);
    if (narrow.width >= best.width) continue;
    best = std::move(narrow);
    best_key = std::move(key);
  }
  if (best_key.empty()) return best;
  best.widen(width);
  best.footnote(best_key);
  return best;
}

Drawing notice(std::string_view text, double width) {
  Drawing drawing{.width = width};
  drawing.footnote(text);
  return drawing;
}

}  // namespace

Drawing draw(const FlowDiagram& diagram, double width) {
  constexpr std::size_t most_nodes = 100;
  constexpr std::size_t most_arrows = 250;
  if (diagram.nodes.empty()) return notice("No data", width);
  const Arrows arrows = arrows_of(diagram);
  if (diagram.nodes.size() > most_nodes || arrows.inner.size() > most_arrows) {
    return notice(fmt::format("Too large to draw: {} boxes and {} arrows", diagram.nodes.size(),
                              diagram.edges.size()),
                  width);
  }
  Drawing drawing = fitted_diagram(diagram, arrows, width);
  if (diagram.influences.size() > most_influences) {
    drawing.footnote(fmt::format("Not drawn: {} dashed lines from what drives the rates",
                                 diagram.influences.size()));
  }
  return drawing;
}

}  // namespace episteer::report
