#include "solve/ode/switches.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/optim/roots.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {
namespace {

constexpr int samples_per_step = 8;  ///< There is one for each coefficient of the dense output.
constexpr int bisections = 52;       ///< A double has no more bits.

bool is_negative(double margin) { return margin < 0; }

Mode side_of(double level) {
  if (level == 0) return Mode::on_surface;
  return level > 0 ? Mode::above : Mode::below;
}

double time_at(const Step& step, double theta) { return std::lerp(step.from, step.until, theta); }

/// Where a parabola through three evenly spaced values is least, in spacings from the middle one,
/// if it comes near enough to zero there to deserve a look.
std::optional<double> parabola_minimum(double first, double middle, double last) {
  const double curvature = first - 2 * middle + last;
  if (!(curvature > 0) || std::min({first, middle, last}) > curvature) return std::nullopt;
  const double offset = (first - last) / (2 * curvature);
  return std::abs(offset) < 1 ? std::optional(offset) : std::nullopt;
}

void truncate(Step& step, double theta) {
  const std::size_t components = step.end_state.size();
  evaluate_polynomials(step.coefficients, components, theta, step.end_state);
  step.until = time_at(step, theta);
  double power = 1;
  for (std::size_t first = 0; first < step.coefficients.size(); first += components) {
    for (double& coefficient : std::span(step.coefficients).subspan(first, components)) {
      coefficient *= power;
    }
    power *= theta;
  }
}

}  // namespace

Switches::Switches(Dynamics& dynamics)
    : dynamics_(dynamics),
      surfaces_(dynamics.system().surfaces()),
      margins_(surfaces_.size()),
      state_(dynamics.system().components()) {}

void Switches::enter_segment(std::span<const double> inputs, double t, std::span<const double> y) {
  if (surfaces_.empty()) return dynamics_.set_segment(inputs);
  const Vector before = history_.empty() ? Vector(surfaces_.size(), 0) : levels(t, y);
  dynamics_.set_segment(inputs);
  follow_jumps(before, t, y);
  history_.push_back({t, dynamics_.modes()});
}

bool Switches::cut_at_first_switch(Step& step) {
  if (surfaces_.empty()) return false;
  crossings_.clear();
  const auto bracket = bracket_switch(step);
  if (!bracket) return false;
  const auto is_invalid = [&](double theta) { return !is_valid(step, theta); };
  truncate(step, optim::bisect(bracket->first, bracket->second, bisections, is_invalid).second);
  for (std::size_t surface = 0; surface < surfaces_.size(); ++surface) {
    if (is_negative(margins(step.until, step.end_state)[surface])) {
      cross(surface, step.until, step.end_state);
    }
  }
  history_.push_back({step.until, dynamics_.modes()});
  return true;
}

/// A move from I to Q changes I + Q only by rounding, which must not take that across a threshold
/// and so set its event off again.
void Switches::follow_reset(std::span<const double> before, double t, std::span<const double> y) {
  if (surfaces_.empty()) return;
  constexpr double rounding = 1e-14;
  Vector old_levels = levels(t, before);
  Vector noise(surfaces_.size());
  Vector nudged(before.begin(), before.end());
  for (std::size_t i = 0; i < dynamics_.system().equations.compartments; ++i) {
    if (y[i] == before[i]) continue;
    nudged[i] += rounding * (std::abs(before[i]) + std::abs(y[i]));
    const Vector moved = levels(t, nudged);
    nudged[i] = before[i];
    for (std::size_t k = 0; k < noise.size(); ++k) noise[k] += std::abs(moved[k] - old_levels[k]);
  }
  const Vector new_levels = levels(t, y);
  for (std::size_t k = 0; k < noise.size(); ++k) {
    if (!(std::abs(new_levels[k] - old_levels[k]) <= noise[k])) continue;
    old_levels[k] = new_levels[k];
    set_mode(k, dynamics_.modes()[k], new_levels[k]);
  }
  follow_jumps(old_levels, t, y);
  history_.push_back({t, dynamics_.modes()});
}

/// For each surface, a number that is negative if its mode is not valid.
const Vector& Switches::margins(double t, std::span<const double> y) {
  if (dynamics_.is_sliding()) dynamics_.solve_weights(t, y);
  dynamics_.levels(t, y, margins_);
  for (std::size_t surface = 0; surface < margins_.size(); ++surface) {
    double& margin = margins_[surface];
    const Mode mode = dynamics_.modes()[surface];
    if (is_sliding(mode)) {
      margin = dynamics_.weight(surface) * (1 - dynamics_.weight(surface));
    } else if (mode == Mode::on_surface) {
      margin = -std::abs(margin);
    } else {
      margin = (mode == Mode::above ? margin : -margin) + surfaces_[surface].slack;
    }
  }
  return margins_;
}

const Vector& Switches::margins(const Step& step, double theta) {
  evaluate_polynomials(step.coefficients, state_.size(), theta, state_);
  return margins(time_at(step, theta), state_);
}

bool Switches::is_valid(const Step& step, double theta) {
  return std::ranges::none_of(margins(step, theta), is_negative);
}

/// Two fractions of the step, with the modes valid at the first and not at the second.
std::optional<std::pair<double, double>> Switches::bracket_switch(const Step& step) {
  constexpr double spacing = 1.0 / samples_per_step;
  std::array<Vector, 3> recent{{{}, {}, margins(step, 0)}};
  for (int k = 1; k <= samples_per_step; ++k) {
    const double previous = (k - 1) * spacing;
    std::rotate(recent.begin(), recent.begin() + 1, recent.end());
    recent[2] = margins(step, previous + spacing);
    // A solution may graze a surface, and be back before the next sample.
    for (std::size_t surface = 0; surface < recent[0].size(); ++surface) {
      const auto offset =
          parabola_minimum(recent[0][surface], recent[1][surface], recent[2][surface]);
      if (offset && !is_valid(step, previous + *offset * spacing)) {
        return {{*offset < 0 ? previous - spacing : previous, previous + *offset * spacing}};
      }
    }
    if (std::ranges::any_of(recent[2], is_negative)) return {{previous, previous + spacing}};
  }
  return std::nullopt;
}

/// At a crossing whose time is τ, the sensitivities jump by (rates before - rates after) ∂τ/∂p.
void Switches::cross(std::size_t surface, double t, std::span<double> y) {
  const Mode old_mode = dynamics_.modes()[surface];
  Vector jump(y.size());
  dynamics_.rates(t, y, jump);
  const Vector delays = dynamics_.crossing_gradient(surface, t, y);
  const Vector before = levels(t, y);
  const Mode side = dynamics_.weight(surface) > 0.5 ? Mode::above : Mode::below;
  set_mode(surface, is_sliding(old_mode) ? side : mode_on_surface(surface, before[surface], t, y),
           before[surface]);
  surfaces_[surface].last_crossing = t;
  follow_jumps(before, t, y);
  if (is_sliding(old_mode) || old_mode == Mode::on_surface || !linalg::all_finite(delays)) return;
  if (dynamics_.system().events) crossings_.push_back({surface, delays});

  dynamics_.rates(t, y, state_);
  linalg::add_scaled(jump, -1, state_);
  const std::size_t n = dynamics_.system().states();
  for (std::size_t j = 0; j < delays.size(); ++j) {
    linalg::add_scaled(y.subspan((j + 1) * n, n), delays[j], std::span(jump).first(n));
  }
}

Mode Switches::mode_on_surface(std::size_t surface, double level, double t,
                               std::span<const double> y) {
  const auto residual = [&](Mode mode, double weight) {
    return dynamics_.residual(surface, mode, weight, t, y);
  };
  const double from_below = residual(Mode::sliding, 0);
  const double from_above = residual(Mode::sliding, 1);
  if (from_below > 0 && from_above < 0) return Mode::sliding;
  // Through a lag, the solution chatters about the surface ever faster (Zeno behaviour).
  const double last = surfaces_[surface].last_crossing;
  const bool chatters = (last >= 0 && t - last < dynamics_.chatter_period()) ||
                        dynamics_.modes()[surface] == Mode::second_order_sliding;
  if (chatters && residual(Mode::second_order_sliding, 0) > 0 &&
      residual(Mode::second_order_sliding, 1) < 0)
    return Mode::second_order_sliding;
  if (from_below > 0 && from_above >= 0) return Mode::above;
  if (from_below <= 0 && from_above < 0) return Mode::below;
  return side_of(level);
}

void Switches::set_mode(std::size_t surface, Mode mode, double level) {
  dynamics_.set_mode(surface, mode);
  surfaces_[surface].slack = std::max(0.0, mode == Mode::above ? -level : level);
}

/// After the inputs or a mode changed. A level may use the surfaces before it, and so jump too.
void Switches::follow_jumps(const Vector& before, double t, std::span<const double> y) {
  Vector now = levels(t, y);
  for (std::size_t surface = 0; surface < surfaces_.size(); ++surface) {
    const Mode old_mode = dynamics_.modes()[surface];
    Mode mode = old_mode;
    if (now[surface] != before[surface]) {
      mode = side_of(now[surface]);
    } else if (is_sliding(old_mode)) {
      mode = mode_on_surface(surface, now[surface], t, y);
    }
    if (mode == old_mode) continue;
    set_mode(surface, mode, now[surface]);
    now = levels(t, y);
  }
}

Vector Switches::levels(double t, std::span<const double> y) {
  Vector values(surfaces_.size());
  dynamics_.levels(t, y, values);
  return values;
}

ModeHistory::ModeHistory(const System& system, std::span<const double> parameters,
                         const RunOptions& options, std::span<const ModeChange> history)
    : segments_(system, options), dynamics_(system, options.end), history_(history) {
  segments_.begin(parameters);
}

std::span<const double> ModeHistory::operator()(double t, std::span<const double> y) {
  const auto next = std::ranges::upper_bound(history_.subspan(1), t, {}, &ModeChange::time);
  const std::vector<Mode>& modes = std::prev(next)->modes;
  for (std::size_t surface = 0; surface < modes.size(); ++surface) {
    if (dynamics_.modes()[surface] != modes[surface]) dynamics_.set_mode(surface, modes[surface]);
  }
  if (dynamics_.is_sliding()) {
    segments_.move_to(t);
    dynamics_.set_segment(segments_.inputs());
    dynamics_.solve_weights(t, y);
  }
  return dynamics_.inputs().subspan(dynamics_.system().surface_inputs());
}

}  // namespace episteer::solve
