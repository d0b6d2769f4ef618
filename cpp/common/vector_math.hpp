// Products and distances of short vectors, summed in index order.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

inline double squared_distance(const double* a, const double* b, size_t dimensions) {
  double sum = 0.0;
  for (size_t m = 0; m < dimensions; ++m) sum += (a[m] - b[m]) * (a[m] - b[m]);
  return sum;
}

inline double dot(const double* a, const double* b, size_t dimensions) {
  return std::inner_product(a, a + dimensions, b, 0.0);
}

}  // namespace frontwise
