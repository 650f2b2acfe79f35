#pragma once

#include <array>
#include <cstddef>

namespace episteer::control {

/// A Runge-Kutta method whose last node is the result of the step. Both of ours are from Hairer et
/// al., Solving Ordinary Differential Equations I (section II.5) and II (section IV.6).
struct Tableau {
  static constexpr std::size_t most_nodes = 7;
  using Row = std::array<double, most_nodes>;

  std::size_t nodes;
  double diagonal;                ///< 0 for an explicit method.
  int error_order;                ///< The estimate of a step's error goes as h to this power.
  Row times;                      ///< The abscissae c.
  std::array<Row, most_nodes> a;  ///< The coefficients below the diagonal.
  Row error;                      ///< The weights b, less those of the embedded method.

  [[nodiscard]] constexpr bool implicit() const { return diagonal != 0; }
  /// The rate at an explicit method's last node serves only the estimate of the error.
  [[nodiscard]] constexpr std::size_t rates_used() const { return implicit() ? nodes : nodes - 1; }
};

inline constexpr Tableau dormand_prince{
    .nodes = 7,
    .diagonal = 0,
    .error_order = 5,
    .times = {0, 0.2, 0.3, 0.8, 8. / 9, 1, 1},
    .a = {{{},
           {0.2},
           {3. / 40, 9. / 40},
           {44. / 45, -56. / 15, 32. / 9},
           {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
           {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
           {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}}},
    .error = {71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}};

/// Singly diagonally implicit, of order 4 and L-stable.
inline constexpr Tableau stiff_sdirk{.nodes = 5,
                                     .diagonal = 0.25,
                                     .error_order = 4,
                                     .times = {0.25, 0.75, 0.55, 0.5, 1},
                                     .a = {{{},
                                            {0.5},
                                            {17. / 50, -1. / 25},
                                            {371. / 1360, -137. / 2720, 15. / 544},
                                            {25. / 24, -49. / 48, 125. / 16, -85. / 12}}},
                                     .error = {-3. / 16, -27. / 32, 25. / 32, 0, 0.25}};

}  // namespace episteer::control
