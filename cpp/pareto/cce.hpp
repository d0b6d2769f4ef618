// Truncation by cyclic crowding estimation (CCE; Xu 2018, Algorithm 2).
//
// While too many points remain, take the closest pair (a, b) with a < b, the smallest such pair on
// a tie. Remove a if its nearest point outside the pair is no further away than b's; else remove b.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

// The rows that remain, in ascending order. Values must be finite. O(N log N) on a two-objective
// front and about O(N^1.5) on a surface, with exactly the survivors of the definition.
// If there are `priorities`, the lower of an unequal pair goes.
Indices truncate_cce(MatrixView f, size_t size, const Indices& priorities = {});

}  // namespace frontwise
