#include "analysis/bifurcation/bifurcation.hpp"

#include <algorithm>
#include <numbers>

#include "analysis/bifurcation/centre_manifold.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

using model::Range;

Continuation continuation_in(const model::Model& model, expr::Graph& graph, const System& system,
                             Node parameter, Signs signs) {
  const Balance balance(graph, system, conserved_totals(graph, system, {parameter}), {},
                        {parameter});
  const auto order = [&model, parameter](double value) {
    return expr::evaluate(model.graph, model.order, {&parameter, 1}, {&value, 1});
  };
  return {balance, signs, order};
}

bool contains(Range range, double value) { return value >= range.low && value <= range.high; }

/// One parameter's branches, from the threshold outwards.
class Explorer {
 public:
  Explorer(const model::Model& model, const System& system, const BifurcationRequest& request)
      : request_(request),
        knob_(request.knob),
        system_(system),
        graph_(model.graph),
        continuation_(continuation_in(model, graph_, system, knob_.node, request.search.signs)) {
    if (!request.has_r0) return;
    invasion_.emplace(model, Nodes{knob_.node}, system.day, WhenClosed::settled_state);
    curve_.emplace(*invasion_, std::vector{knob_}, 0);
    threshold_ = curve_->threshold();
    if (!threshold_) return;
    onset_ = find_onset(*invasion_, continuation_.balance(), graph_, knob_.node, *threshold_);
  }

  Bifurcation run() {
    Bifurcation result{.parameter = knob_.name, .value = knob_.value};
    if (const auto branch = from_threshold(wide_window())) {
      const double first_r0 = r0_at(branch->points[1].parameter());
      const bool backward =
          std::isfinite(onset_->a) && onset_->a != 0 ? onset_->a > 0 : first_r0 < 1;
      result.threshold = {*threshold_, onset_->a, onset_->b, backward};
      result.states = continuation_.crossings(*branch, knob_.value);
      record(result, {*branch});
    }
    if (request_.diagram) {
      result.diagram = draw(request_.window.value_or(default_window(result)));
      record(result, result.diagram->branches);
    }
    return result;
  }

 private:
  [[nodiscard]] double r0_at(double value) const {
    return curve_ ? (*curve_)(value).value_or(NAN) : NAN;
  }

  [[nodiscard]] Range sensible(Range window) const {
    if (!curve_) {
      return {std::max(window.low, knob_.limits.low), std::min(window.high, knob_.limits.high)};
    }
    const double inside = threshold_.value_or(knob_.value);
    return {curve_->furthest(inside, window.low), curve_->furthest(inside, window.high)};
  }

  [[nodiscard]] Range wide_window() const {
    const double centre = threshold_.value_or(knob_.value);
    const auto [low, high] =
        std::minmax({centre / 1e4, centre * 100, knob_.value / 1.1, knob_.value * 1.1});
    return sensible({low, high});
  }

  /// Where there is a threshold, the window does not depend on the model's own value.
  [[nodiscard]] Range default_window(const Bifurcation& found) const {
    double far = threshold_ ? 3 * *threshold_ : 3 * knob_.value;
    for (const Bifurcation::Special& point : found.special) far = std::max(far, 1.3 * point.value);
    if (far == 0) return sensible({request_.search.signs == Signs::any ? -1.0 : 1e-3, 1});
    const auto [low, high] = std::minmax({far / 1e3, far});
    return sensible({low, high});
  }

  /// Steps off the disease-free state by a part in 100,000, and goes on from there.
  std::optional<Branch> from_threshold(Range window) {
    if (!onset_ || !contains(window, *threshold_)) return {};
    double pace = 1 / system_.scale;
    Vector heading(system_.size() + 1);
    for (const std::size_t i : system_.infected) heading[i] = 1;
    for (const std::size_t i : system_.uninfected) {
      if (onset_->state[i] == 0) continue;
      pace = std::max(pace, std::abs(onset_->direction[i]) / onset_->state[i]);
    }
    Vector guess = onset_->state;
    linalg::add_scaled(guess, 1e-5 / pace, onset_->direction);
    const auto first = continuation_.corrected(joined(guess, {*threshold_}), heading);
    if (!first) return {};
    Branch branch = continuation_.onwards(*first, heading, window);
    branch.points.insert(branch.points.begin(),
                         {joined(onset_->state, {*threshold_}), branch.points.front().growing});
    return branch;
  }

  void add_unconnected(Bifurcation::Diagram& diagram, Balance& balance, double value) {
    balance.set({&value, 1}, system_.day);
    std::vector<Vector> states;
    request_.search.extend(states, balance);
    for (const Vector& state : states) {
      if (curve_ && !is_endemic(system_, state)) continue;
      const auto passes_through = [&](const Branch& branch) {
        return std::ranges::any_of(continuation_.crossings(branch, value),
                                   [&](const Vector& x) { return same_state(system_, x, state); });
      };
      if (std::ranges::any_of(diagram.branches, passes_through)) continue;
      diagram.branches.push_back(continuation_.through(joined(state, {value}), diagram.window));
    }
  }

  Bifurcation::Diagram draw(Range window) {
    Bifurcation::Diagram diagram{window};
    if (auto branch = from_threshold(window)) diagram.branches.push_back(std::move(*branch));
    Balance balance(graph_, system_, continuation_.balance().shape().totals, {knob_.node});
    for (const double share : {0.93, 0.07, 0.51, 0.29, 0.71}) {
      add_unconnected(diagram, balance, std::lerp(window.low, window.high, share));
    }
    if (contains(window, knob_.value)) add_unconnected(diagram, balance, knob_.value);
    if (!curve_) return diagram;
    diagram.values = linalg::linspace(window.low, window.high, 101);
    if (threshold_ && contains(window, *threshold_)) diagram.values.push_back(*threshold_);
    std::ranges::sort(diagram.values);
    for (const double value : diagram.values) diagram.r0.push_back(r0_at(value));
    return diagram;
  }

  /// Lists the special points of these branches, in place of any found before.
  void record(Bifurcation& result, const std::vector<Branch>& branches) const {
    result.special.clear();
    for (const Branch& branch : branches) {
      result.complete = result.complete && branch.complete;
      for (const Branch::Point& point : branch.points) {
        const double r0 = r0_at(point.parameter());
        if (r0 < result.critical_r0.value_or(1 - 1e-9)) result.critical_r0 = r0;
        if (point.event == Branch::Event::none) continue;
        result.special.push_back({point.event, point.parameter(), r0,
                                  Vector(point.values.begin(), point.values.end() - 1),
                                  2 * std::numbers::pi / point.frequency});
      }
    }
    std::ranges::sort(result.special, {}, &Bifurcation::Special::value);
  }

  const BifurcationRequest& request_;
  const Knob& knob_;
  const System& system_;
  expr::Graph graph_;
  Continuation continuation_;
  std::optional<Invasion> invasion_;
  std::optional<R0Curve> curve_;
  std::optional<double> threshold_;
  std::optional<Onset> onset_;
};

}  // namespace

Bifurcation bifurcate(const model::Model& model, const System& system,
                      const BifurcationRequest& request) {
  return Explorer(model, system, request).run();
}

std::optional<double> order_of_change(const model::Model& model, const System& system, Signs signs,
                                      const Equilibrium& equilibrium) {
  const std::vector<Knob> knobs = independent_knobs(model, system.day);
  const Nodes in_rates = expr::reachable(model.graph, system.rates);
  const auto order = std::ranges::find_if(knobs, [&](const Knob& knob) {
    return knob.value == model.order_value() && std::ranges::binary_search(in_rates, knob.node) &&
           expr::depends_on(model.graph, model.order, {&knob.node, 1});
  });
  if (order == knobs.end()) return critical_order(equilibrium.spectrum.eigenvalues);

  expr::Graph graph = model.graph;
  const Branch branch = continuation_in(model, graph, system, order->node, signs)
                            .through(joined(equilibrium.state, {order->value}), order->limits);
  std::optional<double> nearest;
  for (const Branch::Point& point : branch.points) {
    if (point.event == Branch::Event::none || point.growing > 0) continue;
    const double distance = std::abs(point.parameter() - order->value);
    if (!nearest || distance < std::abs(*nearest - order->value)) nearest = point.parameter();
  }
  return nearest;
}

}  // namespace episteer::analysis
