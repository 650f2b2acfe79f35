#include "commands/definition/figures.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "report/contents.hpp"
#include "report/figure_style.hpp"

namespace episteer::commands {
namespace {

using model::Entry;
using report::FigureFormat;

constexpr Bounds dpi_bounds{30, 2400};

/// In points.
double read_width(const Entry& entry) {
  constexpr double mm = report::points_per_mm;
  constexpr std::pair<std::string_view, double> units[] = {
      {"mm", mm}, {"cm", 10 * mm}, {"in", report::points_per_inch}, {"pt", 1}};
  const std::string text = entry.kind == Entry::Kind::text ? lower_case(trim(entry.text)) : "";
  for (const auto& [unit, points] : units) {
    if (!text.ends_with(unit)) continue;
    const std::optional<double> count = parse_number(trim(text.substr(0, text.size() - 2)));
    if (!count) break;
    if (*count * points >= 40 * mm && *count * points <= 1000 * mm) return *count * points;
    reject(entry.place, "expected a width from 40mm to 1000mm");
  }
  reject(entry.place, "expected a width with its unit: mm, cm, in or pt",
         "a journal's column is about \"85mm\", and its page \"170mm\"");
}

int read_dpi(const Entry& entry) {
  return static_cast<int>(entry.as_integer(dpi_bounds.low, dpi_bounds.high));
}

std::vector<FigureFormat> read_formats(const Entry& list) {
  return mapped(list.as_list(), [](const Entry& name) {
    return static_cast<FigureFormat>(
        name.as_choice({report::figure_format_names.begin(), report::figure_format_names.end()}));
  });
}

report::AxisLimit read_limit(const Entry& entry) {
  if (entry.is_date()) return entry.as_date();
  if (std::isinf(entry.as_number())) return {};
  return entry.number;
}

report::AxisStyle read_axis(const Entry& table, const std::string& letter) {
  report::AxisStyle axis;
  if (const Entry* label = table.find(letter + "_label")) axis.label = label->as_text();
  if (const Entry* scale = table.find(letter + "_scale"))
    axis.scale = static_cast<report::Scale>(scale->as_choice({"linear", "log"}));
  const Entry* limits = table.find(letter + "_limits");
  if (limits == nullptr) return axis;
  const std::span<const Entry> ends = limits->as_list();
  if (ends.size() != 2)
    reject(limits->place, "expected [low, high]", "-inf or inf leaves that end to the data");
  axis.min = read_limit(ends[0]);
  axis.max = read_limit(ends[1]);
  const auto place_of = [](const Entry& end) {
    return end.is_date() ? end.as_date().serial : end.number;
  };
  if (ends[0].is_date() == ends[1].is_date() && !(place_of(ends[0]) < place_of(ends[1])))
    reject(limits->place, "the low limit must be below the high one");
  for (const Entry& end : ends) {
    if (axis.scale == report::Scale::log && std::isfinite(place_of(end)) && place_of(end) <= 0)
      reject(end.place, "a logarithmic axis needs limits above 0", "-inf leaves it to the data");
  }
  return axis;
}

report::FigureStyle read_style(const Entry& table) {
  table.allow_keys({"caption", "curves", "labels", "width", "x_label", "x_limits", "x_scale",
                    "y_label", "y_limits", "y_scale", "z_label", "z_limits", "z_scale"});
  report::FigureStyle style{
      .x = read_axis(table, "x"), .y = read_axis(table, "y"), .z = read_axis(table, "z")};
  if (const Entry* caption = table.find("caption")) style.caption = caption->as_text();
  if (const Entry* curves = table.find("curves")) {
    style.curves = mapped(curves->as_list(), &Entry::as_text);
    if (style.curves.empty()) reject(curves->place, "expected the names of the curves to show");
  }
  if (const Entry* labels = table.find("labels")) {
    for (const Entry& label : labels->as_table()) style.labels[label.key] = label.as_text();
  }
  if (const Entry* width = table.find("width")) read_width(*width);
  return style;
}

/// Null if the file has no such key under [figures].
const Entry* figures_entry(const Settings& settings, std::string_view key) {
  const Entry* table =
      settings.loaded() ? settings.loaded()->model.section(figures_table) : nullptr;
  return table != nullptr ? table->find(key) : nullptr;
}

const Entry* width_entry(const Settings& settings, std::string_view figure) {
  if (const Entry* given = settings.given("width")) return given;
  const Entry* own = figures_entry(settings, figure);
  return own != nullptr && own->find("width") != nullptr ? own->find("width")
                                                         : figures_entry(settings, "width");
}

std::vector<std::string> figure_names(const report::Attachments& attachments) {
  return mapped(attachments.figures(), [&](const auto* each) { return attachments.name(*each); });
}

std::string among_figures(const std::string& name, const std::vector<std::string>& names) {
  std::string hint = suggest(name, names);
  if (hint.starts_with("did you mean")) return hint;
  return names.empty() ? "there are no figures" : "the figures are " + list_in_words(names);
}

const report::Figure& figure_called(const Entry& name, const report::Attachments& attachments) {
  for (const report::Figure* figure : attachments.figures()) {
    if (attachments.name(*figure) == name.text) return *figure;
  }
  reject(name.place, fmt::format("this result has no figure '{}'", name.text),
         among_figures(name.text, figure_names(attachments)));
}

void add_figure(FigureFiles& drawn, const report::Figure& figure, const std::string& name,
                FigureFormat format, const Settings& settings) {
  const std::string path = fmt::format(
      "figures/{}.{}", name, report::figure_format_names.at(static_cast<std::size_t>(format)));
  if (format == FigureFormat::svg && width_entry(settings, name) == nullptr) {
    drawn.files.push_back({path, report::to_svg(figure.chart)});
    return;
  }
  report::PrintedFigure printed = to_print(figure.chart, format, print_size(settings, name));
  drawn.files.push_back({path, std::move(printed.bytes)});
  for (const std::string& warning : printed.warnings)
    add_once(drawn.warnings, fmt::format("The figure {}: {}", name, warning));
}

}  // namespace

std::vector<Option> option::print_options() {
  return {text("width", "LENGTH", "Lay figures out for print at this width, in mm, cm, in or pt"),
          integer("dpi", dpi_bounds, "Dots per inch of a PNG; 300 by default")};
}

Option option::formats() {
  return text("formats", "LIST", "Also write each figure as pdf, png or eps", Type::names)
      .repeated();
}

void check_figures(const model::Model& model) {
  const Entry* table = model.section(figures_table);
  if (table == nullptr) return;
  for (const Entry& entry : table->as_table()) {
    if (entry.key == "width") {
      read_width(entry);
    } else if (entry.key == "dpi") {
      read_dpi(entry);
    } else if (entry.key == "formats") {
      read_formats(entry);
    } else if (entry.kind == Entry::Kind::table) {
      read_style(entry);
    } else {
      reject(entry.key_place, fmt::format("[figures] has no key '{}'", entry.key),
             "it has width, dpi and formats; one figure's keys go under [figures.NAME]");
    }
  }
}

void check_figure_options(const Settings& settings) {
  if (const Entry* width = settings.given("width")) read_width(*width);
  if (const Entry* formats = settings.given("formats")) read_formats(*formats);
}

std::vector<std::string> style_figures(report::Document& document, const Settings& settings,
                                       bool is_whole_study) {
  const Entry* tables =
      settings.loaded() ? settings.loaded()->model.section(figures_table) : nullptr;
  if (tables == nullptr) return {};
  const std::vector<std::string> names = figure_names(report::Attachments(document));
  const std::vector<report::Figure*> figures = report::figures_in(document);
  std::vector<std::string> warnings;
  for (const Entry& table : tables->items) {
    if (table.kind != Entry::Kind::table) continue;
    const auto found = std::ranges::find(names, table.key);
    if (found != names.end()) {
      for (const std::string& fault : restyle(*figures[found - names.begin()], read_style(table)))
        warnings.push_back(fmt::format("Part of [figures.{}] is not used: {}.", table.key, fault));
      continue;
    }
    const std::string hint = among_figures(table.key, names);
    if (is_whole_study || hint.ends_with('?')) {
      warnings.push_back(fmt::format("[figures.{}] names no figure of this {}; {}{}", table.key,
                                     is_whole_study ? "study" : "result", hint,
                                     hint.ends_with('?') ? "" : "."));
    }
  }
  return warnings;
}

report::PrintSize print_size(const Settings& settings, std::string_view figure,
                             report::PrintSize size) {
  if (const Entry* width = width_entry(settings, figure)) size.width = read_width(*width);
  if (const Entry* dpi = figures_entry(settings, "dpi")) size.dpi = read_dpi(*dpi);
  if (const Entry* dpi = settings.given("dpi")) size.dpi = read_dpi(*dpi);
  return size;
}

FigureFormat format_of_file(const std::string& path) {
  for (std::size_t k = 0; k < report::figure_format_names.size(); ++k) {
    if (lower_case(path).ends_with(fmt::format(".{}", report::figure_format_names[k])))
      return static_cast<FigureFormat>(k);
  }
  reject(fmt::format("cannot draw {}: figures are SVG, PDF, PNG or EPS", path),
         "give a name that ends in .svg, .pdf, .png or .eps");
}

std::vector<FigureFormat> chosen_formats(const Settings& settings) {
  const Entry* formats = settings.given("formats");
  if (formats == nullptr && settings.command().find("formats") != nullptr)
    formats = figures_entry(settings, "formats");
  return formats != nullptr ? read_formats(*formats) : std::vector<FigureFormat>();
}

FigureFiles draw_figures(const report::Document& document, const Settings& settings,
                         std::span<const FigureFormat> formats) {
  const report::Attachments attachments(document);
  std::vector<const report::Figure*> figures = attachments.figures();
  if (const Entry* name = settings.given("figure")) figures = {&figure_called(*name, attachments)};
  FigureFiles drawn;
  for (const report::Figure* figure : figures) {
    for (const FigureFormat format : std::set(formats.begin(), formats.end()))
      add_figure(drawn, *figure, attachments.name(*figure), format, settings);
  }
  return drawn;
}

FigureFiles draw_plot(const Outcome& outcome, const Settings& settings) {
  report::Document document{.sections = {outcome.section()}};
  FigureFiles drawn{.warnings = style_figures(document, settings, false)};
  const report::Attachments attachments(document);
  const report::Figure* chosen = nullptr;
  for (const report::Block& block : document.sections[0].blocks) {
    const auto* figure = std::get_if<report::Figure>(&block);
    if (figure != nullptr && (chosen == nullptr || figure->file == outcome.main_figure))
      chosen = figure;
  }
  if (const Entry* name = settings.given("figure")) chosen = &figure_called(*name, attachments);
  if (chosen == nullptr) return {.warnings = {"There is nothing to draw for --plot."}};
  add_figure(drawn, *chosen, attachments.name(*chosen), format_of_file(settings.text("plot")),
             settings);
  return drawn;
}

std::vector<std::string> add_printed_figures(std::vector<report::File>& files,
                                             const report::Document& document,
                                             const Settings& settings) {
  const report::Attachments attachments(document);
  const std::vector<FigureFormat> formats = chosen_formats(settings);
  FigureFiles drawn;
  for (const report::Figure* figure : attachments.figures()) {
    const std::string name = attachments.name(*figure);
    std::set<FigureFormat> wanted(formats.begin(), formats.end());
    if (width_entry(settings, name) != nullptr) wanted.insert(FigureFormat::svg);
    for (const FigureFormat format : wanted) add_figure(drawn, *figure, name, format, settings);
  }
  for (report::File& file : drawn.files) {
    std::erase_if(files, [&](const report::File& other) { return other.path == file.path; });
    files.push_back(std::move(file));
  }
  return drawn.warnings;
}

}  // namespace episteer::commands
