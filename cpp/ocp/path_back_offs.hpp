// Makes path constraints hold between their samples. A finer integration finds each peak between
// two samples, and their rows are backed off by its height above them. So the constraint is active
// where its true maximum is, and the back-offs converge as a fixed-point iteration.
#pragma once

#include "ocp/multiple_shooting.hpp"

namespace frontwise {

inline constexpr size_t kFineSamples = 4;  // For each sample of the programme.

// For an evaluation with these `rows`, and the outputs with `kFineSamples`. False if the back-offs
// at hand neither let a peak through nor cost more than `tolerated` of the objective.
bool update_back_offs(MultipleShooting& shooting, const Matrix& fine, const AlignedVector& rows,
                      const AlignedVector& multipliers, double tolerated);

// An inequality at the final time that an equality pins to 0 leaves no interior, and no room for a
// margin. Its row is relaxed, and the equality aims at the feasible side within its tolerance.
// False if there is no new one.
bool relax_pinned_rows(MultipleShooting& shooting, const NlpValues& values,
                       const AlignedVector& scales);

}  // namespace frontwise
