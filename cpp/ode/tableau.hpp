// Explicit Runge-Kutta methods. In both, the last stage is the derivative at the new state, so it
// serves as the first stage of the next step and the last row of `a` holds the solution's weights.
#pragma once

#include <array>
#include <cstddef>

namespace frontwise {

// Dormand and Prince (1980), of order 5(4), with Shampine's (1986) interpolant of order 4.
struct DormandPrince {
  static constexpr std::size_t kStages = 7;
  static constexpr bool kAdaptive = true;
  using Weights = std::array<double, kStages>;

  static constexpr Weights c = {0.0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1.0, 1.0};
  static constexpr std::array<Weights, kStages> a = {{
      {},
      {1.0 / 5},
      {3.0 / 40, 9.0 / 40},
      {44.0 / 45, -56.0 / 15, 32.0 / 9},
      {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
      {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
      {35.0 / 384, 0.0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
  }};
  // The solution minus the embedded one of order 4.
  static constexpr Weights error = {71.0 / 57600,      0.0,        -71.0 / 16695, 71.0 / 1920,
                                    -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
  // The quartic term that is added to the cubic Hermite interpolant.
  static constexpr Weights dense = {-12715105075.0 / 11282082432,  0.0,
                                    87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                                    701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                                    69997945.0 / 29380423};
};

struct ClassicalRk4 {
  static constexpr std::size_t kStages = 5;
  static constexpr bool kAdaptive = false;
  using Weights = std::array<double, kStages>;

  static constexpr Weights c = {0.0, 1.0 / 2, 1.0 / 2, 1.0, 1.0};
  static constexpr std::array<Weights, kStages> a = {{
      {},
      {1.0 / 2},
      {0.0, 1.0 / 2},
      {0.0, 0.0, 1.0},
      {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6},
  }};
  static constexpr Weights error = {};
  static constexpr Weights dense = {};
};

}  // namespace frontwise
