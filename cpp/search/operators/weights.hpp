// Weight vectors that split a front into single-objective problems. Each sums to 1.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

// The finest lattice of at most `max_points` on the unit simplex (Das and Dennis 1998), in
// lexicographic order. If even its corners are too many, the simplex's centre alone.
Matrix simplex_lattice(size_t objectives, size_t max_points);

// The same, and if all of its points lie on the boundary, a second lattice of half the size inside
// (Deb and Jain 2014).
Matrix layered_lattice(size_t objectives, size_t max_points);

// Exactly `count` weights: the layered lattice, and others in its widest gaps.
Matrix spread_weights(size_t objectives, size_t count);

// Each row scaled to length 1.
Matrix unit_directions(Matrix weights);

}  // namespace frontwise
