#include "fit/fit.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "base/memory.hpp"
#include "fit/diagnostics/diagnostics.hpp"
#include "fit/limits.hpp"
#include "fit/summary.hpp"
#include "fit/uncertainty/uncertainty.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

/// Rejects more draws than memory holds. A draw is kept on two scales, and copied for its
/// summaries.
Problem with_room_for_draws(Problem problem, const Options& options) {
  const std::size_t draws = options.bootstrap + (options.mcmc ? options.chains * options.draws : 0);
  const std::size_t values = problem.unknowns.size() + problem.observations.names.size();
  require_memory(static_cast<double>(draws * (160 + 4 * sizeof(double) * values)),
                 "keeping these draws", "ask for fewer");
  return problem;
}

class Fitting {
 public:
  Fitting(const model::Model& model, const Options& options)
      : options_(options),
        start_(model.axis.start),
        settings_(read_settings(model, options)),
        problem_(
            with_room_for_draws(make_problem(settings_, read_observations(settings_)), options)),
        future_(problem_.observations.continued(options.forecast, problem_.model.axis)),
        priors_(read_priors(settings_.priors, problem_.model, problem_.unknowns)),
        ordinary_(fit_at_order_one(settings_, problem_, options)),
        found_(find_optimum()),
        result_(summarise(settings_, problem_, found_, options.level)) {}

  Result run() && {
    diagnose_multistart();
    diagnose_series(problem_, optimum(), result_);
    if (!optimum().converged) return std::move(result_);

    const FisherInformation fisher(problem_, optimum());
    add_hessian_intervals(fisher);
    diagnose_estimates(problem_, optimum(), fisher, result_);
    if (options_.profile && has_unknowns()) add_profiles(fisher);
    if (options_.bootstrap > 0 && has_unknowns()) add_bootstrap();
    if (options_.mcmc && has_unknowns()) add_posterior(fisher);

    result_.r0 = estimate_r0(problem_, optimum(), fisher, draws_, options_.level, result_.notes);
    if (!result_.r0.empty()) {
      result_.seasonal_r0 =
          estimate_seasonal_r0(problem_, optimum(), fisher, options_.level, result_.notes);
    }
    add_bands(fisher);
    if (has_unknowns()) add_joint_distribution(fisher);
    if (options_.holdout > 0) add_holdout();
    if (ordinary_) result_.ordinary = compare(*ordinary_, problem_, optimum());
    add_solver_warnings();
    return std::move(result_);
  }

 private:
  [[nodiscard]] const Optimum& optimum() const { return found_.best; }
  [[nodiscard]] bool has_unknowns() const { return problem_.unknowns.size() > 0; }
  void warn(std::string text) { result_.warnings.push_back(std::move(text)); }

  /// The fit at order 1 is cheap and so searched more widely. The full one must not be worse.
  [[nodiscard]] MultistartResult find_optimum() const {
    MultistartResult found = multistart(problem_, options_);
    if (!ordinary_ || ordinary_->optimum.cost > found.best.cost - 1e-3) return found;
    std::optional<Optimum> better =
        local_fit(problem_, ordinary_->optimum.likelihood, problem_.unknowns.box(),
                  ordinary_->optimum.point, Accuracy::fine);
    if (better && better->cost < found.best.cost) found.best = std::move(*better);
    return found;
  }

  [[nodiscard]] bool estimates_initial_value() const {
    const expr::Nodes nodes = problem_.unknowns.nodes();
    return std::ranges::find_first_of(nodes, problem_.model.initial_nodes()) != nodes.end();
  }

  void diagnose_multistart() {
    if (!optimum().converged) {
      warn(
          "The fit did not converge, so its values are not estimates. Try other guesses, narrower "
          "ranges, fewer estimates or more --starts.");
    } else if (found_.starts > 3 && found_.agreeing < 2) {
      warn(
          fmt::format("Only one of {} starts reached this fit, so a better one may exist: "
                      "try more --starts.",
                      found_.starts));
    }
    if (settings_.model.axis.start != start_ && estimates_initial_value()) {
      warn(
          "The initial values were estimated for the scenario's start date. Used without the "
          "scenario, they apply to another day.");
    }
    if (!settings_.priors.items.empty() && !options_.mcmc) {
      result_.notes.emplace_back("The priors play no part without --mcmc.");
    }
  }

  void add_intervals(IntervalMethod method, const std::vector<Interval>& intervals) {
    result_.intervals.push_back({method, intervals});
    for (std::size_t j = 0; j < intervals.size(); ++j) result_.estimates[j].interval = intervals[j];
  }

  void add_hessian_intervals(const FisherInformation& fisher) {
    const double multiplier =
        stats::student_quantile((1 + options_.level) / 2, problem_.degrees_of_freedom());
    std::vector<Interval> intervals;
    for (std::size_t j = 0; j < problem_.unknowns.size(); ++j) {
      const Unknown& unknown = problem_.unknowns[j];
      Estimate& estimate = result_.estimates[j];
      estimate.standard_error = fisher.standard_error(j) * unknown.slope(optimum().point[j]);
      const bool on_logarithm = unknown.range.low >= 0 && estimate.at_bound == Bound::none;
      intervals.push_back(wald_interval(estimate.value, estimate.standard_error, multiplier,
                                        unknown.limits(), on_logarithm));
    }
    add_intervals(IntervalMethod::hessian, intervals);
    result_.correlation = fisher.correlation();
  }

  void add_profiles(const FisherInformation& fisher) {
    Profiles profiles = profile(problem_, optimum(), fisher, options_.level);
    add_intervals(IntervalMethod::profile, profiles.intervals);
    result_.profiles = std::move(profiles.curves);
    for (std::string& warning : profiles.warnings) warn(std::move(warning));
  }

  void adopt_draws(IntervalMethod method, std::vector<Draw> draws) {
    draws_ = std::move(draws);
    std::vector<Interval> intervals;
    for (std::size_t j = 0; j < problem_.unknowns.size(); ++j) {
      Vector values;
      for (const Draw& draw : draws_) values.push_back(problem_.unknowns[j].value(draw.point[j]));
      intervals.push_back(stats::central_interval(values, options_.level));
    }
    add_intervals(method, intervals);
  }

  void add_bootstrap() {
    Bootstrap replicates = bootstrap(problem_, optimum(), options_.bootstrap, options_.seed);
    const std::size_t failed = options_.bootstrap - replicates.draws.size();
    const bool is_usable = failed <= options_.bootstrap / 5;
    if (failed > 0) {
      warn(fmt::format("{} of {} bootstrap fits did not converge, so {}.", failed,
                       options_.bootstrap,
                       is_usable ? "they are left out" : "the bootstrap gives no intervals"));
    }
    if (!is_usable) return;
    result_.replicates = replicates.draws.size();
    if (result_.replicates * (1 - options_.level) < 4.99) {
      warn("So few bootstrap replicates give only rough intervals: ask for some hundreds.");
    }
    if (!std::ranges::all_of(result_.estimates, &Estimate::identified)) {
      warn(
          "A bootstrap understates the intervals of estimates that are not identifiable: use "
          "--profile for those.");
    }
    if (replicates.block > 1) {
      result_.notes.push_back(fmt::format(
          "The residuals are correlated, so the bootstrap took them in blocks of {} rows.",
          replicates.block));
    }
    adopt_draws(IntervalMethod::bootstrap, std::move(replicates.draws));
  }

  void add_posterior(const FisherInformation& fisher) {
    Sampled sampled = sample_posterior(problem_, optimum(), fisher, priors_, options_);
    const Posterior& posterior = result_.posterior.emplace(std::move(sampled.posterior));
    const double r_hat = std::ranges::max(posterior.marginals, {}, &Marginal::r_hat).r_hat;
    const double size =
        std::ranges::min(posterior.marginals, {}, &Marginal::effective_size).effective_size;
    if (r_hat > 1.01 || size < 400) {
      warn(
          fmt::format("The Markov chains {} (R-hat up to {:.3f}, effective sample size down to "
                      "{:.0f}){}. Ask for more --draws, or give tighter priors.",
                      posterior.converged ? "mixed slowly" : "did not converge", r_hat, size,
                      posterior.converged ? "" : ", so they give no intervals"));
    }
    if (posterior.converged) adopt_draws(IntervalMethod::mcmc, std::move(sampled.draws));
  }

  void add_bands(const FisherInformation& fisher) {
    Bands bands = predict(problem_, optimum(), fisher, draws_, future_, options_);
    result_.forecast_times = future_.times;
    for (std::size_t k = 0; k < result_.series.size(); ++k) {
      result_.series[k].fitted = std::move(bands.past[k]);
      result_.series[k].forecast = std::move(bands.future[k]);
      if (result_.row_period) continue;
      const Predictor& predictor = problem_.predictor;
      result_.series[k].fitted.between = predictor.between_rows(optimum().point, k, result_.times);
      result_.series[k].forecast.between =
          predictor.between_rows(optimum().point, k, future_.times);
    }
  }

  void add_joint_distribution(const FisherInformation& fisher) {
    if (draws_.empty()) {
      result_.joint = {.normal = normal_approximation(problem_, fisher)};
      return;
    }
    const std::size_t count =
        std::min(limits::joint_draws, limits::listed_draws / problem_.unknowns.size());
    result_.joint = {.source = result_.intervals.back().method,
                     .sample = in_natural_units(problem_.unknowns, thinned(draws_, count))
                                   .columns_from(0, problem_.unknowns.size())};
  }

  void add_holdout() {
    result_.holdout = hold_out(settings_, problem_.observations, options_);
    if (!result_.holdout)
      warn(fmt::format("The fit without the held-out {}s did not converge, so it has no score.",
                       result_.axis.word()));
  }

  void add_solver_warnings() {
    const double end = (future_.times.empty() ? result_.times : future_.times).back();
    for (const std::string& warning :
         problem_.predictor.warnings(problem_.model, optimum().point, end)) {
      warn("At the estimates: " + warning);
    }
  }

  const Options& options_;
  std::optional<Date> start_;  ///< The start without the fit's scenario.
  Settings settings_;
  Problem problem_;
  Timeline future_;
  std::vector<Prior> priors_;
  std::optional<OrderOneOptimum> ordinary_;
  MultistartResult found_;
  Result result_;
  std::vector<Draw> draws_;  ///< They come from the last method that gave any.
};

}  // namespace

void check_table(const model::Model& model, const Options& options) {
  const Settings settings = read_settings(model, options);
  std::vector<std::string> notes;
  const model::Model changed =
      with_changes(settings.model, plan_changes(settings, HUGE_VAL, notes));
  expr::Graph graph = changed.graph;
  for (const SeriesSetting& series : settings.series) changed.scalar(graph, series.expression);
  for (const Entry& estimate : settings.estimate) std::ignore = changed.constants(estimate);
  read_priors(settings.priors, changed, {});
}

Result run(const model::Model& model, const Options& options) {
  if (options.mcmc && options.chains * options.draws > limits::draws) {
    reject(fmt::format("with {} chains, draws must be from 100 to {}, not {}", options.chains,
                       limits::draws / options.chains, options.draws));
  }
  return Fitting(model, options).run();
}

}  // namespace episteer::fit
