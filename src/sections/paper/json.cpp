// The methods of a paper, from the JSON of a study.

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "base/version.hpp"
#include "report/render.hpp"
#include "sections/paper/methods.hpp"
#include "sections/paper/works.hpp"

namespace episteer::sections {
namespace {

using Methods = std::vector<report::paper::Method>;

/// The value at a path such as "/fit/mcmc"; null if there is none.
const Json& found_at(const Json& json, const char* path) {
  static const Json nothing;
  const Json::json_pointer pointer(path);
  return json.contains(pointer) ? json[pointer] : nothing;
}

bool has_value(const Json& json, const char* path) { return !found_at(json, path).is_null(); }

std::string number_at(const Json& json, const char* path, double scale = 1) {
  return report::readable(scale * found_at(json, path).get<double>(), 6);
}

Methods solution_methods(const model::Model& model, const Json& results) {
  Methods methods;
  if (model.features().is_fractional()) {
    methods.push_back({"The derivatives are Caputo's", {works::diethelm}});
    methods.push_back({"The equations were solved by an implicit method with error control"});
  } else if (found_at(results, "/simulate/method") == "CVODES") {
    methods.push_back(
        {"The equations are stiff, and were solved by backward differentiation "
         "formulas with error control",
         {works::hindmarsh}});
  } else {
    methods.push_back(
        {"The equations were solved by a Dormand-Prince Runge-Kutta method with "
         "error control",
         {works::hairer}});
  }
  if (!model.events.empty()) {
    methods.push_back({"The solution was stopped at each event, and restarted from the new state"});
  }
  methods.push_back({fmt::format("All computations used episteer {}, with the random seed {}",
                                 version(), found_at(results, "/seed").dump())});
  return methods;
}

Methods analysis_methods(const Json& analysis) {
  Methods methods;
  if (has_value(analysis, "/r0")) {
    methods.push_back(
        {"The basic reproduction number R0 is the spectral radius of the "
         "next-generation matrix at the disease-free state",
         {works::van_den_driessche}});
  }
  if (!found_at(analysis, "/elasticities").empty()) {
    methods.push_back(
        {"Its elasticities, or normalised forward sensitivity indices, are exact "
         "derivatives",
         {works::chitnis}});
  }
  if (has_value(analysis, "/r0_seasonal")) {
    methods.push_back(
        {"The threshold under periodic forcing was found from the monodromy matrix "
         "of the linearised infected subsystem",
         {works::wang}});
  }
  if (has_value(analysis, "/disease_free/eigenvalues")) {
    methods.push_back(
        {"The local stability of an equilibrium was judged by the eigenvalues of the "
         "Jacobian"});
  }
  if (has_value(analysis, "/bifurcation/threshold")) {
    methods.push_back(
        {"The direction of the bifurcation at R0 = 1 follows from centre-manifold "
         "theory",
         {works::castillo_chavez}});
  }
  if (has_value(analysis, "/global_stability/lyapunov")) {
    methods.push_back(
        {"A linear Lyapunov function for the disease-free state was sought by the "
         "matrix-theoretic method",
         {works::shuai}});
  }
  return methods;
}

/// Whether an interval from a sample reaches further than the sample's own.
bool was_widened(const Json& fit) {
  const Json& method = found_at(fit, "/interval_method");
  if (method != "mcmc" && method != "bootstrap") return false;
  const std::string path = "/intervals/" + method.get<std::string>();
  const Json& estimates = found_at(fit, "/estimates");
  return std::any_of(estimates.begin(), estimates.end(), [&](const Json& estimate) {
    const Json& own = found_at(estimate, path.c_str());
    return !own.is_null() && (found_at(own, "/lower") != found_at(estimate, "/lower") ||
                              found_at(own, "/upper") != found_at(estimate, "/upper"));
  });
}

void add_interval_methods(const Json& fit, Methods& methods) {
  if (found_at(fit, "/interval_method") == "hessian") {
    methods.push_back(
        {"Where the likelihood is close to quadratic, intervals come from its "
         "Hessian, and elsewhere from its profiles",
         {works::raue}});
  } else if (found_at(fit, "/interval_method") == "profile") {
    methods.push_back({"Intervals come from the profile likelihood", {works::raue}});
  }
  if (has_value(fit, "/bootstrap/replicates")) {
    methods.push_back({fmt::format("The fit was repeated on {} bootstrap samples",
                                   number_at(fit, "/bootstrap/replicates")),
                       {works::efron}});
  }
  if (has_value(fit, "/mcmc/chains")) {
    methods.push_back({fmt::format("The posterior, under the priors that are given with the "
                                   "results, was sampled by {} adaptive Metropolis chains of "
                                   "{} draws each",
                                   number_at(fit, "/mcmc/chains"), number_at(fit, "/mcmc/draws")),
                       {works::haario}});
    methods.push_back(
        {"Their convergence was judged by the rank-normalised split R-hat and the "
         "effective sample size",
         {works::vehtari}});
    methods.push_back({"The estimates themselves do not depend on the priors"});
  }
  if (was_widened(fit)) {
    methods.push_back(
        {"Intervals that fell short of the profile likelihood's were widened to hold them",
         {works::raue}});
  }
}

/// Says what the joint draws are, unless the posterior or the bootstrap has been described.
void add_draw_methods(const Json& fit, Methods& methods) {
  const Json& source = found_at(fit, "/joint_draws/source");
  if (source == "hessian") {
    methods.push_back(
        {fmt::format("Joint draws of the estimates come from a {} approximation with the inverse "
                     "of the Hessian, on the scale of the search and within their ranges",
                     has_value(fit, "/joint_draws/degrees_of_freedom") ? "Student" : "normal")});
  } else if (source == "bootstrap" && !has_value(fit, "/bootstrap/replicates")) {
    methods.push_back(
        {"A normal approximation was poor, so joint draws of the estimates come from fits to "
         "bootstrap samples",
         {works::efron}});
  }
}

void add_forecast_methods(const Json& fit, Methods& methods) {
  if (has_value(fit, "/backtest/origins")) {
    methods.push_back(
        {fmt::format("Forecasts were tested on unseen data from {}, by their coverage and by the "
                     "weighted interval score, against a random walk from the last value",
                     counted(found_at(fit, "/backtest/origins").size(), "rolling origin")),
         {works::bracher}});
    const auto is_calibrated = [](const Json& series) { return series.contains("calibrated"); };
    const Json& series = found_at(fit, "/forecast/series");
    if (std::any_of(series.begin(), series.end(), is_calibrated)) {
      methods.push_back(
          {"The calibrated band was widened to a Student interval for those forecasts' errors, "
           "with a variance in proportion to the lead time"});
    }
  }
  if (has_value(fit, "/models")) {
    methods.push_back(
        {"Rival models were fitted to the same observations, and compared by their Akaike weights",
         {works::burnham}});
  }
}

/// An initial value is named as I(0), and not as its compartment.
std::string estimates_in_words(const model::Model& model, const Json& fit) {
  constexpr std::size_t most_named = 8;
  std::vector<std::string> names;
  for (const auto& estimate : found_at(fit, "/estimates").items()) {
    const bool is_initial =
        std::ranges::count(model.compartments, estimate.key(), &model::Compartment::name) > 0;
    names.push_back(estimate.key() + (is_initial ? "(0)" : ""));
  }
  return names.size() > most_named ? counted(names.size(), "parameter") : list_in_words(names);
}

void add_observation_methods(const Json& fit, Methods& methods) {
  const Json& series = found_at(fit, "/series");
  const auto has = [&](const auto& test) {
    return std::any_of(series.begin(), series.end(), test);
  };
  if (has([](const Json& each) { return has_value(each, "/dispersion"); }))
    methods.push_back({"The dispersion of each negative binomial series was estimated too"});
  if (has([](const Json& each) {
        return found_at(each, "/model").dump().find("new(") != std::string::npos;
      })) {
    methods.push_back(
        {"The model of a series writes new(x) for the total of x over the period that an "
         "observation covers"});
  }
}

Methods estimation_methods(const model::Model& model, const Json& results) {
  std::vector<const Json*> fits;
  if (has_value(results, "/fit")) fits.push_back(&results["fit"]);
  for (const Json& fit : found_at(results, "/fits")) fits.push_back(&fit);
  Methods methods;
  for (const Json* fit : fits) {
    if (!has_value(*fit, "/loss_kind") || !has_value(*fit, "/observations")) continue;
    const Json& loss = (*fit)["loss_kind"];
    methods.push_back(
        {fmt::format("We estimated {} from {} observations by {}, using the Levenberg-Marquardt "
                     "method with exact derivatives from {}",
                     estimates_in_words(model, *fit), number_at(*fit, "/observations"),
                     loss == "squares"       ? "least squares"
                     : loss == "log_squares" ? "least squares on logarithms"
                     : loss == "mixed"       ? "maximising the product of the series' likelihoods"
                     : loss == "poisson"     ? "maximising a Poisson likelihood"
                                             : "maximising a negative binomial likelihood",
                     counted(fit->value("starts", 1), "starting point")),
         {works::marquardt}});
    if (fit != fits.front()) continue;
    add_observation_methods(*fit, methods);
    add_interval_methods(*fit, methods);
    add_draw_methods(*fit, methods);
    add_forecast_methods(*fit, methods);
  }
  return methods;
}

Methods sensitivity_methods(const Json& sensitivity) {
  if (!has_value(sensitivity, "/samples")) return {};
  std::vector<const Json*> outputs{&sensitivity};
  for (const Json& further : found_at(sensitivity, "/further")) outputs.push_back(&further);
  std::vector<std::string> counts;
  bool has_tornado = false;
  for (const Json* output : outputs) {
    if (has_value(*output, "/samples")) add_once(counts, number_at(*output, "/samples"));
    has_tornado = has_tornado || has_value(*output, "/tornado");
  }
  const std::string samples =
      join(counts, " or ") + (counts.size() > 1 ? " samples, according to the output" : " samples");
  Methods methods;
  if (found_at(sensitivity, "/method") == "sobol") {
    methods.push_back(
        {"First-order and total Sobol indices were estimated from " + samples, {works::saltelli}});
  } else {
    methods.push_back(
        {fmt::format("Partial rank correlation coefficients (PRCC) were computed from {}, over "
                     "the ranges that are given with the results",
                     samples),
         {works::marino}});
  }
  if (has_tornado) {
    methods.push_back(
        {"Where the output is J or an ICER, the controls were optimised again for each sample, and "
         "a tornado diagram moves one parameter at a time"});
  }
  return methods;
}

Methods control_methods(const model::Model& model, const Json& control) {
  if (control.is_null()) return {};
  Methods methods;
  if (has_value(control, "/from")) {
    methods.push_back(
        {"The policy begins during the run, from the state that the model reaches by then with the "
         "controls at their baselines"});
  }
  if (found_at(control, "/method") == "sweep") {
    methods.push_back(
        {"Optimal controls were found by the forward-backward sweep", {works::lenhart}});
  } else {
    methods.push_back(
        {fmt::format("The controls were discretised on an adaptive mesh, and optimised by {} with "
                     "exact derivatives",
                     model.features().is_fractional() ? "a projected quasi-Newton method"
                                                      : "a primal-dual interior-point method"),
         {works::nocedal}});
  }
  methods.push_back({"Each solution was checked numerically against Pontryagin's minimum principle",
                     {works::pontryagin, works::lenhart}});
  methods.push_back({"These conditions are necessary ones, so the optima are local"});
  return methods;
}

Methods economic_methods(const Json& comparison) {
  if (!has_value(comparison, "/strategies")) return {};
  Methods methods{
      {"Strategies were ranked by their incremental cost-effectiveness ratios (ICER), after "
       "removing those that were dominated or extended dominated",
       {works::drummond}}};
  if (found_at(comparison, "/discount") > 0) {
    methods.push_back(
        {fmt::format("Costs and effects were discounted at {}% a year, though the optimal controls "
                     "minimise J as it is stated",
                     number_at(comparison, "/discount", 100))});
  }
  if (has_value(comparison, "/acceptability/samples")) {
    methods.push_back({fmt::format("Each strategy's controls were applied unchanged to the same {} "
                                   "draws of the parameters, which gave the acceptability curves "
                                   "and the expected value of perfect information",
                                   number_at(comparison, "/acceptability/samples")),
                       {works::fenwick}});
    methods.push_back(
        {"These allow for uncertainty in the sampled parameters, and not in the model's "
         "structure"});
  }
  return methods;
}

}  // namespace

std::vector<report::paper::MethodsParagraph> paper_methods(const model::Model& model,
                                                           const Json& results) {
  return {{"Computation", solution_methods(model, results)},
          {"Estimation", estimation_methods(model, results)},
          {"Analysis", analysis_methods(found_at(results, "/analyze"))},
          {"Sensitivity", sensitivity_methods(found_at(results, "/sensitivity"))},
          {"Optimal control", control_methods(model, found_at(results, "/control"))},
          {"Cost-effectiveness", economic_methods(found_at(results, "/compare"))}};
}

}  // namespace episteer::sections
