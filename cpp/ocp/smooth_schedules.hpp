// Random schedules for a global search. Independent values on a fine grid average out to the middle
// of the range, and so would all be alike; these are drawn on a coarse grid of random size. Some
// are shrunk towards 0, in case the bounds are far wider than any good schedule.
#pragma once

#include "common/random.hpp"
#include "ocp/layout.hpp"

namespace frontwise {

// Draws anew the values of each control of `x` that is not bang-bang.
void draw_smooth_schedules(const Layout& layout, Random& random, double* x);

}  // namespace frontwise
