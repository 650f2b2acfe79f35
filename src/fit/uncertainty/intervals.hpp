#pragma once

#include "fit/uncertainty/profile.hpp"

namespace episteer::fit {

/// Chooses the interval of each quantity. The profile likelihood is the judge: the Hessian, the
/// bootstrap and a posterior without priors stand only where it bears out the Hessian.
class IntervalChoice {
 public:
  /// The arguments must outlive it. `rivals` are other local optima.
  IntervalChoice(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
                 const std::vector<Vector>& rivals, const Options& options);

  [[nodiscard]] const Profiles& profiles() const { return profiles_; }
  /// Whether the likelihood is near enough to normal in every unknown.
  [[nodiscard]] bool hessian_holds() const { return hessian_holds_; }

  /// Takes the intervals from these draws, in place of any earlier ones. With `has_priors`, the
  /// draws know more than the data do, and the profile does not widen them.
  void adopt(IntervalMethod method, const std::vector<Draw>& draws, bool has_priors);

  /// Fills in the standard errors, all intervals, R0 and the derived values.
  void report(Result& result) const;

 private:
  /// What one quantity has from each method.
  struct Candidates {
    double value;
    double standard_error;
    Interval hessian;
    bool is_normal;  ///< The profile agrees with the Hessian.
    Interval sampled;
  };

  [[nodiscard]] Candidates candidates_of(std::size_t index) const;
  [[nodiscard]] Interval interval_of(std::size_t index) const;
  [[nodiscard]] Verdict verdict_of(std::size_t index) const;
  void report_estimates(Result& result) const;
  void explain(Result& result) const;

  const Problem& problem_;
  const Optimum& optimum_;
  const FisherInformation& fisher_;
  const Options& options_;
  std::vector<std::string> notes_;
  std::vector<Quantity> quantities_;
  Profiles profiles_;
  std::vector<Candidates> candidates_;
  bool hessian_holds_ = true;
  std::vector<Intervals> sampled_;  ///< The estimates' intervals from each set of draws.
  bool has_priors_ = false;
};

}  // namespace episteer::fit
