#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/sensitivity/sections.hpp"

namespace episteer::sections {
namespace {

using report::Cell;
using sensitivity::Estimate;
using sensitivity::Factor;
using sensitivity::Index;
using sensitivity::Indices;
using sensitivity::Method;
using sensitivity::Ranking;
using Row = std::vector<Cell>;

constexpr std::size_t most_named = 3;
constexpr double least_share_named = 0.01;
constexpr std::size_t most_bars = 25;
constexpr std::size_t most_curves = 8;
constexpr std::size_t times_in_table = 5;

Cell in_thousandths(double value) {
  const double size = std::abs(value);
  return {value, size >= 0.1 ? 3 : (size >= 0.01 ? 2 : 1)};
}

std::string description(const stats::Distribution& distribution) {
  using Kind = stats::Distribution::Kind;
  if (distribution.kind == Kind::uniform) return "uniform";
  if (distribution.kind == Kind::log_uniform) return "log-uniform";
  if (distribution.kind == Kind::triangular)
    return "triangular, mode " + rounded(distribution.first);
  return fmt::format("normal, mean {}, sd {}", rounded(distribution.first),
                     rounded(distribution.second));
}

void add_range(const Factor& factor, Row& row) {
  const auto bound = [](double value) { return std::isfinite(value) ? Cell(value) : Cell("none"); };
  row.insert(row.end(), {bound(factor.distribution.low), bound(factor.distribution.high),
                         !factor.source.empty() ? "central 95% of the fit's " + factor.source
                                                : description(factor.distribution) +
                                                      (factor.multiplies ? " multiplier" : "")});
}

/// Lays out the indices of one output.
class Layout {
 public:
  Layout(const Ranking& ranking, const sensitivity::Result& result, std::string file)
      : ranking_(ranking),
        is_prcc_(result.method == Method::prcc),
        axis_(result.axis),
        file_(std::move(file)),
        order_(ranking.order) {}

  void add_to(report::Section& section) const {
    if (std::ranges::none_of(ranking_.indices, &Indices::varies)) {
      section.findings.push_back(
          fmt::format("{} does not vary, so no parameter is ranked for it.", ranking_.output));
      if (!order_.empty()) section.add(ranges_table(ranking_.factors, file_ + "_ranges"));
      return;
    }
    section.findings.push_back(finding());
    section.add(report::Paragraph{method()});
    if (ranking_.times.empty()) {
      section.add(tornado());
      section.add(table());
      return;
    }
    section.add(curves());
    section.add(table_of_times());
    section.add(table_of_all_times());
    section.add(ranges_table(ranking_.factors, file_ + "_ranges"));
  }

 private:
  [[nodiscard]] std::string index_name() const { return is_prcc_ ? "PRCC" : "Total Sobol index"; }
  [[nodiscard]] const std::string& name(std::size_t j) const { return ranking_.factors[j].name; }

  [[nodiscard]] Estimate main_index(const Indices& at, std::size_t j) const {
    return at.varies() ? at.by_factor[j].ranking_index(is_prcc_ ? Method::prcc : Method::sobol)
                       : Estimate{};
  }

  [[nodiscard]] std::span<const std::size_t> strongest(std::size_t most) const {
    return order_.first(std::min(most, order_.size()));
  }

  [[nodiscard]] bool is_clear(const Index& index, double sign) const {
    return index.significant &&
           (is_prcc_ ? sign * index.prcc.value > 0 : sign * index.total.value >= least_share_named);
  }

  /// "beta (0.93)" for the strongest significant effects of this sign.
  [[nodiscard]] std::vector<std::string> clear_effects(double sign) const {
    std::vector<std::string> effects;
    for (const std::size_t j : order_) {
      if (effects.size() == most_named || !is_clear(ranking_.indices[0].by_factor[j], sign))
        continue;
      const Estimate index = main_index(ranking_.indices[0], j);
      effects.push_back(is_prcc_
                            ? fmt::format("{} ({:.2f})", name(j), index.value)
                            : fmt::format("{} ({}%)", name(j), std::lround(100 * index.value)));
    }
    return effects;
  }

  [[nodiscard]] std::string finding() const {
    if (!ranking_.times.empty()) {
      std::vector<std::string> names;
      for (const std::size_t j : strongest(most_named)) names.push_back(name(j));
      return fmt::format("Averaged over time, {} is most sensitive to {}.", ranking_.output,
                         list_in_words(names));
    }
    std::vector<std::string> clauses;
    if (const auto up = clear_effects(1); !up.empty()) {
      clauses.push_back((is_prcc_ ? "rises most with " : "owes most of its variance to ") +
                        list_in_words(up));
    }
    if (const auto down = clear_effects(-1); !down.empty()) {
      clauses.push_back("falls most with " + list_in_words(down));
    }
    if (clauses.empty())
      return fmt::format("No parameter has a clear {} for {}.", index_name(), ranking_.output);
    return fmt::format("By {}, {} {}.", is_prcc_ ? "PRCC" : "total Sobol indices", ranking_.output,
                       join(clauses, ", and "));
  }

  [[nodiscard]] std::string method() const {
    const std::string samples = report::readable(ranking_.samples, 15);
    const Indices& last = ranking_.indices.back();
    const std::string spread =
        fmt::format("Over the samples, {}{} has mean {} and standard deviation {}.",
                    ranking_.output, ranking_.times.empty() ? "" : " " + axis_.at_end(),
                    report::readable(last.mean), report::readable(last.sd));
    if (is_prcc_) {
      return fmt::format(
          "Partial rank correlation coefficients (PRCC) from {}. Near "
          "1 or -1, the output steadily rises or falls with the parameter, once the others are "
          "allowed for. {}",
          sample_in_words(ranking_.factors, ranking_.samples), spread);
    }
    return fmt::format(
        "Sobol indices from {} samples of {} runs each. The first-order index is the share of the "
        "output's variance that a parameter causes alone; the total adds its interactions. {}",
        samples, order_.size() + 2, spread);
  }

  [[nodiscard]] report::Bars bars(std::string label, Estimate Index::*which) const {
    report::Bars bars{std::move(label)};
    for (const std::size_t j : strongest(most_bars)) {
      const Estimate& index = ranking_.indices[0].by_factor[j].*which;
      bars.values.push_back(index.value);
      bars.lower.push_back(index.lower);
      bars.upper.push_back(index.upper);
    }
    return bars;
  }

  [[nodiscard]] std::string which_are_shown(std::size_t most) const {
    if (order_.size() <= most) return "";
    return fmt::format(" The {} strongest of {} parameters are shown.", most, order_.size());
  }

  [[nodiscard]] report::Figure tornado() const {
    report::BarChart chart;
    for (const std::size_t j : strongest(most_bars)) chart.categories.push_back(name(j));
    if (is_prcc_) {
      chart.axis = {.label = "PRCC with " + ranking_.output, .min = -1, .max = 1};
      chart.bars = {bars("PRCC", &Index::prcc)};
    } else {
      chart.axis = {.label = "Share of the variance of " + ranking_.output};
      chart.bars = {bars("First order", &Index::first), bars("Total", &Index::total)};
    }
    return {file_,
            fmt::format("Sensitivity of {}, with 95% intervals.{}", ranking_.output,
                        which_are_shown(most_bars)),
            chart};
  }

  [[nodiscard]] report::Figure curves() const {
    report::XyChart chart{.x = report::time_axis(axis_),
                          .y = {.label = fmt::format("{} for {}", index_name(), ranking_.output)},
                          .horizontal = {{0}}};
    for (const std::size_t j : strongest(most_curves)) {
      report::Series series{name(j), ranking_.times};
      report::Band band{name(j), ranking_.times};
      for (const Indices& at : ranking_.indices) {
        const Estimate index = main_index(at, j);
        series.y.push_back(index.value);
        band.lower.push_back(index.lower);
        band.upper.push_back(index.upper);
      }
      chart.series.push_back(std::move(series));
      chart.bands.push_back(std::move(band));
    }
    return {file_,
            fmt::format("Sensitivity of {} over time, with 95% intervals.{}", ranking_.output,
                        which_are_shown(most_curves)),
            chart};
  }

  void add_index_header(std::vector<std::string>& header) const {
    if (is_prcc_) {
      header.insert(header.end(), {"PRCC", "Lower", "Upper", "p-value"});
    } else {
      header.insert(header.end(), {"First", "Lower", "Upper", "Total", "Lower", "Upper"});
    }
  }

  void add_index(const Index& index, Row& row) const {
    for (const Estimate& each :
         is_prcc_ ? std::vector{index.prcc} : std::vector{index.first, index.total}) {
      row.insert(row.end(), {in_thousandths(each.value), in_thousandths(each.lower),
                             in_thousandths(each.upper)});
    }
    if (is_prcc_) row.push_back(index.p_value < 1e-15 ? Cell("<1e-15") : Cell(index.p_value, 2));
  }

  [[nodiscard]] report::Table table() const {
    report::Table table{
        file_,
        fmt::format("Indices of {} with 95% intervals, and the ranges that were sampled.",
                    ranking_.output),
        {"Parameter"}};
    add_index_header(table.header);
    table.header.insert(table.header.end(), {"From", "To", "Distribution"});
    for (const std::size_t j : order_) {
      Row& row = table.rows.emplace_back(Row{name(j)});
      add_index(ranking_.indices[0].by_factor[j], row);
      add_range(ranking_.factors[j], row);
    }
    return table;
  }

  [[nodiscard]] report::Table table_of_times() const {
    report::Table table{"",
                        fmt::format("{} for {} {}.", index_name(), ranking_.output,
                                    axis_.counts_days() ? "on some days" : "at some times"),
                        {"Parameter"}};
    for (const std::size_t j : order_) table.rows.push_back({name(j)});
    for (std::size_t column = 1; column <= times_in_table; ++column) {
      const std::size_t t = (column * ranking_.times.size() - 1) / times_in_table;
      table.header.push_back(axis_.heading() + " " + rounded(ranking_.times[t]));
      for (std::size_t row = 0; row < order_.size(); ++row) {
        table.rows[row].push_back(
            in_thousandths(main_index(ranking_.indices[t], order_[row]).value));
      }
    }
    return table;
  }

  [[nodiscard]] report::Table table_of_all_times() const {
    report::Table table{.file = file_,
                        .caption = axis_.counts_days() ? "The indices on every sampled day."
                                                       : "The indices at every sampled time.",
                        .header = {axis_.heading(), "Parameter"},
                        .csv_only = true};
    add_index_header(table.header);
    for (std::size_t t = 0; t < ranking_.times.size(); ++t) {
      for (std::size_t j = 0; j < ranking_.indices[t].by_factor.size(); ++j) {
        add_index(ranking_.indices[t].by_factor[j],
                  table.rows.emplace_back(Row{ranking_.times[t], name(j)}));
      }
    }
    return table;
  }

  const Ranking& ranking_;
  bool is_prcc_;
  TimeAxis axis_;
  std::string file_;
  std::span<const std::size_t> order_;
};

}  // namespace

std::string sample_in_words(std::span<const Factor> factors, std::size_t samples) {
  const std::string count = report::readable(samples, 15);
  if (factors.empty() || factors[0].source.empty())
    return fmt::format("a Latin hypercube of {} samples", count);
  return fmt::format("{} draws from the fit's {}", count, factors[0].source);
}

report::Table ranges_table(std::span<const Factor> factors, std::string file) {
  report::Table table{std::move(file),
                      "The ranges that were sampled.",
                      {"Parameter", "Value", "From", "To", "Distribution"}};
  for (const Factor& factor : factors) {
    add_range(factor, table.rows.emplace_back(Row{factor.name, factor.nominal()}));
  }
  return table;
}

report::Section sensitivity_section(const sensitivity::Result& result) {
  report::Section section{"Global sensitivity"};
  std::vector<std::string> noted;
  for (const Ranking& ranking : result.rankings) {
    if (result.rankings.size() > 1)
      section.add(report::Heading{"Sensitivity of " + ranking.output});
    std::vector<std::string> notes;
    for (const std::string& note : ranking.notes) {
      if (add_once(noted, note)) notes.push_back(note);
    }
    if (!notes.empty()) section.add(report::Callout{report::Tone::note, join(notes, " ")});
    add_distinct(section.warnings, ranking.warnings);
    if (ranking.one_way) add_tornado(section, ranking);
    Layout(ranking, result, "sensitivity_" + ranking.output).add_to(section);
  }
  return section;
}

}  // namespace episteer::sections
