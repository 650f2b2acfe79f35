#include "numerics/linalg/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/linalg/eigen_view.hpp"

namespace episteer::linalg {

Matrix Matrix::identity(std::size_t size) {
  Matrix result(size, size);
  for (std::size_t i = 0; i < size; ++i) result(i, i) = 1;
  return result;
}

Vector Matrix::column(std::size_t j) const {
  Vector result(rows_);
  for (std::size_t i = 0; i < rows_; ++i) result[i] = (*this)(i, j);
  return result;
}

Matrix Matrix::columns_from(std::size_t first, std::size_t count) const {
  return to_matrix(view(*this).middleCols(first, count));
}

Matrix transpose(const Matrix& a) { return to_matrix(view(a).transpose()); }

Matrix gram(const Matrix& a) { return transpose(a) * a; }

Matrix operator+(Matrix a, const Matrix& b) {
  add_scaled(a.values(), 1, b.values());
  return a;
}

Matrix operator-(Matrix a, const Matrix& b) {
  add_scaled(a.values(), -1, b.values());
  return a;
}

Matrix operator*(double factor, Matrix a) {
  for (double& value : a.values()) value *= factor;
  return a;
}

Matrix operator*(const Matrix& a, const Matrix& b) { return to_matrix(view(a) * view(b)); }

Vector operator*(const Matrix& a, std::span<const double> x) {
  Vector result(a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) result[i] = dot(a.row(i), x);
  return result;
}

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double norm(std::span<const double> x) { return std::sqrt(dot(x, x)); }

double max_abs(std::span<const double> x) {
  double largest = 0;
  for (const double value : x) {
    if (std::isnan(value)) return value;
    largest = std::max(largest, std::abs(value));
  }
  return largest;
}

bool all_finite(std::span<const double> x) { return std::isfinite(max_abs(x)); }

void add_scaled(std::span<double> y, double factor, std::span<const double> x) {
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += factor * x[i];
}

Vector linspace(double first, double last, std::size_t count) {
  Vector values(count, first);
  for (std::size_t i = 1; i < count; ++i) {
    values[i] = first + (last - first) * static_cast<double>(i) / static_cast<double>(count - 1);
  }
  if (count > 1) values.back() = last;
  return values;
}

}  // namespace episteer::linalg
