#include "report/figure_style.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "report/charts/axes/axis_scale.hpp"
#include "report/charts/charts.hpp"

namespace episteer::report {
namespace {

bool has_limits(const AxisStyle& style) { return style.min.index() != 0 || style.max.index() != 0; }

/// The entries of a list at these places. A list that is empty stays so.
template <class Items>
void keep_only(Items& items, const std::vector<std::size_t>& places) {
  Items kept;
  for (const std::size_t place : places) {
    if (place < items.size()) kept.push_back(items[place]);
  }
  items = std::move(kept);
}

class Restyler {
 public:
  explicit Restyler(const FigureStyle& style) : style_(style) {}

  void apply(XyChart& chart) { apply_to_panels({&chart, 1}); }

  void apply(PanelGrid& grid) {
    names_by_x_ = grid.panels.size() > 1 && grid.panels[0].y.label == grid.panels[1].y.label;
    bool chooses_panels = false;
    for (const XyChart& panel : grid.panels) chooses_panels |= is_listed(name_of(panel));
    if (chooses_panels) {
      std::erase_if(grid.panels, [&](const XyChart& panel) { return !is_listed(name_of(panel)); });
    }
    apply_to_panels(grid.panels);
  }

  void apply(BarChart& chart) {
    set(chart.axis, style_.x, 'x');
    lacks(style_.y, 'y');
    lacks(style_.z, 'z');
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < chart.categories.size(); ++row) {
      if (is_listed(chart.categories[row])) rows.push_back(row);
      rename(chart.categories[row]);
    }
    if (lists_any(chart.bars)) keep_listed(chart.bars);
    if (!rows.empty()) keep_only(chart.categories, rows);
    for (Bars& bars : chart.bars) {
      rename(bars.name);
      if (rows.empty()) continue;
      for (linalg::Vector* values : {&bars.values, &bars.lower, &bars.upper})
        keep_only(*values, rows);
    }
  }

  void apply(ContourChart& chart) {
    set(chart.field, style_.x, style_.y, style_.z);
    if (lists_any(chart.series)) keep_listed(chart.series);
    for (Series& series : chart.series) rename(series);
  }

  void apply(SurfaceChart& chart) {
    if (has_limits(style_.x) || has_limits(style_.y) || has_limits(style_.z))
      add_once(faults_, "a surface has no limits but those of its sweep");
    const auto unlimited = [](const AxisStyle& each) { return AxisStyle{each.label, each.scale}; };
    set(chart.field, unlimited(style_.x), unlimited(style_.y), unlimited(style_.z));
  }

  void apply(FlowDiagram& diagram) {
    lacks(style_.x, 'x');
    lacks(style_.y, 'y');
    lacks(style_.z, 'z');
    if (!style_.curves.empty()) add_once(faults_, "it has no curves");
    for (Node& node : diagram.nodes) rename(node.name);
    for (Edge& edge : diagram.edges) {
      if (style_.labels.contains(edge.label)) edge.rate.clear();
      rename(edge.label);
    }
  }

  std::vector<std::string> faults() {
    std::vector<std::string> used = style_.curves;
    for (const auto& label : style_.labels) used.push_back(label.first);
    for (const std::string& name : used) {
      if (std::ranges::count(names_, name) > 0) continue;
      const std::string hint = suggest(name, names_);
      add_once(faults_, fmt::format("it has nothing called '{}'{}", name,
                                    hint.empty() ? "" : " (" + hint + ")"));
    }
    return faults_;
  }

 private:
  /// A panel without a title goes by the axis that tells it from the others.
  auto& heading_of(auto& panel) const {
    return !panel.title.empty() ? panel.title : names_by_x_ ? panel.x.label : panel.y.label;
  }
  [[nodiscard]] std::string name_of(const XyChart& panel) const {
    return std::string(name_in_title(heading_of(panel)));
  }

  /// These two also note the name, as one that the figure has.
  bool is_listed(const std::string& name) {
    if (!name.empty()) add_once(names_, name);
    return std::ranges::count(style_.curves, name) > 0;
  }
  void rename(std::string& name) {
    if (!name.empty()) add_once(names_, name);
    if (const auto found = style_.labels.find(name); found != style_.labels.end())
      name = found->second;
  }

  void rename(Series& series) {
    rename(series.name);
    for (std::string& label : series.labels) rename(label);
  }

  bool lists_any(const auto& items) {
    return std::ranges::count_if(items, [&](const auto& item) { return is_listed(item.name); }) > 0;
  }
  void keep_listed(auto& items) {
    std::erase_if(items,
                  [&](const auto& item) { return !item.name.empty() && !is_listed(item.name); });
  }

  void apply_to_panels(std::span<XyChart> panels) {
    lacks(style_.z, 'z');
    bool chooses_curves = false;
    for (const XyChart& panel : panels) {
      chooses_curves |= lists_any(panel.series);
      chooses_curves |= lists_any(panel.bands);
    }
    for (XyChart& panel : panels) {
      if (chooses_curves) {
        keep_listed(panel.series);
        keep_listed(panel.bands);
      }
      for (Series& series : panel.series) rename(series);
      for (Band& band : panel.bands) rename(band.name);
      std::string name = name_of(panel);
      const bool is_renamed = style_.labels.contains(name);
      rename(name);
      if (is_renamed) heading_of(panel) = name;
      set(panel.x, style_.x, 'x');
      set(panel.y, style_.y, 'y');
      check_reach(panel, panel.x, style_.x, &Series::x, 'x');
      check_reach(panel, panel.y, style_.y, &Series::y, 'y');
    }
  }

  /// An axis falls back on the data where it would show none of it.
  void check_reach(const XyChart& panel, const Axis& axis, const AxisStyle& style,
                   linalg::Vector Series::*values, char letter) {
    Extent data;
    for (const Series& series : panel.series) data.include(series.*values);
    if (data.is_empty()) return;
    const bool is_beyond =
        axis.min.has_value() != axis.max.has_value() &&
        (axis.min.value_or(data.low) > data.high || axis.max.value_or(data.high) < data.low);
    if (has_limits(style) && is_beyond)
      add_once(faults_, fmt::format("the limit of its {} axis lies beyond the data", letter));
    if (style.scale == Scale::log && data.high <= 0)
      add_once(faults_, fmt::format("its {} axis has no value above 0 for a log scale", letter));
  }

  void lacks(const AxisStyle& style, char letter) {
    if (style.label || style.scale || has_limits(style))
      add_once(faults_, fmt::format("it has no {} axis", letter));
  }

  void set(Field& field, const AxisStyle& x, const AxisStyle& y, const AxisStyle& z) {
    set(field.x, x, 'x');
    set(field.y, y, 'y');
    set(field.z, z, 'z');
  }

  void set(Axis& axis, const AxisStyle& style, char letter) {
    const auto fault = [&](std::string_view cause) {
      add_once(faults_, fmt::format("its {} axis {}", letter, cause));
    };
    const auto set_end = [&](std::optional<double>& end, const AxisLimit& limit) {
      if (const auto* date = std::get_if<Date>(&limit)) {
        if (!axis.calendar) return fault("has no dates");
        end = axis.calendar->time_of(*date);
      } else if (const auto* number = std::get_if<double>(&limit)) {
        if (axis.scale == Scale::log && *number <= 0)
          return fault("is logarithmic, so its limits must be above 0");
        if (axis.scale == Scale::automatic && *number <= 0) axis.scale = Scale::linear;
        end = *number;
      }
    };
    axis.label = style.label.value_or(axis.label);
    if (style.scale == Scale::log && axis.calendar) {
      fault("has dates, so it cannot be logarithmic");
    } else if (style.scale) {
      axis.scale = *style.scale;
    }
    set_end(axis.min, style.min);
    set_end(axis.max, style.max);
    if (has_limits(style) && axis.min && axis.max && *axis.min >= *axis.max)
      fault("would end before it begins");
  }

  const FigureStyle& style_;
  bool names_by_x_ = false;
  std::vector<std::string> names_;
  std::vector<std::string> faults_;
};

}  // namespace

std::vector<std::string> restyle(Figure& figure, const FigureStyle& style) {
  figure.caption = style.caption.value_or(figure.caption);
  Restyler restyler(style);
  std::visit([&](auto& chart) { restyler.apply(chart); }, figure.chart);
  return restyler.faults();
}

}  // namespace episteer::report
