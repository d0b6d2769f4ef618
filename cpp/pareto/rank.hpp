// Non-dominated sorting. Every objective is minimised.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

// The front of each row, from 0. Equal rows share a front; rows with a NaN form the last one.
// O(N log N) comparisons up to three objectives, O(M N^2) at worst beyond. Memory is O(M N).
Indices rank(MatrixView f);

// The non-dominated rows in lexicographic order; of equal rows, only the first.
Indices distinct_non_dominated(MatrixView f);

// The rows without a NaN in lexicographic order; equal rows by index.
Indices lexicographic_order(MatrixView f);

inline bool rows_equal(MatrixView f, size_t a, size_t b) {
  return std::equal(f[a], f[a] + f.cols, f[b]);
}

}  // namespace frontwise
