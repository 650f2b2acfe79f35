#include "fit/result.hpp"

#include <algorithm>
#include <array>

namespace episteer::fit {

const std::vector<std::string>& loss_names() {
  static const std::vector<std::string> names{"squares", "log_squares", "poisson",
                                              "negative_binomial"};
  return names;
}

std::string_view name_of(Loss loss) {
  if (loss == Loss::mixed) return "mixed";
  return loss_names()[static_cast<std::size_t>(loss)];
}

Loss common_loss(const std::vector<Loss>& losses) {
  const auto [least, most] = std::ranges::minmax(losses);
  return least == most ? least : Loss::mixed;
}

std::string_view against_naive(double score, double naive_score) {
  constexpr double margin = 1.1;
  if (std::isnan(score) || std::isnan(naive_score)) return "";
  if (margin * score < naive_score) return "better than naive";
  return score > margin * naive_score ? "worse than naive" : "like naive";
}

std::string_view name_of(IntervalMethod method) {
  constexpr std::array names{"hessian", "profile", "bootstrap", "mcmc"};
  return names.at(static_cast<std::size_t>(method));
}

std::string_view name_of(Verdict verdict) {
  constexpr std::array names{"determined", "at least", "at most", "not determined"};
  return names.at(static_cast<std::size_t>(verdict));
}

std::string_view in_words(IntervalMethod method) {
  constexpr std::array words{"the Hessian", "the profile likelihood", "the bootstrap",
                             "the posterior"};
  return words.at(static_cast<std::size_t>(method));
}

const Estimate* Result::start() const {
  const auto found = std::ranges::find(estimates, "start", &Estimate::name);
  return found == estimates.end() ? nullptr : &*found;
}

Vector Result::shown_at(Vector row_times) const {
  if (!row_period) return row_times;
  for (double& time : row_times) {
    // Each period ends where the next begins, whatever day the model starts on.
    const TimeAxis from_row{TimeUnit::day, axis.date_at(time)};
    time = axis.time_of(from_row.date_at(from_row.time_at(-1, *row_period)));
  }
  return row_times;
}

}  // namespace episteer::fit
