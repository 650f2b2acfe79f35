#include "fit/fit.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "base/memory.hpp"
#include "fit/diagnostics/diagnostics.hpp"
#include "fit/estimate/search.hpp"
#include "fit/forecast/backtest.hpp"
#include "fit/limits.hpp"
#include "fit/summary.hpp"
#include "fit/uncertainty/intervals.hpp"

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
  Fitting(const model::Model& model, Settings settings, Observations data, const Options& options)
      : options_(options),
        start_(model.axis.start),
        settings_(std::move(settings)),
        problem_(with_room_for_draws(make_problem(settings_, std::move(data)), options)),
        future_(problem_.observations.continued(options.forecast, problem_.model.axis)),
        origins_(options.backtest > 0
                     ? rolling_origins(problem_.observations, options, problem_.model.axis)
                     : Vector()),
        found_(find_optimum()) {}

  Result run() && {
    judge_optimum();
    result_ = summarise(settings_, problem_, found_, options_.level);
    diagnose_multistart();
    diagnose_series(problem_, optimum(), result_);
    if (!optimum().converged) return std::move(result_);

    if (options_.bootstrap > 0 && has_unknowns()) add_bootstrap();
    if (options_.mcmc && has_unknowns()) add_posterior();
    intervals_->report(result_);
    if (!result_.r0.empty()) add_seasonal_r0();
    diagnose_estimates(problem_, optimum(), *fisher_, result_);
    if (has_unknowns()) add_joint_distribution();
    add_bands();
    if (options_.holdout > 0) add_holdout();
    if (!origins_.empty()) add_backtest();
    if (ordinary_) result_.ordinary = compare(*ordinary_, problem_, optimum());
    add_solver_warnings();
    return std::move(result_);
  }

 private:
  [[nodiscard]] const Optimum& optimum() const { return found_.best; }
  [[nodiscard]] bool has_unknowns() const { return problem_.unknowns.size() > 0; }
  [[nodiscard]] bool forecasts() const { return !future_.times.empty(); }
  void warn(std::string text) { result_.warnings.push_back(std::move(text)); }

  [[nodiscard]] std::vector<Prior> priors() const {
    return read_priors(settings_.priors, problem_.model, problem_.unknowns);
  }

  /// The fit at order 1 is cheap and so searched more widely. The full one must not be worse.
  [[nodiscard]] MultistartResult find_optimum() {
    std::ignore = priors();  // A slip in them should not wait for the search.
    MultistartResult found = search(settings_, problem_, options_);
    ordinary_ = fit_at_order_one(settings_, problem_, options_);
    if (!ordinary_ || ordinary_->optimum.cost > found.best.cost - 1e-3) return found;
    std::optional<Optimum> better =
        local_fit(problem_, ordinary_->optimum.likelihood, problem_.unknowns.box(),
                  ordinary_->optimum.point, Accuracy::fine);
    if (better && better->cost < found.best.cost) found.best = std::move(*better);
    return found;
  }

  /// Profiles the likelihood about the optimum, and moves to any better one that this comes upon.
  void judge_optimum() {
    for (int moves_left = 3; optimum().converged; --moves_left) {
      fisher_.emplace(problem_, optimum());
      intervals_.emplace(problem_, optimum(), *fisher_, found_.rivals, options_);
      const std::optional<Draw>& better = intervals_->profiles().better;
      if (!better || moves_left == 0) return;
      std::optional<Optimum> moved = local_fit(
          problem_, optimum().likelihood, problem_.unknowns.box(), better->point, Accuracy::fine);
      if (!moved || !moved->converged || !(moved->cost < optimum().cost)) return;
      found_.rivals.push_back(optimum().point);
      found_.best = std::move(*moved);
      found_.agreeing = 1;
    }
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

  void adopt_draws(IntervalMethod method, std::vector<Draw> draws) {
    draws_ = std::move(draws);
    source_ = method;
    intervals_->adopt(method, draws_,
                      method == IntervalMethod::mcmc && !settings_.priors.items.empty());
  }

  /// Where the Hessian fails, these points show how far the data let the unknowns go.
  [[nodiscard]] std::vector<Draw> plausible_points() const {
    return intervals_->hessian_holds() ? std::vector<Draw>() : intervals_->profiles().plausible;
  }

  [[nodiscard]] Bootstrap resample(std::size_t replicates) const {
    return bootstrap(problem_, optimum(), replicates, options_.seed, plausible_points());
  }

  void add_seasonal_r0() {
    result_.seasonal_r0 = estimate_seasonal_r0(problem_, optimum(), *fisher_, plausible_points(),
                                               options_.level, result_.notes);
  }

  void add_bootstrap() {
    Bootstrap replicates = resample(options_.bootstrap);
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
    if (replicates.block > 1) {
      result_.notes.push_back(fmt::format(
          "The residuals are correlated, so the bootstrap took them in blocks of {} rows.",
          replicates.block));
    }
    adopt_draws(IntervalMethod::bootstrap, std::move(replicates.draws));
  }

  void add_posterior() {
    Sampled sampled = sample_posterior(problem_, optimum(), *fisher_, priors(), options_);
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

  void add_bands() {
    // What the data leave open hardly shows within them, but it does in a forecast. If the ranges
    // set every estimate, no direction is left open.
    const bool is_open =
        forecasts() && draws_.empty() &&
        std::ranges::count(result_.estimates, Bound::none, &Estimate::at_bound) > 0;
    Bands bands =
        predict(problem_, optimum(), *fisher_, is_open ? stand_ins_ : draws_, future_, options_);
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

  /// Whether its draws reach most of the way to the ends of the intervals, and fit the data.
  [[nodiscard]] bool is_faithful(const NormalApproximation& normal) const {
    constexpr double most_of_the_way = 0.7;
    const double multiplier =
        stats::student_quantile((1 + options_.level) / 2, problem_.degrees_of_freedom());
    bool is_regular = intervals_->hessian_holds();
    for (std::size_t j = 0; j < problem_.unknowns.size(); ++j) {
      const Estimate& estimate = result_.estimates[j];
      const double reach = multiplier * std::sqrt(normal.covariance(j, j));
      const auto falls_short = [&](double step, double end) {
        const double drawn = problem_.unknowns[j].value(optimum().point[j] + step);
        return std::abs(drawn - estimate.value) < most_of_the_way * std::abs(end - estimate.value);
      };
      if (falls_short(-reach, estimate.interval.lower) ||
          falls_short(reach, estimate.interval.upper)) {
        return false;
      }
      is_regular = is_regular && estimate.verdict == Verdict::determined;
    }
    return is_regular || normal_draws_fit(problem_, optimum(), *fisher_, options_);
  }

  /// Where draws from the Hessian would mislead, a small bootstrap stands in. A very large model
  /// gets one only for a forecast.
  void add_joint_distribution() {
    if (draws_.empty()) {
      NormalApproximation normal = normal_approximation(problem_, *fisher_);
      if (is_faithful(normal)) {
        result_.joint = {.normal = std::move(normal)};
        return;
      }
      if (!forecasts() && problem_.predictor.is_slow()) return;
      stand_ins_ = resample(forecasts() ? 200 : 100).draws;
      if (stand_ins_.size() < 50) return stand_ins_.clear();
    }
    const std::size_t size = problem_.unknowns.size();
    const std::vector<Draw> kept =
        thinned(draws_.empty() ? stand_ins_ : draws_,
                std::min(limits::joint_draws, limits::listed_draws / size));
    result_.joint = {.source = source_,
                     .sample = in_natural_units(problem_.unknowns, kept).columns_from(0, size)};
  }

  void add_holdout() {
    result_.holdout = hold_out(settings_, problem_.observations, options_);
    if (!result_.holdout)
      warn(fmt::format("The fit without the held-out {}s did not converge, so it has no score.",
                       result_.axis.word()));
  }

  void add_backtest() {
    result_.backtest =
        backtest(settings_, problem_.observations, origins_, options_, result_.warnings);
    if (!result_.backtest) return;
    for (std::size_t k = 0; k < result_.series.size(); ++k)
      result_.series[k].calibrated = calibrated_band(result_, k);
    if (result_.backtest->forecasts.size() < fewest_calibrating_forecasts) {
      result_.notes.push_back(fmt::format("A calibrated band needs at least {} tested forecasts.",
                                          fewest_calibrating_forecasts));
    }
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
  Vector origins_;  ///< Of the backtest.
  std::optional<OrderOneOptimum> ordinary_;
  MultistartResult found_;
  std::optional<FisherInformation> fisher_;
  std::optional<IntervalChoice> intervals_;
  Result result_;
  std::vector<Draw> draws_;      ///< They come from the last method that gave any.
  std::vector<Draw> stand_ins_;  ///< For draws from the Hessian, where those would mislead.
  IntervalMethod source_ = IntervalMethod::bootstrap;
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
  Settings settings = read_settings(model, options);
  Observations observations = read_observations(settings);
  return run(model, std::move(settings), std::move(observations), options);
}

Result run(const model::Model& model, Settings settings, Observations observations,
           const Options& options) {
  if (options.backtest > 0 && options.forecast == 0) {
    reject("a backtest needs the length of the forecast that it is to test",
           "add --forecast 28, or forecast = 28 under [fit]");
  }
  if (options.mcmc && options.chains * options.draws > limits::draws) {
    reject(fmt::format("with {} chains, draws must be from 100 to {}, not {}", options.chains,
                       limits::draws / options.chains, options.draws));
  }
  return Fitting(model, std::move(settings), std::move(observations), options).run();
}

}  // namespace episteer::fit
