// One start of the seaijhrd fit on one thread. Prints its CPU seconds and its sum of squares.
// The time includes compiling the model, and leaves out the reading of files, as SciPy's does.

#include <algorithm>
#include <ctime>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "fit/estimate/multistart.hpp"
#include "host/disk.hpp"

int main(int argc, char** argv) {
  using namespace episteer;
  if (argc != 2) return 2;
  const ContextScope scope(host::local_context());
  const fit::Options options{.data = argv[1], .starts = 1};
  const fit::Settings settings = fit::read_settings(model::load("seaijhrd"), options);
  const fit::Observations observations = fit::read_observations(settings);
  double least_seconds = HUGE_VAL;
  double loss = NAN;
  with_threads(1, [&] {
    for (int repeat = 0; repeat < 3; ++repeat) {
      const std::clock_t began = std::clock();
      const fit::Optimum best =
          fit::multistart(fit::make_problem(settings, observations), options).best;
      least_seconds = std::min(least_seconds, 1.0 * (std::clock() - began) / CLOCKS_PER_SEC);
      loss = best.likelihood.sum_of_squares(best.expected);
    }
  });
  fmt::print("{} {}\n", least_seconds, loss);
}
