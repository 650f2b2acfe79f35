#include "fit/rivals.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "fit/forecast/scores.hpp"

namespace episteer::fit {
namespace {

/// Where each of the `wanted` series is among `names`: by name if all are there, else in order.
std::vector<std::size_t> places_of(const std::vector<std::string>& wanted,
                                   const std::vector<std::string>& names) {
  std::vector<std::size_t> places = mapped(wanted, [&](const std::string& name) -> std::size_t {
    return std::ranges::find(names, name) - names.begin();
  });
  if (std::ranges::count(places, names.size()) > 0) std::iota(places.begin(), places.end(), 0);
  return places;
}

/// One model's observations, known by what they have in common with those of the others.
struct Contender {
  /// The time in small parts of a day, and the first model's series.
  using Key = std::pair<long long, std::size_t>;

  Settings settings;
  Observations data;
  std::vector<std::size_t> in_first;
  double first_day = 0;  ///< Models with a calendar may start on different dates.

  [[nodiscard]] const std::string& name() const { return settings.model.file->name; }
  [[nodiscard]] Key key_of(const DataPoint& point) const {
    const double days = settings.model.axis.count_at(data.timeline.times[point.row], TimeUnit::day);
    return {std::llround(1e6 * (first_day + days)), in_first[point.series]};
  }
};

void require_comparable(const Contender& first, const Contender& other) {
  const TimeAxis& axis = first.settings.model.axis;
  if (other.settings.model.axis.unit != axis.unit) {
    reject(other.settings.place,
           fmt::format("{} counts {}s, and {} counts {}s", other.name(),
                       other.settings.model.axis.word(), first.name(), axis.word()),
           "rival models need the same time_unit");
  }
  if (other.data.names.size() == first.data.names.size()) return;
  reject(
      other.settings.place,
      fmt::format("{} is fitted to {}, but {} to {}", other.name(), list_in_words(other.data.names),
                  first.name(), list_in_words(first.data.names)),
      "rival models can be compared only on the same series");
}

std::vector<Contender> read_contenders(const std::vector<Candidate>& candidates) {
  std::vector<Contender> all;
  for (const auto& [model, options] : candidates) {
    Settings settings = read_settings(model, options);
    Observations data = read_observations(settings);
    Contender& own = all.emplace_back(Contender{std::move(settings), std::move(data)});
    require_comparable(all.front(), own);
    own.in_first = places_of(own.data.names, all.front().data.names);
  }
  const auto has_calendar = [](const Contender& each) {
    return each.settings.model.axis.start.has_value();
  };
  if (std::ranges::all_of(all, has_calendar)) {
    for (Contender& each : all) each.first_day = each.settings.model.axis.start->serial;
  }
  return all;
}

using PointsByKey = std::map<Contender::Key, DataPoint>;

void require_same(const Contender& first, const DataPoint& wanted, const Contender& other,
                  const DataPoint& point) {
  const auto differ = [](double a, double b) { return std::abs(a - b) > 1e-9 * std::abs(a); };
  const bool in_value = differ(wanted.value, point.value);
  if (!in_value && !differ(wanted.weight, point.weight)) return;
  const auto field = in_value ? &DataPoint::value : &DataPoint::weight;
  reject(other.settings.series[point.series].place,
         fmt::format("{}'{}' {} is {} in {}, but {} in {}", in_value ? "" : "the weight of ",
                     other.data.names[point.series],
                     other.settings.model.axis.on(other.data.timeline.times[point.row]),
                     rounded(point.*field), other.name(), rounded(wanted.*field), first.name()),
         "rival models can be compared only on the same data");
}

PointsByKey common_points(const std::vector<Contender>& all) {
  const Contender& first = all.front();
  PointsByKey common;
  for (const DataPoint& point : first.data.points) common.emplace(first.key_of(point), point);
  for (const Contender& other : all) {
    PointsByKey kept;
    for (const DataPoint& point : other.data.points) {
      const auto found = common.find(other.key_of(point));
      if (found == common.end()) continue;
      require_same(first, found->second, other, point);
      kept.insert(*found);
    }
    common = std::move(kept);
  }
  for (std::size_t k = 0; k < first.data.names.size(); ++k) {
    if (std::ranges::any_of(common, [k](const auto& each) { return each.first.second == k; }))
      continue;
    reject(first.settings.series[k].place,
           fmt::format("the rival models have no row of '{}' in common", first.data.names[k]),
           "give them the same data, from and to");
  }
  return common;
}

/// By the backtest, or else by the holdout. The key is the row of the origin.
std::map<std::size_t, const Holdout*> tests_of(const Result& fit) {
  std::map<std::size_t, const Holdout*> tests;
  const auto add = [&](const Holdout& test) {
    tests[std::ranges::lower_bound(fit.times, test.origin) - fit.times.begin()] = &test;
  };
  if (fit.backtest) {
    for (const Holdout& test : fit.backtest->forecasts) add(test);
  } else if (fit.holdout) {
    add(*fit.holdout);
  }
  return tests;
}

void score_forecasts(Comparison& comparison) {
  const auto tests =
      mapped(comparison.models, [](const Rival& each) { return tests_of(*each.fit); });
  std::vector<std::size_t> origins;
  for (const auto& test :
       *std::ranges::max_element(tests, {}, [](const auto& own) { return own.size(); })) {
    const auto has_it = [&](const auto& own) { return own.empty() || own.contains(test.first); };
    if (std::ranges::all_of(tests, has_it)) origins.push_back(test.first);
  }
  comparison.tested_forecasts = origins.size();
  for (std::size_t m = 0; m < tests.size(); ++m) {
    if (tests[m].empty()) continue;
    Rival& rival = comparison.models[m];
    std::vector<Skill> skills;
    Vector log_ratios;
    for (const std::size_t k : rival.series) {
      const Skill& skill = skills.emplace_back(pooled(
          mapped(origins, [&](std::size_t row) -> Skill { return tests[m].at(row)->series[k]; })));
      if (skill.naive_wis > 0) log_ratios.push_back(std::log(skill.wis / skill.naive_wis));
    }
    rival.relative_wis = std::exp(stats::mean(log_ratios));
    rival.coverage = pooled(skills).coverage;
  }
}

/// A count has a probability, and any other value a density. They agree only for large counts.
void warn_of_unlike_losses(Comparison& comparison) {
  const Rival& first = comparison.models.front();
  for (const Rival& other : comparison.models) {
    for (std::size_t k = 0; k < other.series.size(); ++k) {
      const FittedSeries& own = first.fit->series[k];
      if (is_for_counts(own.loss) == is_for_counts(other.fit->series[other.series[k]].loss))
        continue;
      add_once(
          comparison.warnings,
          fmt::format("Some models take '{}' for counts and others do not, so AIC compares them "
                      "only roughly, and not at all if the counts are small.",
                      own.name));
    }
  }
}

}  // namespace

/// The weights are Akaike's (Burnham and Anderson 2004).
Comparison weighed(const std::vector<std::shared_ptr<const Result>>& fits) {
  Comparison comparison;
  const auto names = [](const Result& fit) { return mapped(fit.series, &FittedSeries::name); };
  double least = HUGE_VAL;
  for (const auto& fit : fits) {
    comparison.models.push_back({fit, places_of(names(*fits.front()), names(*fit))});
    if (fit->converged) least = std::min(least, fit->aic);
  }
  double sum = 0;
  for (Rival& rival : comparison.models) {
    if (!rival.fit->converged) continue;
    rival.delta_aic = rival.fit->aic - least;
    sum += rival.weight = std::exp(-rival.delta_aic / 2);
  }
  for (Rival& rival : comparison.models) rival.weight /= sum;
  score_forecasts(comparison);
  warn_of_unlike_losses(comparison);
  return comparison;
}

Comparison compare_rivals(const std::vector<Candidate>& candidates,
                          const std::shared_ptr<const Result>& first) {
  const std::vector<Contender> all = read_contenders(candidates);
  const PointsByKey common = common_points(all);
  std::vector<std::shared_ptr<const Result>> fits;
  std::vector<std::string> warnings;
  for (std::size_t m = 0; m < all.size(); ++m) {
    const Contender& own = all[m];
    const std::size_t lost = own.data.points.size() - common.size();
    if (lost > 0) {
      warnings.push_back(fmt::format("The comparison leaves out {} of {} that another model lacks.",
                                     counted(lost, "observation"), own.name()));
    }
    if (m == 0 && lost == 0 && first) {
      fits.push_back(first);
      continue;
    }
    const auto is_common = [&](const DataPoint& point) {
      return common.contains(own.key_of(point));
    };
    fits.push_back(std::make_shared<const Result>(run(candidates[m].model, own.settings,
                                                      own.data.with_points(is_common),
                                                      candidates[m].options)));
  }
  Comparison comparison = weighed(fits);
  add_distinct(comparison.warnings, warnings);
  return comparison;
}

}  // namespace episteer::fit
