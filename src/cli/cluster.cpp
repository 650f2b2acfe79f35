#include "cli/cluster.hpp"

#ifdef EPISTEER_MPI
#include <cstdio>
#include <cstdlib>

#include <mpi.h>

#include "episteer/error.hpp"
#endif

namespace episteer::cli {

#ifndef EPISTEER_MPI

void join_cluster() {}
bool is_first_rank() { return true; }
void share_rows(std::span<double>, std::size_t rows, const FillRows& fill) { fill(0, rows); }

#else

namespace {

int rank = 0;
int ranks = 1;
bool has_parted = false;

/// Starting MPI takes a good part of a second, which a command on its own should not pay.
bool was_launched() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") || std::getenv("PMI_RANK") || std::getenv("PMIX_RANK");
}

/// Each rank says this before every exchange and once as it leaves, so that none waits for ever
/// on one that has stopped with an error.
bool all_go_on(bool this_one) {
  int go_on = this_one ? 1 : 0;
  if (!has_parted) MPI_Allreduce(MPI_IN_PLACE, &go_on, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  has_parted = has_parted || go_on == 0;
  return !has_parted;
}

void leave_cluster() {
  std::fflush(nullptr);
  all_go_on(false);
  MPI_Finalize();
}

}  // namespace

void join_cluster() {
  if (!was_launched()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  std::atexit(leave_cluster);
  if (is_first_rank()) return;
  if (!std::freopen("/dev/null", "w", stdout) || !std::freopen("/dev/null", "w", stderr)) {
    throw ComputeError("the output of a further MPI rank cannot be turned off");
  }
}

bool is_first_rank() { return rank == 0; }

void share_rows(std::span<double> values, std::size_t rows, const FillRows& fill) {
  const auto first_of = [&](int each) { return rows * each / ranks; };
  fill(first_of(rank), first_of(rank + 1) - first_of(rank));
  if (ranks == 1) return;
  if (!all_go_on(true)) {
    throw ComputeError("another MPI rank stopped; can every node read the model's files?");
  }
  const std::size_t columns = values.size() / rows;
  std::vector<int> offsets;
  std::vector<int> counts;
  for (int each = 0; each < ranks; ++each) {
    offsets.push_back(first_of(each) * columns);
    counts.push_back((first_of(each + 1) - first_of(each)) * columns);
  }
  MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, values.data(), counts.data(), offsets.data(),
                 MPI_DOUBLE, MPI_COMM_WORLD);
}

#endif

}  // namespace episteer::cli
