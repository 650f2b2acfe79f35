#include "solve/caputo/convolution.hpp"

namespace episteer::solve::caputo {

// A mode's stages are (1 + rate · step · A)⁻¹ (z + step · A f), where A is the method's matrix.
Convolution::Convolution(const Kernel& kernel, double step)
    : step_(step), modes_(kernel.rates.size()) {
  using Complex = std::complex<double>;
  std::vector<Stages> responses(modes_.size());  // Each mode's response, from 0, to the rate 1.
  for (std::size_t k = 0; k < eigenvalues_.size(); ++k) {
    const auto& [value, right, left] = radau().eigenmodes[k];
    const Complex from_constant =
        step * value * Complex(dot(left.real, filled(1)), dot(left.imaginary, filled(1)));
    const Complex to_mode = right[stage_count - 1] * step * value;
    Complex transform = 0;
    for (std::size_t j = 0; j < modes_.size(); ++j) {
      const Complex denominator = 1.0 + kernel.rates[j] * step * value;
      const Complex resolvent = std::conj(denominator) * (1 / std::norm(denominator));
      add_real_part(responses[j], from_constant * resolvent, right);
      add_real_part(modes_[j].input_weights, to_mode * resolvent, left);
      transform += kernel.weights[j] * resolvent;
    }
    eigenvalues_[k] = kernel.instant + step * value * transform;
    for (std::size_t i = 0; i < stage_count; ++i)
      add_real_part(present_[i], eigenvalues_[k] * right[i], left);
  }
  // Written as 1 less what is forgotten, a slow mode takes on no rounding from the eigenvectors.
  for (std::size_t j = 0; j < modes_.size(); ++j) {
    Stages kept = filled(1);
    add_scaled(kept, -kernel.rates[j], responses[j]);
    modes_[j].decay = kept.back();
    add_scaled(modes_[j].output_weights, kernel.weights[j], kept);
  }
}

Stages Convolution::past(std::span<const double> modes) const {
  Stages sum{};
  for (std::size_t j = 0; j < modes.size(); ++j)
    add_scaled(sum, modes[j], modes_[j].output_weights);
  return sum;
}

void Convolution::advance(std::span<double> modes, const Stages& rates) const {
  for (std::size_t j = 0; j < modes.size(); ++j) {
    modes[j] = modes_[j].decay * modes[j] + dot(modes_[j].input_weights, rates);
  }
}

Stages Convolution::advance_transposed(std::span<const double> by_modes) const {
  Stages sum{};
  for (std::size_t j = 0; j < by_modes.size(); ++j)
    add_scaled(sum, by_modes[j], modes_[j].input_weights);
  return sum;
}

Stages Convolution::present_transposed(const Stages& by_stages) const {
  Stages sum{};
  for (std::size_t i = 0; i < stage_count; ++i) add_scaled(sum, by_stages[i], present_[i]);
  return sum;
}

void Convolution::past_transposed(std::span<double> by_modes, const Stages& by_stages) const {
  for (std::size_t j = 0; j < by_modes.size(); ++j) {
    by_modes[j] = modes_[j].decay * by_modes[j] + dot(modes_[j].output_weights, by_stages);
  }
}

}  // namespace episteer::solve::caputo
