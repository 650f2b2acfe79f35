#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace episteer::linalg {

using Vector = std::vector<double>;

/// A dense matrix, stored by rows. It keeps Eigen, which does the work, out of every header.
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns) : Matrix(rows, columns, Vector(rows * columns)) {}
  Matrix(std::size_t rows, std::size_t columns, Vector by_rows)
      : rows_(rows), columns_(columns), values_(std::move(by_rows)) {}
  static Matrix identity(std::size_t size);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }

  double& operator()(std::size_t i, std::size_t j) { return values_[i * columns_ + j]; }
  double operator()(std::size_t i, std::size_t j) const { return values_[i * columns_ + j]; }
  std::span<double> row(std::size_t i) { return values().subspan(i * columns_, columns_); }
  [[nodiscard]] std::span<const double> row(std::size_t i) const {
    return values().subspan(i * columns_, columns_);
  }
  [[nodiscard]] Vector column(std::size_t j) const;
  [[nodiscard]] Matrix columns_from(std::size_t first, std::size_t count) const;
  std::span<double> values() { return values_; }
  [[nodiscard]] std::span<const double> values() const { return values_; }

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  Vector values_;
};

Matrix transpose(const Matrix& a);
Matrix gram(const Matrix& a);  ///< Returns aᵀ a.
Matrix operator+(Matrix a, const Matrix& b);
Matrix operator-(Matrix a, const Matrix& b);
Matrix operator*(double factor, Matrix a);
Matrix operator*(const Matrix& a, const Matrix& b);
Vector operator*(const Matrix& a, std::span<const double> x);

double dot(std::span<const double> a, std::span<const double> b);
double norm(std::span<const double> x);
/// NaN if any element is.
double max_abs(std::span<const double> x);
bool all_finite(std::span<const double> x);
/// y += factor * x.
void add_scaled(std::span<double> y, double factor, std::span<const double> x);
/// `count` evenly spaced values, from `first` to exactly `last`.
Vector linspace(double first, double last, std::size_t count);

}  // namespace episteer::linalg
