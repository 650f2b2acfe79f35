#include "analysis/bifurcation/bifurcation.hpp"

#include <algorithm>
#include <numbers>

#include "analysis/bifurcation/centre_manifold.hpp"
#include "base/lists.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

using model::Range;

/// In a larger model, only the branch from R0 = 1 decides how far the default diagram runs.
constexpr std::size_t most_explored_compartments = 30;

Continuation continuation_in(const Model& model, Graph& graph, const System& system, Node parameter,
                             Signs signs) {
  const EquilibriumEquations equations(
      graph, system, conserved_quantities(graph, system, {parameter}), {}, {parameter});
  const auto order = [&model, parameter](double value) {
    return expr::evaluate(model.graph, model.order, {&parameter, 1}, {&value, 1});
  };
  return {equations, signs, order};
}

bool contains(Range range, double value) { return value >= range.low && value <= range.high; }

/// One parameter's branches, from the threshold outwards.
class BranchFollower {
 public:
  BranchFollower(const Model& model, const System& system, const BifurcationRequest& request)
      : model_(model),
        request_(request),
        parameter_(request.parameter),
        system_(system),
        graph_(model.graph),
        continuation_(
            continuation_in(model, graph_, system, parameter_.node, request.multistart.signs)) {
    if (!request.has_r0) return;
    evaluator_.emplace(model, Nodes{parameter_.node}, system.day, WhenClosed::settled_state);
    curve_.emplace(*evaluator_, std::vector{parameter_}, 0);
    disease_free_ = evaluator_->full_state(evaluator_->at({&parameter_.value, 1}));
    threshold_ = curve_->threshold();
    if (!threshold_) return;
    manifold_ = centre_manifold(*evaluator_, continuation_.equations(), graph_, parameter_.node,
                                *threshold_);
  }

  Bifurcation run() {
    Bifurcation result{.parameter = parameter_.name, .value = parameter_.value};
    if (const auto branch = from_threshold(wide_window(1.1))) {
      const double first_r0 = r0_at(branch->points[1].parameter());
      const bool backward =
          std::isfinite(manifold_->a) && manifold_->a != 0 ? manifold_->a > 0 : first_r0 < 1;
      result.threshold = {*threshold_, manifold_->a, manifold_->b, backward};
      result.states = continuation_.crossings(*branch, parameter_.value);
      record(result, {*branch});
    }
    if (request_.diagram) {
      result.diagram = draw(request_.window ? *request_.window : default_window(result));
      record(result, result.diagram->branches);
    }
    return result;
  }

 private:
  [[nodiscard]] double r0_at(double value) const {
    return curve_ ? (*curve_)(value).value_or(NAN) : NAN;
  }

  [[nodiscard]] Range admissible(Range window) const {
    if (!curve_) {
      return {std::max(window.low, parameter_.limits.low),
              std::min(window.high, parameter_.limits.high)};
    }
    const double inside = threshold_.value_or(parameter_.value);
    return {curve_->furthest(inside, window.low), curve_->furthest(inside, window.high)};
  }

  /// It reaches past the model's own value by the factor `margin`.
  [[nodiscard]] Range wide_window(double margin) const {
    const double centre = threshold_.value_or(parameter_.value);
    const auto [low, high] = std::minmax(
        {centre / 1e4, centre * 100, parameter_.value / margin, parameter_.value * margin});
    return admissible({low, high});
  }

  /// A point beside each special one, so that the diagram need not find it again by chance.
  void keep_seeds(const Branch& branch) {
    for (std::size_t k = 2; k < branch.points.size(); ++k) {
      const Branch::Point& before = branch.points[k - 1];
      if (branch.points[k].event != Branch::Event::none && before.event == Branch::Event::none)
        seeds_.push_back(before.values);
    }
  }

  /// It holds the threshold, the model's own value, and the special points of a wider window.
  Range default_window(Bifurcation explored) {
    const Range wide = wide_window(10);
    if (system_.size() <= most_explored_compartments && wide.low < wide.high) {
      const std::vector<Branch> branches = branches_in(wide);
      record(explored, branches);
      for (const Branch& branch : branches) keep_seeds(branch);
    }
    Vector marks = mapped(explored.special, &Bifurcation::SpecialPoint::value);
    marks.insert(marks.end(), {parameter_.value, threshold_.value_or(parameter_.value)});
    Vector ends{3 * marks.back()};
    for (const double mark : marks) ends.insert(ends.end(), {mark / 3, 1.3 * mark});
    const double far = std::ranges::max(ends, {}, [](double x) { return std::abs(x); });
    if (far == 0) return admissible({request_.multistart.signs == Signs::any ? -1.0 : 0.0, 1});
    ends.push_back(far / 1e3);
    const auto [low, high] = std::ranges::minmax(ends);
    return admissible({low, high});
  }

  /// Steps off the disease-free state by a part in 100,000, and goes on from there.
  std::optional<Branch> from_threshold(Range window) {
    if (!manifold_ || !contains(window, *threshold_)) return {};
    double rate_scale = 1 / system_.scale;
    Vector direction(system_.size() + 1);
    for (const std::size_t i : system_.infected) direction[i] = 1;
    for (const std::size_t i : system_.uninfected) {
      if (manifold_->state[i] == 0) continue;
      rate_scale = std::max(rate_scale, std::abs(manifold_->direction[i]) / manifold_->state[i]);
    }
    Vector guess = manifold_->state;
    linalg::add_scaled(guess, 1e-5 / rate_scale, manifold_->direction);
    const auto first = continuation_.corrected(joined(guess, {*threshold_}), direction);
    if (!first) return {};
    Branch branch = continuation_.onwards(*first, direction, window);
    branch.points.insert(branch.points.begin(), {joined(manifold_->state, {*threshold_}),
                                                 branch.points.front().unstable_count});
    return branch;
  }

  void add_branch(std::vector<Branch>& branches, const Vector& state, double value, Range window) {
    const auto passes_through = [&](const Branch& branch) {
      return std::ranges::any_of(continuation_.crossings(branch, value),
                                 [&](const Vector& x) { return same_state(system_, x, state); });
    };
    if (std::ranges::none_of(branches, passes_through))
      branches.push_back(continuation_.through(joined(state, {value}), window));
  }

  void add_unconnected(std::vector<Branch>& branches, EquilibriumEquations& equations, double value,
                       Range window) {
    equations.set({&value, 1}, system_.day);
    std::vector<Vector> states;
    request_.multistart.extend(states, equations);
    std::erase_if(states,
                  [&](const Vector& state) { return curve_ && !is_endemic(system_, state); });
    keep_reachable(states, model_, system_, request_.bounds,
                   Variation{parameter_.node, {value, value}});
    for (const Vector& state : states) add_branch(branches, state, value, window);
  }

  /// Searches across the window, evenly and by ratio, and on both sides of each branch point.
  std::vector<Branch> branches_in(Range window) {
    std::vector<Branch> branches;
    if (auto branch = from_threshold(window)) branches.push_back(std::move(*branch));
    EquilibriumEquations equations(graph_, system_, continuation_.equations().symbolic().totals,
                                   {parameter_.node});
    const auto search = [&](double value) {
      if (contains(window, value)) add_unconnected(branches, equations, value, window);
    };
    for (const double share : {0.93, 0.07, 0.51, 0.29, 0.71})
      search(std::lerp(window.low, window.high, share));
    search(parameter_.value);
    if (system_.size() > most_explored_compartments) return branches;
    for (const Vector& seed : seeds_) {
      if (contains(window, seed.back()))
        add_branch(branches, Vector(seed.begin(), seed.end() - 1), seed.back(), window);
    }
    for (const double share : {2e-2, 6e-3, 2e-3}) search(std::lerp(window.low, window.high, share));
    for (std::size_t k = 0; k < std::min<std::size_t>(branches.size(), 8); ++k) {
      for (const Branch::Point& point : std::vector(branches[k].points)) {
        if (point.event != Branch::Event::branch_point) continue;
        for (const double factor : {0.98, 1.02}) search(factor * point.parameter());
      }
    }
    return branches;
  }

  Bifurcation::Diagram draw(Range window) {
    Bifurcation::Diagram diagram{window, branches_in(window)};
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
      record_subthreshold(result.subthreshold, branch);
      for (const Branch::Point& point : branch.points) {
        if (point.event == Branch::Event::none) continue;
        result.special.push_back({point.event, point.parameter(), r0_at(point.parameter()),
                                  Vector(point.values.begin(), point.values.end() - 1),
                                  2 * std::numbers::pi / point.frequency});
      }
    }
    std::ranges::sort(result.special, {}, &Bifurcation::SpecialPoint::value);
  }

  void record_subthreshold(std::optional<Bifurcation::Subthreshold>& below,
                           const Branch& branch) const {
    if (!curve_) return;
    // A species that is absent from the whole branch would invade its unstable states.
    const bool lacks_species = std::ranges::any_of(system_.uninfected, [&](std::size_t i) {
      return disease_free_[i] > 0 &&
             std::ranges::all_of(branch.points, [&](auto& point) { return point.values[i] == 0; });
    });
    for (const Branch::Point& point : branch.points) {
      const double value = point.parameter();
      const double r0 = r0_at(value);
      const bool is_stable = point.unstable_count == 0;
      if (!(r0 < 1 - 1e-9) || (lacks_species && !is_stable)) continue;
      if (!(total_infected(system_, point.values) > 0)) continue;
      if (!below) below = {r0, r0, value, {value, value}, false};
      if (r0 < below->least_r0) below->value = value;
      below->least_r0 = std::min(below->least_r0, r0);
      below->most_r0 = std::max(below->most_r0, r0);
      below->values = {std::min(below->values.low, value), std::max(below->values.high, value)};
      below->any_stable = below->any_stable || is_stable;
    }
  }

  const Model& model_;
  const BifurcationRequest& request_;
  const FreeParameter& parameter_;
  const System& system_;
  Graph graph_;
  Continuation continuation_;
  std::optional<R0Evaluator> evaluator_;
  std::optional<R0Curve> curve_;
  Vector disease_free_;
  std::vector<Vector> seeds_;
  std::optional<double> threshold_;
  std::optional<CentreManifoldCoefficients> manifold_;
};

}  // namespace

Bifurcation bifurcate(const Model& model, const System& system, const BifurcationRequest& request) {
  return BranchFollower(model, system, request).run();
}

std::optional<double> order_of_change(const Model& model, const System& system, Signs signs,
                                      const Equilibrium& equilibrium) {
  const std::vector<FreeParameter> parameters = independent_parameters(model, system.day);
  const Nodes in_rates = expr::reachable(model.graph, system.rates);
  const auto order = std::ranges::find_if(parameters, [&](const FreeParameter& parameter) {
    return parameter.value == model.order_value() &&
           std::ranges::binary_search(in_rates, parameter.node) &&
           expr::depends_on(model.graph, model.order, parameter.node);
  });
  if (order == parameters.end()) return critical_order(equilibrium.spectrum.eigenvalues);

  Graph graph = model.graph;
  const Branch branch = continuation_in(model, graph, system, order->node, signs)
                            .through(joined(equilibrium.state, {order->value}), order->limits);
  std::optional<double> nearest;
  for (const Branch::Point& point : branch.points) {
    if (point.event == Branch::Event::none || point.unstable_count > 0) continue;
    const double distance = std::abs(point.parameter() - order->value);
    if (!nearest || distance < std::abs(*nearest - order->value)) nearest = point.parameter();
  }
  return nearest;
}

}  // namespace episteer::analysis
