#include "solve/ensemble.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "base/parallel.hpp"
#include "expr/walk.hpp"
#include "solve/batch/lanes.hpp"
#include "solve/equations.hpp"
#include "solve/formulate.hpp"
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
        free(request.free.size()),
        outputs(request.outputs.size()) {
    if (request.sensitivities) throw std::invalid_argument("an ensemble has no sensitivities");
    if (!has_lanes(Method::automatic)) return;
    const Equations equations = formulate(model, graph, request);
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
    if (!runs_in_lanes(options.run)) {
      for (std::size_t k = 0; k < count; ++k) solve_alone(options, parameters.row(k), k, chunk);
      return chunk;
    }
    Observer own = *observer;
    run_in_lanes(*lanes, options.run, parameters, [&](std::size_t k, const Trajectory* trajectory) {
      if (trajectory == nullptr) return solve_alone(options, parameters.row(k), k, chunk);
      own.observe({*trajectory, parameters.row(k), options.run.forcing}, options.times,
                  options.period_starts, chunk.values.row(k));
    });
    return chunk;
  }

  void solve_alone(const EnsembleOptions& options, std::span<const double> parameters,
                   std::size_t row, Chunk& chunk) const {
    try {
      const Samples samples =
          simulator.run(options.run, parameters).outputs(options.times, options.period_starts);
      std::ranges::copy(samples.values.values(), chunk.values.row(row).begin());
    } catch (const ComputeError& error) {
      chunk.failures[row] = error.what();
    }
  }

  model::Features features;
  Simulator simulator;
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
          collect(chunk.first + k, chunk.values.row(k));
        }
      }
    };
  };
  make_and_deliver((options.count + size - 1) / size, make);
  return failures;
}

}  // namespace episteer::solve
