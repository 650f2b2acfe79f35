#pragma once

namespace episteer::host {

/// The bytes that this process may use: the least of the machine's memory, the process's own
/// limits, and those of its container or its job on a cluster.
double memory_limit();

}  // namespace episteer::host
