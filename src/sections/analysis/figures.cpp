#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include "sections/analysis/parts.hpp"
#include "simulation/totals.hpp"

namespace episteer::sections {
namespace {

using analysis::Bifurcation;
using analysis::Branch;
using linalg::Vector;
using report::Style;

/// Stable stretches are drawn solid and unstable ones dashed.
class Stretches {
 public:
  void add(bool is_stable, std::array<double, 2> from, std::array<double, 2> to) {
    report::Series& series = is_stable ? stable_ : unstable_;
    if (series.x.empty() || series.x.back() != from[0] || series.y.back() != from[1]) {
      series.x.insert(series.x.end(), {from[0], from[0]});
      series.y.insert(series.y.end(), {NAN, from[1]});
    }
    series.x.push_back(to[0]);
    series.y.push_back(to[1]);
  }

  [[nodiscard]] std::vector<report::Series> series() const {
    std::vector<report::Series> both{stable_, unstable_};
    std::erase_if(both, [](const report::Series& each) { return each.x.empty(); });
    return both;
  }

 private:
  report::Series stable_{.name = "Stable", .colour = 0};
  report::Series unstable_{.name = "Unstable", .style = Style::dashed, .colour = 1};
};

/// Whether a point of interest would be lost against the left edge of an even scale.
bool needs_log_axis(const Bifurcation& bifurcation) {
  const model::Range window = bifurcation.diagram->window;
  Vector marks{bifurcation.value};
  if (bifurcation.threshold) marks.push_back(bifurcation.threshold->value);
  for (const Bifurcation::SpecialPoint& point : bifurcation.special) marks.push_back(point.value);
  return window.low > 0 && std::ranges::any_of(marks, [&](double mark) {
           return mark >= window.low && mark < window.high / 30;
         });
}

report::XyChart diagram_of(const Bifurcation& bifurcation, const std::string& label,
                           const std::function<double(const Vector&)>& height) {
  const Bifurcation::Diagram& diagram = *bifurcation.diagram;
  Stretches stretches;
  for (std::size_t k = 1; k < diagram.values.size(); ++k) {
    const double r0 = (diagram.r0[k - 1] + diagram.r0[k]) / 2;
    if (!std::isnan(r0)) stretches.add(r0 < 1, {diagram.values[k - 1], 0}, {diagram.values[k], 0});
  }
  for (const Branch& branch : diagram.branches) {
    for (std::size_t k = 1; k < branch.points.size(); ++k) {
      const Branch::Point& from = branch.points[k - 1];
      const Branch::Point& to = branch.points[k];
      stretches.add(from.unstable_count + to.unstable_count == 0,
                    {from.parameter(), height(from.values)}, {to.parameter(), height(to.values)});
    }
  }
  report::XyChart chart{.x = {bifurcation.parameter}, .y = {label}, .series = stretches.series()};
  if (needs_log_axis(bifurcation)) chart.x.scale = report::Scale::log;
  report::Series marks{.style = Style::points, .colour = report::grey};
  for (const Bifurcation::SpecialPoint& point : bifurcation.special) {
    marks.x.push_back(point.value);
    marks.y.push_back(height(point.state));
    marks.labels.push_back(event_name(point.kind));
  }
  if (!marks.x.empty()) chart.series.push_back(std::move(marks));
  const auto mark = [&](double value, const char* text) {
    if (value < diagram.window.low || value > diagram.window.high) return;
    chart.vertical.push_back({value, text});
  };
  if (bifurcation.threshold) mark(bifurcation.threshold->value, "R0 = 1");
  mark(bifurcation.value, "now");
  return chart;
}

}  // namespace

std::string event_name(Branch::Event event) {
  if (event == Branch::Event::hopf) return "Hopf";
  return event == Branch::Event::fold ? "fold" : "branch point";
}

report::Figure elasticity_figure(const std::vector<analysis::NamedValue>& largest_first) {
  report::BarChart chart{.axis = {"Elasticity of R0"}, .bars = {{}}};
  for (const analysis::NamedValue& item : largest_first) {
    if (chart.categories.size() == 20) break;
    chart.categories.push_back(item.name);
    chart.bars[0].values.push_back(item.value);
  }
  return {"elasticities", "The parameters that move R0 most.", std::move(chart)};
}

report::Figure reproduction_figure(const model::Model& model, const analysis::Analysis& analysis) {
  report::XyChart chart{.x = report::time_axis(model.axis),
                        .y = {.label = "Reproduction number", .min = 0},
                        .series = {{"R(t)", analysis.effective.times, analysis.effective.values}},
                        .horizontal = {{1, "threshold"}}};
  if (analysis.changing) {
    auto [periods, daily, mean] = *analysis.changing;
    periods.values.push_back(periods.values.back());
    periods.times.push_back(std::max(model.duration, periods.times.back()));
    chart.series.push_back(daily.times.empty()
                               ? report::Series{"R0", periods.times, periods.values, Style::steps}
                               : report::Series{"R0", daily.times, daily.values, Style::dashed});
    // Behind R(t), which often runs along it.
    chart.series.back().colour = report::grey;
    std::ranges::reverse(chart.series);
  }
  return {"reproduction",
          "R(t): the cases that one case would cause if the state and rates of that " +
              model.axis.instant() + " held.",
          std::move(chart)};
}

report::Figure bifurcation_figure(const model::Model& model, const analysis::Analysis& analysis) {
  const Bifurcation& bifurcation = *analysis.bifurcation;
  const analysis::System& system = analysis.system;
  const std::string caption = fmt::format("Equilibria as {} varies.", bifurcation.parameter);
  report::PanelGrid grid;
  if (!system.infected.empty()) {
    for (const simulation::Total& total : simulation::species_totals(model)) {
      analysis::Indices places;
      std::vector<std::string> names;
      for (const std::size_t k : system.infected) {
        if (!std::ranges::binary_search(total.compartments, system.compartments[k])) continue;
        places.push_back(k);
        names.push_back(system.names[k]);
      }
      if (places.empty()) continue;
      const auto infected = [&](const Vector& state) {
        double sum = 0;
        for (const std::size_t k : places) sum += state[k];
        return sum;
      };
      const std::string label = simulation::written_sum(names) + " at equilibrium";
      grid.panels.push_back(diagram_of(bifurcation, label, infected));
    }
    if (grid.panels.size() == 1) return {"bifurcation", caption, std::move(grid.panels[0])};
    return {"bifurcation", caption, std::move(grid)};
  }
  for (std::size_t i = 0; i < std::min<std::size_t>(system.size(), 6); ++i) {
    const auto component = [i](const Vector& state) { return state[i]; };
    grid.panels.push_back(diagram_of(bifurcation, system.names[i], component));
  }
  return {"bifurcation", caption, std::move(grid)};
}

}  // namespace episteer::sections
