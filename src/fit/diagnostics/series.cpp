#include <algorithm>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "fit/diagnostics/constant_data.hpp"
#include "fit/diagnostics/diagnostics.hpp"

namespace episteer::fit {
namespace {

using expr::Node;
using expr::Op;

// A warning needs an effect that is both unlikely by chance and large. The sizes are our own.
constexpr double normal_99 = 2.33;  ///< The 99% quantile of the standard normal distribution.
constexpr double least_autocorrelation = 0.3;  ///< Intervals are then 1.4 times too narrow.
constexpr double most_sd_ratio = 5;            ///< It compares the residuals of two series.

Vector without_gaps(Vector values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  return values;
}

bool keeps_rising(const Vector& values) {
  std::size_t rises = 0;
  std::size_t falls = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    rises += values[i] > values[i - 1];
    falls += values[i] < values[i - 1];
    // A published total is corrected downwards now and then, but never by much.
    if (values[i] < 0.98 * values[i - 1]) return false;
  }
  return rises >= 5 && falls <= rises / 40;
}

/// Whether the quantity counts new events or those now ill, and so is no running total.
bool is_incidence_or_prevalence(const model::Model& model, const expr::Graph& graph,
                                Node quantity) {
  if (expr::uses(graph, quantity, [](Op op) { return op == Op::cumulative; })) return false;
  if (expr::uses(graph, quantity, [](Op op) { return op == Op::per_period; })) return true;
  if (model.infected().empty()) {
    return std::ranges::any_of(model.compartments, [&](const model::Compartment& compartment) {
      return quantity == compartment.symbol &&
             expr::depends_on(graph, compartment.rate, {&quantity, 1});
    });
  }
  expr::Nodes inputs{model.time};
  Vector disease_free{0};
  for (const model::Compartment& compartment : model.compartments) {
    inputs.push_back(compartment.symbol);
    disease_free.push_back(compartment.infected ? 0 : compartment.initial.value + 1);
  }
  return expr::evaluate(graph, quantity, inputs, disease_free) == 0;
}

bool can_change(const Problem& problem, std::size_t series) {
  expr::Nodes changing = problem.model.states();
  changing.push_back(problem.model.time);
  return expr::depends_on(problem.predictor.graph(), problem.predictor.outputs()[series], changing);
}

/// By a likelihood ratio test at 5%. A series that the model holds constant has nothing to beat.
bool beats_constant(const Problem& problem, const Optimum& optimum, std::size_t series) {
  constexpr double chi_squared_95 = 3.84;
  if (!can_change(problem, series)) return true;
  const auto count = static_cast<double>(optimum.residuals(series).size());
  const double share = optimum.share_explained(series);
  return !std::isfinite(share) || -count * std::log1p(-share) > chi_squared_95;
}

class SeriesDiagnostics {
 public:
  SeriesDiagnostics(const Problem& problem, const Optimum& optimum, std::size_t index,
                    Result& result)
      : problem_(problem),
        optimum_(optimum),
        index_(index),
        series_(result.series[index]),
        result_(result) {}

  void run() {
    checkpoint();
    check_for_total();
    if (!result_.converged) return;
    if (const std::optional<double> level = met_constant(series_)) return report_constant(*level);
    check_against_mean();
    check_autocorrelation();
    if (is_for_counts(series_.loss)) {
      check_counts();
    } else {
      check_heteroscedasticity();
    }
    if (const double offset = optimum_.likelihood.offset(index_); offset > 0) {
      note(fmt::format("has zeros, so {} was added to it and to the model before taking logarithms",
                       rounded(offset)));
    }
  }

 private:
  void warn(const std::string& text) { result_.warnings.push_back(sentence(text)); }
  void note(const std::string& text) { result_.notes.push_back(sentence(text)); }
  [[nodiscard]] std::string sentence(const std::string& text) const {
    return fmt::format("'{}' {}.", series_.name, text);
  }

  [[nodiscard]] bool is_exact() const { return series_.r_squared > 1 - 1e-9; }

  void check_for_total() {
    // A few rows keep rising in any young epidemic, and the model then rises with them.
    constexpr std::size_t fewest_telling_rows = 12;
    if (series_.count < fewest_telling_rows && series_.r_squared > 0.99) return;
    const Predictor& predictor = problem_.predictor;
    if (!keeps_rising(without_gaps(series_.observed)) ||
        !is_incidence_or_prevalence(problem_.model, predictor.graph(),
                                    predictor.outputs()[index_])) {
      return;
    }
    warn(fmt::format(
        "looks cumulative, as it keeps rising, but it is matched to {}. If it is a running total, "
        "match it to cumulative(...), or set difference = true and match it to new(...)",
        series_.expression));
  }

  void report_constant(double level) {
    if (result_.estimates.empty() || !can_change(problem_, index_)) return;
    warn(fmt::format(
        "is {} in every row. Constant data rule out the values at which it would differ from that, "
        "but do not tell apart those at which it stays there, nor how fast anything changes",
        rounded(level)));
  }

  void check_against_mean() {
    if (series_.r_squared < -1e-6) {
      warn(fmt::format(
          "is fitted worse than by its own mean (R² = {}): the model does not describe these data",
          rounded(series_.r_squared, 3)));
    } else if (!beats_constant(problem_, optimum_, index_)) {
      warn(
          "is fitted no better than by a constant: either it holds no trend, or the model misses "
          "it. Check the series, the start and the initial values");
    }
  }

  void check_autocorrelation() {
    const double rho = series_.autocorrelation;
    if (is_exact() ||
        !(rho > std::max(least_autocorrelation, normal_99 / std::sqrt(series_.count))))
      return;
    std::string warning = fmt::format(
        "has autocorrelated residuals ({:.2f} from row to row): the model misses some of its shape",
        rho);
    if (!result_.estimates.empty()) {
      warning += fmt::format(", and the intervals are too narrow, by a factor of about {}",
                             rounded(std::sqrt((1 + rho) / (1 - rho)), 2));
    }
    warn(warning);
  }

  void check_heteroscedasticity() {
    const std::optional<double> ratio = optimum_.uneven_scatter(index_);
    if (!ratio || result_.estimates.empty()) return;
    warn(fmt::format(
        "scatters far more at {} values than at {} ones, while the loss takes the noise to be "
        "even. The intervals allow for that, but the bands do not. For counts, use "
        "loss = \"negative_binomial\"",
        *ratio > 1 ? "high" : "low", *ratio > 1 ? "low" : "high"));
  }

  void check_counts() {
    double pearson = 0;
    std::size_t impossible = 0;
    bool fractions = false;
    for (const DataPoint& point : optimum_.likelihood.points()) {
      if (point.series != index_) continue;
      const double expected = optimum_.expected(point.row, index_);
      const double information = optimum_.likelihood.information(point, expected);
      pearson += information * std::pow(point.value - expected, 2);
      impossible += information == 0 && point.value > 0;
      fractions = fractions || point.value != std::round(point.value);
    }
    if (fractions) warn("is not all whole numbers, which a loss for counts assumes");
    if (impossible > 0) {
      warn(fmt::format("has cases in {} where the model expects none", counted(impossible, "row")));
    }
    if (series_.dispersion >= Likelihood::most_dispersion) {
      note("scatters no more than Poisson counts do, so its dispersion has no finite estimate");
    }
    const double ratio = pearson / series_.count;  // For Poisson counts it is 1 ± √(2 / n).
    if (series_.loss == Loss::poisson && ratio > 1.2 + 4 * std::sqrt(2.0 / series_.count)) {
      warn(
          fmt::format("is overdispersed, with {} times the variance of Poisson counts, so the "
                      "intervals are too narrow: use loss = \"negative_binomial\"",
                      rounded(ratio, 3)));
    }
  }

  const Problem& problem_;
  const Optimum& optimum_;
  std::size_t index_;
  const FittedSeries& series_;
  Result& result_;
};

void check_series_weights(const Problem& problem, const Optimum& optimum, Result& result) {
  const Vector residual_sds = optimum.residual_sds(problem);
  const auto [least, most] = std::ranges::minmax_element(residual_sds);
  if (!(*most > most_sd_ratio * *least) || result.r_squared > 1 - 1e-9) return;
  const double ratio = *most / *least;
  result.warnings.push_back(fmt::format(
      "The residuals of '{0}' are {2} times those of '{1}', which therefore counts for little in "
      "the fit. Multiply the weight of '{1}' by about {3}, or use another loss.",
      result.series[most - residual_sds.begin()].name,
      result.series[least - residual_sds.begin()].name, rounded(ratio, 2),
      rounded(ratio * ratio, 2)));
}

}  // namespace

void diagnose_series(const Problem& problem, const Optimum& optimum, Result& result) {
  result.beats_constant = false;
  for (std::size_t k = 0; k < result.series.size(); ++k) {
    result.beats_constant = result.beats_constant || beats_constant(problem, optimum, k);
    SeriesDiagnostics(problem, optimum, k, result).run();
  }
  if (result.converged && !result.estimates.empty()) check_series_weights(problem, optimum, result);
}

}  // namespace episteer::fit
