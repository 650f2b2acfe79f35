// Times single solves and ensembles against Boost.odeint. Run it through `./dev bench engine`.
//
// An error is the largest over days and compartments, as a share of that compartment's peak. Boost
// runs at rtol 1e-8 and atol 1e-6; the others at the loosest tolerance that is as accurate.

#include <chrono>
#include <cstdlib>
#include <ctime>

#include <boost/numeric/odeint/integrate/integrate_times.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_dense_output_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_runge_kutta_dopri5.hpp>
#include <fmt/format.h>
#include <sys/resource.h>

#include "base/parallel.hpp"
#include "base/random.hpp"
#include "engine_rates.h"
#include "host/disk.hpp"
#include "kernel/vectors.hpp"
#include "solve/ensemble.hpp"

namespace {

using namespace episteer;
using linalg::Matrix;
using linalg::Vector;
namespace odeint = boost::numeric::odeint;

constexpr double boost_rtol = 1e-8;
constexpr double exact_rtol = 1e-14;

/// The least CPU time of several tries, as other work on the machine can only add to it.
template <class Work>
double cpu_seconds(int repeats, const Work& work) {
  double best = INFINITY;
  for (int attempt = 0; attempt < 5; ++attempt) {
    const std::clock_t start = std::clock();
    for (int k = 0; k < repeats; ++k) work(k);
    best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / repeats);
  }
  return best;
}

double error_of(const Matrix& found, const Matrix& exact) {
  const Matrix difference = found - exact;
  double worst = 0;
  for (std::size_t i = 0; i < exact.columns(); ++i) {
    worst =
        std::max(worst, linalg::max_abs(difference.column(i)) / linalg::max_abs(exact.column(i)));
  }
  return worst;
}

class Benchmark {
 public:
  explicit Benchmark(const std::string& path)
      : model_(model::load(path)),
        beta_(model_.constants(model::Entry::of("free", "beta"))[0]),
        initial_(model_.initial_values()),
        days_(linalg::linspace(0, model_.duration, model_.duration + 1)),
        simulator_(model_, model_.graph, {.free = {beta_.node}}),
        exact_(by_boost(beta_.value, exact_rtol)),
        boost_error_(error_of(by_boost(beta_.value, boost_rtol), exact_)) {
    while (error_of(by_episteer(), exact_) > boost_error_) rtol_ /= std::pow(10, 0.125);
  }

  /// Leaves the exact solution, and Boost's error and time, in the folder for the other peers.
  void time_one_solve(const std::string& folder) const {
    const double boost = cpu_seconds(500, [&](int) { by_boost(beta_.value, boost_rtol); });
    const auto report = [&](const char* name, double rtol, double error, double seconds) {
      fmt::print("  {:16} rtol {:.1e}  error {:.1e} {:10.1f} us {:8.2f} x Boost's time\n", name,
                 rtol, error, 1e6 * seconds, seconds / boost);
    };
    report("Boost dopri5", boost_rtol, boost_error_, boost);
    report("episteer", rtol_, error_of(by_episteer(), exact_),
           cpu_seconds(500, [&](int) { by_episteer(); }));
    std::string table;
    for (std::size_t k = 0; k < exact_.values().size(); ++k) {
      table += fmt::format("{}{}", exact_.values()[k], (k + 1) % exact_.columns() ? ' ' : '\n');
    }
    host::write_file_atomically(folder + "/exact.txt", table);
    host::write_file_atomically(folder + "/boost.txt", fmt::format("{} {}\n", boost_error_, boost));
  }

  void time_ensembles() const {
    const double boost = cpu_seconds(500, [&](int k) { by_boost(draw_beta(k), boost_rtol); });
    fmt::print("  {:24} {:8.0f} solves a second\n", "Boost dopri5", 1 / boost);
    const kernel::Vectors widest = kernel::available_vectors();
    for (const auto level :
         {kernel::Vectors::avx512, kernel::Vectors::avx2, kernel::Vectors::none}) {
      if (level > widest) continue;
      const std::size_t members = level == kernel::Vectors::none ? 512 : 4096;
      const ContextScope scope({.widest_vectors = std::string(kernel::name_of(level))});
      for (const std::string output : {"peak(I)", "I"}) {
        const bool daily = output == "I";
        const solve::Ensemble ensemble = ensemble_of(output);
        const auto work = [&](int) {
          run(ensemble, daily ? days_ : Vector{model_.duration}, members, 1);
        };
        const double seconds = cpu_seconds(1, work) / members;
        fmt::print("  {:7} {:16} {:8.0f} solves a second {:8.2f} x Boost's\n",
                   kernel::name_of(level), daily ? "I on every day" : output, 1 / seconds,
                   boost / seconds);
      }
    }
  }

  void time_scaling() const {
    const solve::Ensemble ensemble = ensemble_of("peak(I)");
    const auto wall_seconds = [&](std::size_t members, int threads) {
      const auto start = std::chrono::steady_clock::now();
      run(ensemble, {model_.duration}, members, threads);
      return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    };
    const double one = wall_seconds(200'000, 1);
    const double two = wall_seconds(200'000, 2);
    const double million = wall_seconds(1'000'000, 2);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("  200,000 members: {:.2f} s on one thread, {:.2f} s on two: {:.2f} x as fast\n",
               one, two, one / two);
    fmt::print("  1,000,000 members: {:.2f} s on two threads, in {} MB\n", million,
               usage.ru_maxrss / 1024);
  }

 private:
  template <std::size_t size, auto rates>
  [[nodiscard]] Matrix by_boost(double beta, double rtol) const {
    using State = std::array<double, size>;
    State y;
    std::ranges::copy(initial_, y.begin());
    Matrix values(days_.size(), size);
    std::size_t row = 0;
    odeint::integrate_times(
        odeint::make_dense_output(100 * rtol, rtol, odeint::runge_kutta_dopri5<State>()),
        [beta](const State& x, State& rate, double t) { rates(beta, t, x.data(), rate.data()); }, y,
        days_.begin(), days_.end(), 0.1,
        [&](const State& x, double) { std::ranges::copy(x, values.row(row++).begin()); });
    return values;
  }

  Matrix by_boost(double beta, double rtol) const {
    return initial_.size() == 10 ? by_boost<10, svfpeaitrd_rates>(beta, rtol)
                                 : by_boost<4, seasonal_rates>(beta, rtol);
  }

  Matrix by_episteer() const {
    return simulator_.run({model_.duration, rtol_}, {&beta_.value, 1}).compartments(days_);
  }

  [[nodiscard]] double draw_beta(std::size_t member) const {
    return beta_.value * Random(1, member).uniform(0.8, 1.2);
  }

  [[nodiscard]] solve::Ensemble ensemble_of(const std::string& output) const {
    expr::Graph graph = model_.graph;
    const expr::Node node = model_.scalar(graph, model::Entry::of("output", output));
    return {model_, graph, {{node}, {beta_.node}}};
  }

  void run(const solve::Ensemble& ensemble, const Vector& times, std::size_t members,
           int threads) const {
    with_threads(threads, [&] {
      const auto failures = ensemble.run(
          {.run = {model_.duration, rtol_}, .times = times, .count = members},
          [&](std::size_t member, std::span<double> free) { free[0] = draw_beta(member); },
          [](std::size_t, std::span<const double>) {});
      if (!failures.empty()) throw ComputeError(failures[0].cause);
    });
  }

  model::Model model_;
  model::Constant beta_;
  Vector initial_;
  Vector days_;
  solve::Simulator simulator_;
  Matrix exact_;
  double boost_error_;
  double rtol_ = 1e-5;
};

}  // namespace

int main(int count, char** words) {
  const episteer::ContextScope scope(episteer::host::local_context());
  const std::vector<std::string> arguments(words + 1, words + count);
  if (arguments.size() != 3) {
    fmt::print(stderr, "usage: engine_bench solve|ensemble|scaling MODEL FOLDER\n");
    return 2;
  }
  const Benchmark benchmark(arguments[1]);
  if (arguments[0] == "solve") benchmark.time_one_solve(arguments[2]);
  if (arguments[0] == "ensemble") benchmark.time_ensembles();
  if (arguments[0] == "scaling") benchmark.time_scaling();
}
