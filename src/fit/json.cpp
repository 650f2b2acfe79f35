#include <nlohmann/json.hpp>

#include "base/lists.hpp"
#include "fit/rivals.hpp"
#include "fit/stored.hpp"

namespace episteer::fit {
namespace {

/// JSON has no infinity, and a reader of the value should find the null that the text will have.
Json number(double value) { return std::isfinite(value) ? Json(value) : Json(); }

Json numbers(const Vector& values) { return mapped(values, number); }

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json ends(const Interval& interval) {
  return {{"lower", number(interval.lower)}, {"upper", number(interval.upper)}};
}

Json with_ends(Json json, const Interval& interval) {
  json.update(ends(interval));
  return json;
}

/// For R0 in one period, or any other derived value.
template <class Value>
Json with_verdict(Json json, const Value& derived) {
  json["value"] = number(derived.value);
  json.update(ends(derived.interval));
  json["verdict"] = name_of(derived.verdict);
  return json;
}

Json with_band(Json json, const char* key, const Band& band) {
  json[key] = numbers(band.expected);
  json["lower"] = band.lower.empty() ? Json() : numbers(band.lower);
  json["upper"] = band.upper.empty() ? Json() : numbers(band.upper);
  if (!band.between.times.empty())
    json["curve"] = {{"time", band.between.times}, {"values", numbers(band.between.values)}};
  return json;
}

Json estimate_json(const Result& result, std::size_t j) {
  const Estimate& estimate = result.estimates[j];
  Json json = with_ends({{"value", estimate.value}}, estimate.interval);
  json["about"] = text_or_null(estimate.about);
  json["guess"] = number(estimate.guess);
  json["standard_error"] = number(estimate.standard_error);
  json["at_bound"] = estimate.at_bound == Bound::none
                         ? Json()
                         : Json(estimate.at_bound == Bound::lower ? "lower" : "upper");
  json["identified"] = estimate.identified;
  json["verdict"] = result.converged ? Json(name_of(estimate.verdict)) : Json();
  if (&estimate == result.start()) {
    const auto date = [&](double time) {
      return std::isfinite(time) ? start_json({result.axis.unit, result.axis.start, time}) : Json();
    };
    json["date"] = date(estimate.value);
    json["lower_date"] = date(estimate.interval.lower);
    json["upper_date"] = date(estimate.interval.upper);
  }
  json["intervals"] = Json::object();
  for (const Intervals& set : result.intervals) {
    json["intervals"][name_of(set.method)] = ends(set.of_estimates[j]);
  }
  if (!result.profiles.empty()) {
    const Profile& profile = result.profiles[j];
    json["profile"] = {
        {"value", profile.values}, {"rise", profile.rises}, {"threshold", profile.threshold}};
  }
  return json;
}

Json series_json(const FittedSeries& series) {
  Json json = with_band({{"model", series.expression}, {"observed", numbers(series.observed)}},
                        "fitted", series.fitted);
  json["data"] = series.data;
  json["loss_kind"] = name_of(series.loss);
  json["residuals"] = numbers(series.residuals);
  json["observations"] = series.count;
  json["rmse"] = number(series.rmse);
  json["r_squared"] = number(series.r_squared);
  json["autocorrelation"] = number(series.autocorrelation);
  if (!std::isnan(series.dispersion)) {
    json["dispersion"] = with_ends({{"value", series.dispersion}}, series.dispersion_interval);
  }
  return json;
}

Json posterior_json(const Posterior& posterior) {
  Json marginals = Json::object();
  for (std::size_t j = 0; j < posterior.marginals.size(); ++j) {
    const Marginal& marginal = posterior.marginals[j];
    Json json{{"prior", marginal.prior},
              {"r_hat", number(marginal.r_hat)},
              {"effective_size", number(marginal.effective_size)}};
    if (posterior.converged) {
      json.update(
          with_ends({{"mean", marginal.mean}, {"sd", marginal.sd}, {"median", marginal.median}},
                    marginal.interval));
      json["histogram"] = {{"edges", marginal.histogram.edges},
                           {"shares", marginal.histogram.shares}};
      if (posterior.draws.rows() > 0) json["values"] = posterior.draws.column(j);
    }
    marginals[marginal.name] = json;
  }
  return {{"converged", posterior.converged},
          {"chains", posterior.chains},
          {"draws", posterior.chain_length},
          {"parameters", marginals}};
}

Json forecast_json(const Result& result) {
  Json json{{"time", result.forecast_times}};
  for (const FittedSeries& series : result.series) {
    Json& own = json["series"][series.name] = with_band({}, "expected", series.forecast);
    if (series.calibrated.lower.empty()) continue;
    own["calibrated"] = {{"lower", numbers(series.calibrated.lower)},
                         {"upper", numbers(series.calibrated.upper)}};
  }
  return json;
}

Json skill_json(const Skill& skill, std::string_view verdict) {
  return {{"observations", skill.count},
          {"mae", number(skill.error)},
          {"naive_mae", number(skill.naive_error)},
          {"wis", number(skill.wis)},
          {"naive_wis", number(skill.naive_wis)},
          {"coverage", number(skill.coverage)},
          {"verdict", text_or_null(std::string(verdict))}};
}

Json holdout_json(const Holdout& holdout) {
  Json json{{"days", holdout.span}, {"origin", holdout.origin}, {"time", holdout.times}};
  for (const Holdout::Score& score : holdout.series) {
    Json own = skill_json(score, against_naive(score.error, score.naive_error));
    own["last_value"] = number(score.last_value);
    own["observed"] = numbers(score.observed);
    json["series"][score.name] = with_band(std::move(own), "expected", score.predicted);
  }
  return json;
}

Json backtest_json(const Result& result) {
  const Backtest& backtest = *result.backtest;
  Json json{{"days", backtest.span}, {"origins", mapped(backtest.forecasts, &Holdout::origin)}};
  for (std::size_t k = 0; k < result.series.size(); ++k) {
    const Skill& skill = backtest.series[k];
    json["series"][result.series[k].name] =
        skill_json(skill, against_naive(skill.wis, skill.naive_wis));
  }
  json["forecasts"] = mapped(backtest.forecasts, holdout_json);
  return json;
}

Json joint_json(const Result& result) {
  const JointDistribution& joint = *result.joint;
  const NormalApproximation& normal = joint.normal;
  Json json{{"source", name_of(joint.source)}};
  for (std::size_t j = 0; j < result.estimates.size(); ++j) {
    json["parameters"][result.estimates[j].name] =
        joint.source != IntervalMethod::hessian
            ? Json{{"values", joint.sample.column(j)}}
            : with_ends({{"unit", normal.units[j]}, {"covariance", normal.covariance.column(j)}},
                        normal.bounds[j]);
  }
  if (joint.source == IntervalMethod::hessian) {
    json["degrees_of_freedom"] = number(normal.degrees_of_freedom);
  }
  return json;
}

void add_estimates(const Result& result, Json& json) {
  json["estimates"] = Json::object();
  for (std::size_t j = 0; j < result.estimates.size(); ++j) {
    json["estimates"][result.estimates[j].name] = estimate_json(result, j);
  }
  json["changes"] = Json::object();
  for (const Change& change : result.changes) {
    Json values = Json::array();
    for (const Vector& period : change.values) {
      values.push_back(period.size() == 1 ? Json(period.front()) : Json(period));
    }
    json["changes"][change.name] = {
        {"value", values}, {"at", change.times}, {"shape", change.linear ? "linear" : "step"}};
  }
  json["level"] = result.level;
  json["interval_method"] =
      result.intervals.empty() ? Json() : Json(name_of(result.intervals.back().method));
  json["correlation"] = Json::array();
  for (std::size_t j = 0; j < result.correlation.rows(); ++j) {
    json["correlation"].push_back(numbers(result.correlation.column(j)));
  }
  json["r0"] = result.r0.empty() ? Json() : number(result.r0.front().value);
  json["r0_interval"] = result.r0.empty() ? Json() : ends(result.r0.front().interval);
  if (!result.r0.empty()) json["r0_interval"]["verdict"] = name_of(result.r0.front().verdict);
  if (const auto& r0 = result.seasonal_r0)
    json["r0_seasonal"] = with_ends({{"r0", r0->value}}, r0->interval);
  json["r0_periods"] = Json::array();
  for (const PeriodR0& r0 : result.r0) {
    json["r0_periods"].push_back(with_verdict({{"time", r0.time}}, r0));
  }
  json["derived"] = Json::object();
  for (const DerivedValue& derived : result.derived) {
    json["derived"][derived.name] = with_verdict({}, derived);
  }
}

void add_extras(const Result& result, Json& json) {
  if (result.replicates > 0) json["bootstrap"] = {{"replicates", result.replicates}};
  if (result.posterior) json["mcmc"] = posterior_json(*result.posterior);
  json["joint_draws"] = result.joint ? joint_json(result) : Json();
  if (!result.forecast_times.empty()) json["forecast"] = forecast_json(result);
  if (result.holdout) json["holdout"] = holdout_json(*result.holdout);
  if (result.backtest) json["backtest"] = backtest_json(result);
  if (const std::optional<OrdinaryFit>& ordinary = result.ordinary) {
    json["order_one"] = {{"loss", ordinary->loss},
                         {"rmse", ordinary->rmse},
                         {"aic", ordinary->aic},
                         {"preferred", ordinary->preferred},
                         {"estimated_order", ordinary->order}};
  }
}

}  // namespace

Json to_json(const Result& result) {
  Json json{{"format", format_name},
            {"version", format_version},
            {"model", result.model},
            {"name", text_or_null(result.name)},
            {"title", text_or_null(result.title)},
            {"data", result.data},
            {"scenario", text_or_null(result.scenario)},
            {"start", start_json(result.axis)},
            {"time_unit", result.axis.word()},
            {"converged", result.converged},
            {"starts", result.starts},
            {"starts_agreeing", result.starts_agreeing},
            {"loss_kind", name_of(result.loss_kind)},
            {"loss", number(result.loss)},
            {"observations", result.observations},
            {"rmse", number(result.rmse)},
            {"r_squared", number(result.r_squared)},
            {"aic", number(result.aic)},
            {"parameter_count", result.parameters},
            {"better_than_constant", result.beats_constant}};
  add_estimates(result, json);
  json["time"] = result.times;
  if (result.row_period) {
    json["period"] = name_of(*result.row_period);
    json["period_start"] = result.shown_at(result.times);
  }
  for (const FittedSeries& series : result.series)
    json["series"][series.name] = series_json(series);
  add_extras(result, json);
  json["warnings"] = result.warnings;
  json["notes"] = result.notes;
  return json;
}

Json with_rivals(Json fit, const Comparison& comparison) {
  fit["models"] = mapped(comparison.models, [](const Rival& rival) -> Json {
    const Result& own = *rival.fit;
    return {{"model", own.model},
            {"converged", own.converged},
            {"parameter_count", own.parameters},
            {"aic", own.converged ? number(own.aic) : Json()},
            {"delta_aic", number(rival.delta_aic)},
            {"weight", number(rival.weight)},
            {"relative_wis", number(rival.relative_wis)},
            {"coverage", number(rival.coverage)},
            {"fit", to_json(own)}};
  });
  fit["comparison_warnings"] = comparison.warnings;
  return fit;
}

}  // namespace episteer::fit
