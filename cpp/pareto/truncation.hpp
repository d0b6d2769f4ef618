// Truncation of a set of finite points: CCE, and the four alternatives of Xu 2018, section 4.4.
#pragma once

#include <cstdint>
#include <string_view>

#include "common/matrix.hpp"

namespace frontwise {

enum class Truncation : std::uint8_t {
  cce,
  crowding,           // Keep the largest crowding distances (Deb 2002).
  iterated_crowding,  // Remove the smallest, update the rest, repeat (Kukkonen and Deb 2006).
  entropy,            // Keep the largest crowding entropies (Wang 2010).
  harmonic,           // Keep the largest harmonic mean distances to M neighbours (Huang 2005).
};

// By its name in the Python interface.
Truncation truncation_named(std::string_view name);

// The rows that remain, in ascending order. Of equally good rows, the alternatives keep the first.
// CCE measures in the units of `f`, and the alternatives in units of each column's range.
Indices truncate(MatrixView f, size_t size, Truncation method);

}  // namespace frontwise
