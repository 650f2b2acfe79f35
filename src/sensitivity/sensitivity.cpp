#include "sensitivity/sensitivity.hpp"

#include <algorithm>
#include <bit>

#include <fmt/format.h>

#include "analysis/structure/populations.hpp"
#include "base/text.hpp"
#include "sensitivity/outputs.hpp"
#include "sensitivity/response.hpp"
#include "sensitivity/sweep.hpp"

namespace episteer::sensitivity {
namespace {

using model::Entry;
using model::Model;

// These defaults are our own. A slow model gets the samples that fit in so many seconds of a core.
constexpr std::size_t usual_prcc_samples = 1000;  ///< An interval is then within ±0.06.
constexpr std::size_t usual_sobol_samples = 8192;
constexpr double prcc_seconds = 0.5;
constexpr double sobol_seconds = 10;
constexpr std::size_t most_times = 50;
constexpr std::size_t most_ranked_values = 25'000'000;  ///< They take 200 MB.
constexpr double least_rank_r_squared = 0.7;  ///< Below it, PRCC misses much of the variance.
constexpr double solver_accuracy = 1e-6;  ///< A smaller relative spread may be the solver's error.

/// All that the methods need to rank the factors of one output.
struct Experiment {
  const Uncertainty& uncertainty;
  Response response;
  Runs runs;
  std::uint64_t seed;
};

std::size_t default_samples(Method method, std::size_t factors, double runs_per_second) {
  if (method == Method::sobol) {
    const double affordable = sobol_seconds * runs_per_second / (factors + 2);
    return std::bit_floor<std::size_t>(std::clamp<double>(affordable, 64, usual_sobol_samples));
  }
  const double affordable = std::min<double>(prcc_seconds * runs_per_second, usual_prcc_samples);
  return 10 * std::ceil(std::max(affordable, 30 + 1.5 * factors) / 10);
}

void choose_samples(Method method, double runs_per_second, Ranking& ranking) {
  ranking.samples = default_samples(method, ranking.factors.size(), runs_per_second);
  if (ranking.samples >= usual_prcc_samples) return;
  ranking.notes.push_back(fmt::format(
      "{} is slow to compute, so only {} samples were taken; more would narrow the intervals.",
      ranking.output, ranking.samples));
}

void check_samples(Method method, std::size_t samples, std::size_t factors) {
  const bool is_sobol = method == Method::sobol;
  const std::size_t least = is_sobol ? SobolEstimator::least_samples : least_prcc_samples(factors);
  const std::size_t most = std::min(most_samples, SIZE_MAX / (factors + 2));
  if (samples < least || samples > most) {
    reject(fmt::format("{} for {} needs from {} to {} samples, not {}",
                       is_sobol ? "Sobol's method" : "PRCC", counted(factors, "parameter"), least,
                       most, samples));
  }
  if (is_sobol && factors > SobolEstimator::most_factors) {
    reject(fmt::format("Sobol indices are limited to {} parameters", SobolEstimator::most_factors));
  }
}

void allow_for_joint_draws(const Uncertainty& uncertainty, const Options& options,
                           Ranking& ranking) {
  if (options.method == Method::sobol) {
    reject("Sobol indices need independent parameters, and a fit's draws are correlated",
           "use the method prcc, or give each parameter a range of its own");
  }
  const std::size_t draws = uncertainty.joint.rows();
  if (ranking.samples <= draws) return;
  // Repeated draws would narrow the intervals, and add nothing to what is known.
  ranking.samples = draws;
  ranking.notes.push_back(fmt::format("The fit has only {} draws, so no more were taken.", draws));
}

/// Ranks need all samples of a time at once. So that memory stays bounded, very many samples are
/// run again for each stretch of the times.
void rank_by_prcc(const Experiment& experiment, Ranking& ranking) {
  const Draws draws(experiment.uncertainty, ranking.samples, experiment.seed);
  const std::size_t times = std::max<std::size_t>(ranking.times.size(), 1);
  const std::size_t at_once = most_ranked_values / ranking.samples;
  Runs runs = experiment.runs;
  runs.count = ranking.samples;
  std::string warning;
  for (std::size_t done = 0; done < times; done += at_once) {
    linalg::Matrix values(std::min(at_once, times - done), ranking.samples);
    if (!ranking.times.empty()) {
      runs.times.assign(ranking.times.begin() + done, ranking.times.begin() + done + values.rows());
    }
    const Failures failures =
        experiment.response.run(runs, draws, [&](std::size_t first, const linalg::Matrix& block) {
          for (std::size_t i = 0; i < block.rows(); ++i) {
            for (std::size_t t = 0; t < block.columns(); ++t) values(t, first + i) = block(i, t);
          }
        });
    if (done == 0 && failures.negative > 0) ranking.warnings.push_back(failures.negative_warning);
    if (failures.count > ranking.failed) {
      ranking.failed = failures.count;
      warning = failure_warning(ranking.failed, ranking.samples, failures);
    }
    for (Indices& indices : partial_rank_correlations(draws.design(), std::move(values))) {
      ranking.indices.push_back(std::move(indices));
    }
  }
  if (ranking.failed > 0) ranking.warnings.push_back(warning);
}

void rank_by_sobol(const Experiment& experiment, Ranking& ranking) {
  const std::size_t times = std::max<std::size_t>(ranking.times.size(), 1);
  SobolEstimator estimator(ranking.factors.size(), times, experiment.seed);
  Runs runs = experiment.runs;
  runs.group_size = estimator.runs_per_sample();
  runs.count = ranking.samples * runs.group_size;
  runs.times = ranking.times;
  const auto draw = [&](std::size_t run, std::span<double> free_values) {
    experiment.uncertainty.values_at(estimator.point(run), free_values);
  };
  const Failures failures = experiment.response.run(
      runs, draw,
      [&](std::size_t first, const linalg::Matrix& block) { estimator.add(first, block); });
  if (failures.negative > 0) ranking.warnings.push_back(failures.negative_warning);
  ranking.failed = estimator.left_out();
  if (ranking.failed > 0) {
    ranking.warnings.push_back(failure_warning(ranking.failed, ranking.samples, failures));
  }
  ranking.indices = estimator.indices();
}

/// Even times, and more if those would step over most of an outbreak.
linalg::Vector times_to_rank(const Experiment& experiment) {
  Runs trials = experiment.runs;
  trials.count = 8;
  trials.times = times_until(trials.options.end, most_times);
  trials.times.insert(trials.times.begin(), 0);
  linalg::Vector times = experiment.response.following_times(
      trials, Draws(experiment.uncertainty, trials.count, experiment.seed), 0.6, most_times);
  times.erase(times.begin());
  return times;
}

void warn_if_not_monotone(const TimeAxis& axis, Ranking& ranking) {
  std::vector<std::string> turning;
  for (std::size_t j = 0; j < ranking.factors.size(); ++j) {
    const auto non_monotone = [&](const Indices& at) {
      return at.varies() && at.by_factor[j].non_monotone;
    };
    if (std::ranges::any_of(ranking.indices, non_monotone))
      turning.push_back(ranking.factors[j].name);
  }
  double explained = 1;
  for (const Indices& at : ranking.indices) {
    if (at.varies()) explained = std::min(explained, at.rank_r_squared);
  }
  if (turning.empty() && explained >= least_rank_r_squared) return;
  const std::string evidence =
      turning.empty()
          ? fmt::format("steady trends explain only {:.0f}% of the variance in its ranks",
                        100 * explained)
          : "it both rises and falls with " + list_in_words(turning);
  ranking.warnings.push_back(
      fmt::format("{}{} is not monotone enough for PRCC: {}. A PRCC near 0 may hide a strong "
                  "effect; use the method sobol.",
                  ranking.times.empty() ? ""
                  : axis.counts_days()  ? "On some days, "
                                        : "At some times, ",
                  ranking.output, evidence));
}

void warn_if_constant(const TimeAxis& axis, Ranking& ranking, bool is_solved) {
  const auto is_clear = [](const Indices& at) {
    return at.sd > solver_accuracy * std::abs(at.mean);
  };
  if (std::ranges::none_of(ranking.indices, &Indices::varies)) {
    ranking.warnings.push_back(
        fmt::format("{} does not vary: it is {}{} in every sample, so there is nothing to rank.",
                    ranking.output, rounded(ranking.indices.back().mean),
                    ranking.times.empty() ? "" : " " + axis.at_end()));
  } else if (is_solved && std::ranges::none_of(ranking.indices, is_clear)) {
    ranking.warnings.push_back(
        fmt::format("{} varies by less than a millionth, so its indices may reflect the solver's "
                    "error and not the model.",
                    ranking.output));
  }
}

void sort_factors(Method method, Ranking& ranking) {
  linalg::Vector mean_size(ranking.factors.size());
  for (const Indices& at : ranking.indices) {
    for (std::size_t j = 0; j < at.by_factor.size(); ++j)
      mean_size[j] += std::abs(at.by_factor[j].ranking_index(method).value);
  }
  for (std::size_t j = 0; j < mean_size.size(); ++j) {
    mean_size[j] /= ranking.indices.size();
    ranking.order.push_back(j);
  }
  std::ranges::stable_sort(ranking.order, std::greater(),
                           [&](std::size_t j) { return mean_size[j]; });
}

Ranking rank(const Model& model, const expr::Graph& graph, const model::Output& output,
             const Options& options, const Computed* computed = nullptr) {
  const expr::Nodes outputs{output.node};
  const Method method = options.method;
  const Uncertainty uncertainty = uncertainty_of(model, graph, outputs, options.uncertainty);
  Ranking ranking{.output = output.name,
                  .factors = uncertainty.factors,
                  .notes = uncertainty.notes,
                  .warnings = uncertainty.warnings};
  for (std::string& note : notes_on_r0(model, graph, outputs)) ranking.notes.push_back(note);
  if (ranking.factors.empty()) {
    ranking.indices.emplace_back();
    ranking.warnings.push_back(fmt::format(
        "{} does not vary with any parameter that has a range, so there is nothing to rank.",
        output.name));
    return ranking;
  }

  if (options.samples) {
    ranking.samples = *options.samples;
  } else {
    choose_samples(method,
                   computed ? 1 : runs_per_second(model, graph, output.node, uncertainty.free()),
                   ranking);
  }
  if (uncertainty.joint.columns() > 0) allow_for_joint_draws(uncertainty, options, ranking);
  check_samples(method, ranking.samples, ranking.factors.size());

  const Experiment experiment{
      uncertainty,
      computed ? Response(model, *computed, uncertainty.constants())
               : Response(model, graph, outputs, uncertainty.constants()),
      {.label = "Sensitivity of " + output.name, .options = {model.duration}},
      options.seed};
  if (changes_over_time(model, graph, output.node)) ranking.times = times_to_rank(experiment);
  if (computed) {
    ranking.one_way = one_way(uncertainty, experiment.response);
    if (!ranking.one_way->warning.empty()) ranking.warnings.push_back(ranking.one_way->warning);
  }
  if (method == Method::sobol) {
    rank_by_sobol(experiment, ranking);
  } else {
    rank_by_prcc(experiment, ranking);
    warn_if_not_monotone(model.axis, ranking);
  }
  sort_factors(method, ranking);
  warn_if_constant(model.axis, ranking, needs_solution(model, graph, outputs));
  return ranking;
}

std::optional<Computed> find_computed(const Model& model, const Options& options,
                                      const Entry& output) {
  return options.computed ? options.computed(model, output) : std::nullopt;
}

}  // namespace

Result rank_parameters(const Model& model, const Options& options) {
  expr::Graph graph = model.graph;
  check_options(model, options);
  Result result{options.method, options.seed, model.axis};
  for (const Entry& each : options.outputs) {
    const std::optional<Computed> computed = find_computed(model, options, each);
    const model::Output output{each.as_text(),
                               computed ? computed->stand_in : model.scalar(graph, each)};
    result.rankings.push_back(computed ? rank(model, computed->graph, output, options, &*computed)
                                       : rank(model, graph, output, options));
  }
  if (!options.outputs.empty()) return result;
  for (const model::Output& output : default_outputs(model, graph)) {
    result.rankings.push_back(rank(model, graph, output, options));
    std::vector<std::string>& notes = result.rankings.back().notes;
    notes.insert(notes.begin(), fmt::format("No output was named, so {} was chosen.", output.name));
    if (output.name == hosts_total) notes.push_back(analysis::host_infections(model, graph).note);
  }
  return result;
}

void check_options(const Model& model, const Options& options) {
  expr::Graph graph = model.graph;
  for (const Entry& each : options.outputs) {
    if (!find_computed(model, options, each)) model.scalar(graph, each);
  }
  check_uncertainty(model, options.uncertainty);
}

}  // namespace episteer::sensitivity
