#pragma once

#include "base/context.hpp"

/// Sharing samples between the ranks of an MPI job. Every rank runs the whole command and holds
/// every result; only the runs are divided. Without MPI there is one rank.
namespace episteer::cli {

/// If a launcher such as mpirun started this process, joins its job until the program ends. From
/// then on, only the first rank's standard output and standard error lead anywhere.
void join_cluster();

/// Whether this is the rank that writes files.
bool is_first_rank();

/// For `Context::share_rows`.
void share_rows(std::span<double> values, std::size_t rows, const FillRows& fill);

}  // namespace episteer::cli
