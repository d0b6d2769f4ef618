// Chooses the Runge-Kutta method and its steps for a shooting programme. Errors are estimated by
// step doubling, and are weighted by the costates, which give their effect on the objective (Becker
// and Rannacher 2001).
#pragma once

#include "ocp/multiple_shooting.hpp"

namespace frontwise {

struct StepTolerance {
  const AlignedVector& costates;
  double objective_scale;
  double amplification;
  double slack;  // A factor for all tolerances.
};

inline constexpr size_t kMaxShootingSteps = 512;  // In one interval.

// With the steps of a known solution, or else the fewest.
Stepping first_stepping(const ShootingProblem& problem, size_t samples,
                        const std::optional<Stepping>& known);

// At least twice the steps, with `samples` times as many samples.
Stepping finer(const Stepping& stepping, size_t samples = 1);

// The error of the last evaluation over its tolerance, given the outputs of a finer stepping.
double step_error(const MultipleShooting& shooting, const Matrix& coarse, const Matrix& fine,
                  const StepTolerance& tolerance);

// For an error above 1, or NaN: more steps or another method. Nothing if those would be too many.
std::optional<Stepping> refined(MultipleShooting& shooting, double error,
                                const StepTolerance& tolerance);

// The same steps or fewer, for an error below 1.
Stepping coarsened(const Stepping& stepping, double error);

const Stepping& more_accurate(const Stepping& a, const Stepping& b);

}  // namespace frontwise
