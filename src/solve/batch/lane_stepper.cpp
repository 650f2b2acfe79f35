#include "solve/batch/lane_stepper.hpp"

namespace episteer::solve {

namespace {

using kernel::lanes;
using Row = LaneStepper::Row;

// Each of these loops becomes vector code, given the promise that what it writes has no alias.

void fill_times(double* __restrict times, const Row& t, double fraction, const Row& h) {
  for (std::size_t lane = 0; lane < lanes; ++lane) times[lane] = t[lane] + fraction * h[lane];
}

void take_accepted(double* __restrict y, const double* end, const Row& accepted) {
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const std::array choices{y[lane], end[lane]};
    y[lane] = accepted[lane] != 0 ? choices[1] : choices[0];
  }
}

/// As Tolerance::follow, for one state.
void follow(const double* y, double peak_share, const Row& floors, Row& __restrict peaks,
            Row& __restrict lows, double* __restrict absolute_scales, Row& __restrict underflow) {
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    peaks[lane] = dop853::larger(std::abs(y[lane]), peaks[lane]);
    lows[lane] = y[lane] < lows[lane] ? y[lane] : lows[lane];
    absolute_scales[lane] = Accuracy::absolute_scale(peaks[lane], peak_share, floors[lane]);
    underflow[lane] += Accuracy::is_underflowing(y[lane], peaks[lane], floors[lane]) ? 1.0 : 0.0;
  }
}

}  // namespace

LaneStepper::LaneStepper(const LaneSystem& compiled, const Accuracy& accuracy)
    : compiled_(compiled),
      accuracy_(accuracy),
      vectors_(kernel::available_vectors()),
      rates_(compiled.rates),
      levels_(compiled.levels),
      stages_(compiled.system.states()),
      peaks_(compiled.system.states()),
      lows_(compiled.system.states()),
      inputs_(compiled.system.signature.parameters.size() * lanes),
      kept_powers_(compiled.components()),
      level_values_(compiled.system.surfaces() * lanes) {}

void LaneStepper::load(std::size_t lane, std::span<const double> initial) {
  floors_[lane] = accuracy_.floor(initial);
  for (Row& peaks : peaks_) peaks[lane] = 0;
  for (Row& lows : lows_) lows[lane] = 0;
  set_state(lane, initial);
}

void LaneStepper::set_state(std::size_t lane, std::span<const double> y) {
  for (std::size_t i = 0; i < y.size(); ++i) stages_.end()[i * lanes + lane] = y[i];
  accept(lane);
}

void LaneStepper::set_inputs(std::size_t lane, std::span<const double> inputs) {
  for (std::size_t i = 0; i < inputs.size(); ++i) inputs_[i * lanes + lane] = inputs[i];
  inputs_changed_ = true;
}

void LaneStepper::attempt(const Row& t, const Row& h) {
  if (std::exchange(inputs_changed_, false)) {
    rates_.set_parameters(inputs_);
    levels_.set_parameters(inputs_);
  }
  h_ = h;
  lowest_levels_.assign(level_values_.size(), INFINITY);
  highest_levels_.assign(level_values_.size(), -INFINITY);
  all_powers_.clear();
  kernel::with_vectors(vectors_, [&]<class Pack>(const Pack&) {
    move_on();
    take_stages<Pack>(t);
    estimate_lanes();
    interpolate_kept();
  });
}

void LaneStepper::interpolate_kept() {
  auto kept = kept_powers_.begin();
  for (const StateSum& sum : compiled_.sums) {
    Powers total{};
    Powers term;
    for (const auto [state, weight] : sum.terms) {
      stages_.interpolate(h_, state, term);
      for (std::size_t k = 0; k < dop853::terms; ++k) {
        for (std::size_t lane = 0; lane < lanes; ++lane) total[k][lane] += weight * term[k][lane];
      }
    }
    *kept++ = total;
  }
  for (const std::size_t state : compiled_.kept) stages_.interpolate(h_, state, *kept++);
}

void LaneStepper::move_on() {
  Row underflow{};
  for (std::size_t i = 0; i < peaks_.size(); ++i) {
    take_accepted(stages_.start() + i * lanes, stages_.end() + i * lanes, accepted_);
    follow(stages_.start() + i * lanes, accuracy_.peak_shares[i], floors_, peaks_[i], lows_[i],
           stages_.absolute_scales() + i * lanes, underflow);
  }
  for (const std::size_t i : accuracy_.emptying) {
    for (std::size_t k = i * lanes; k < (i + 1) * lanes; ++k) {
      if (accuracy_.has_overshot(stages_.start()[k], stages_.absolute_scales()[k]))
        stages_.start()[k] = 0;
    }
  }
  accepted_ = {};
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    if (underflow[lane] != 0) flush_underflow(lane);
  }
}

[[gnu::noinline]] void LaneStepper::flush_underflow(std::size_t lane) {
  std::vector<double> y;
  std::vector<double> peaks;
  for (std::size_t i = 0; i < peaks_.size(); ++i) {
    y.push_back(stages_.start()[i * lanes + lane]);
    peaks.push_back(peaks_[i][lane]);
  }
  Accuracy::flush_underflow(y, peaks);
  for (std::size_t i = 0; i < peaks_.size(); ++i) {
    stages_.start()[i * lanes + lane] = y[i];
    peaks_[i][lane] = peaks[i];
    if (peaks[i] == 0) stages_.absolute_scales()[i * lanes + lane] = floors_[lane];
  }
}

bool LaneStepper::went_negative(std::size_t lane) {
  const Equations& equations = compiled_.system.equations;
  if (!equations.counts_individuals) return false;
  // The last step's end has not been followed yet.
  const auto last = [&](std::size_t i) { return stages_.end()[i * lanes + lane]; };
  const auto size = [&](std::size_t i) { return std::max(peaks_[i][lane], std::abs(last(i))); };
  double largest = 0;
  for (std::size_t i = 0; i < equations.compartments; ++i) largest = std::max(largest, size(i));
  for (std::size_t i = 0; i < equations.compartments; ++i) {
    if (Accuracy::is_negative(std::min(lows_[i][lane], last(i)), size(i), largest)) return true;
  }
  return false;
}

/// The first slope is computed afresh, as some lane has usually just begun a run or a segment.
template <class Pack>
void LaneStepper::take_stages(const Row& t) {
  const auto rates = [&](double fraction, const double* y, double* slopes) {
    fill_times(rates_.times().data(), t, fraction, h_);
    rates_(y, slopes);
    if (!level_values_.empty()) note_levels(y);
  };
  rates(0, stages_.start(), stages_.slope(0));
  stages_.attempt<Pack>(h_, rates);
}

void LaneStepper::estimate_lanes() {
  const Stages::ColumnNorms norms = stages_.measure();
  const double rtol = accuracy_.rtol;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const StepEstimates estimates = estimate_step(h_[lane], rtol, norms[lane]);
    errors_[lane] = estimates.error;
    growths_[lane] = estimates.growth;
    stiffnesses_[lane] = estimates.stiffness;
  }
}

[[gnu::noinline]] void LaneStepper::note_levels(const double* y) {
  std::ranges::copy(rates_.times(), levels_.times().begin());
  levels_(y, level_values_.data());
  for (std::size_t i = 0; i < level_values_.size(); ++i) {
    lowest_levels_[i] = std::min(lowest_levels_[i], level_values_[i]);
    highest_levels_[i] = std::max(highest_levels_[i], level_values_[i]);
  }
}

/// Between the stages, a level strays from their range by only a small part of that range.
bool LaneStepper::is_near_surface(std::size_t lane) const {
  for (std::size_t i = lane; i < level_values_.size(); i += lanes) {
    const double reach = (highest_levels_[i] - lowest_levels_[i]) / 2;
    if (lowest_levels_[i] - reach <= 0 && highest_levels_[i] + reach >= 0) return true;
  }
  return false;
}

std::span<const double> LaneStepper::kept_coefficients(std::size_t lane) {
  gather(kept_powers_, lane, coefficients_);
  return coefficients_;
}

std::vector<double> LaneStepper::kept_scales(std::size_t lane) {
  std::vector<double> scales(compiled_.sums.size());
  for (const std::size_t i : compiled_.kept)
    scales.push_back(stages_.absolute_scales()[i * lanes + lane]);
  return scales;
}

void LaneStepper::describe(std::size_t lane, Step& step) {
  const std::size_t states = peaks_.size();
  kernel::with_vectors(vectors_, [&](const auto&) {
    if (!all_powers_.empty()) return;
    all_powers_.resize(states);
    for (std::size_t i = 0; i < states; ++i) stages_.interpolate(h_, i, all_powers_[i]);
  });
  gather(all_powers_, lane, step.coefficients);
  step.end_state.resize(states);
  for (std::size_t i = 0; i < states; ++i) step.end_state[i] = stages_.end()[i * lanes + lane];
}

void LaneStepper::gather(std::span<const Powers> powers, std::size_t lane,
                         std::vector<double>& to) {
  to.resize(dop853::terms * powers.size());
  for (std::size_t i = 0; i < powers.size(); ++i) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < dop853::terms; ++k) to[k * powers.size() + i] = powers[i][k][lane];
  }
}

}  // namespace episteer::solve
