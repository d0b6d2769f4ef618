// The methods' coefficients. In each, the last derivative is that at the new state, so it serves as
// the first of the next step, and the last row of `a` holds the solution's weights.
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

// RODAS, of order 4(3) and L-stable, with its interpolant of order 3 (Hairer and Wanner, Solving
// Ordinary Differential Equations II, sections IV.7 and VI.4). The increment u[s] of stage s solves
//   (1 / (gamma h) - J) u[s] = f(t + c[s] h, y + a[s] . u) + coupling[s] . u / h + d[s] h df/dt.
struct Rodas {
  static constexpr std::size_t kStages = 6;
  using Weights = std::array<double, kStages>;

  static constexpr double gamma = 0.25;
  static constexpr std::array<double, kStages + 1> c = {0.0, 0.386, 0.21, 0.63, 1.0, 1.0, 1.0};
  static constexpr Weights d = {0.25, -0.1043, 0.1035, -0.0362};
  static constexpr std::array<Weights, kStages + 1> a = {{
      {},
      {1.544},
      {0.9466785280815826, 0.2557011698983284},
      {3.314825187068521, 2.896124015972201, 0.9986419139977817},
      {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
      {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1.0},
      {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1.0, 1.0},
  }};
  static constexpr std::array<Weights, kStages> coupling = {{
      {},
      {-5.6688},
      {-2.430093356833875, -0.2063599157091915},
      {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
      {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
      {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
       -6.058818238834054},
  }};
  static constexpr std::array<Weights, 2> dense = {{
      {10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823,
       1.025137723295662},
      {-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386,
       -6.594389125716872},
  }};
};

}  // namespace frontwise
