// The gaps in a front, and how far one front is ahead of another.
#pragma once

#include <utility>

#include "common/matrix.hpp"

namespace frontwise {

// The Gabriel graph: the pairs with no third point in the ball between them (Gabriel and Sokal
// 1969). These span every hole, however wide. The points are non-dominated; beyond two objectives
// the time is quadratic.
std::vector<std::pair<size_t, size_t>> neighbouring_pairs(MatrixView front);

// The additive epsilon indicator of `front` for one point: min_i max_m (front[i][m] - point[m]).
// It is negative for a point that the front dominates.
double lead_over(MatrixView front, const double* point);

// The mean lead of `after` over `before`, less that of `before` over `after`. So it is near 0 if
// they are merely other samples of one front.
double front_gain(MatrixView before, MatrixView after);

}  // namespace frontwise
