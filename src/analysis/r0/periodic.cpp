#include "analysis/r0/periodic.hpp"

#include <algorithm>
#include <numbers>

#include "base/progress.hpp"
#include "expr/derivative.hpp"
#include "expr/walk.hpp"
#include "numerics/linalg/spectrum.hpp"
#include "numerics/optim/roots.hpp"

namespace episteer::analysis {
namespace {

constexpr std::size_t most_periodic_infected = 20;
constexpr std::size_t coarse_steps = 400;
constexpr int most_cycles = 12;  ///< The common period holds at most so many of the slowest wave.

/// The angular frequency of each sine and cosine of time; none if time enters in another way.
Vector frequencies(Graph& graph, const Nodes& roots, Node time) {
  Nodes waves = expr::reachable(graph, roots);
  std::erase_if(waves, [&](Node node) {
    const bool is_wave = graph.op(node) == Op::sin || graph.op(node) == Op::cos;
    return !is_wave || !expr::depends_on(graph, node, time);
  });
  if (std::ranges::binary_search(expr::reachable(graph, roots, waves), time)) return {};
  Vector found;
  for (const Node wave : waves) {
    const Node slope = expr::derivative(graph, graph.operands(wave)[0], time);
    if (expr::depends_on(graph, slope, time)) return {};
    found.push_back(std::abs(expr::evaluate(graph, slope)));
  }
  return found;
}

std::optional<double> common_period(const Vector& frequencies) {
  if (frequencies.empty()) return {};
  for (int cycles = 1; cycles <= most_cycles; ++cycles) {
    const double base = std::ranges::min(frequencies) / cycles;
    const auto repeats = [&](double each) {
      return std::abs(std::remainder(each / base, 1)) < 1e-9;
    };
    if (std::ranges::all_of(frequencies, repeats)) return 2 * std::numbers::pi / base;
  }
  return {};
}

/// By Taylor's series, scaling and squaring.
Matrix exponential(const Matrix& a) {
  const double norm = linalg::norm(a.values());
  const int squarings = norm > 0.125 ? std::ilogb(norm) + 4 : 0;
  const Matrix identity = Matrix::identity(a.rows());
  Matrix result = identity;
  for (int k = 7; k > 0; --k) result = identity + std::ldexp(1.0 / k, -squarings) * (a * result);
  for (int k = 0; k < squarings; ++k) result = result * result;
  return result;
}

/// The logarithm of the factor by which a small outbreak grows in one period. F and V are held
/// still for each step, so the error is of second order in its length.
double log_growth(const std::vector<Linearisation>& steps, double length, double transmission) {
  Matrix monodromy = Matrix::identity(steps.front().f.rows());
  double log_size = 0;
  for (const Linearisation& step : steps) {
    checkpoint();
    monodromy = exponential(length * (transmission * step.f - step.v)) * monodromy;
    const double size = linalg::max_abs(monodromy.values());
    if (!(size > 0) || std::isinf(size)) return NAN;
    log_size += std::log(size);
    monodromy = (1 / size) * std::move(monodromy);
  }
  return log_size + std::log(linalg::eigenvalues(monodromy).front().real());
}

/// NaN if there is none.
double threshold_in_steps(const R0Evaluator& evaluator, double period, std::size_t count) {
  const double length = period / static_cast<double>(count);
  std::vector<Linearisation> steps;
  double mean = 0;
  for (std::size_t k = 0; k < count; ++k) {
    R0Evaluator::Point point = evaluator.at({}, (static_cast<double>(k) + 0.5) * length);
    if (!has_valid_signs(point.matrices)) return NAN;
    mean += point.r0 / static_cast<double>(count);
    steps.push_back(std::move(point.matrices));
  }
  const auto growth = [&](double factor) { return log_growth(steps, length, factor); };
  for (const double width : {1.5, 20.0}) {
    if (const auto factor = optim::root_between(growth, 1 / mean / width, width / mean, 1e-10)) {
      return 1 / *factor;
    }
  }
  return NAN;
}

}  // namespace

std::optional<PeriodicR0> periodic_r0(const Model& model, const R0Evaluator& evaluator) {
  if (!model.features().is_ode() || evaluator.system().infected.size() > most_periodic_infected)
    return {};
  Graph graph = evaluator.graph();
  const System infection_free = uninfected_system(graph, evaluator.system());
  if (expr::depends_on(graph, infection_free.rates, {&model.time, 1})) return {};
  const NextGeneration& matrices = evaluator.next_generation();
  const std::optional<double> period =
      common_period(frequencies(graph, joined(matrices.f().nodes, matrices.v().nodes), model.time));
  if (!period) return {};
  try {
    const double coarse = threshold_in_steps(evaluator, *period, coarse_steps);
    const double fine = threshold_in_steps(evaluator, *period, 2 * coarse_steps);
    if (!(std::abs(fine - coarse) < 1e-4 * fine)) return {};
    return PeriodicR0{fine + (fine - coarse) / 3, *period};
  } catch (const ComputeError&) {
    return {};  // On some day R0 is not defined.
  }
}

}  // namespace episteer::analysis
