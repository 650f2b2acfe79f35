#include "solve/simulator.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "model/ties.hpp"
#include "solve/caputo/solver.hpp"
#include "solve/formulate.hpp"
#include "solve/integrate.hpp"
#include "solve/ode/diagnosis.hpp"
#include "solve/ode/event_queue.hpp"
#include "solve/ode/switches.hpp"
#include "solve/outputs/negative.hpp"
#include "solve/outputs/troughs.hpp"

namespace episteer::solve {
namespace {

/// What the run itself decides is left as it is: integrals, peaks and conditions on the state.
Nodes settled_outputs(const model::Model& model, Equations& equations, const Nodes& outputs) {
  Graph& graph = equations.graph;
  if (!model::has_computed_jumps(model, graph, outputs)) return outputs;
  const std::vector<bool> reads_state = expr::dependents(graph, equations.states);
  Nodes decided = expr::reachable(graph, outputs);
  std::erase_if(decided, [&](Node node) {
    const Op op = graph.op(node);
    if (expr::is_comparison(op)) return !reads_state[node.id];
    return !expr::is_over_time(op) || op == Op::final_value;
  });
  return model::settle_ties(
      graph, equations.time, outputs,
      joined({decided, equations.states, equations.parameters, equations.driven}));
}

}  // namespace

struct Simulator::Compiled {
  Compiled(const model::Model& model, const Graph& graph, const Request& request)
      : features(model.features(request.free)),
        equations(formulate(model, graph, request)),
        outputs(settled_outputs(model, equations, request.outputs)),
        negative(model) {
    if (method_for(Method::automatic) == Method::radau) {
      fractional();
      return;
    }
    system.emplace(equations);
    observer.emplace(system->equations, outputs, system->locked.surfaces);
  }

  [[nodiscard]] Method method_for(Method wanted) const {
    if (!equations.sensitivities)
      return choose_backend(features, Capability::trajectories, "a run", wanted).method;
    return choose_backend(features, Capability::sensitivities, "a run with sensitivities", wanted)
        .method;
  }

  struct Fractional {
    CaputoSolver solver;
    Observer observer;
  };

  /// For an ODE, this is compiled only if a run asks for Method::adams.
  const Fractional& fractional() const {
    std::call_once(fractional_compiled_, [this] {
      fractional_ = Fractional{CaputoSolver(equations), Observer(equations, outputs)};
    });
    return *fractional_;
  }

  model::Features features;
  Equations equations;
  Nodes outputs;
  NegativeCheck negative;
  std::optional<System> system;  ///< Only an ODE has a system and an observer.
  std::optional<Observer> observer;

 private:
  mutable std::once_flag fractional_compiled_;
  mutable std::optional<Fractional> fractional_;
};

struct Solution::Data {
  std::shared_ptr<const Simulator::Compiled> compiled;
  RunOptions options;
  std::vector<double> parameters;
  Method method;
  Integration integration;

  [[nodiscard]] bool is_caputo() const {
    return method == Method::radau || method == Method::adams;
  }

  [[nodiscard]] Observed observed() const {
    Observed run{integration.trajectory, parameters, options.forcing};
    if (!integration.modes.empty()) {
      run.sides = ModeHistory(*compiled->system, parameters, options, integration.modes);
    }
    return run;
  }
};

namespace {

/// Says so if the run is held on a threshold, where its outputs are averages.
std::optional<std::string> describe_sliding(const System& system,
                                            std::span<const ModeChange> history) {
  for (const ModeChange& change : history) {
    const auto sliding = std::ranges::find_if(change.modes, is_sliding);
    if (sliding == change.modes.end()) continue;
    const SwitchingSurface& surface = system.locked.surfaces[sliding - change.modes.begin()];
    const std::string condition = brief_text(system.equations.graph, surface.written);
    return fmt::format(
        "from {} the run stays on the threshold of {}, as both sides push it back; there, "
        "whatever the condition chooses is the blend of its two values that holds the run in place",
        system.equations.axis.point(rounded(change.time, 4)),
        condition.empty() ? "a condition" : condition);
  }
  return std::nullopt;
}

}  // namespace

Simulator::Simulator(const model::Model& model, const Graph& graph, const Request& request)
    : compiled_(std::make_shared<Compiled>(model, graph, request)) {}

Solution Simulator::run(const RunOptions& options, std::span<const double> free_values) const {
  Solution::Data data{compiled_,
                      options,
                      {free_values.begin(), free_values.end()},
                      compiled_->method_for(options.method),
                      {Trajectory(0)}};
  if (data.is_caputo()) {
    data.integration.trajectory = compiled_->fractional().solver.run(free_values, options);
  } else {
    data.integration = integrate(*compiled_->system, free_values, options);
    if (data.integration.stiff) data.method = Method::stiff;
  }
  Solution solution;
  solution.data_ = std::make_shared<Solution::Data>(std::move(data));
  return solution;
}

const Trajectory& Solution::trajectory() const { return data_->integration.trajectory; }

const std::vector<Firing>& Solution::firings() const { return data_->integration.firings; }

Matrix Solution::compartments(std::span<const double> times) const {
  Matrix values(times.size(), data_->compiled->equations.compartments);
  std::size_t step = 0;
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (k % samples_per_checkpoint == 0) checkpoint();
    trajectory().at(times[k], values.row(k), step);
  }
  return values;
}

Samples Solution::outputs(std::span<const double> times,
                          std::span<const double> period_starts) const {
  const Simulator::Compiled& compiled = *data_->compiled;
  Observer observer = data_->is_caputo() ? compiled.fractional().observer : *compiled.observer;
  Matrix all(times.size(), observer.width());
  observer.observe(data_->observed(), times, period_starts, all.values());
  if (!compiled.equations.sensitivities) return {std::move(all), {}};

  const std::size_t count = compiled.outputs.size();
  const auto block = [&](std::size_t index) {
    Matrix part(times.size(), count);
    for (std::size_t k = 0; k < times.size(); ++k) {
      std::ranges::copy(all.row(k).subspan(index * count, count), part.row(k).begin());
    }
    return part;
  };
  Samples samples{block(0), {}};
  for (std::size_t j = 1; j <= data_->parameters.size(); ++j) samples.gradients.push_back(block(j));
  return samples;
}

std::vector<std::string> Solution::warnings() const {
  const Simulator::Compiled& compiled = *data_->compiled;
  std::vector<std::string> warnings =
      compiled.negative.warnings(compiled.equations, data_->observed());
  if (!data_->is_caputo()) {
    if (auto sliding = describe_sliding(*compiled.system, data_->integration.modes)) {
      warnings.push_back(std::move(*sliding));
    }
  }
  add_distinct(warnings, describe_troughs(compiled.equations, data_->observed()));
  add_distinct(warnings, describe_cuts(compiled.equations, firings()));
  if (data_->integration.coarse) {
    warnings.emplace_back(
        "rounding noise in the rates swamps the smallest values, so values far below a "
        "compartment's peak, or below the smallest initial value, have few correct digits");
  }
  return warnings;
}

const Backend& Solution::backend() const { return backend_of(data_->method); }

}  // namespace episteer::solve
