#include "analysis/r0/periodic.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/r0/floquet.hpp"
#include "base/progress.hpp"
#include "expr/walk.hpp"
#include "solve/integrate.hpp"

namespace episteer::analysis {
namespace {

constexpr std::size_t most_periodic_infected = 20;
constexpr std::size_t most_cycling_uninfected = 100;
constexpr double fewest_frozen_steps = 100;
constexpr double cycle_tolerance = 1e-11;

/// The population without infection over one period, and F and V along it.
class DiseaseFreeCycle {
 public:
  DiseaseFreeCycle(const Model& model, const R0Evaluator& evaluator, const Period& period)
      : graph_(evaluator.graph()),
        system_(uninfected_system(graph_, evaluator.system())),
        matrices_(evaluator.next_generation()),
        period_(period),
        moves_(disease_free_state_moves(model, evaluator)) {
    const System& whole = evaluator.system();
    system_.rates = moves_ ? held(system_.rates) : Nodes(system_.size(), expr::zero);
    entries_ = held(joined(matrices_.f().nodes, matrices_.v().nodes));
    imports_ = held(without_infection(graph_, whole, pick(whole.rates, whole.infected)));
    entered_ = evaluator.at().matrices.entries;
    start_ = moves_ ? settle(evaluator) : resting_state(model, evaluator);
  }

  PeriodicR0 threshold() {
    const solve::Trajectory path = follow();
    kernel::Function rates(graph_, {{}, system_.time, system_.states, joined(entries_, imports_)});
    const std::optional<double> value =
        floquet_threshold([&](std::size_t parts) { return steps(path, rates, parts); });
    if (!value) throw ComputeError("its computation did not converge");
    PeriodicR0 result{*value, period_.length};
    Vector end(path.components());
    path.at(period_.length, end);
    for (std::size_t i = 0; moves_ && i < system_.size(); ++i) {
      result.cycle_start.push_back({system_.names[i], start_[i]});
      result.cycle_mean.push_back({system_.names[i], end[system_.size() + i] / period_.length});
    }
    return result;
  }

 private:
  Nodes held(const Nodes& nodes) { return within_period(graph_, system_.time, period_, nodes); }

  /// Persistence is decided where a closed population settles, and not where it starts.
  static Vector resting_state(const Model& model, const R0Evaluator& evaluator) {
    const DiseaseFreeSolver::Solution state = evaluator.at().disease_free;
    if (state.origin != Origin::initial_state) return state.state;
    const R0Evaluator settled(model, {}, evaluator.system().day, WhenClosed::settled_state);
    return settled.at().disease_free.state;
  }

  /// The equations of the uninfected, with their first state as the parameters.
  solve::Equations equations() {
    Nodes first;
    for (const std::string& name : system_.names) first.push_back(graph_.symbol("first " + name));
    return {.graph = graph_,
            .time = system_.time,
            .states = system_.states,
            .rates = system_.rates,
            .initial = first,
            .compartments = system_.size(),
            .parameters = first,
            .names = system_.names,
            .can_regrow = std::vector<bool>(system_.size(), true)};
  }

  [[nodiscard]] solve::Trajectory run(const solve::System& compiled, const Vector& start) const {
    return solve::integrate(compiled, start, {.end = period_.length, .rtol = cycle_tolerance})
        .trajectory;
  }

  Vector settle(const R0Evaluator& evaluator) {
    const std::size_t n = system_.size();
    if (n > most_cycling_uninfected) {
      throw ComputeError(fmt::format("a disease-free cycle is sought for at most {} compartments",
                                     most_cycling_uninfected));
    }
    solve::Equations variational = equations();
    variational.sensitivities = true;
    const solve::System compiled(std::move(variational));
    const auto after_period = [&](const Vector& start) {
      Vector end(n + n * n);
      run(compiled, start).at(period_.length, end);
      return CycleEnd{{end.begin(), end.begin() + std::ssize(start)},
                      transpose(Matrix(n, n, {end.begin() + std::ssize(start), end.end()}))};
    };
    try {
      const Vector start = expr::evaluate(graph_, evaluator.disease_free().start());
      if (auto cycle = attracting_cycle(after_period, start)) return *std::move(cycle);
    } catch (const ComputeError&) {  // The population has overflowed, or vanished from under S / N.
    }
    throw ComputeError("without infection, the population was not found to settle on a cycle");
  }

  /// The cycle, then the integral of each compartment. Integrals of the rates come last, so that
  /// the solver's steps end at each of their jumps and are short where they change fast.
  solve::Trajectory follow() {
    Nodes changing = joined(entries_, imports_);
    const std::vector<bool> reads_time = expr::dependents(graph_, {&system_.time, 1});
    std::erase_if(changing, [&](Node entry) { return !reads_time[entry.id]; });
    // The clock is there for a model with no uninfected compartment and no such rate.
    const Nodes integrands = joined(joined(system_.states, changing), {expr::one});
    Nodes integrals;
    for (std::size_t k = 0; k < integrands.size(); ++k)
      integrals.push_back(graph_.symbol(fmt::format("integral {}", k)));
    solve::Equations extended = equations();
    extended.states = joined(extended.states, integrals);
    extended.rates = joined(extended.rates, integrands);
    extended.initial.resize(extended.states.size(), expr::zero);
    extended.names.resize(extended.states.size(), "F or V");
    extended.can_regrow.resize(extended.states.size(), false);
    return run(solve::System(std::move(extended)), start_);
  }

  Linearisation matrices_at(const solve::Trajectory& path, kernel::Function& rates,
                            double t) const {
    checkpoint();
    Vector state(system_.size());
    path.at(t, state);
    const Vector all = rates(t, state);
    const std::span<const double> values(all);
    if (linalg::max_abs(values.subspan(entries_.size())) > 0)
      throw ComputeError("at times, cases arise even when no one is infected");
    Linearisation matrices{matrices_.f().filled(values),
                           matrices_.v().filled(values.subspan(matrices_.f().nodes.size())),
                           entered_};
    if (!has_valid_signs(matrices)) throw ComputeError("at times, F or V has the wrong sign");
    return matrices;
  }

  std::vector<FrozenStep> steps(const solve::Trajectory& path, kernel::Function& rates,
                                std::size_t parts) const {
    std::vector<FrozenStep> mesh;
    const Vector& knots = path.knots();
    for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
      const double span = knots[k + 1] - knots[k];
      const double count = parts * std::ceil(fewest_frozen_steps * span / period_.length);
      for (int i = 0; i < count; ++i) {
        mesh.push_back(
            {span / count, matrices_at(path, rates, knots[k] + span * (i + 0.5) / count)});
      }
    }
    return mesh;
  }

  Graph graph_;
  System system_;
  const NextGeneration& matrices_;
  const Period& period_;
  bool moves_;
  Nodes entries_;  ///< Those of F that can be other than zero, then those of V.
  Nodes imports_;
  Indices entered_;
  Vector start_;
};

}  // namespace

bool disease_free_state_moves(const Model& model, const R0Evaluator& evaluator) {
  Graph graph = evaluator.graph();
  const Nodes rates = without_infection(graph, evaluator.system(), evaluator.system().rates);
  return changes_in_time(model, graph, rates);
}

PeriodicR0 periodic_r0(const Model& model, const R0Evaluator& evaluator, const Period& period) {
  if (!model.features().is_ode()) throw ComputeError("it needs ordinary differential equations");
  if (evaluator.system().infected.size() > most_periodic_infected) {
    throw ComputeError(
        fmt::format("it is sought for at most {} infected compartments", most_periodic_infected));
  }
  return DiseaseFreeCycle(model, evaluator, period).threshold();
}

}  // namespace episteer::analysis
