#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace episteer::solve {

/// A loop that samples a trajectory reaches a checkpoint this often, which costs it under 1%.
constexpr std::size_t samples_per_checkpoint = 256;

/// The first `values.size()` of Σ_k coefficients[k * components + i] θ^k.
void evaluate_polynomials(std::span<const double> coefficients, std::size_t components,
                          double theta, std::span<double> values);

/// A continuous solution, from any integrator: a polynomial on each step.
class Trajectory {
 public:
  /// A time at which events fired, and how that time changes with each parameter.
  struct Jump {
    double time;
    std::vector<double> time_gradient;
  };

  /// Times that agree to this relative precision are one instant, so that a row at 0.3 comes after
  /// an event at 3 * 0.1.
  static constexpr double same_instant = 1e-13;

  explicit Trajectory(std::size_t components) : components_(components) {}

  /// Adds the step from `end()` to `until`. Component i is Σ_k coefficients[k * components + i]
  /// θ^k, where θ runs from 0 to 1 over the step. Steps may differ in degree. Rejects a run that
  /// outgrows the memory at hand.
  void append(double until, std::span<const double> coefficients);

  /// Puts the pieces of `tail` in the place of those from `first` on.
  void replace_from(std::size_t first, const Trajectory& tail);

  /// Notes that the state jumps at `end()`. Its value there is that of the step which follows.
  void mark_jump(std::vector<double> time_gradient) {
    jumps_.push_back({end(), std::move(time_gradient)});
  }
  /// Null unless a jump lies within this distance of t.
  [[nodiscard]] const Jump* jump_near(double t, double distance) const;
  [[nodiscard]] bool has_jumps() const { return !jumps_.empty(); }

  [[nodiscard]] std::size_t components() const { return components_; }
  /// 0, then the end of each piece. A piece is a step, or several that `StepMerger` has joined.
  [[nodiscard]] const std::vector<double>& knots() const { return knots_; }
  [[nodiscard]] double end() const { return knots_.back(); }
  [[nodiscard]] std::size_t pieces() const { return pieces_.size(); }
  /// How many steps the solver took.
  [[nodiscard]] std::size_t steps() const { return pieces() + merged_steps_; }
  [[nodiscard]] std::span<const double> coefficients(std::size_t piece) const {
    const auto [block, offset, size] = pieces_[piece];
    return {blocks_[block].data() + offset, size};
  }

  /// The first `values.size()` components at time t.
  void at(double t, std::span<double> values) const;
  /// This form is faster for times in order: `step` is where to look first, and is updated.
  void at(double t, std::span<double> values, std::size_t& step) const;

  /// Sets only these elements of `values`.
  void at(double t, std::span<const std::size_t> wanted, std::span<double> values,
          std::size_t& step) const;

  /// The number of coefficients. Reserving room for them saves copying as a run grows.
  [[nodiscard]] std::size_t size() const { return size_; }
  void reserve(std::size_t size);
  /// Back to no steps, keeping the memory.
  void clear();

 private:
  struct Piece {
    std::uint32_t block;
    std::uint32_t offset;
    std::uint32_t size;
  };

  void add_block();
  /// The coefficients of the step that holds t, and θ there.
  std::pair<std::span<const double>, double> locate(double t, std::size_t& step) const;

  std::size_t components_;
  std::vector<double> knots_{0};
  std::vector<Piece> pieces_;
  /// A long run is kept in blocks, since one vector would need three times its size as it grows.
  std::vector<std::vector<double>> blocks_ = std::vector<std::vector<double>>(1);
  std::size_t size_ = 0;
  std::size_t merged_steps_ = 0;
  std::vector<Jump> jumps_;
};

}  // namespace episteer::solve
