// Random schedules for a global search. Independent values on a fine grid average out to the middle
// of the range, and so would all be alike; these are drawn on a coarse grid of random size.
#pragma once

#include "common/random.hpp"
#include "ocp/layout.hpp"

namespace frontwise {

// Draws anew the values of each control of `x` that is not bang-bang.
void draw_smooth_schedules(const Layout& layout, Random& random, double* x);

// Gives a short stretch of one control the value of a neighbouring interval, or that of a bound.
void copy_neighbour(const Layout& layout, Random& random, double* x);

}  // namespace frontwise
