// Pontryagin's minimum principle as a test that goes beyond stationarity: at a global optimum, each
// interval's control minimises the Hamiltonian over its whole range. A local optimum may fail it
// where a control rests on the wrong bound, or in the wrong valley, and the minimiser then shows
// the way out.
//
// The discrete Hamiltonian of an interval is  costates . F_k + multipliers . c_k,  and one
// evaluation gives it for all intervals at once.
#pragma once

#include "ocp/multiple_shooting.hpp"

namespace frontwise {

inline constexpr size_t kHamiltonianLevels = 9;  // That are tried in each control's range.

struct HamiltonianGain {
  size_t variable;  // In the decision vector.
  double value;
  double gain;  // In the objective, to first order in the intervals' length.
};

// For a solution that was the last evaluation. The largest gains come first, and each is positive.
std::vector<HamiltonianGain> hamiltonian_gains(MultipleShooting& shooting, const PrimalDual& point);

}  // namespace frontwise
