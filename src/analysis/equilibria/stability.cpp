#include "analysis/equilibria/stability.hpp"

#include <algorithm>
#include <numbers>

#include "analysis/equilibria/characteristic.hpp"
#include "analysis/system.hpp"

namespace episteer::analysis {
namespace {

constexpr double quarter_turn = std::numbers::pi / 2;

/// A number with a bound on its error.
struct Ball {
  double centre = 0;
  double radius = 0;

  static Ball rounded(double centre, double radius) {
    return {centre, radius + 0x1p-52 * (std::abs(centre) + radius)};
  }
  Ball operator+(Ball b) const { return rounded(centre + b.centre, radius + b.radius); }
  Ball operator-(Ball b) const { return rounded(centre - b.centre, radius + b.radius); }
  Ball operator*(Ball b) const {
    return rounded(centre * b.centre,
                   (std::abs(centre) + radius) * b.radius + std::abs(b.centre) * radius);
  }
  [[nodiscard]] bool has_sign() const { return std::abs(centre) > radius; }
  [[nodiscard]] Ball inverse() const {
    return rounded(1 / centre, radius / (std::abs(centre) * (std::abs(centre) - radius)));
  }
};

/// The first column of Routh's table, below its 1, up to the first entry of unknown sign.
std::vector<Ball> routh_column(std::vector<Ball> table) {
  // Two rows of the table at a time lie interleaved, as the coefficients do at first.
  std::vector<Ball> column;
  for (std::size_t row = 1; row < table.size() && table[row].has_sign(); ++row) {
    column.push_back(table[row]);
    const Ball ratio = table[row - 1] * table[row].inverse();
    for (std::size_t k = row + 1; k + 1 < table.size(); k += 2) {
      table[k] = table[k] - ratio * table[k + 1];
    }
  }
  return column;
}

/// Block by block, so that a slow rate is not lost in the rounding of a fast one.
linalg::ComplexVector blockwise_eigenvalues(const Matrix& jacobian) {
  linalg::ComplexVector all;
  for (const Indices& block : irreducible_blocks(jacobian)) {
    const linalg::ComplexVector values = linalg::eigenvalues(submatrix(jacobian, block, block));
    double largest = 0;
    for (const auto value : values) largest = std::max(largest, std::abs(value));
    for (const auto value : values) all.push_back(std::abs(value) < 1e-14 * largest ? 0 : value);
  }
  std::ranges::sort(all, {}, [](auto z) { return std::pair(-z.real(), -z.imag()); });
  return all;
}

}  // namespace

Spectrum spectrum(const Matrix& jacobian, double order) {
  Spectrum result{blockwise_eigenvalues(jacobian)};
  for (const auto value : result.eigenvalues) {
    const double margin = value == 0.0 ? 0 : std::abs(std::arg(value)) - order * quarter_turn;
    if (std::abs(margin) < 1e-11) {
      result.stability = Stability::neutral;
    } else if (margin < 0) {
      ++result.unstable_count;
    }
  }
  if (result.unstable_count > 0) result.stability = Stability::unstable;
  return result;
}

std::optional<double> critical_order(const linalg::ComplexVector& eigenvalues) {
  double least = 1;
  for (const auto value : eigenvalues) {
    least = std::min(least, std::abs(std::arg(value)) / quarter_turn);
  }
  return least > 0 && least < 1 ? std::optional(least) : std::nullopt;
}

std::optional<RouthHurwitz> routh_hurwitz(const Matrix& jacobian) {
  const std::size_t n = jacobian.rows();
  if (n == 0 || n > 12) return {};
  std::vector<Ball> elements;
  for (const double x : jacobian.values()) elements.push_back({x, 1e-13 * std::abs(x)});
  const std::vector<Ball> polynomial = characteristic_polynomial(elements, n, Ball{}, Ball{1});
  const std::vector<Ball> column = routh_column(polynomial);

  RouthHurwitz result{.verdict = column.size() == n ? Verdict::proved : Verdict::undecided};
  for (std::size_t k = 1; k <= n; ++k) result.coefficients.push_back(polynomial[k].centre);
  double determinant = 1;
  for (const Ball entry : column) result.determinants.push_back(determinant *= entry.centre);
  const auto is_negative = [](Ball x) { return x.has_sign() && x.centre < 0; };
  if (std::ranges::any_of(joined(column, polynomial), is_negative)) result.verdict = Verdict::fails;
  return result;
}

}  // namespace episteer::analysis
