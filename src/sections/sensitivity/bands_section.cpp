
#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/sensitivity/sections.hpp"

namespace episteer::sections {
namespace {

using sensitivity::Band;
using sensitivity::band_levels;
using sensitivity::Bands;

report::Figure panels(const Bands& bands, std::span<const Band> shown, const std::string& what) {
  report::PanelGrid grid;
  for (const Band& band : shown) {
    // The first row of new(...) closes no period, and its 0 would read as a jump.
    const bool skips = band.name.find("new(") != std::string::npos && bands.times.size() > 2;
    const auto drawn = [&](const linalg::Vector& all) {
      return linalg::Vector(all.begin() + (skips ? 1 : 0), all.end());
    };
    const linalg::Vector times = drawn(bands.times);
    const auto& q = band.quantiles;
    grid.panels.push_back(
        {.title = band.name,
         .x = report::time_axis(bands.axis),
         .series = {{.name = "Median", .x = times, .y = drawn(band.median()), .colour = 0}},
         .bands = {{"Central 95%", times, drawn(q[0]), drawn(q[4]), 0},
                   {"Central 50%", times, drawn(q[1]), drawn(q[3]), 0}}});
  }
  return {"bands_" + what,
          fmt::format("The {}: median, with the central 50% and 95% of the samples {}.", what,
                      bands.axis.counts_days() ? "on each day" : "at each time"),
          grid};
}

void add_columns(const Band& band, report::Table& table) {
  checkpoint();
  const auto add = [&](std::string name, const linalg::Vector& values) {
    table.header.push_back(std::move(name));
    for (std::size_t t = 0; t < values.size(); ++t) table.rows[t].emplace_back(values[t]);
  };
  add(band.name, band.median());
  for (std::size_t q = 0; q < band_levels.size(); ++q) {
    if (band_levels[q] == 0.5) continue;
    add(fmt::format("{}_q{}", band.name, rounded(100 * band_levels[q])), band.quantiles[q]);
  }
}

}  // namespace

report::Table bands_table(const Bands& bands) {
  report::Table table{.file = "bands",
                      .caption = "Medians and quantiles over time.",
                      .header = {"time"},
                      .csv_only = true};
  for (const double time : bands.times) table.rows.push_back({time});
  for (const Band& band : bands.compartments) add_columns(band, table);
  for (const Band& band : bands.outputs) add_columns(band, table);
  return table;
}

report::Section bands_section(const Bands& bands, const Bands& drawn) {
  report::Section section{.title = "Uncertainty", .warnings = bands.warnings};
  section.add(report::Paragraph{fmt::format(
      "The model was run for {}. Quantiles are taken {}, so "
      "the median is not itself a run, and its peak is usually lower than that of a typical run.",
      sample_in_words(bands.factors, bands.samples),
      bands.axis.counts_days() ? "day by day" : "at each time")});
  if (!bands.notes.empty())
    section.add(report::Callout{report::Tone::note, join(bands.notes, " ")});
  section.add(panels(drawn, drawn.compartments, "compartments"));
  if (!bands.outputs.empty()) section.add(panels(drawn, drawn.outputs, "outputs"));
  section.add(ranges_table(bands.factors, "bands_ranges"));
  section.add(bands_table(bands));
  return section;
}

}  // namespace episteer::sections
