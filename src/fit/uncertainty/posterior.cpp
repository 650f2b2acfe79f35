#include <algorithm>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "fit/limits.hpp"
#include "fit/uncertainty/uncertainty.hpp"
#include "numerics/stats/metropolis.hpp"

namespace episteer::fit {
namespace {

using Kind = Prior::Kind;

/// Chains give intervals within these limits. Vehtari et al. (2021) ask for 1.01 and 400, and short
/// of that the fit warns.
constexpr double most_r_hat = 1.05;
constexpr double least_effective_size = 100;
constexpr std::size_t histogram_bins = 40;

/// The prior with these two parameters, on the support that its family has.
Prior make_prior(Kind kind, double first, double second) {
  if (kind == Kind::uniform) return {kind, first, second, first, second};
  return {kind, kind == Kind::normal ? -HUGE_VAL : 0, kind == Kind::beta ? 1 : HUGE_VAL, first,
          second};
}

std::string describe_prior(const Prior& prior) {
  const Prior::Names& names = prior.names();
  return fmt::format("{}, {} {}, {} {}", names.family, names.first, rounded(prior.first, 4),
                     names.second, rounded(prior.second, 4));
}

Prior read_prior(const Entry& line, const model::Model& model) {
  if (line.kind != Entry::Kind::table || line.items.size() != 1) {
    reject(line.place, "a prior is one distribution with its two numbers",
           "for instance { lognormal = [0.3, 0.5] } or { normal = [0.3, 0.1] }");
  }
  line.allow_keys({"uniform", "normal", "lognormal", "gamma", "beta"});
  const Entry& given = line.items.front();
  const auto names = std::ranges::find(Prior::names_by_kind, given.key, &Prior::Names::family);
  const std::string form =
      fmt::format("write {} = [{}, {}]", names->family, names->first, names->second);
  if (given.as_list().size() != 2) reject(given.place, "this distribution takes two numbers", form);
  const auto kind = static_cast<Kind>(names - Prior::names_by_kind.begin());
  const double first = model.number(given.items[0]);
  const Prior prior = make_prior(kind, first, model.number(given.items[1]));
  if (kind == Kind::uniform) {
    if (!(prior.first < prior.second)) reject(given.place, "low must be less than high", form);
  } else if (!(prior.second > 0) || (kind != Kind::normal && !(prior.first > 0))) {
    reject(given.place, "this distribution needs positive numbers", form);
  }
  return prior;
}

Prior default_prior(const Unknown& unknown) {
  const auto [low, high] = unknown.limits();
  if (std::isfinite(high - low)) return make_prior(Kind::uniform, low, high);
  if (low < 0) return make_prior(Kind::normal, unknown.guess(), 100 * unknown.typical);
  return make_prior(Kind::lognormal, unknown.typical, 2.35);  // ln(100) / 1.96
}

/// The density of the unknowns' coordinates, followed by the logarithms of any dispersions.
class LogPosterior {
 public:
  LogPosterior(const Problem& problem, const std::vector<Prior>& priors)
      : problem_(problem), priors_(priors), box_(problem.unknowns.box()) {}

  [[nodiscard]] Draw split(std::span<const double> point) const {
    Draw draw{Vector(point.begin(), point.begin() + priors_.size())};
    for (const double log_k : point.subspan(priors_.size())) {
      draw.dispersions.push_back(std::exp(log_k));
    }
    return draw;
  }

  double operator()(std::span<const double> point) const {
    const Draw draw = split(point);
    const double prior = log_prior(draw);
    if (!std::isfinite(prior)) return -HUGE_VAL;
    const auto expected =
        problem_.predictor.expected(draw.point, problem_.observations.timeline, Accuracy::normal);
    if (!expected) return -HUGE_VAL;
    Likelihood likelihood = problem_.likelihood;
    likelihood.set_dispersions(draw.dispersions);
    const double posterior = prior - likelihood.cost(*expected);
    return std::isfinite(posterior) ? posterior : -HUGE_VAL;
  }

 private:
  [[nodiscard]] double log_prior(const Draw& draw) const {
    if (!box_.contains(draw.point)) return -HUGE_VAL;
    double sum = 0;
    for (std::size_t j = 0; j < priors_.size(); ++j) {
      const Unknown& unknown = problem_.unknowns[j];
      sum += priors_[j].log_density(unknown.value(draw.point[j])) +
             std::log(unknown.slope(draw.point[j]));
    }
    for (const double k : draw.dispersions) {
      if (k < Likelihood::least_dispersion || k > Likelihood::most_dispersion) return -HUGE_VAL;
      sum -= (1 / k + std::log(k)) / 2;
    }
    return sum;
  }

  const Problem& problem_;
  const std::vector<Prior>& priors_;
  optim::Box box_;
};

/// The estimate, moved just inside what the prior allows.
double first_coordinate(const Unknown& unknown, const Prior& prior, double estimate) {
  const model::Range support{std::max(unknown.range.low, prior.low),
                             std::min(unknown.range.high, prior.high)};
  if (!(support.low < support.high)) {
    reject(fmt::format("the prior of {} lies outside its range", unknown.constant.name));
  }
  const double low = unknown.coordinate(support.low);
  const double high = unknown.coordinate(support.high);
  return std::clamp(estimate, std::lerp(low, high, 1e-6), std::lerp(high, low, 1e-6));
}

stats::Proposal initial_proposal(const Problem& problem, const Optimum& optimum,
                                 const FisherInformation& fisher,
                                 const std::vector<Prior>& priors) {
  const Vector& dispersions = optimum.likelihood.dispersions();
  const std::size_t size = priors.size() + dispersions.size();
  stats::Proposal proposal{Vector(size), Matrix(size, size)};
  const Matrix factor = fisher.factor(0.5);
  for (std::size_t j = 0; j < priors.size(); ++j) {
    proposal.centre[j] = first_coordinate(problem.unknowns[j], priors[j], optimum.point[j]);
    std::ranges::copy(factor.row(j), proposal.factor.row(j).begin());
  }
  for (std::size_t k = 0, j = priors.size(); j < size; ++k, ++j) {
    proposal.centre[j] = std::log(std::min(dispersions[k], 1e4));
    proposal.factor(j, j) = std::min(optimum.likelihood.log_dispersion_error(
                                         optimum.likelihood.dispersed()[k], optimum.expected),
                                     1.0);
  }
  return proposal;
}

/// The bins cover twice the width of the interval, so that a long tail does not crowd them.
Histogram histogram_of(const Vector& draws, Interval interval) {
  const double reach = 0.5 * (interval.upper - interval.lower);
  const double low = std::max(std::ranges::min(draws), interval.lower - reach);
  const double high = std::min(std::ranges::max(draws), interval.upper + reach);
  Histogram histogram{linalg::linspace(low, high, histogram_bins + 1), Vector(histogram_bins)};
  for (const double draw : draws) {
    const double bin = (draw - low) / (high - low) * histogram_bins;
    if (bin >= 0 && bin < histogram_bins)
      histogram.shares[static_cast<std::size_t>(bin)] += 1.0 / draws.size();
  }
  return histogram;
}

Marginal summarise(std::string name, std::string prior, const Vector& values, std::size_t chains,
                   double level) {
  const auto mixing = stats::diagnose_chains({chains, values.size() / chains, values});
  const Interval interval = stats::central_interval(values, level);
  return {.name = std::move(name),
          .prior = std::move(prior),
          .mean = stats::mean(values),
          .sd = std::sqrt(stats::variance(values)),
          .median = stats::quantile(values, 0.5),
          .interval = interval,
          .histogram = histogram_of(values, interval),
          .r_hat = mixing.r_hat,
          .effective_size = mixing.effective_size};
}

}  // namespace

Matrix in_natural_units(const Unknowns& unknowns, const std::vector<Draw>& draws) {
  Matrix values(draws.size(), unknowns.size() + draws.front().dispersions.size());
  for (std::size_t i = 0; i < draws.size(); ++i) {
    checkpoint();
    const auto rest = std::ranges::copy(unknowns.values(draws[i].point), values.row(i).begin()).out;
    std::ranges::copy(draws[i].dispersions, rest);
  }
  return values;
}

std::vector<Prior> read_priors(const Entry& table, const model::Model& model,
                               const Unknowns& unknowns) {
  std::vector<Prior> priors;
  for (const Unknown& unknown : unknowns.items) priors.push_back(default_prior(unknown));
  const expr::Nodes nodes = unknowns.nodes();
  for (const Entry& line : table.items) {
    const Prior prior = read_prior(line, model);
    for (const auto& constant : model.constants(Entry::of(line.key, line.key, line.key_place))) {
      const auto found = std::ranges::find(nodes, constant.node);
      if (found != nodes.end()) priors[found - nodes.begin()] = prior;
    }
  }
  return priors;
}

Sampled sample_posterior(const Problem& problem, const Optimum& optimum,
                         const FisherInformation& fisher, const std::vector<Prior>& priors,
                         const Options& options) {
  const LogPosterior density(problem, priors);
  Sampled sampled{{.chains = options.chains, .chain_length = options.draws, .converged = true}};
  for (const Matrix& chain :
       stats::sample_chains(density, initial_proposal(problem, optimum, fisher, priors),
                            options.chains, options.draws, options.seed)) {
    for (std::size_t i = 0; i < chain.rows(); ++i) {
      sampled.draws.push_back(density.split(chain.row(i)));
    }
  }
  Posterior& posterior = sampled.posterior;
  const Matrix draws = in_natural_units(problem.unknowns, sampled.draws);
  if (draws.values().size() <= limits::listed_draws) posterior.draws = draws;
  for (std::size_t j = 0; j < draws.columns(); ++j) {
    const bool is_unknown = j < priors.size();
    const Marginal marginal = summarise(
        is_unknown
            ? problem.unknowns[j].constant.name
            : "dispersion of " +
                  problem.observations.names[problem.likelihood.dispersed()[j - priors.size()]],
        is_unknown ? describe_prior(priors[j]) : "1/sqrt(k) half-normal", draws.column(j),
        options.chains, options.level);
    posterior.converged = posterior.converged && marginal.r_hat < most_r_hat &&
                          marginal.effective_size >= least_effective_size;
    posterior.marginals.push_back(marginal);
  }
  return sampled;
}

}  // namespace episteer::fit
