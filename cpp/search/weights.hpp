// Weight vectors that split a front into single-objective problems.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

// The finest lattice of at most `most` points on the unit simplex (Das and Dennis 1998), in
// lexicographic order. If even its corners are too many, the simplex's centre alone.
Matrix simplex_lattice(size_t objectives, size_t most);

// For each weight, the `count` nearest ones, itself included. The first column must be sorted.
std::vector<Indices> nearest_weights(MatrixView weights, size_t count);

}  // namespace frontwise
