#include "solve/batch/lanes.hpp"

#include "base/error.hpp"
#include "base/progress.hpp"
#include "solve/batch/lane_stepper.hpp"
#include "solve/ode/event_queue.hpp"
#include "solve/ode/step_merger.hpp"
#include "solve/ode/switches.hpp"
#include "solve/ode/time_segments.hpp"
#include "solve/steppers/step_control.hpp"

namespace episteer::solve {
namespace {

using kernel::lanes;

/// A longer run is better watched alone, where slow progress is noticed and explained.
constexpr std::size_t most_lane_steps = 50'000;
/// So is a run that needs more than 16 MB, since every lane holds one.
constexpr std::size_t most_lane_values = 1 << 21;

enum class Status : std::uint8_t { running, finished, given_up };

/// The scalar half of running in lanes: all that one lane decides for itself.
class Lane {
 public:
  Lane(const LaneSystem& compiled, const RunOptions& options, LaneStepper& stepper,
       const StepMerger& merger, std::size_t index)
      : compiled_(compiled),
        options_(options),
        stepper_(stepper),
        index_(index),
        segments_(compiled.system, options),
        fresh_control_(options.end, segments_.longest_step(), compiled.system.states()),
        control_(fresh_control_),
        trajectory_(compiled.components()),
        merger_(merger) {}

  [[nodiscard]] const Trajectory& trajectory() const { return trajectory_; }
  [[nodiscard]] double now() const { return trajectory_.end(); }

  Status begin(std::span<const double> parameters, std::span<const double> initial) {
    control_ = fresh_control_;
    trajectory_.clear();
    steps_left_ =
        std::min(options_.most_steps > 0 ? options_.most_steps : SIZE_MAX, most_lane_steps);
    if (compiled_.system.surfaces() > 0 || compiled_.system.events) {
      dynamics_.emplace(compiled_.system, options_.end);
      switches_.emplace(*dynamics_);
    }
    try {
      segments_.begin(parameters);
      if (compiled_.system.events) events_.emplace(*dynamics_, *switches_, parameters, options_);
    } catch (const ComputeError&) {
      return Status::given_up;
    }
    stepper_.load(index_, initial);
    enter_segment(initial);
    if (events_) {
      step_.end_state.assign(initial.begin(), initial.end());
      if (!fire_events()) return Status::given_up;
    }
    return linalg::all_finite(initial) ? Status::running : Status::given_up;
  }

  /// The size of the next attempt.
  double plan() {
    step_.from = now();
    step_.until = control_.target(now(), stop());
    return step_.until - step_.from;
  }

  /// After an attempt.
  Status review() {
    const double h = step_.until - step_.from;
    if (!control_.accepts(h, stepper_.estimates(index_))) {
      return control_.is_exhausted(now(), h) ? Status::given_up : Status::running;
    }
    stepper_.accept(index_);
    bool may_fire = false;
    if (switches_ && (step_.until == stop() || stepper_.is_near_surface(index_))) {
      may_fire = record_up_to_switch() || now() == stop();
    } else {
      trajectory_.append(step_.until, stepper_.kept_coefficients(index_));
    }
    if (now() == segments_.stop() && now() < options_.end) {
      segments_.next_segment();
      enter_segment(step_.end_state);
    }
    if (events_ && may_fire && !fire_events()) return Status::given_up;
    if (now() == options_.end) return Status::finished;
    if (may_fire) merger_.restart(trajectory_);
    if (merger_.is_due(trajectory_)) merger_.merge(trajectory_, stepper_.kept_scales(index_));
    if (trajectory_.size() > most_lane_values) return Status::given_up;
    const bool is_stiff = options_.method == Method::automatic && control_.finds_stiffness(now());
    const bool is_sliding = dynamics_ && dynamics_->is_sliding();
    return is_stiff || is_sliding || --steps_left_ == 0 ? Status::given_up : Status::running;
  }

 private:
  [[nodiscard]] double stop() const {
    return events_ ? std::min(segments_.stop(), events_->next_time()) : segments_.stop();
  }

  /// Returns false if they fail, which the run alone will explain.
  bool fire_events() {
    try {
      if (!events_->fire_due(trajectory_, step_.end_state)) return true;
    } catch (const ComputeError&) {
      return false;
    }
    stepper_.set_state(index_, step_.end_state);
    stepper_.set_inputs(index_, dynamics_->inputs());
    if (now() < options_.end) return true;
    kept_.clear();
    compiled_.keep(step_.end_state, kept_);
    trajectory_.append(now(), kept_);
    return true;
  }

  void enter_segment(std::span<const double> y) {
    merger_.restart(trajectory_);
    if (switches_) switches_->enter_segment(segments_.inputs(), now(), y);
    stepper_.set_inputs(index_, dynamics_ ? dynamics_->inputs() : segments_.inputs());
  }

  /// Returns whether a mode changed.
  bool record_up_to_switch() {
    stepper_.describe(index_, step_);
    const bool switched = switches_->cut_at_first_switch(step_);
    if (switched) {
      stepper_.set_state(index_, step_.end_state);
      stepper_.set_inputs(index_, dynamics_->inputs());
    }
    kept_.clear();
    for (std::size_t first = 0; first < step_.coefficients.size();
         first += step_.end_state.size()) {
      compiled_.keep(std::span(step_.coefficients).subspan(first), kept_);
    }
    if (step_.until > now()) trajectory_.append(step_.until, kept_);
    return switched;
  }

  const LaneSystem& compiled_;
  const RunOptions& options_;
  LaneStepper& stepper_;
  std::size_t index_;
  TimeSegments segments_;
  StepControl fresh_control_;
  StepControl control_;
  Trajectory trajectory_;
  StepMerger merger_;
  std::size_t steps_left_ = 0;
  Step step_;
  std::vector<double> kept_;
  std::optional<Dynamics> dynamics_;  ///< Without surfaces or events, this and the next are empty.
  std::optional<Switches> switches_;
  std::optional<EventQueue> events_;
};

/// Keeps the lanes supplied with runs.
class Batch {
 public:
  Batch(const LaneSystem& compiled, const RunOptions& options, const Matrix& parameters,
        const LaneResult& deliver)
      : parameters_(parameters),
        deliver_(deliver),
        accuracy_(compiled.system.equations, options, false),
        stepper_(compiled, accuracy_),
        initial_(compiled.system.initial),
        state_(compiled.system.states()) {
    const std::size_t integrals = std::ranges::count_if(
        compiled.kept, [&](std::size_t i) { return i >= compiled.system.equations.compartments; });
    const StepMerger merger(accuracy_.rtol, compiled.components(),
                            compiled.components() - integrals);
    lanes_.reserve(lanes);
    for (std::size_t k = 0; k < lanes; ++k)
      lanes_.emplace_back(compiled, options, stepper_, merger, k);
  }

  void run() {
    for (std::size_t k = 0; k < lanes; ++k) refill(k);
    while (std::ranges::any_of(runs_, [](const auto& run) { return run.has_value(); })) {
      checkpoint();
      attempt_steps();
      for (std::size_t k = 0; k < lanes; ++k) {
        const Status status = runs_[k] ? lanes_[k].review() : Status::running;
        if (status == Status::running) continue;
        deliver_(*runs_[k], status == Status::finished ? &lanes_[k].trajectory() : nullptr,
                 stepper_.went_negative(k));
        refill(k);
      }
    }
  }

 private:
  void attempt_steps() {
    LaneStepper::Row t;
    LaneStepper::Row h;
    for (std::size_t k = 0; k < lanes; ++k) {
      t[k] = lanes_[k].now();
      h[k] = runs_[k] ? lanes_[k].plan() : 0;
    }
    stepper_.attempt(t, h);
  }

  void refill(std::size_t k) {
    while (next_run_ < parameters_.rows()) {
      const std::span<const double> parameters = parameters_.row(next_run_);
      runs_[k] = next_run_++;
      initial_.set_parameters(parameters);
      initial_(0, {}, state_);
      if (lanes_[k].begin(parameters, state_) == Status::running) return;
      deliver_(*runs_[k], nullptr, false);
    }
    runs_[k].reset();
  }

  const Matrix& parameters_;
  const LaneResult& deliver_;
  Accuracy accuracy_;
  LaneStepper stepper_;
  kernel::Function initial_;
  std::vector<double> state_;
  std::vector<Lane> lanes_;
  std::array<std::optional<std::size_t>, lanes> runs_;
  std::size_t next_run_ = 0;
};

kernel::Signature levels_signature(const System& system) {
  kernel::Signature signature = system.signature;
  signature.outputs = nodes_of(system.locked.surfaces, &SwitchingSurface::level);
  return signature;
}

}  // namespace

LaneSystem::LaneSystem(Equations equations, std::vector<StateSum> kept_sums,
                       std::vector<std::size_t> kept_states)
    : system(std::move(equations)),
      sums(std::move(kept_sums)),
      kept(std::move(kept_states)),
      rates(system.equations.graph, system.signature),
      levels(system.equations.graph, levels_signature(system)) {}

void LaneSystem::keep(std::span<const double> y, std::vector<double>& to) const {
  for (const StateSum& sum : sums) {
    double& total = to.emplace_back();
    for (const auto [state, weight] : sum.terms) total += weight * y[state];
  }
  for (const std::size_t i : kept) to.push_back(y[i]);
}

void run_in_lanes(const LaneSystem& compiled, const RunOptions& options, const Matrix& parameters,
                  const LaneResult& deliver) {
  Batch(compiled, options, parameters, deliver).run();
}

}  // namespace episteer::solve
