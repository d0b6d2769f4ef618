// Ways from a local optimum to a better one, which no gradient shows. Each takes the outcome of the
// solver's last solve, and returns that or a better one, with the evaluations of all.
#pragma once

#include "ocp/shooting_solver.hpp"

namespace frontwise {

// Where a control fails the test of minimum_principle.hpp.
ShootingOutcome escaped_by_minimum_principle(ShootingSolver& solver, ShootingOutcome outcome,
                                             const IpmOptions& options);

// Where a switching time presses against a node of another control, which a mesh does not let it
// pass.
ShootingOutcome escaped_by_reordering(ShootingSolver& solver, ShootingOutcome outcome,
                                      const IpmOptions& options);

}  // namespace frontwise
