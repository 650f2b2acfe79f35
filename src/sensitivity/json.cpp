#include "sensitivity/json.hpp"

#include <nlohmann/json.hpp>

#include "base/progress.hpp"
#include "base/text.hpp"

namespace episteer::sensitivity {
namespace {

Json prcc_json(const Index& index) {
  return {{"prcc", index.prcc.value},
          {"lower", index.prcc.lower},
          {"upper", index.prcc.upper},
          {"p_value", index.p_value},
          {"monotone", !index.non_monotone}};
}

Json sobol_json(const Index& index) {
  return {{"first", index.first.value},       {"first_lower", index.first.lower},
          {"first_upper", index.first.upper}, {"total", index.total.value},
          {"total_lower", index.total.lower}, {"total_upper", index.total.upper}};
}

Json index_json(const Index& index, Method method) {
  Json json = method == Method::prcc ? prcc_json(index) : sobol_json(index);
  json["significant"] = index.significant;
  return json;
}

/// Each number of `index_json` becomes a list, with null where the output does not vary.
Json over_time_json(const Ranking& ranking, Method method) {
  Json indices = Json::object();
  for (std::size_t j = 0; j < ranking.factors.size(); ++j) {
    Json& lists = indices[ranking.factors[j].name];
    for (const Indices& at : ranking.indices) {
      const Json index = index_json(at.varies() ? at.by_factor[j] : Index{}, method);
      for (const auto& item : index.items()) lists[item.key()].push_back(item.value());
    }
  }
  return {{"time", ranking.times}, {"indices", indices}};
}

Json one_way_json(const OneWay& one_way) {
  Json json{{"base", one_way.base}, {"parameters", Json::object()}};
  for (const OneWay::Swing& swing : one_way.swings) {
    json["parameters"][swing.name] = {{"low", swing.range.low},
                                      {"high", swing.range.high},
                                      {"at_low", swing.at_low},
                                      {"at_high", swing.at_high}};
  }
  return json;
}

Json ranking_json(const Ranking& ranking, Method method) {
  const Indices& last = ranking.indices.back();
  Json json{{"output", ranking.output}, {"samples", ranking.samples},
            {"failed", ranking.failed}, {"ranges", to_json(ranking.factors)},
            {"mean", last.mean},        {"sd", last.sd},
            {"indices", Json::object()}};
  for (std::size_t j = 0; j < last.by_factor.size(); ++j) {
    json["indices"][ranking.factors[j].name] = index_json(last.by_factor[j], method);
  }
  json["ranking"] = Json::array();
  for (const std::size_t j : ranking.order) json["ranking"].push_back(ranking.factors[j].name);
  if (method == Method::prcc) json["rank_r_squared"] = last.rank_r_squared;
  if (!ranking.times.empty()) json["over_time"] = over_time_json(ranking, method);
  if (ranking.one_way) json["tornado"] = one_way_json(*ranking.one_way);
  json["notes"] = ranking.notes;
  json["warnings"] = ranking.warnings;
  return json;
}

/// The values at one point: a number, or a curve.
Json point_json(const Sweep& sweep, std::size_t row) {
  const std::span<const double> values = sweep.values.row(row);
  if (sweep.times.empty()) return values[0];
  return linalg::Vector(values.begin(), values.end());
}

Json values_json(const Sweep& sweep) {
  const std::size_t inner = sweep.axes.back().values.size();
  Json rows = Json::array();
  for (std::size_t row = 0; row < sweep.values.rows(); ++row) {
    checkpoint();
    if (row % inner == 0) rows.push_back(Json::array());
    rows.back().push_back(point_json(sweep, row));
  }
  return sweep.axes.size() == 1 ? rows[0] : rows;
}

Json medians_json(std::span<const Band> bands) {
  Json json = Json::object();
  for (const Band& band : bands) json[band.name] = band.median();
  return json;
}

Json band_json(const Band& band) {
  return {{"lower", band.quantiles[0]},
          {"lower_quartile", band.quantiles[1]},
          {"median", band.quantiles[2]},
          {"upper_quartile", band.quantiles[3]},
          {"upper", band.quantiles[4]}};
}

}  // namespace

Json to_json(std::span<const Factor> factors) {
  Json ranges = Json::object();
  for (const Factor& factor : factors) {
    const stats::Distribution& distribution = factor.distribution;
    Json& json = ranges[factor.name];
    json = {{"distribution", distribution.names().family},
            {"low", distribution.low},
            {"high", distribution.high},
            {"value", factor.nominal()}};
    if (distribution.kind != stats::Distribution::Kind::uniform) {
      const auto& [family, first, second] = distribution.names();
      if (!first.empty()) json[first] = distribution.first;
      if (!second.empty()) json[second] = distribution.second;
    }
    if (!factor.source.empty()) json["distribution"] = lower_case(factor.source);
    if (factor.multiplies) json["multiplier"] = true;
  }
  return ranges;
}

Json to_json(const Result& result) {
  Json json{{"method", result.method == Method::prcc ? "prcc" : "sobol"},
            {"seed", result.seed},
            {"start", start_json(result.axis)},
            {"time_unit", result.axis.word()}};
  json.update(ranking_json(result.rankings.front(), result.method));
  json["further"] = Json::array();
  for (const Ranking& ranking : std::span(result.rankings).subspan(1)) {
    json["further"].push_back(ranking_json(ranking, result.method));
  }
  return json;
}

Json to_json(const Sweep& sweep) {
  Json json{{"output", sweep.output},
            {"start", start_json(sweep.axis)},
            {"time_unit", sweep.axis.word()}};
  for (const SweepAxis& axis : sweep.axes) json["grid"][axis.name] = axis.values;
  for (const SweepAxis& axis : sweep.axes) json["nominal"][axis.name] = axis.nominal;
  if (sweep.is_r0) json["points_below_one"] = sweep.points_below_one;
  if (!sweep.times.empty()) json["time"] = sweep.times;
  json["values"] = values_json(sweep);
  if (!sweep.times.empty()) json.update({{"peaks", sweep.peaks}, {"peak_days", sweep.peak_times}});
  json["negative"] = sweep.negative;
  json["notes"] = sweep.notes;
  json["warnings"] = sweep.warnings;
  return json;
}

Json to_json(const Bands& bands) {
  Json json{{"samples", bands.samples},
            {"failed", bands.failed},
            {"negative", bands.negative},
            {"seed", bands.seed},
            {"ranges", to_json(bands.factors)},
            {"start", start_json(bands.axis)},
            {"time_unit", bands.axis.word()},
            {"time", bands.times},
            {"compartments", medians_json(bands.compartments)},
            {"outputs", medians_json(bands.outputs)}};
  for (const Band& band : bands.compartments) json["bands"][band.name] = band_json(band);
  for (const Band& band : bands.outputs) json["bands"][band.name] = band_json(band);
  json["notes"] = bands.notes;
  json["warnings"] = bands.warnings;
  return json;
}

}  // namespace episteer::sensitivity
