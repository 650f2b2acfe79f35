#include "report/charts/legend.hpp"

#include <algorithm>
#include <functional>

#include <fmt/format.h>

namespace episteer::report {
namespace {

constexpr double symbol_width = 24;
constexpr double row_height = 18;

void draw_key(Drawing& drawing, const Key& key, const std::string& name, Point start) {
  const Point middle = start + Point{symbol_width / 2, 0};
  if (key.area) drawing.add(Path{{Box::around(middle, symbol_width, 11).outline()}, *key.area});
  if (key.line) drawing.line(start, start + Point{symbol_width, 0}, *key.line);
  if (key.point) drawing.add(Dots{{middle}, 3.5, *key.point});
  drawing.add(Text{start + Point{symbol_width + 6, 0}, name, fonts::label, Anchor::start});
}

/// A lone series that the title or the axis already names needs no key.
bool names_itself(const XyChart& chart) {
  if (chart.series.size() != 1) return false;
  const std::string& name = chart.series.front().name;
  return chart.bands.empty() && (name == chart.title || name == chart.y.label);
}

/// No band is left out of the legend.
std::string key_name(const Band& band) { return band.name.empty() ? "Interval" : band.name; }

/// A band that lies within others of its colour is darker for each, and so is its key.
double opacity_among(const XyChart& chart, const Band& band, double own) {
  double clear = 1 - own;
  for (const Band& other : chart.bands) {
    if (&other == &band || other.solid || !band.colour || other.colour != band.colour) continue;
    if (other.x == band.x && !std::ranges::equal(other.upper, band.upper) &&
        std::ranges::equal(other.upper, band.upper, std::not_fn(std::less{}))) {
      clear *= 1 - own;
    }
  }
  return std::round(100 * (1 - clear)) / 100;
}

}  // namespace

void draw_keys(Drawing& drawing, std::span<const Key> keys) {
  if (keys.empty()) return;
  constexpr std::size_t most_keys = 4 * palette_size;  // Past which colours and dashes repeat.
  constexpr double margin = 8;
  const auto shown = keys.first(std::min(keys.size(), most_keys));
  const double room = drawing.width - 2 * margin;
  const auto width_of = [&](const Key& key) {
    return std::min(room, symbol_width + fonts::label.width(key.name) + 24);
  };
  double total = 0;
  double widest = 0;
  for (const Key& key : shown) {
    total += width_of(key);
    widest = std::max(widest, width_of(key));
  }
  // One centred row if that fits, else columns, or else as many keys to a row as fit.
  const bool is_one_row = total <= room;
  const bool has_columns = !is_one_row && 2 * widest <= room;
  const double spare = is_one_row ? room - total + 18 : has_columns ? std::fmod(room, widest) : 0;
  const double left = margin + spare / 2;
  Point next{left, drawing.height + 11};
  for (const Key& key : shown) {
    const double width = has_columns ? widest : width_of(key);
    if (!is_one_row && next.x + width > drawing.width - margin + 1)
      next = {left, next.y + row_height};
    draw_key(drawing, key, fonts::label.shorten(key.name, room - symbol_width - 6), next);
    next.x += width;
  }
  drawing.height = next.y + 11;
  if (keys.size() > most_keys)
    drawing.footnote(fmt::format("and {} more", keys.size() - most_keys));
}

Legend::Legend(std::span<const XyChart> charts) {
  for (const XyChart& chart : charts) {
    if (names_itself(chart)) continue;
    for (const Series& series : chart.series) enter(series.name, series.colour);
  }
  choose_colours();
  for (const XyChart& chart : charts) {
    if (names_itself(chart)) continue;
    for (const Band& band : chart.bands)
      enter(key_name(band), band.colour || band.solid ? band.colour : colour_of_only_line(chart));
  }
  choose_colours();
  for (const XyChart& chart : charts) {
    for (const Series& series : chart.series) {
      Key* key = key_of(series.name);
      if (key == nullptr) continue;
      std::optional<Paint>& symbol = is_points(series.style) ? key->point : key->line;
      if (!symbol) symbol = paint(series);
    }
    for (const Band& band : chart.bands) {
      Paint& area = key_of(key_name(band))->area.emplace(paint(band));
      area.opacity = opacity_among(chart, band, area.opacity);
    }
  }
}

Paint Legend::paint(const Series& series) const {
  const int index = colour_of(series.name, series.colour);
  const Colour colour = palette(index);
  if (series.style == Style::points) return {.fill = colour, .opacity = 0.85};
  if (series.style == Style::open_points)
    return {.fill = colours::paper, .stroke = colour, .width = 1.3};
  // Once the colours run out, dashes tell the lines apart.
  const auto dash = static_cast<Dash>(std::max(index, 0) / palette_size % 4);
  return {
      .stroke = colour, .width = 1.8, .dash = series.style == Style::dashed ? Dash::dashed : dash};
}

Paint Legend::paint(const Band& band) const {
  return {.fill = palette(colour_of(key_name(band), band.colour)), .opacity = band.solid ? 1 : 0.2};
}

void Legend::enter(const std::string& name, std::optional<int> colour) {
  if (name.empty() || key_of(name) != nullptr) return;
  keys_.push_back({name});
  colours_.push_back(colour);
}

void Legend::choose_colours() {
  const std::vector<std::optional<int>> taken = colours_;
  int next = 0;
  for (std::optional<int>& colour : colours_) {
    if (colour) continue;
    while (std::ranges::count(taken, std::optional(next)) > 0) ++next;
    colour = next++;
  }
}

int Legend::colour_of(const std::string& name, std::optional<int> chosen) const {
  const auto key = std::ranges::find(keys_, name, &Key::name);
  return chosen.value_or(key == keys_.end() ? 0 : *colours_[key - keys_.begin()]);
}

/// Bands about a single line are taken to be its intervals.
std::optional<int> Legend::colour_of_only_line(const XyChart& chart) const {
  const auto is_line = [](const Series& series) { return !is_points(series.style); };
  if (std::ranges::count_if(chart.series, is_line) != 1) return std::nullopt;
  const Series& line = *std::ranges::find_if(chart.series, is_line);
  return colour_of(line.name, line.colour);
}

Key* Legend::key_of(const std::string& name) {
  const auto key = std::ranges::find(keys_, name, &Key::name);
  return key == keys_.end() ? nullptr : &*key;
}

}  // namespace episteer::report
