#pragma once

#include <string_view>

/// A job works out what it will hold, and is refused before it runs out of memory. Sizes are
/// doubles, so that no product of counts overflows.
namespace episteer {

/// The bytes that the caller may hold: the context's memory, less what the program and its threads
/// take. Each task of a `parallel_for` has an equal share.
double memory_at_hand();

/// Rejects a job that needs more than that. `job` is the subject of the message, as in "this run".
void require_memory(double bytes, std::string_view job, std::string_view hint);

/// The most threads for which the context's memory has room.
int threads_in_memory();

}  // namespace episteer
