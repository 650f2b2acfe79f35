#include "solve/ensemble.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "solve/batch/lanes.hpp"
#include "solve/equations.hpp"
#include "solve/formulate.hpp"
#include "solve/outputs/negative.hpp"
#include "solve/outputs/observer.hpp"
#include "solve/pipeline.hpp"

namespace episteer::solve {
namespace {

/// Lanes idle at the end of a chunk, so chunks are as long as memory and balance allow.
constexpr std::size_t most_chunk_members = 1024;
constexpr std::size_t most_chunk_values = 1 << 19;
constexpr std::size_t chunks_per_thread = 4;

/// The results of consecutive members.
struct Chunk {
  std::size_t first;
  Matrix values;                                ///< A row for each member.
  std::map<std::size_t, std::string> failures;  ///< By row.
  std::vector<bool> negative;
};

/// The states that the outputs read, other than through the sums.
std::vector<std::size_t> observed_states(const Equations& equations, NodeSpan outputs,
                                         NodeSpan sums) {
  const Graph& graph = equations.graph;
  const Nodes used = expr::reachable(
      graph, outputs, joined({sums, equations.states, equations.parameters, equations.driven}));
  Nodes integrands;
  for (const Node node : used) {
    if (graph.op(node) == Op::per_period) integrands.push_back(graph.operands(node)[0]);
  }
  std::vector<std::size_t> observed;
  for (std::size_t i = 0; i < equations.states.size(); ++i) {
    const Node state = equations.states[i];
    const bool gives_period = graph.op(state) == Op::cumulative &&
                              std::ranges::count(integrands, graph.operands(state)[0]) > 0;
    if (gives_period || std::ranges::binary_search(used, state)) observed.push_back(i);
  }
  return observed;
}

/// An observer of trajectories that hold only what the lanes keep.
Observer observer_of(Equations equations, const LaneSystem& system, NodeSpan outputs) {
  const Nodes all = std::exchange(equations.states, nodes_of(system.sums, &StateSum::node));
  for (const std::size_t i : system.kept) equations.states.push_back(all[i]);
  return {std::move(equations), outputs};
}

}  // namespace

struct Ensemble::Compiled {
  Compiled(const model::Model& model, const Graph& graph, const Request& request)
      : features(model.features(request.free)),
        simulator(model, graph, request),
        equations(formulate(model, graph, request)),
        negative(model),
        free(request.free.size()),
        outputs(request.outputs.size()) {
    if (request.sensitivities) throw std::invalid_argument("an ensemble has no sensitivities");
    if (!has_lanes(Method::automatic)) return;
    const std::vector<StateSum> sums = long_sums(equations, request.outputs);
    lanes.emplace(equations, sums,
                  observed_states(equations, request.outputs, nodes_of(sums, &StateSum::node)));
    observer = observer_of(equations, *lanes, request.outputs);
  }

  [[nodiscard]] bool has_lanes(Method method) const {
    return choose_backend(features, Capability::batches, "an ensemble", method)
        .offers(Capability::vector_lanes);
  }

  [[nodiscard]] bool runs_in_lanes(const RunOptions& options) const {
    return options.end > 0 && has_lanes(options.method);
  }

  [[nodiscard]] std::size_t chunk_size(const EnsembleOptions& options) const {
    if (!runs_in_lanes(options.run)) return 1;
    const std::size_t size =
        std::min({most_chunk_members, most_chunk_values / (1 + outputs * options.times.size()),
                  options.count / (chunks_per_thread * thread_count())});
    return std::max(size, kernel::lanes);
  }

  [[nodiscard]] Chunk solve(const EnsembleOptions& options, std::size_t first, std::size_t count,
                            const Draw& draw) const {
    Matrix parameters(count, free);
    for (std::size_t k = 0; k < count; ++k) draw(first + k, parameters.row(k));
    Chunk chunk{first, {count, outputs * options.times.size()}};
    chunk.negative.resize(count);
    if (!runs_in_lanes(options.run)) {
      for (std::size_t k = 0; k < count; ++k) solve_alone(options, parameters.row(k), k, chunk);
      return chunk;
    }
    Observer own = *observer;
    run_in_lanes(*lanes, options.run, parameters,
                 [&](std::size_t k, const Trajectory* trajectory, bool is_negative) {
                   if (trajectory == nullptr)
                     return solve_alone(options, parameters.row(k), k, chunk);
                   chunk.negative[k] = is_negative;
                   own.observe({*trajectory, parameters.row(k), options.run.forcing}, options.times,
                               options.period_starts, chunk.values.row(k));
                 });
    return chunk;
  }

  void solve_alone(const EnsembleOptions& options, std::span<const double> parameters,
                   std::size_t row, Chunk& chunk) const {
    try {
      const Solution solution = simulator.run(options.run, parameters);
      const Samples samples = solution.outputs(options.times, options.period_starts);
      chunk.negative[row] =
          options.note_negative && goes_negative(equations, solution.trajectory());
      std::ranges::copy(samples.values.values(), chunk.values.row(row).begin());
    } catch (const ComputeError& error) {
      chunk.failures[row] = error.what();
    }
  }

  model::Features features;
  Simulator simulator;
  Equations equations;
  NegativeCheck negative;
  std::size_t free;
  std::size_t outputs;
  std::optional<LaneSystem> lanes;  ///< Without lanes there is no observer either.
  std::optional<Observer> observer;
};

Ensemble::Ensemble(const model::Model& model, const Graph& graph, const Request& request)
    : compiled_(std::make_shared<Compiled>(model, graph, request)) {}

std::vector<MemberFailure> Ensemble::run(const EnsembleOptions& options, const Draw& draw,
                                         const Collect& collect) const {
  const std::size_t size = compiled_->chunk_size(options);
  std::vector<MemberFailure> failures;
  const auto make = [&](std::size_t index) -> Delivery {
    const std::size_t skipped = index * size;
    return [&, chunk = compiled_->solve(options, options.first + skipped,
                                        std::min(size, options.count - skipped), draw)] {
      for (std::size_t k = 0; k < chunk.values.rows(); ++k) {
        if (chunk.failures.contains(k)) {
          failures.push_back({chunk.first + k, chunk.failures.at(k)});
        } else {
          if (chunk.negative[k] && options.note_negative) options.note_negative(chunk.first + k);
          collect(chunk.first + k, chunk.values.row(k));
        }
      }
    };
  };
  make_and_deliver((options.count + size - 1) / size, make);
  return failures;
}

Solution Ensemble::run_alone(const RunOptions& options, std::span<const double> free_values) const {
  return compiled_->simulator.run(options, free_values);
}

std::string Ensemble::describe_negative(const RunOptions& options,
                                        std::span<const double> free_values) const {
  std::vector<std::string> found;
  try {
    const Solution solution = run_alone(options, free_values);
    found = compiled_->negative.warnings(compiled_->equations,
                                         {solution.trajectory(), free_values, options.forcing});
  } catch (const ComputeError&) {
    found.clear();  // Alone, a run takes other steps than in a lane.
  }
  return found.empty() ? "a compartment goes just below 0" : found.front();
}

std::string negative_runs_warning(std::size_t negative, std::size_t runs,
                                  const std::string& first) {
  return fmt::format(
      "A compartment goes negative in {} of {} runs ({}%), whose results are kept but are not to "
      "be trusted. The first was {}.",
      negative, runs, rounded(100.0 * static_cast<double>(negative) / static_cast<double>(runs), 3),
      first);
}

}  // namespace episteer::solve
