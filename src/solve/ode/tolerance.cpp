#include "solve/ode/tolerance.hpp"

#include <algorithm>

namespace episteer::solve {
namespace {

// These values are our own choices.
constexpr double default_rtol = 1e-8;        ///< It gives six digits of each peak.
constexpr double least_rtol = 1e-14;         ///< Below this, rounding swamps the error estimate.
constexpr double default_peak_share = 1e-3;  ///< Values below this share of a peak hardly show.
constexpr double floor_share = 1e-9;         ///< This share of the initial values counts as none.

}  // namespace

Accuracy::Accuracy(const Equations& equations, const RunOptions& options, bool is_coarse)
    : rtol(options.rtol > 0 ? std::max(options.rtol, least_rtol) : default_rtol),
      coarse(is_coarse),
      emptying(equations.emptying) {
  // An infection can return from any trough, and the trough's digits set the day that it does.
  for (const bool can_regrow : equations.can_regrow) {
    peak_shares.push_back(can_regrow && !coarse ? 0 : default_peak_share);
  }
}

void Accuracy::flush_underflow(std::span<double> y, std::span<double> peaks) {
  for (std::size_t i = 0; i < peaks.size(); ++i) {
    if (std::abs(y[i]) > cut_below) continue;
    peaks[i] = 0;
    for (std::size_t k = i; k < y.size(); k += peaks.size()) y[k] = 0;
  }
}

double Accuracy::floor(std::span<const double> initial) const {
  double smallest = INFINITY;
  double largest = 0;
  for (const double value : initial.first(peak_shares.size())) {
    if (value != 0) smallest = std::min(smallest, std::abs(value));
    largest = std::max(largest, std::abs(value));
  }
  if (largest == 0) smallest = largest = 1;
  return coarse ? std::max(smallest, floor_share * largest)
                : std::max(floor_share * smallest, 1e-100);
}

Tolerance::Tolerance(const Accuracy& accuracy, std::span<const double> parameters,
                     std::span<const double> initial)
    : accuracy_(accuracy),
      parameters_(parameters),
      floor_(accuracy.floor(initial)),
      peaks_(accuracy.peak_shares.size()),
      absolute_scales_(initial.size()) {
  follow(initial);
}

bool Tolerance::clear_residues(std::span<double> y) {
  bool cleared = false;
  for (const std::size_t i : accuracy_.emptying) {
    if (!accuracy_.has_overshot(y[i], absolute_scales_[i])) continue;
    for (std::size_t k = i; k < y.size(); k += peaks_.size()) y[k] = 0;
    cleared = true;
  }
  for (std::size_t i = 0; i < peaks_.size(); ++i) {
    if (!Accuracy::is_underflowing(y[i], peaks_[i], floor_)) continue;
    Accuracy::flush_underflow(y, peaks_);
    return true;
  }
  return cleared;
}

void Tolerance::follow(std::span<const double> y) {
  const std::size_t n = peaks_.size();
  for (std::size_t i = 0; i < n; ++i) {
    peaks_[i] = std::max(peaks_[i], std::abs(y[i]));
    absolute_scales_[i] = Accuracy::absolute_scale(peaks_[i], accuracy_.peak_shares[i], floor_);
  }
  // A sensitivity is negligible when p ∂x/∂p is small beside x.
  for (std::size_t j = 0; (j + 1) * n < y.size(); ++j) {
    const double per_parameter = parameters_[j] == 0 ? 1 : 1 / std::abs(parameters_[j]);
    for (std::size_t i = 0; i < n; ++i) {
      absolute_scales_[(j + 1) * n + i] = (std::abs(y[i]) + absolute_scales_[i]) * per_parameter;
    }
  }
}

}  // namespace episteer::solve
