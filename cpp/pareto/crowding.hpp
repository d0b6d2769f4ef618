// Crowding distance (Deb 2002), on finite values.
//   distance_i = sum_m (f_m(next after i) - f_m(last before i)) / range_m
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

// Per row, the sum over the objectives of the gap between its two neighbours, as a fraction of the
// range. The extremes of each objective get infinity; an objective of zero range adds nothing.
std::vector<double> crowding_distance(MatrixView f);

// The indices of the `count` largest scores, largest first; equal scores by index.
Indices largest(const std::vector<double>& scores, size_t count);

}  // namespace frontwise
