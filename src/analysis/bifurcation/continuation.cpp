#include "analysis/bifurcation/continuation.hpp"

#include <algorithm>

#include "numerics/optim/roots.hpp"

namespace episteer::analysis {
namespace {

// These values are our own choices. Lengths are relative changes.
constexpr double longest_step = 0.2;
constexpr double shortest_step = 1e-7;
constexpr double kink_step = 1e-4;        ///< A shorter step may turn a corner.
constexpr double least_cosine = 0.97;     ///< A longer one may turn by 14 degrees.
constexpr int most_corrections = 8;       ///< A step that needs more is better halved.
constexpr double last_correction = 1e-7;  ///< The error after it is about its square.
constexpr std::size_t most_branch_points = 5000;
constexpr int event_halvings = 34;  ///< They narrow the longest step to about 1e-11.

Vector difference(Vector a, const Vector& b) {
  linalg::add_scaled(a, -1, b);
  return a;
}

Vector divided(Vector a, const Vector& sizes) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] /= sizes[i];
  return a;
}

/// The normal of the planes that cut a direction squarely, in relative terms.
Vector normal_to(const Vector& direction, const Vector& sizes) {
  return divided(divided(direction, sizes), sizes);
}

double cosine(const Vector& a, const Vector& b) {
  return linalg::dot(a, b) / (linalg::norm(a) * linalg::norm(b));
}

Vector along_parameter(std::size_t size, double sign) {
  Vector direction(size);
  direction.at(size - 1) = sign;
  return direction;
}

/// The frequency of the eigenvalue that is nearest the boundary of stability, by angle.
double crossing_frequency(const Spectrum& spectrum, double order) {
  const auto distance = [&](std::complex<double> z) {
    return std::abs(std::abs(std::arg(z)) - order * std::acos(0.0));
  };
  return std::abs(std::ranges::min(spectrum.eigenvalues, {}, distance).imag());
}

}  // namespace

Continuation::Continuation(EquilibriumEquations equations, Signs signs,
                           std::function<double(double)> order)
    : equations_(std::move(equations)), signs_(signs), order_(std::move(order)) {}

Vector Continuation::sizes_at(const Vector& point) const {
  Vector size = sizes(equations_.system(), point);
  // A quantity that may change sign cannot be measured against itself alone.
  for (std::size_t i = 0; signs_ == Signs::any && i < size.size(); ++i) {
    size[i] += 1e-3 * equations_.system().scale + (peaks_.empty() ? 0 : peaks_[i] / 10);
  }
  size.push_back(std::min(std::abs(point.back()) + 1e-6 * width_, width_ / 20));
  return size;
}

/// Solves [J; normal] x = [0; 1] for the tangent, or else = [-residual; 0] for a Newton step.
std::optional<Vector> Continuation::bordered_solve(const Vector& point, const Vector& normal,
                                                   bool for_tangent) {
  const auto [residual, jacobian] = equations_.at(point);
  Vector elements(jacobian.values().begin(), jacobian.values().end());
  Vector right = along_parameter(point.size(), for_tangent ? 1 : 0);
  if (!for_tangent) linalg::add_scaled(std::span(right).first(residual.size()), -1, residual);
  Matrix bordered(point.size(), point.size(), joined(std::move(elements), normal));
  // Empty compartments that nothing fills stay exactly empty, as an absent strain must.
  Indices moving = first_indices(point.size());
  std::erase_if(moving, [&point, &rates = residual](std::size_t i) {
    return i < rates.size() && point[i] == 0 && rates[i] == 0;
  });
  const std::vector<bool> moves =
      moving.size() < point.size() ? downstream(bordered, moving) : std::vector(point.size(), true);
  auto solution = solve_scaled(std::move(bordered), std::move(right), sizes_at(point));
  for (std::size_t i = 0; solution && i < point.size(); ++i) {
    if (!moves[i]) (*solution)[i] = 0;
  }
  return solution;
}

std::optional<Vector> Continuation::corrected(Vector point, const Vector& normal) {
  for (int iteration = 0; iteration < most_corrections; ++iteration) {
    const auto step = bordered_solve(point, normal, false);
    if (!step) return {};
    linalg::add_scaled(point, 1, *step);
    clear_rounding(equations_.system(), point);
    if (linalg::max_abs(divided(*step, sizes_at(point))) < last_correction) return point;
  }
  return {};
}

/// Refuses a step that bends or lands far from its prediction, since it may have changed branch.
std::optional<Continuation::Step> Continuation::advance(const Step& from, double length) {
  const Vector size = sizes_at(from.point);
  const Vector normal = normal_to(from.tangent, size);
  Vector predicted = from.point;
  linalg::add_scaled(predicted, length / linalg::max_abs(divided(from.tangent, size)),
                     from.tangent);
  // A rate with a kink, such as min(capacity, r * I), bends the branch however short the step.
  const bool may_bend = length < kink_step;
  const double max_correction = may_bend ? 100 * length : length / 3;
  const auto point = corrected(predicted, normal);
  if (!point || linalg::max_abs(divided(difference(*point, predicted), size)) > max_correction)
    return {};
  const auto tangent = bordered_solve(*point, normal, true);
  if (!tangent) return {};
  if (!may_bend && cosine(divided(*tangent, size), divided(from.tangent, size)) < least_cosine)
    return {};
  return Step{*point, *tangent};
}

std::pair<Vector, Vector> Continuation::bisect(Vector before, Vector after,
                                               const std::function<bool(const Vector&)>& is_past) {
  const Vector normal = normal_to(difference(after, before), sizes_at(after));
  return optim::bisect(std::move(before), std::move(after), event_halvings, is_past,
                       [&](Vector middle, const Vector& end) {
                         linalg::add_scaled(middle, 0.5, difference(end, middle));
                         return corrected(std::move(middle), normal);
                       });
}

Vector Continuation::at_value(const Vector& before, const Vector& after, double value) {
  const bool rises = after.back() > before.back();
  Vector point =
      bisect(before, after, [&](const Vector& x) { return (x.back() >= value) == rises; }).second;
  point.back() = value;
  return corrected(point, along_parameter(point.size(), 1)).value_or(point);
}

Spectrum Continuation::spectrum_at(const Vector& point) {
  return spectrum(equations_.reduced_jacobian(point), order_(point.back()));
}

/// Adds the point, after any on the way to it at which eigenvalues change side.
void Continuation::append(Branch& branch, const Vector& point) {
  const int unstable_count = spectrum_at(point).unstable_count;
  const Vector start = branch.points.back().values;
  Vector from = start;
  int count = branch.points.back().unstable_count;
  for (int found = 0; count != unstable_count && found < 4; ++found) {
    from = bisect(from, point, [&](const Vector& x) {
             return spectrum_at(x).unstable_count != count;
           }).second;
    const Spectrum there = spectrum_at(from);
    Branch::Point special{from, std::min(count, there.unstable_count), Branch::Event::branch_point};
    if (std::abs(there.unstable_count - count) % 2 == 0) {
      special.frequency = crossing_frequency(there, order_(from.back()));
    }
    if (special.frequency > 0) special.event = Branch::Event::hopf;
    const bool turns = (from.back() - start.back()) * (point.back() - from.back()) < 0;
    if (special.frequency == 0 && turns) special.event = Branch::Event::fold;
    branch.points.push_back(std::move(special));
    count = there.unstable_count;
  }
  branch.points.push_back({point, unstable_count});
}

/// Whether a compartment is running out while the parameter all but stands still.
bool Continuation::has_emptied(const Step& step) const {
  if (signs_ == Signs::any) return false;
  const Vector rate_scale = divided(step.tangent, sizes_at(step.point));
  for (std::size_t i = 0; i + 1 < rate_scale.size(); ++i) {
    if (step.point[i] < 0) return true;
    if (step.point[i] < 1e-5 * peaks_[i] && -rate_scale[i] > 1e4 * std::abs(rate_scale.back()))
      return true;
  }
  return false;
}

Branch Continuation::onwards(const Vector& point, const Vector& direction, model::Range window) {
  width_ = window.high - window.low;
  peaks_.assign(point.size(), 0);
  Branch branch{{{point, spectrum_at(point).unstable_count}}, false};
  const auto tangent = bordered_solve(point, direction, true);
  if (!tangent) return branch;
  Step step{point, *tangent};
  double length = longest_step / 4;
  while (!branch.complete && length > shortest_step && branch.points.size() < most_branch_points) {
    std::optional<Step> next = advance(step, length);
    length = next ? std::min(1.5 * length, longest_step) : length / 2;
    if (!next) continue;
    const double edge = std::clamp(next->point.back(), window.low, window.high);
    const bool leaves = edge != next->point.back();
    if (leaves) next->point = at_value(step.point, next->point, edge);
    const Vector size = sizes_at(point);
    const Vector behind = divided(difference(step.point, point), size);
    const Vector ahead = divided(difference(next->point, point), size);
    const bool closes = branch.points.size() > 8 && cosine(behind, ahead) < -0.9;
    step = std::move(*next);
    for (std::size_t i = 0; i < peaks_.size(); ++i) {
      peaks_[i] = std::max(peaks_[i], std::abs(step.point[i]));
    }
    append(branch, closes ? point : step.point);
    branch.complete = leaves || closes || has_emptied(step);
  }
  return branch;
}

Branch Continuation::through(const Vector& point, model::Range window) {
  Branch branch = onwards(point, along_parameter(point.size(), -1), window);
  if (branch.points.size() > 8 && branch.points.back().values == point) return branch;
  std::ranges::reverse(branch.points);
  branch.points.pop_back();
  const Branch rest = onwards(point, along_parameter(point.size(), 1), window);
  return {joined(std::move(branch.points), rest.points), branch.complete && rest.complete};
}

std::vector<Vector> Continuation::crossings(const Branch& branch, double value) {
  std::vector<Vector> states;
  for (std::size_t k = 1; k < branch.points.size(); ++k) {
    const Vector& before = branch.points[k - 1].values;
    const Vector& after = branch.points[k].values;
    if ((before.back() - value) * (after.back() - value) > 0 || before == after) continue;
    states.push_back(at_value(before, after, value));
    states.back().pop_back();
  }
  return states;
}

}  // namespace episteer::analysis
