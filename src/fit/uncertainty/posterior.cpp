#include "fit/uncertainty/posterior.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "base/text.hpp"
#include "fit/statistics.hpp"
#include "fit/uncertainty/sampler.hpp"

namespace episteer::fit {
namespace {

using Family = Prior::Family;

constexpr double most_r_hat = 1.05;
constexpr double least_effective_size = 100;

struct Spelling {
  std::string_view family;
  std::string_view first;
  std::string_view second;
};

constexpr std::array<Spelling, 5> spellings{{{"uniform", "low", "high"},
                                             {"normal", "mean", "sd"},
                                             {"lognormal", "median", "sd of log"},
                                             {"gamma", "shape", "rate"},
                                             {"beta", "a", "b"}}};

Prior read_prior(const Entry& line, const model::Model& model) {
  if (line.kind != Entry::Kind::table || line.items.size() != 1) {
    reject(line.place, "a prior is one distribution with its two numbers",
           "for instance { lognormal = [0.3, 0.5] } or { normal = [0.3, 0.1] }");
  }
  line.allow_keys({"uniform", "normal", "lognormal", "gamma", "beta"});
  const Entry& given = line.items.front();
  const auto* spelling = std::ranges::find(spellings, given.key, &Spelling::family);
  const std::string form =
      fmt::format("write {} = [{}, {}]", spelling->family, spelling->first, spelling->second);
  if (given.as_list().size() != 2) reject(given.place, "this distribution takes two numbers", form);
  const Prior prior{static_cast<Family>(spelling - spellings.data()), model.number(given.items[0]),
                    model.number(given.items[1])};
  if (prior.family == Family::uniform) {
    if (!(prior.first < prior.second)) reject(given.place, "low must be less than high", form);
  } else if (!(prior.second > 0) || (prior.family != Family::normal && !(prior.first > 0))) {
    reject(given.place, "this distribution needs positive numbers", form);
  }
  return prior;
}

Prior default_prior(const Unknown& unknown) {
  const auto [low, high] = unknown.limits();
  if (std::isfinite(high - low)) return {Family::uniform, low, high};
  if (low < 0) return {Family::normal, unknown.guess(), 100 * unknown.typical};
  return {Family::lognormal, unknown.typical, 2.35};
}

/// The density of the unknowns' coordinates, followed by the logarithms of any dispersions.
class Density {
 public:
  Density(const Problem& problem, const std::vector<Prior>& priors)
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
    const double level = prior - likelihood.cost(*expected);
    return std::isfinite(level) ? level : -HUGE_VAL;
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
  Box box_;
};

/// The estimate, moved just inside what the prior allows.
double first_coordinate(const Unknown& unknown, const Prior& prior, double estimate) {
  model::Range support = unknown.range;
  if (prior.family == Family::uniform) {
    support = {std::max(support.low, prior.first), std::min(support.high, prior.second)};
  } else if (prior.family != Family::normal) {
    support.low = std::max(support.low, 0.0);
    if (prior.family == Family::beta) support.high = std::min(support.high, 1.0);
  }
  if (!(support.low < support.high)) {
    reject(fmt::format("the prior of {} lies outside its range", unknown.constant.name));
  }
  const double low = unknown.coordinate(support.low);
  const double high = unknown.coordinate(support.high);
  return std::clamp(estimate, std::lerp(low, high, 1e-6), std::lerp(high, low, 1e-6));
}

Shape first_shape(const Problem& problem, const Optimum& optimum, const Curvature& curvature,
                  const std::vector<Prior>& priors) {
  const Vector& dispersions = optimum.likelihood.dispersions();
  const std::size_t size = priors.size() + dispersions.size();
  Shape shape{Vector(size), Matrix(size, size)};
  const Matrix factor = curvature.factor(0.5);
  for (std::size_t j = 0; j < priors.size(); ++j) {
    shape.centre[j] = first_coordinate(problem.unknowns[j], priors[j], optimum.point[j]);
    std::ranges::copy(factor.row(j), shape.factor.row(j).begin());
  }
  for (std::size_t k = 0, j = priors.size(); j < size; ++k, ++j) {
    shape.centre[j] = std::log(std::min(dispersions[k], 1e4));
    shape.factor(j, j) =
        std::min(optimum.likelihood.log_dispersion_error(k, optimum.expected), 1.0);
  }
  return shape;
}

Marginal summarise(std::string name, std::string prior, const Vector& values, std::size_t chains,
                   double level) {
  std::vector<Vector> by_chain;
  const auto length = static_cast<std::ptrdiff_t>(values.size() / chains);
  for (auto first = values.begin(); first != values.end(); first += length) {
    by_chain.emplace_back(first, first + length);
  }
  const Mixing mixing = assess_mixing(by_chain);
  return {.name = std::move(name),
          .prior = std::move(prior),
          .mean = mean(values),
          .sd = std::sqrt(variance(values)),
          .median = quantile(values, 0.5),
          .interval = central_interval(values, level),
          .r_hat = mixing.r_hat,
          .effective_size = mixing.effective_size};
}

Matrix in_natural_units(const Unknowns& unknowns, const std::vector<Draw>& draws) {
  Matrix values(draws.size(), unknowns.size() + draws.front().dispersions.size());
  for (std::size_t i = 0; i < draws.size(); ++i) {
    const auto rest = std::ranges::copy(unknowns.values(draws[i].point), values.row(i).begin()).out;
    std::ranges::copy(draws[i].dispersions, rest);
  }
  return values;
}

}  // namespace

double Prior::log_density(double value) const {
  if (family == Family::uniform) return value >= first && value <= second ? 0 : -HUGE_VAL;
  if (family == Family::normal) return -std::pow((value - first) / second, 2) / 2;
  if (!(value > 0)) return -HUGE_VAL;
  const double log_value = std::log(value);
  if (family == Family::lognormal) {
    return -log_value - std::pow((log_value - std::log(first)) / second, 2) / 2;
  }
  if (family == Family::gamma) return (first - 1) * log_value - second * value;
  return value < 1 ? (first - 1) * log_value + (second - 1) * std::log1p(-value) : -HUGE_VAL;
}

std::string Prior::in_words() const {
  const Spelling& spelling = spellings.at(static_cast<std::size_t>(family));
  return fmt::format("{}, {} {}, {} {}", spelling.family, spelling.first, rounded(first, 4),
                     spelling.second, rounded(second, 4));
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

Sampled sample_posterior(const Problem& problem, const Optimum& optimum, const Curvature& curvature,
                         const std::vector<Prior>& priors, const Options& options) {
  const Density density(problem, priors);
  Sampled sampled{{.chains = options.chains, .converged = true}};
  for (const Matrix& chain :
       sample_chains(density, first_shape(problem, optimum, curvature, priors), options.chains,
                     options.draws, options.seed)) {
    for (std::size_t i = 0; i < chain.rows(); ++i) {
      sampled.draws.push_back(density.split(chain.row(i)));
    }
  }
  Posterior& posterior = sampled.posterior;
  posterior.draws = in_natural_units(problem.unknowns, sampled.draws);
  for (std::size_t j = 0; j < posterior.draws.columns(); ++j) {
    const bool is_unknown = j < priors.size();
    const Marginal marginal =
        summarise(is_unknown ? problem.unknowns[j].constant.name
                             : "dispersion of " + problem.observations.names[j - priors.size()],
                  is_unknown ? priors[j].in_words() : "1/sqrt(k) half-normal",
                  posterior.draws.column(j), options.chains, options.level);
    posterior.converged = posterior.converged && marginal.r_hat < most_r_hat &&
                          marginal.effective_size >= least_effective_size;
    posterior.marginals.push_back(marginal);
  }
  return sampled;
}

}  // namespace episteer::fit
