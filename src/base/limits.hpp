#pragma once

#include <cstddef>

/// Sizes well above real use, past which input is refused. docs/model-file.md lists them.
namespace episteer::limits {

constexpr std::size_t model_bytes = 4 << 20;
constexpr std::size_t piped_bytes = 256 << 20;  ///< A pipe is held whole, to be read twice.
constexpr std::size_t entries = 10'000;         ///< Of one table or list of a model file.
constexpr std::size_t expression_bytes = 200'000;
constexpr int nesting = 200;  ///< Of brackets in an expression, and of names that use names.
constexpr std::size_t compartments = 5000;  ///< After groups are expanded.
constexpr std::size_t groups = 500;
constexpr std::size_t scenarios = 200;
constexpr std::size_t model_nodes = 5'000'000;   ///< Operations, after groups are expanded.
constexpr std::size_t graph_nodes = 20'000'000;  ///< With derivatives.
constexpr int threads = 1024;
constexpr double duration = 1e7;  ///< In the model's unit.
constexpr std::size_t solver_steps = 2'000'000;
constexpr std::size_t timed_firings = 100'000;       ///< Of all events in one run.
constexpr std::size_t conditional_firings = 10'000;  ///< Of each event in one run.
constexpr std::size_t output_values = 20'000'000;    ///< Rows times columns of one simulation.

}  // namespace episteer::limits
