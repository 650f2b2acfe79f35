// The inverse of json.cpp. Keys that later releases added are optional.

#include "fit/restore.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/lists.hpp"

namespace episteer::fit {
namespace {

void require_whole(bool is_whole) {
  if (!is_whole) reject("the stored fit is incomplete");
}

double real(const Json& json, double if_null = NAN) {
  return json.is_null() ? if_null : json.get<double>();
}

double real_at(const Json& json, const char* key) {
  return json.contains(key) ? real(json[key]) : NAN;
}

std::string words_at(const Json& json, const char* key) {
  return json.contains(key) && !json[key].is_null() ? json[key].get<std::string>() : "";
}

Vector reals(const Json& list, std::size_t size) {
  require_whole(list.is_array() && list.size() == size);
  return mapped(list, [](const Json& each) { return real(each); });
}

Vector times_at(const Json& json) {
  auto times = json.at("time").get<Vector>();
  require_whole(!times.empty());
  return times;
}

/// The enumerator, up to `last`, that has this name.
template <class Enum>
Enum enumerator(const std::string& name, Enum last) {
  auto found = Enum{};
  while (name_of(found) != name) {
    require_whole(found != last);
    found = static_cast<Enum>(static_cast<int>(found) + 1);
  }
  return found;
}

Interval interval_in(const Json& json) {
  return {real(json.at("lower"), -HUGE_VAL), real(json.at("upper"), HUGE_VAL)};
}

Verdict verdict_in(const Json& json) {
  const std::string name = words_at(json, "verdict");
  return name.empty() ? Verdict::determined : enumerator(name, Verdict::undetermined);
}

Band band_in(const Json& json, const char* key, std::size_t rows) {
  Band band{reals(json.at(key), rows)};
  if (!json.at("lower").is_null()) {
    band.lower = reals(json.at("lower"), rows);
    band.upper = reals(json.at("upper"), rows);
  }
  if (json.contains("curve")) {
    band.between.times = times_at(json["curve"]);
    band.between.values = reals(json["curve"].at("values"), band.between.times.size());
  }
  return band;
}

Estimate estimate_in(const std::string& name, const Json& json) {
  const std::string bound = words_at(json, "at_bound");
  return {.name = name,
          .about = words_at(json, "about"),
          .value = real(json.at("value")),
          .guess = real_at(json, "guess"),
          .interval = interval_in(json),
          .standard_error = real_at(json, "standard_error"),
          .at_bound = bound.empty()      ? Bound::none
                      : bound == "lower" ? Bound::lower
                                         : Bound::upper,
          .identified = json.at("identified").get<bool>(),
          .verdict = verdict_in(json)};
}

void restore_estimates(const Json& json, Result& result) {
  const Json& estimates = json.at("estimates");
  for (const auto& [name, own] : estimates.items()) {
    result.estimates.push_back(estimate_in(name, own));
    if (!own.contains("profile")) continue;
    const Json& profile = own["profile"];
    const auto values = profile.at("value").get<Vector>();
    require_whole(!values.empty());
    result.profiles.push_back(
        {values, reals(profile.at("rise"), values.size()), real(profile.at("threshold"))});
  }
  const std::size_t size = estimates.size();
  require_whole(result.profiles.empty() || result.profiles.size() == size);
  if (!result.converged) return;
  if (size == 0) return result.intervals.push_back({IntervalMethod::hessian});
  for (const auto& method : estimates.front().at("intervals").items()) {
    const auto own_ends = [&](const Json& own) {
      return interval_in(own.at("intervals").at(method.key()));
    };
    result.intervals.push_back(
        {enumerator(method.key(), IntervalMethod::mcmc), mapped(estimates, own_ends)});
  }
  require_whole(!result.intervals.empty());
  std::ranges::sort(result.intervals, {}, &Intervals::method);
  result.correlation = Matrix(size, size);
  for (std::size_t j = 0; j < size; ++j)
    std::ranges::copy(reals(json.at("correlation").at(j), size), result.correlation.row(j).begin());
}

void restore_derived(const Json& json, Result& result) {
  for (const Json& own : json.at("r0_periods"))
    result.r0.push_back(
        {real(own.at("time")), real(own.at("value")), interval_in(own), verdict_in(own)});
  if (json.contains("r0_seasonal")) {
    const Json& own = json["r0_seasonal"];
    result.seasonal_r0 = {.value = real(own.at("r0")), .interval = interval_in(own)};
  }
  const Json derived = json.value("derived", Json::object());
  for (const auto& [name, own] : derived.items())
    result.derived.push_back({name, real(own.at("value")), interval_in(own), verdict_in(own)});
  if (json.contains("order_one")) {
    const Json& own = json["order_one"];
    result.ordinary = {real_at(own, "estimated_order"), real_at(own, "loss"), real_at(own, "rmse"),
                       real_at(own, "aic"), own.at("preferred").get<bool>()};
  }
}

FittedSeries series_in(const std::string& name, const Json& json, const Result& result) {
  const std::size_t rows = result.times.size();
  FittedSeries series{
      .name = name,
      .expression = words_at(json, "model"),
      .data = json.value("data", result.data),
      .loss = enumerator(json.value("loss_kind", std::string(name_of(result.loss_kind))),
                         Loss::negative_binomial),
      .observed = reals(json.at("observed"), rows),
      .fitted = band_in(json, "fitted", rows),
      .residuals = reals(json.at("residuals"), rows),

      .rmse = real_at(json, "rmse"),
      .r_squared = real_at(json, "r_squared"),
      .autocorrelation = real_at(json, "autocorrelation")};
  series.count =
      std::ranges::count_if(series.observed, [](double value) { return !std::isnan(value); });
  if (json.contains("dispersion")) {
    series.dispersion = real_at(json["dispersion"], "value");
    series.dispersion_interval = interval_in(json["dispersion"]);
  }
  return series;
}

Posterior posterior_in(const Json& json) {
  Posterior posterior{.chains = json.at("chains").get<std::size_t>(),
                      .chain_length = json.at("draws").get<std::size_t>(),
                      .converged = json.at("converged").get<bool>()};
  const std::size_t count = posterior.chains * posterior.chain_length;
  Vector draws;
  for (const auto& [name, own] : json.at("parameters").items()) {
    Marginal& marginal = posterior.marginals.emplace_back(
        Marginal{name, words_at(own, "prior"), real_at(own, "mean"), real_at(own, "sd"),
                 real_at(own, "median")});
    marginal.r_hat = real_at(own, "r_hat");
    marginal.effective_size = real_at(own, "effective_size");
    if (!posterior.converged) continue;
    marginal.interval = interval_in(own);
    if (!own.contains("histogram")) continue;
    marginal.histogram.shares = own.at("histogram").at("shares").get<Vector>();
    marginal.histogram.edges =
        reals(own["histogram"].at("edges"), marginal.histogram.shares.size() + 1);
    if (!own.contains("values")) continue;
    const Vector values = reals(own["values"], count);
    draws.insert(draws.end(), values.begin(), values.end());
  }
  const std::size_t size = posterior.marginals.size();
  require_whole(size > 0 && (draws.empty() || draws.size() == size * count));
  require_whole(std::min(posterior.chains, posterior.chain_length) > 0 &&
                count / posterior.chains == posterior.chain_length);
  if (!draws.empty()) posterior.draws = transpose(Matrix(size, count, std::move(draws)));
  return posterior;
}

Skill skill_in(const Json& json) {
  return {json.value("observations", std::size_t{0}),
          real_at(json, "mae"),
          real_at(json, "naive_mae"),
          real_at(json, "wis"),
          real_at(json, "naive_wis"),
          real_at(json, "coverage")};
}

Holdout holdout_in(const Json& json, const Result& result) {
  Holdout holdout{real(json.at("days")), real_at(json, "origin"), times_at(json)};
  const std::size_t rows = holdout.times.size();
  for (const FittedSeries& series : result.series) {
    const Json& own = json.at("series").at(series.name);
    holdout.series.push_back({skill_in(own), series.name, reals(own.at("observed"), rows),
                              band_in(own, "expected", rows), real_at(own, "last_value")});
  }
  return holdout;
}

void restore_forecasts(const Json& json, Result& result) {
  if (json.contains("holdout")) result.holdout = holdout_in(json["holdout"], result);
  if (!json.contains("forecast")) return;
  result.forecast_times = times_at(json["forecast"]);
  const std::size_t rows = result.forecast_times.size();
  for (FittedSeries& series : result.series) {
    const Json& own = json["forecast"].at("series").at(series.name);
    series.forecast = band_in(own, "expected", rows);
    if (!own.contains("calibrated")) continue;
    series.calibrated = {series.forecast.expected, reals(own["calibrated"].at("lower"), rows),
                         reals(own["calibrated"].at("upper"), rows)};
  }
  if (!json.contains("backtest")) return;
  const Json& own = json["backtest"];
  Backtest& backtest = result.backtest.emplace(Backtest{real(own.at("days"))});
  for (const Json& forecast : own.at("forecasts"))
    backtest.forecasts.push_back(holdout_in(forecast, result));
  require_whole(!backtest.forecasts.empty());
  for (const FittedSeries& series : result.series)
    backtest.series.push_back(skill_in(own.at("series").at(series.name)));
}

Result result_in(const Json& json, TimeUnit unit) {
  Result result{.name = words_at(json, "name"),
                .title = words_at(json, "title"),
                .model = words_at(json, "model"),
                .data = words_at(json, "data"),
                .scenario = words_at(json, "scenario"),
                .axis = {unit, Date::from_iso(words_at(json, "start"))},
                .level = real(json.at("level")),
                .converged = json.at("converged").get<bool>(),
                .starts = json.at("starts").get<std::size_t>(),
                .starts_agreeing = json.at("starts_agreeing").get<std::size_t>(),
                .loss_kind = enumerator(words_at(json, "loss_kind"), Loss::mixed),
                .loss = real_at(json, "loss"),
                .aic = real_at(json, "aic"),
                .parameters = json.value("parameter_count", std::size_t{0}),
                .rmse = real_at(json, "rmse"),
                .r_squared = real_at(json, "r_squared"),
                .observations = json.at("observations").get<std::size_t>(),
                .beats_constant = json.value("better_than_constant", true),
                .times = times_at(json),
                .warnings = json.at("warnings").get<std::vector<std::string>>(),
                .notes = json.at("notes").get<std::vector<std::string>>()};
  if (json.contains("period") && result.axis.start)
    result.row_period = enumerator(words_at(json, "period"), TimeUnit::year);
  restore_estimates(json, result);
  restore_derived(json, result);
  for (const auto& [name, own] : json.at("series").items())
    result.series.push_back(series_in(name, own, result));
  require_whole(!result.series.empty());
  if (json.contains("bootstrap"))
    result.replicates = json["bootstrap"].at("replicates").get<std::size_t>();
  if (json.contains("mcmc")) result.posterior = posterior_in(json["mcmc"]);
  restore_forecasts(json, result);
  return result;
}

Comparison comparison_in(const Json& json, TimeUnit unit) {
  const auto fits = mapped(json.at("models"), [&](const Json& rival) {
    return std::make_shared<const Result>(result_in(rival.at("fit"), unit));
  });
  require_whole(!fits.empty());
  for (const auto& fit : fits) require_whole(fit->series.size() == fits.front()->series.size());
  Comparison comparison = weighed(fits);
  comparison.warnings = json.at("comparison_warnings").get<std::vector<std::string>>();
  return comparison;
}

}  // namespace

std::optional<Restored> restore(const Result& stored) try {
  const Json& json = *stored.stored;
  Restored restored{result_in(json, stored.axis.unit)};
  restored.fit.changes = stored.changes;
  restored.fit.joint = stored.joint;
  if (json.contains("models")) restored.comparison = comparison_in(json, stored.axis.unit);
  return restored;
} catch (const Json::exception&) {
  return {};
} catch (const InputError&) {
  return {};
}

}  // namespace episteer::fit
