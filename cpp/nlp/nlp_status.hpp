// How a local solve has ended.
#pragma once

#include <cstdint>

namespace frontwise {

// The maximum scaled KKT residual of a point that counts as optimal.
inline constexpr double kOptimalityTolerance = 1e-5;

// Checkpoints hold the numbers.
enum class NlpStatus : std::uint8_t {
  converged,   // At a feasible point that has passed the optimality test.
  small_step,  // At a feasible point where next to no gain is predicted, which proves nothing.
  iteration_limit,
  line_search_failed,
  infeasible,
  not_finite,
};

}  // namespace frontwise
