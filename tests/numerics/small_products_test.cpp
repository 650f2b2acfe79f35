#include "numerics/linalg/small_products.hpp"

#include <gtest/gtest.h>

#include "base/random.hpp"

namespace episteer::linalg {
namespace {

Matrix random_matrix(std::size_t rows, std::size_t columns, Random& random) {
  Matrix matrix(rows, columns);
  for (double& value : matrix.values()) value = random.uniform(-1, 1);
  return matrix;
}

// The widths reach every size of block, alone and after a full one.
TEST(SmallProducts, AgreeWithTheGeneralProduct) {
  Random random(1);
  for (std::size_t width = 4; width <= 52; width += 4) {
    const Matrix a = random_matrix(3, width, random);
    Matrix all(width, width);
    Matrix by_rows(width, width);
    add_lower_product(all, a, a);
    add_lower_product(by_rows, a, a, std::vector<std::uint32_t>{0, 2});
    add_lower_product(by_rows, a, a, std::vector<std::uint32_t>{1});
    for (Matrix* sum : {&all, &by_rows}) {
      mirror_lower(*sum);
      EXPECT_LT(max_abs((*sum - transpose(a) * a).values()), 1e-14) << width;
    }

    const SparseMatrix sparse{{0, 0, 2}, {0, 2}, {2, -3}, {1}};
    Matrix product(2, width);
    add_product(product.values(), sparse, a);
    add_rows(product.row(0), Vector{1, 4, 5}, a);
    EXPECT_LT(max_abs((product - Matrix(2, 3, {1, 4, 5, 2, 0, -3}) * a).values()), 1e-14) << width;
  }
}

}  // namespace
}  // namespace episteer::linalg
