#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "base/text.hpp"
#include "fit/diagnostics/diagnostics.hpp"

namespace episteer::fit {
namespace {

/// A standard error this large against its estimate makes a 95% interval span a factor of 3.
constexpr double large_relative_error = 0.28;
/// These limits on the variance inflation factor are our own. At the first, the other estimates
/// widen an interval fivefold. At the last, only data without noise could separate them.
constexpr double high_inflation = 25;
constexpr double very_high_inflation = 1000;
constexpr double singular_inflation = 1e6;

std::string bound_warning(const Unknown& unknown, const Estimate& estimate) {
  const bool is_lower = estimate.at_bound == Bound::lower;
  const double limit = is_lower ? unknown.limits().lower : unknown.limits().upper;
  if (std::isinf(limit)) {
    return fmt::format("{} ran to the bound of the search, {}: the data set no limit on it.",
                       estimate.name, rounded(estimate.value, 3));
  }
  return fmt::format(
      "{} is at its {} bound, {}: the bound sets this value, not the data, which ask for {}.",
      estimate.name, is_lower ? "lower" : "upper", rounded(limit), is_lower ? "less" : "more");
}

std::string start_bound_warning(const Estimate& start) {
  return start.at_bound == Bound::lower
             ? "The start ran to the earliest time that was tried, so the data set no limit on it. "
               "If the outbreak is older still, write an earlier 'start'."
             : "The start ran to the first row that shows the outbreak, and the data ask for a "
               "later one. The initial values may be too large.";
}

std::string imprecision_warning(const Unknown& unknown, const Estimate& estimate) {
  if (estimate.value > 1e4 * unknown.typical) {
    return fmt::format(
        "{} ran off to {}: the data set no upper limit on it, and any large value fits as well.",
        estimate.name, rounded(estimate.value, 3));
  }
  return estimate.name + " is poorly determined: its standard error is larger than its value.";
}

class Identifiability {
 public:
  Identifiability(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher)
      : fisher_(fisher), correlation_(fisher.correlation()) {
    for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
      const Unknown& unknown = problem.unknowns[j];
      const double value = unknown.value(optimum.point[j]);
      // Near 0, a quantity is well known if its error is small beside its usual size.
      const double size = unknown.range.low < 0 || value == unknown.range.low
                              ? std::max(unknown.typical, std::abs(value))
                              : value;
      relative_errors_.push_back(fisher.standard_error(j) * unknown.slope(optimum.point[j]) / size);
    }
  }

  [[nodiscard]] double relative_error(std::size_t j) const { return relative_errors_[j]; }

  /// Sets of two or more unknowns that can stand in for one another.
  [[nodiscard]] std::vector<std::vector<std::size_t>> groups() const {
    std::vector<std::size_t> labels(relative_errors_.size());
    for (std::size_t j = 0; j < labels.size(); ++j) labels[j] = j;
    for (std::size_t i = 0; i < labels.size(); ++i) {
      for (std::size_t j = 0; j < labels.size(); ++j) {
        if (is_confounded(i, j)) std::ranges::replace(labels, +labels[j], +labels[i]);
      }
    }
    std::map<std::size_t, std::vector<std::size_t>> by_label;
    for (std::size_t j = 0; j < labels.size(); ++j) by_label[labels[j]].push_back(j);
    std::vector<std::vector<std::size_t>> found;
    for (const auto& [label, members] : by_label) {
      if (members.size() > 1) found.push_back(members);
    }
    return found;
  }

 private:
  [[nodiscard]] bool is_unidentified(std::size_t j) const {
    const double inflation = fisher_.inflation(j);
    return fisher_.has_effect(j) &&
           (inflation > singular_inflation ||
            (inflation > high_inflation && relative_errors_[j] > large_relative_error));
  }

  [[nodiscard]] bool is_confounded(std::size_t i, std::size_t j) const {
    if (i == j || !is_unidentified(i) || !fisher_.has_effect(j)) return false;
    const double strength = std::abs(correlation_(i, j));
    if (is_unidentified(j)) return strength > 0.5;
    return strength > 0.999 && fisher_.inflation(j) > very_high_inflation;
  }

  const FisherInformation& fisher_;
  Matrix correlation_;
  Vector relative_errors_;
};

void note_strongest_correlation(Result& result) {
  double strongest = 0.99;
  std::string note;
  for (std::size_t i = 0; i < result.estimates.size(); ++i) {
    for (std::size_t j = i + 1; j < result.estimates.size(); ++j) {
      const double correlation = result.correlation(i, j);
      if (std::abs(correlation) <= strongest || !result.estimates[i].identified) continue;
      strongest = std::abs(correlation);
      note = fmt::format(
          "The estimates of {} and {} are strongly correlated ({:.4f}): the data determine a "
          "combination of them much better than either alone.",
          result.estimates[i].name, result.estimates[j].name, correlation);
    }
  }
  if (!note.empty()) result.notes.push_back(note);
}

}  // namespace

void diagnose_estimates(const Problem& problem, const Optimum& optimum,
                        const FisherInformation& fisher, Result& result) {
  const Identifiability identifiability(problem, optimum, fisher);
  for (const std::vector<std::size_t>& group : identifiability.groups()) {
    std::vector<std::string> names;
    for (const std::size_t j : group) {
      result.estimates[j].identified = false;
      names.push_back(result.estimates[j].name);
    }
    result.warnings.push_back(fmt::format(
        "{} are not separately identifiable from these data: a change in one can be made up for "
        "by the {}. Fix one from other knowledge, or add data.",
        list_in_words(names), names.size() == 2 ? "other" : "others"));
  }
  for (std::size_t j = 0; j < result.estimates.size(); ++j) {
    Estimate& estimate = result.estimates[j];
    if (!fisher.has_effect(j)) {
      estimate.identified = false;
      result.warnings.push_back(estimate.name +
                                " is not identifiable: it has no effect on the fitted series.");
    } else if (estimate.at_bound != Bound::none) {
      result.warnings.push_back(j == problem.unknowns.start
                                    ? start_bound_warning(estimate)
                                    : bound_warning(problem.unknowns[j], estimate));
    } else if (estimate.identified && identifiability.relative_error(j) > 1) {
      result.warnings.push_back(imprecision_warning(problem.unknowns[j], estimate));
    } else if (estimate.identified && estimate.verdict == Verdict::undetermined) {
      result.warnings.push_back(estimate.name +
                                " is not identifiable: any value fits the data nearly as well.");
    }
    if (estimate.verdict == Verdict::undetermined) estimate.identified = false;
  }
  note_strongest_correlation(result);
}

}  // namespace episteer::fit
