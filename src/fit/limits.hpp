#pragma once

#include <cstddef>

/// Sizes well above real use, past which a fit is refused. docs/fitting.md lists them.
namespace episteer::fit::limits {

constexpr std::size_t estimates = 1000;
constexpr std::size_t observations = 1'000'000;
constexpr std::size_t derivatives = 10'000'000;  ///< Observations times estimates.
constexpr std::size_t starts = 10'000;
constexpr std::size_t replicates = 100'000;
constexpr std::size_t chains = 64;
constexpr std::size_t draws = 2'000'000;         ///< All chains count together.
constexpr std::size_t listed_draws = 1'000'000;  ///< A result with more values leaves them out.
constexpr std::size_t joint_draws = 2000;        ///< A longer sample is thinned to so many.
constexpr std::size_t forecast_rows = 20'000;
constexpr std::size_t origins = 1000;
constexpr std::size_t rivals = 20;
constexpr std::size_t stored_bytes = 256 << 20;

}  // namespace episteer::fit::limits
